//! Buckets many edges at once, for the index builders.
//!
//! A branch-free estimate in `f32` settles nearly every edge. One that falls too near a boundary
//! for the estimate's error goes to the definition in [`Grid`], so the result is always the same.

use std::hint::select_unpredictable;

use starbench_datasets::FrameSize;

use super::{Grid, Point};

/// An estimate this near a boundary is unsure. It is a share of the half plane or of the distance
/// unit, and is several times the estimate's error.
const MARGIN: f32 = 1e-5;
/// Adding this to a small `f32` rounds it to a whole number, which lands in its lowest bits.
const ROUNDER: f32 = (3 << 22) as f32;

/// The edge between a first and a second box: its bucket code, and which way it points.
///
/// The lowest bit is set if the edge runs from the second box to the first. The code lies above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Relation(pub(super) u16);

impl Relation {
    /// The estimate could not tell.
    pub(super) const UNSURE: Self = Self(u16::MAX);
    /// Both centres are the same, so there is an edge each way.
    const COINCIDENT: Self = Self(u16::MAX - 1);
}

/// Buckets edges for one grid and frame size.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bucketer {
    grid: Grid,
    unit: f64,
    angles: f32,
    distances: f32,
    buckets_per_pixel: f32,
    coincident_code: u16,
}

impl Bucketer {
    pub(super) fn new(grid: &Grid, size: FrameSize) -> Self {
        let unit = grid.distance_unit.length(size);
        let distances = grid.granularity.distances();
        Self {
            grid: *grid,
            unit,
            angles: grid.granularity.angles().into(),
            distances: distances.into(),
            buckets_per_pixel: (f64::from(distances) / unit) as f32,
            coincident_code: exact_code(grid, 0.0, 0.0, unit),
        }
    }

    /// The relation of two boxes, the second `dx` across and `dy` down from the first, or
    /// [`Relation::UNSURE`]. A loop over this compiles to vector instructions.
    #[inline(always)]
    pub(super) fn estimate(&self, dx: f32, dy: f32) -> Relation {
        let squared = dx * dx + dy * dy;
        let angle = (half_turns(dx, dy) + 0.5) * self.angles;
        // Longer distances all fall in the last bucket, so they are moved to its middle.
        let distance = lesser(squared.sqrt() * self.buckets_per_pixel, self.distances - 0.5);
        // SSE2 has no instruction that rounds down, so this rounds `value - 0.5` to the nearest.
        let floor = |value: f32| (value - 0.5 + ROUNDER) - ROUNDER;
        let is_clear = |value: f32, n: f32| (value - floor(value) - 0.5).abs() < 0.5 - MARGIN * n;
        // The limits on `squared` leave out lengths that `f32` cannot hold accurately.
        let sure = is_clear(angle, self.angles)
            & is_clear(distance, self.distances)
            & (1e-20 < squared)
            & (squared < 1e30);
        let code = (floor(angle) * self.distances + floor(distance) + ROUNDER).to_bits();
        let relation = code << 1 | u32::from(dx < 0.0);
        Relation(if sure { relation } else { Relation::UNSURE.0.into() } as u16)
    }

    /// The relation of two boxes by the definition.
    pub(super) fn exact(&self, first: Point, second: Point) -> Relation {
        if first == second {
            return Relation::COINCIDENT;
        }
        let backward = second < first;
        let (from, to) = if backward { (second, first) } else { (first, second) };
        let code = exact_code(&self.grid, to.x - from.x, to.y - from.y, self.unit);
        Relation(code << 1 | u16::from(backward))
    }

    /// Calls `visit(from, to, code)` for the edge, or both edges, that `relation` stands for.
    #[inline(always)]
    pub(super) fn for_each_edge(
        &self,
        relation: Relation,
        [first, second]: [u32; 2],
        mut visit: impl FnMut(u32, u32, u16),
    ) {
        if relation == Relation::COINCIDENT {
            visit(first, second, self.coincident_code);
            visit(second, first, self.coincident_code);
        } else {
            let (from, to) =
                select_unpredictable(relation.0 & 1 == 0, (first, second), (second, first));
            visit(from, to, relation.0 >> 1);
        }
    }
}

fn exact_code(grid: &Grid, dx: f64, dy: f64, unit: f64) -> u16 {
    let bucket = grid.bucket_of_offset(dx, dy, unit);
    grid.granularity.code(bucket).expect("a grid's own bucket lies inside it")
}

/// `atan(dy / dx) / pi`, to within 1e-6.
#[inline(always)]
fn half_turns(dx: f32, dy: f32) -> f32 {
    // atan(s) = pi/4 + atan((s - 1) / (s + 1)) brings every slope s >= 0 into [-1, 1].
    let t = (dy.abs() - dx.abs()) / (dy.abs() + dx.abs());
    // An odd polynomial fitted to atan(t) / pi on that range.
    let terms: [f32; 6] =
        [-0.003_649_7, 0.016_536_4, -0.036_837_8, 0.061_508_7, -0.105_859_8, 0.318_301_8];
    let magnitude = 0.25 + t * terms[1..].iter().fold(terms[0], |sum, term| sum * (t * t) + term);
    // The result is negative if exactly one of `dx` and `dy` is: the XOR of their sign bits.
    f32::from_bits(magnitude.to_bits() ^ ((dx.to_bits() ^ dy.to_bits()) & 1 << 31))
}

/// Unlike `f32::min`, this is one instruction.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn the_angle_estimate_is_well_inside_the_margin() {
        for step in 0..200_000 {
            let (dy, dx) = (f64::from(step) * PI / 100_000.0 + 1e-6).sin_cos();
            let error = f64::from(half_turns(dx as f32, dy as f32)) - (dy / dx).atan() / PI;
            assert!(error.abs() < f64::from(MARGIN) / 8.0, "{dx} {dy}: {error}");
        }
    }

    #[test]
    fn a_sure_estimate_equals_the_definition() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for granularity in ["1x1", "df1", "df2", "df4", "5x7", "1000x30", "30x1000"] {
            let grid = Grid { granularity: granularity.parse().unwrap(), ..Grid::default() };
            let bucketer = Bucketer::new(&grid, FrameSize::new(800, 600));
            let mut sure = 0;
            for round in 0..100_000 {
                // Whole pixels often lie on a boundary; the extremes overflow and underflow `f32`.
                let scale = [1.0, 0.37, 10.0, 1e-25, 1e25][round % 5];
                let [x, y] = [(); 2].map(|()| f64::from(rng.random_range(-400..=400)) * scale);
                let estimate = bucketer.estimate(x as f32, y as f32);
                if estimate != Relation::UNSURE {
                    assert_eq!(estimate, bucketer.exact(Point { x: 0.0, y: 0.0 }, Point { x, y }));
                    sure += 1;
                }
            }
            assert!(sure > 55_000, "{granularity}: only {sure} estimates were sure");
        }
    }
}
