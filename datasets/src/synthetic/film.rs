//! Films a street, and keeps the objects that a detector would notice.

use super::actor::Actor;
use super::camera::{Camera, Outline};
use super::dice::Dice;
use super::scene::Style;
use super::street::{Plan, Street};

/// An object is hidden once a nearer one covers this share of it.
const HIDDEN: f64 = 0.92;
const MOST_TAKES: usize = 4;

/// One actor, seen in one frame.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) frame: u32,
    pub(super) actor: u32,
    pub(super) outline: Outline,
    /// How easy it is to detect: about its visible height in pixels.
    pub(super) salience: f64,
}

pub(super) struct Footage {
    pub(super) cast: Vec<Actor>,
    /// In frame order.
    pub(super) sightings: Vec<Sighting>,
}

/// Footage with `wanted` sightings, or fewer if even a busier street does not give that many.
pub(super) fn shoot(style: &Style, frames: usize, wanted: usize, dice: &mut Dice) -> Footage {
    let mut demand = wanted as f64 / frames as f64;
    let mut footage = take(style, frames, demand, dice);
    for _ in 1..MOST_TAKES {
        if footage.sightings.len() >= wanted {
            break;
        }
        demand *= 1.3;
        footage = take(style, frames, demand, dice);
    }
    keep_most_salient(&mut footage.sightings, wanted);
    footage
}

fn take(style: &Style, frames: usize, demand: f64, dice: &mut Dice) -> Footage {
    let plan = Plan::draw(style, demand, dice);
    let mut street = Street::open(&plan, dice);
    let mut camera = Camera::set_up(style, &plan, &street, dice);
    let mut sightings = Vec::with_capacity(frames * demand as usize * 2);
    let mut in_view = Vec::new();
    for frame in 0..frames as u32 {
        street.advance(1.0 / style.frames_per_second, dice);
        camera.follow(&street, dice);
        look(&camera, &street, &mut in_view);
        for (nearer, &(_, actor, outline)) in in_view.iter().enumerate() {
            let overlaps =
                in_view[..nearer].iter().map(|other| outline.intersection(other.2).area());
            let covered = overlaps.fold(0.0, f64::max) / outline.area();
            if covered < HIDDEN {
                let clarity = street.cast[actor as usize].contrast * (1.0 - 0.5 * covered);
                let salience = (outline.bottom - outline.top) * clarity;
                sightings.push(Sighting { frame, actor, outline, salience });
            }
        }
    }
    Footage { cast: street.cast, sightings }
}

/// Lists the depth, actor and outline of everyone in view, nearest first.
fn look(camera: &Camera, street: &Street, in_view: &mut Vec<(f64, u32, Outline)>) {
    in_view.clear();
    for lane in &street.lanes {
        for mover in &lane.movers {
            let body = &street.cast[mover.actor as usize].body;
            if let Some((depth, outline)) = camera.view(lane.place(mover), lane.heading, body) {
                in_view.push((depth, mover.actor, outline));
            }
        }
    }
    in_view.sort_by(|a, b| a.0.total_cmp(&b.0));
}

fn keep_most_salient(sightings: &mut Vec<Sighting>, count: usize) {
    if let Some(surplus) = sightings.len().checked_sub(count).filter(|_| count > 0) {
        let mut saliences: Vec<f64> = sightings.iter().map(|seen| seen.salience).collect();
        let least = *saliences.select_nth_unstable_by(surplus, f64::total_cmp).1;
        sightings.retain(|seen| seen.salience >= least);
    }
}
