//! The three distances between paths, and one lower bound for them all.
//!
//! The objects of a clip move together, so they are one path with two coordinates for each object,
//! and one warping of time serves them all.

use std::array::from_fn;

/// How many evenly spaced frames of a clip its path is made of.
pub(super) const SAMPLES: usize = 16;

/// One number for each sample.
pub(super) type Series = [f32; SAMPLES];

/// Where one object is at each sample: across, and down.
pub(super) type Path = [Series; 2];

/// Each distance is the cheapest way to pair the samples of two paths in order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Distance {
    /// How many samples apart the two of a pair may be.
    band: usize,
    /// Whether a pairing costs the sum of its squared distances, or else the largest.
    is_sum: bool,
}

pub(super) const EUCLIDEAN: Distance = Distance { band: 0, is_sum: true };
/// Sakoe and Chiba's band, at about a fifth of the length. The windows cover wider changes of speed.
pub(super) const DTW: Distance = Distance { band: 3, is_sum: true };
pub(super) const FRECHET: Distance = Distance { band: SAMPLES, is_sum: false };

/// For each sample, the corners of the box around all the query's samples that it may pair with.
pub(super) struct Envelope {
    low: Path,
    high: Path,
}

impl Distance {
    fn join(self, a: f32, b: f32) -> f32 {
        if self.is_sum { a + b } else { a.max(b) }
    }

    /// The squared distance, by dynamic programming. It gives up once that must pass `limit`.
    pub(super) fn between(self, query: &[Path], clip: &[Path], limit: f32) -> Option<f32> {
        // `row[j + 1]` is the cheapest pairing of the clip's samples so far with the query's up to j.
        let mut row = [f32::INFINITY; SAMPLES + 1];
        row[0] = 0.0;
        for i in 0..SAMPLES {
            let mut squares = [0.0; SAMPLES];
            for (asked, found) in query.iter().flatten().zip(clip.iter().flatten()) {
                squares = from_fn(|j| squares[j] + (asked[j] - found[i]) * (asked[j] - found[i]));
            }
            let (mut next, mut least) = ([f32::INFINITY; SAMPLES + 1], f32::INFINITY);
            for j in i.saturating_sub(self.band)..SAMPLES.min(i + self.band + 1) {
                next[j + 1] = self.join(squares[j], row[j].min(row[j + 1]).min(next[j]));
                least = least.min(next[j + 1]);
            }
            if least > limit {
                return None;
            }
            row = next;
        }
        Some(row[SAMPLES]).filter(|&distance| distance <= limit)
    }

    pub(super) fn envelope(self, query: &Path) -> Envelope {
        // Every pairing joins the two first samples, and the two last ones.
        let partners = |i: usize| match i == 0 || i == SAMPLES - 1 {
            true => i..i + 1,
            false => i.saturating_sub(self.band)..SAMPLES.min(i + self.band + 1),
        };
        let edge = |pick: fn(f32, f32) -> f32| {
            query.map(|series| {
                from_fn(|i| series[partners(i)].iter().copied().fold(series[i], pick))
            })
        };
        Envelope { low: edge(f32::min), high: edge(f32::max) }
    }

    /// Keogh's lower bound, from the sum of [`Envelope::excess`] over some or all of the objects.
    /// Each sample of the clip is paired with one inside the envelope, and more objects only add.
    pub(super) fn lower_bound(self, excess: &Series) -> f32 {
        // The distance adds the same numbers in another order, so it may round lower.
        const ROUNDING: f32 = 0.9999;
        // Four running values let the compiler use vector instructions.
        let lanes: [f32; 4] = from_fn(|lane| {
            (0..SAMPLES / 4).map(|i| excess[4 * i + lane]).fold(0.0, |a, b| self.join(a, b))
        });
        ROUNDING * lanes.into_iter().fold(0.0, |a, b| self.join(a, b))
    }
}

impl Envelope {
    /// `before`, plus the squared distance from each sample of `path` to the envelope.
    pub(super) fn excess(&self, path: &Path, before: &Series) -> Series {
        let outside = |axis: usize, i: usize| {
            let (under, over) =
                (self.low[axis][i] - path[axis][i], path[axis][i] - self.high[axis][i]);
            // At most one of the two is above zero.
            let gap = if under > 0.0 { under } else { 0.0 } + if over > 0.0 { over } else { 0.0 };
            gap * gap
        };
        from_fn(|i| before[i] + outside(0, i) + outside(1, i))
    }
}
