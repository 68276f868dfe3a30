//! The vehicles and people in a street.

use crate::random::Sampler;

/// A class of object, and its usual size in metres.
#[derive(Clone, Copy)]
pub(super) struct Body {
    pub(super) class: &'static str,
    pub(super) length: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

/// Bodies, each with its relative frequency.
pub(super) type ClassMix = &'static [(Body, f64)];

const fn body(class: &'static str, length: f64, width: f64, height: f64) -> Body {
    Body { class, length, width, height }
}

const CAR: Body = body("car", 4.4, 1.8, 1.5);
const BUS: Body = body("bus", 11.5, 2.5, 3.1);

pub(super) const DETRAC_VEHICLES: ClassMix = &[
    (CAR, 86.0),
    (body("van", 5.0, 1.9, 2.0), 9.0),
    (BUS, 4.0),
    (body("others", 7.0, 2.3, 2.7), 1.0),
];

pub(super) const BDD100K_VEHICLES: ClassMix = &[
    (CAR, 93.0),
    (body("truck", 7.0, 2.4, 3.0), 4.6),
    (BUS, 1.3),
    (body("other vehicle", 5.5, 2.1, 2.3), 0.7),
    (body("motorcycle", 2.1, 0.8, 1.2), 0.4),
];

pub(super) const PEOPLE: ClassMix = &[
    (body("pedestrian", 0.6, 0.6, 1.7), 93.0),
    (body("bicycle", 1.7, 0.6, 1.1), 4.5),
    (body("rider", 1.0, 0.6, 1.8), 2.5),
];

const COLOURS: &[(&str, f64)] = &[
    ("black", 27.0),
    ("white", 24.0),
    ("silver", 20.0),
    ("gray", 10.0),
    ("red", 8.0),
    ("blue", 6.0),
    ("yellow", 3.0),
    ("green", 2.0),
];

/// One vehicle or person.
pub(super) struct RoadUser {
    pub(super) body: Body,
    pub(super) colour: &'static str,
    /// How easily it is noticed, beside others of its size. About 1.
    pub(super) contrast: f64,
}

impl RoadUser {
    pub(super) fn draw(mix: ClassMix, rng: &mut impl Sampler) -> Self {
        let usual = rng.weighted(mix);
        let body = Body {
            length: usual.length * rng.uniform(0.9..1.1),
            height: usual.height * rng.uniform(0.9..1.15),
            ..usual
        };
        Self { body, colour: rng.weighted(COLOURS), contrast: rng.uniform(0.7..1.3) }
    }
}
