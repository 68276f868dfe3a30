//! What `motion` compares, and what a difference costs.
//!
//! A clip is looked at in four evenly spaced frames, so a feature is four numbers and one vector
//! register. Lengths are in box sizes, and changes are over the clip and not over a frame. A
//! feature is therefore the same wherever in the frame, however large and however fast a clip is.
//!
//! Each quantity `v` is compared as `v / (|v| + half)`, which is half way to its limit at `half`.
//! Standing or walking then matters more than how fast, and touching or apart more than how far.

use starbench_datasets::{FrameSize, Rect};
use wide::f32x4;

use crate::relevance::camera::{BoxStep, CameraStep, box_size};
use crate::relevance::collector::Cost;

pub(super) const INSTANTS: usize = 4;
/// A cost of 1 as a whole number.
pub(super) const COST_UNIT: f32 = 1_048_576.0;

/// The values at which each quantity is half way to its limit.
mod half {
    /// Box sizes over the clip. Less than this is little more than shifting on the spot.
    pub(super) const TRAVEL: f32 = 1.5;
    /// The logarithm of a ratio of box sizes, whether of one box over time or of two boxes.
    pub(super) const SIZE_RATIO: f32 = 0.5;
    /// Box sizes between two objects. People and cars that deal with each other are about so near.
    pub(super) const DISTANCE: f32 = 2.5;
    /// A change of the distance as it is compared, which runs from 0 to 1.
    pub(super) const APPROACH: f32 = 0.15;
}

/// What a difference in each feature costs. Those that change with the side from which an event
/// is seen weigh little, and the distance weighs most since its differences are the smallest.
mod weight {
    pub(super) const SPEED: f32 = 1.0;
    pub(super) const DIRECTION: f32 = 0.3;
    pub(super) const GROWTH: f32 = 0.5;
    pub(super) const DISTANCE: f32 = 6.0;
    pub(super) const APPROACH: f32 = 1.5;
    pub(super) const DEPTH: f32 = 1.5;
    pub(super) const BEARING: f32 = 0.5;
}

/// How many box sizes from the camera an object is taken to be. It turns a ratio of two sizes
/// into a gap in depth.
const CAMERA_DISTANCE: f32 = 4.0;
/// On level ground the nearer object stands lower in the frame. The logarithm of a ratio of sizes
/// counts as depth only up to this many times the gap between the two lower edges. The rest is a
/// child beside an adult, or a truck beside a car.
const DEPTH_PER_DROP: f32 = 2.0;

/// One object in one frame.
#[derive(Clone, Copy)]
pub(super) struct State {
    /// The centre across and down, the size, and its logarithm.
    place: f32x4,
    /// How far it has moved across and down by itself since its track began, in box sizes, and how
    /// much it has grown by itself. The fourth number is the lower edge of the box.
    progress: f32x4,
}

/// The state at each of a track's `boxes`. `camera` starts at the frame of the first box.
pub(super) fn states(boxes: &[Rect], frame: FrameSize, camera: &[CameraStep]) -> Vec<State> {
    let mut own = [0.0; 3];
    let state = |(at, rect): (usize, &Rect)| {
        if at > 0 {
            let camera = camera.get(at).copied().unwrap_or_default();
            let change = BoxStep::new(&boxes[at - 1], rect, frame).own_change(&camera);
            own = [0, 1, 2].map(|part| own[part] + change[part]);
        }
        let vector = |parts: [f64; 4]| f32x4::from(parts.map(|part| part as f32));
        let size = box_size(rect);
        State {
            place: vector([rect.x, rect.y, size, libm::log(size)]),
            progress: vector([own[0], own[1], own[2], rect.y + rect.height / 2.0]),
        }
    };
    boxes.iter().enumerate().map(state).collect()
}

/// The change over each third of the clip and over all of it, each at the pace of the whole clip.
#[inline]
fn changes(values: f32x4) -> f32x4 {
    let [a, b, c, d] = values.to_array();
    (f32x4::from([b, c, d, d]) - f32x4::from([a, b, c, a])) * f32x4::from([3.0, 3.0, 3.0, 1.0])
}

#[inline]
fn saturated(values: f32x4, half: f32) -> f32x4 {
    values / (values.abs() + half)
}

#[inline]
fn gap(a: f32x4, b: f32x4) -> f32x4 {
    (a - b).abs()
}

#[inline]
fn to_cost(weighted_gaps: f32x4) -> Cost {
    // No sound term comes near this. Boxes beyond the range of a float give NaN, which `min` drops.
    const MOST: f32 = 32.0;
    // The order of the sum is fixed, so that every processor gives the same cost.
    let [a, b, c, d] = weighted_gaps.to_array();
    ((((a + c) + (b + d)) / 4.0).min(MOST) * COST_UNIT) as Cost
}

/// How one object moves in a clip, without the camera's motion, and where it is.
#[derive(Clone, Copy)]
pub(super) struct ObjectFeatures {
    speed: f32x4,
    velocity: [f32x4; 2],
    growth: f32x4,
    centre: [f32x4; 2],
    size: f32x4,
    log_size: f32x4,
    bottom: f32x4,
}

impl ObjectFeatures {
    #[inline]
    pub(super) fn new(states: [&State; INSTANTS]) -> Self {
        let [x, y, size, log_size] = f32x4::transpose(states.map(|state| state.place));
        let [across, down, grown, bottom] = f32x4::transpose(states.map(|state| state.progress));
        let (across, down) = (changes(across), changes(down));
        let travel = (across * across + down * down).sqrt();
        let scale = 1.0 / (travel + half::TRAVEL);
        Self {
            speed: travel * scale,
            velocity: [across * scale, down * scale],
            growth: saturated(changes(grown), half::SIZE_RATIO),
            centre: [x, y],
            size,
            log_size,
            bottom,
        }
    }

    /// Growth counts only if the query object `has_size`.
    #[inline]
    pub(super) fn cost(&self, other: &Self, has_size: bool) -> Cost {
        let turn =
            gap(self.velocity[0], other.velocity[0]) + gap(self.velocity[1], other.velocity[1]);
        let growth_weight = if has_size { weight::GROWTH } else { 0.0 };
        to_cost(
            gap(self.speed, other.speed) * weight::SPEED
                + turn * weight::DIRECTION
                + gap(self.growth, other.growth) * growth_weight,
        )
    }
}

/// How two objects are placed beside each other. A camera that pans or zooms changes none of it.
pub(super) struct PairFeatures {
    distance: f32x4,
    approach: f32x4,
    depth: f32x4,
    bearing: [f32x4; 2],
}

impl PairFeatures {
    /// Unless the query objects `have_sizes`, the two count as equally far from the camera.
    #[inline]
    pub(super) fn new(from: &ObjectFeatures, to: &ObjectFeatures, have_sizes: bool) -> Self {
        let per_size = 2.0 / (from.size + to.size);
        let [across, down] = [0, 1].map(|axis| (to.centre[axis] - from.centre[axis]) * per_size);
        let most =
            (to.bottom - from.bottom) * per_size * if have_sizes { DEPTH_PER_DROP } else { 0.0 };
        let (lowest, highest) = (most.fast_min(f32x4::ZERO), most.fast_max(f32x4::ZERO));
        let nearer = (to.log_size - from.log_size).fast_max(lowest).fast_min(highest);
        let depth = nearer * CAMERA_DISTANCE;
        let apart = (across * across + down * down + depth * depth).sqrt();
        let scale = 1.0 / (apart + half::DISTANCE);
        Self {
            distance: apart * scale,
            approach: saturated(changes(apart * scale), half::APPROACH),
            depth: saturated(nearer, half::SIZE_RATIO),
            bearing: [across * scale, down * scale],
        }
    }

    pub(super) fn total_distance(&self) -> f32 {
        self.distance.to_array().iter().sum()
    }

    #[inline]
    pub(super) fn cost(&self, other: &Self) -> Cost {
        let turn = gap(self.bearing[0], other.bearing[0]) + gap(self.bearing[1], other.bearing[1]);
        to_cost(
            gap(self.distance, other.distance) * weight::DISTANCE
                + gap(self.approach, other.approach) * weight::APPROACH
                + gap(self.depth, other.depth) * weight::DEPTH
                + turn * weight::BEARING,
        )
    }
}
