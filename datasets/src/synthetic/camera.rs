//! A pinhole camera, on a bridge or behind a windscreen.

use super::lane::Ground;
use super::road_user::Body;
use super::scene::{Mount, Style};
use super::street::{Street, StreetLayout, WATCHED_JUNCTION};
use crate::random::Sampler;

/// The depths, in metres, between which objects are seen.
const NEAREST: f64 = 1.0;
const FURTHEST: f64 = 130.0;

/// A box in the image, by its sides in pixels.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

impl Outline {
    pub(super) fn area(self) -> f64 {
        (self.right - self.left).max(0.0) * (self.bottom - self.top).max(0.0)
    }

    pub(super) fn intersection(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }
}

/// The car that carries the camera, and the winding of the road ahead of it.
struct CameraCar {
    lane: usize,
    user: u32,
    /// The road's greatest curvature, in radians a metre.
    winding: f64,
    phase: f64,
}

pub(super) struct Camera {
    at: Ground,
    height: f64,
    /// The sine and cosine of the turn to the right, and of the tilt down.
    yaw: (f64, f64),
    pitch: (f64, f64),
    /// In pixels.
    focal_length: f64,
    frame: Outline,
    curvature: f64,
    /// How far a bump has moved the image down, in pixels.
    bounce: f64,
    camera_car: Option<CameraCar>,
}

impl Camera {
    pub(super) fn set_up(
        style: &Style,
        layout: &StreetLayout,
        street: &Street,
        rng: &mut impl Sampler,
    ) -> Self {
        let (right, bottom) = (style.size.width.into(), style.size.height.into());
        let frame = Outline { left: 0.0, top: 0.0, right, bottom };
        match style.mount {
            Mount::Bridge => Self::on_bridge(frame, layout, rng),
            Mount::Dashboard => Self::in_car(frame, layout, street, rng),
        }
    }

    /// Looks down at the road, along it or from one side.
    fn on_bridge(frame: Outline, layout: &StreetLayout, rng: &mut impl Sampler) -> Self {
        let (distance, yaw) = (rng.uniform(28.0..45.0), rng.uniform(-1.1..1.1));
        let (height, yaw) = (rng.uniform(6.0..11.0), libm::sincos(yaw));
        let aim = Ground {
            x: rng.uniform(-layout.half_width() / 2.0..layout.half_width() / 2.0),
            y: WATCHED_JUNCTION - rng.uniform(0.0..25.0),
        };
        Self {
            at: Ground { x: aim.x - distance * yaw.0, y: aim.y - distance * yaw.1 },
            height,
            yaw,
            pitch: libm::sincos(libm::atan2(height, distance)),
            focal_length: rng.uniform(900.0..1400.0),
            frame,
            curvature: 0.0,
            bounce: 0.0,
            camera_car: None,
        }
    }

    /// Sits in a car that drives forwards: the one nearest to a point near the start of the road.
    fn in_car(
        frame: Outline,
        layout: &StreetLayout,
        street: &Street,
        rng: &mut impl Sampler,
    ) -> Self {
        let at = Ground { x: rng.uniform(0.0..layout.half_width()), y: 90.0 };
        let forward = street.lanes[..layout.lanes_each_way].iter().enumerate();
        let cars = forward.flat_map(|(index, lane)| {
            lane.occupants.iter().map(move |occupant| (index, occupant.user, lane.place(occupant)))
        });
        let remoteness = |place: Ground| (place.y - at.y).abs() + 10.0 * (place.x - at.x).abs();
        let nearest = cars.min_by(|a, b| remoteness(a.2).total_cmp(&remoteness(b.2)));
        let (winding, phase) = (rng.exponential(0.002), rng.uniform(0.0..std::f64::consts::TAU));
        Self {
            at,
            height: rng.uniform(1.2..1.6),
            yaw: libm::sincos(rng.uniform(-0.1..0.1)),
            pitch: libm::sincos(rng.triangular(-0.1..0.16)),
            focal_length: rng.uniform(900.0..1150.0),
            frame,
            curvature: 0.0,
            bounce: 0.0,
            camera_car: nearest.map(|(lane, user, _)| CameraCar { lane, user, winding, phase }),
        }
    }

    /// Keeps up with the car that carries the camera, if one does.
    pub(super) fn follow(&mut self, street: &Street, rng: &mut impl Sampler) {
        let Some(camera_car) = &self.camera_car else { return };
        let lane = &street.lanes[camera_car.lane];
        let Some(car) = lane.occupants.iter().find(|occupant| occupant.user == camera_car.user)
        else {
            return;
        };
        let place = lane.place(car);
        // A faster car, which has come further since the last frame, shakes more.
        let roughness = (place.y - self.at.y).clamp(0.0, 2.0);
        let jolt = 2.5 * roughness;
        self.bounce = 0.6 * self.bounce + rng.uniform(-jolt..jolt);
        self.curvature = camera_car.winding * libm::sin(camera_car.phase + place.y / 60.0);
        self.at = place;
    }

    /// The depth and the visible outline of a body at `place`, if the camera sees it.
    pub(super) fn view(
        &self,
        place: Ground,
        heading: Ground,
        body: &Body,
    ) -> Option<(f64, Outline)> {
        let (across, ahead) = self.turned(place.x - self.at.x, place.y - self.at.y);
        if !(NEAREST..FURTHEST).contains(&ahead) || across.abs() > ahead + body.length {
            return None;
        }
        // The simulated road is straight. Bending the view makes it look as if it wound.
        let across = across + self.curvature * ahead * ahead / 2.0;
        let length = self.turned(heading.x * body.length / 2.0, heading.y * body.length / 2.0);
        let width = self.turned(heading.y * body.width / 2.0, -heading.x * body.width / 2.0);
        let far = f64::INFINITY;
        let mut whole = Outline { left: far, top: far, right: -far, bottom: -far };
        for (l, w) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let corner = (across + l * length.0 + w * width.0, ahead + l * length.1 + w * width.1);
            let (x, bottom) = self.pixel(corner, 0.0);
            let (_, top) = self.pixel(corner, body.height);
            whole.left = whole.left.min(x);
            whole.right = whole.right.max(x);
            whole.top = whole.top.min(top);
            whole.bottom = whole.bottom.max(bottom);
        }
        let visible = whole.intersection(self.frame);
        (visible.area() > 0.15 * whole.area()).then_some((ahead, visible))
    }

    /// A ground offset as distances to the camera's right and ahead of it.
    fn turned(&self, x: f64, y: f64) -> (f64, f64) {
        let (sin, cos) = self.yaw;
        (x * cos - y * sin, x * sin + y * cos)
    }

    fn pixel(&self, (across, ahead): (f64, f64), height: f64) -> (f64, f64) {
        let (sin, cos) = self.pitch;
        let below = self.height - height;
        let scale = self.focal_length / (ahead * cos + below * sin).max(NEAREST / 2.0);
        let down = (below * cos - ahead * sin) * scale + self.bounce;
        (self.frame.right / 2.0 + across * scale, self.frame.bottom / 2.0 + down)
    }
}
