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
        let nearer = towards(to.log_size - from.log_size, most);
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

/// A quick test, without a division or a root, that an edge could cost at most some amount.
///
/// An edge costs the mean of its four instants, so it is too dear if every instant is. One instant
/// is too dear if its distance or its depth alone is, or if the objects are the wrong way round.
pub(super) struct PairFilter {
    /// The allowed squares of the distance, in units of the sum of the two sizes.
    squared_distance: [f32x4; 2],
    /// The allowed logarithms of the ratio of sizes.
    nearer: [f32x4; 2],
    /// The query's bearing, or zero where the opposite bearing is affordable.
    bearing: [f32x4; 2],
    depth_per_drop: f32,
}

impl PairFilter {
    pub(super) fn new(query: &PairFeatures, have_sizes: bool, most: Cost) -> Self {
        // The margin covers the rounding of the true cost.
        let most = most as f32 / COST_UNIT + 1e-3;
        // This undoes `saturated`. From the limit on it gives infinity, which allows everything.
        let unsaturated =
            |value: f32x4, half: f32| value * half / (1.0 - value.abs()).fast_max(f32x4::ZERO);
        let around = |value: f32x4, weight: f32| [value - most / weight, value + most / weight];
        let squared_distance = around(query.distance, weight::DISTANCE).map(|end| {
            let apart = unsaturated(end.fast_max(f32x4::ZERO), half::DISTANCE / 2.0);
            apart * apart
        });
        let nearer =
            around(query.depth, weight::DEPTH).map(|end| unsaturated(end, half::SIZE_RATIO));
        // A bearing at a right angle or more from the query's differs by at least its length.
        let [x, y] = query.bearing;
        let affordable = f32x4::splat(most / weight::BEARING);
        let matters = (x * x + y * y).simd_gt(affordable * affordable);
        let depth_per_drop = if have_sizes { 2.0 * DEPTH_PER_DROP } else { 0.0 };
        Self { squared_distance, nearer, bearing: [x & matters, y & matters], depth_per_drop }
    }

    /// It follows [`PairFeatures::new`], with every length multiplied by the sum of the sizes.
    #[inline]
    pub(super) fn admits(&self, from: &ObjectFeatures, to: &ObjectFeatures) -> bool {
        let sizes = from.size + to.size;
        let [across, down] = [0, 1].map(|axis| to.centre[axis] - from.centre[axis]);
        let nearer = towards(
            (to.log_size - from.log_size) * sizes,
            (to.bottom - from.bottom) * self.depth_per_drop,
        );
        let depth = nearer * (CAMERA_DISTANCE / 2.0);
        let is_outside = |value: f32x4, [low, high]: [f32x4; 2], unit: f32x4| {
            value.simd_lt(low * unit) | value.simd_gt(high * unit)
        };
        let is_too_dear = is_outside(
            across * across + down * down + depth * depth,
            self.squared_distance,
            sizes * sizes,
        ) | is_outside(nearer, self.nearer, sizes)
            | (across * self.bearing[0] + down * self.bearing[1]).simd_lt(f32x4::ZERO);
        !is_too_dear.all()
    }
}

/// `value`, held between 0 and `most`, which may be negative.
#[inline]
fn towards(value: f32x4, most: f32x4) -> f32x4 {
    value.fast_max(most.fast_min(f32x4::ZERO)).fast_min(most.fast_max(f32x4::ZERO))
}
