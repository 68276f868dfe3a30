//! Runs a street in front of a camera, and keeps the objects that a detector would notice.

use super::camera::{Camera, Outline};
use super::road_user::RoadUser;
use super::scene::Style;
use super::street::{Street, StreetLayout};
use crate::events::Pose;
use crate::random::Sampler;

/// An object is hidden once a nearer one covers this share of it.
const HIDDEN: f64 = 0.92;
const MOST_ATTEMPTS: usize = 4;

/// One road user, seen in one frame.
#[derive(Clone, Copy)]
pub(super) struct Detection {
    pub(super) frame: u32,
    pub(super) user: u32,
    pub(super) outline: Outline,
    /// Where it really is. Only the rules that derive events look at this.
    pub(super) pose: Pose,
    /// How easy it is to detect: about its visible height in pixels.
    pub(super) salience: f64,
}

/// Everything that was detected in one video.
pub(super) struct Detected {
    pub(super) users: Vec<RoadUser>,
    /// In frame order.
    pub(super) detections: Vec<Detection>,
}

/// Makes `wanted` detections. A street that gives too few is replaced by a busier one, and after
/// a few attempts the video has to do with fewer.
pub(super) fn detect(
    style: &Style,
    frames: usize,
    wanted: usize,
    rng: &mut impl Sampler,
) -> Detected {
    let mut demand = wanted as f64 / frames as f64;
    let mut detected = simulate(style, frames, demand, rng);
    for _ in 1..MOST_ATTEMPTS {
        if detected.detections.len() >= wanted {
            break;
        }
        demand *= 1.3;
        detected = simulate(style, frames, demand, rng);
    }
    keep_most_salient(&mut detected.detections, wanted);
    detected
}

/// Simulates one street with about `demand` objects in view.
fn simulate(style: &Style, frames: usize, demand: f64, rng: &mut impl Sampler) -> Detected {
    let layout = StreetLayout::draw(style, demand, rng);
    let mut street = Street::open(&layout, rng);
    let mut camera = Camera::set_up(style, &layout, &street, rng);
    let mut detections = Vec::with_capacity(frames * demand as usize * 2);
    let mut in_view = Vec::new();
    for frame in 0..frames as u32 {
        street.advance(1.0 / style.frames_per_second, rng);
        camera.follow(&street, rng);
        look(&camera, &street, &mut in_view);
        for (nearer, &InView { user, outline, pose, .. }) in in_view.iter().enumerate() {
            let overlaps =
                in_view[..nearer].iter().map(|other| outline.intersection(other.outline).area());
            let covered = overlaps.fold(0.0, f64::max) / outline.area();
            if covered < HIDDEN {
                let clarity = street.users[user as usize].contrast * (1.0 - 0.5 * covered);
                let salience = (outline.bottom - outline.top) * clarity;
                detections.push(Detection { frame, user, outline, pose, salience });
            }
        }
    }
    Detected { users: street.users, detections }
}

struct InView {
    depth: f64,
    user: u32,
    outline: Outline,
    pose: Pose,
}

/// Lists everyone in view, nearest first.
fn look(camera: &Camera, street: &Street, in_view: &mut Vec<InView>) {
    in_view.clear();
    for lane in &street.lanes {
        for occupant in &lane.occupants {
            let body = &street.users[occupant.user as usize].body;
            let (place, heading) = (lane.place(occupant), lane.heading);
            if let Some((depth, outline)) = camera.view(place, heading, body) {
                let pose = Pose { position: [place.x, place.y], heading: [heading.x, heading.y] };
                in_view.push(InView { depth, user: occupant.user, outline, pose });
            }
        }
    }
    in_view.sort_by(|a, b| a.depth.total_cmp(&b.depth));
}

fn keep_most_salient(detections: &mut Vec<Detection>, count: usize) {
    if let Some(surplus) = detections.len().checked_sub(count).filter(|_| count > 0) {
        let mut saliences: Vec<f64> = detections.iter().map(|seen| seen.salience).collect();
        let least = *saliences.select_nth_unstable_by(surplus, f64::total_cmp).1;
        detections.retain(|seen| seen.salience >= least);
    }
}
