//! Seeded draws that are the same on every machine and in every release.
//!
//! `rand` keeps the words that ChaCha yields for a seed, but may change how it turns words into
//! ranges and shuffles. Stored runs are paired by their seeded queries, so those steps are fixed
//! here. Every float comes from exactly rounded arithmetic or from `libm`.
//!
//! ```
//! use starbench_datasets::random::{Sampler, stream};
//!
//! let mut order = [1, 2, 3, 4];
//! stream(7, 0).shuffle(&mut order);
//! assert!(stream(7, 1).below_u32(6) < 6);
//! ```

use std::ops::Range;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// One of the independent streams of `seed`.
pub fn stream(seed: u64, stream: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(stream);
    rng
}

/// Draws from any generator. Some come in a 32-bit and a 64-bit form, which use up the stream
/// differently, so swapping one for the other changes what a seed gives.
pub trait Sampler: Rng {
    /// A whole number below `count`, which must not be 0.
    fn below_u32(&mut self, count: u32) -> u32 {
        below(count.into(), 32, || self.next_u32().into()) as u32
    }

    /// A whole number below `count`, which must not be 0.
    fn below_u64(&mut self, count: u64) -> u64 {
        below(count, 64, || self.next_u64())
    }

    /// One of `items`, unless there are none.
    fn choose<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.below_u32(items.len() as u32) as usize])
    }

    /// Puts `items` in a random order.
    fn shuffle<T>(&mut self, items: &mut [T]) {
        // This is Fisher and Yates's shuffle. The item at position `n - 1` has `n` places to go
        // to, and one draw serves for as many items as the product of their `n` fits in 32 bits.
        let mut first = 2_u32;
        while first as usize <= items.len() {
            let (mut product, mut end) = (first, first + 1);
            while let Some(larger) = product.checked_mul(end) {
                (product, end) = (larger, end + 1);
            }
            let mut draw = self.below_u32(product);
            for places in first..end.min(items.len() as u32 + 1) {
                items.swap(places as usize - 1, (draw % places) as usize);
                draw /= places;
            }
            first = end;
        }
    }

    /// Uniform from 0 up to but not including 1, from 64 bits.
    fn unit(&mut self) -> f64 {
        (self.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// True with a `probability` below 1, from 64 bits.
    fn chance_u64(&mut self, probability: f64) -> bool {
        self.next_u64() < (probability * 18_446_744_073_709_551_616.0) as u64
    }

    /// A standard normal value, by the method of Box and Muller.
    fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.unit())).sqrt();
        radius * libm::cos(std::f64::consts::TAU * self.unit())
    }

    /// Uniform strictly between 0 and 1, from 32 bits. All the draws below are made of these.
    fn open_unit(&mut self) -> f64 {
        (f64::from(self.next_u32()) + 0.5) / 4_294_967_296.0
    }

    /// True with this `probability`.
    fn chance(&mut self, probability: f64) -> bool {
        self.open_unit() < probability
    }

    /// Uniform within `range`.
    fn uniform(&mut self, range: Range<f64>) -> f64 {
        range.start + self.open_unit() * (range.end - range.start)
    }

    /// Within `range`, and most often near its middle.
    fn triangular(&mut self, range: Range<f64>) -> f64 {
        (self.uniform(range.clone()) + self.uniform(range)) / 2.0
    }

    /// The wait for an event that comes every `mean` on average.
    fn exponential(&mut self, mean: f64) -> f64 {
        -mean * libm::log(self.open_unit())
    }

    /// A value with a mean near 1, whose logarithm has the standard deviation `spread`.
    fn log_normal(&mut self, spread: f64) -> f64 {
        // The sum of three uniform values is nearly normal, and has no far outliers.
        let normal = (self.open_unit() + self.open_unit() + self.open_unit() - 1.5) * 2.0;
        libm::exp(spread * normal - spread * spread / 2.0)
    }

    /// One of `choices`, each as likely as the weight beside it. There must be at least one.
    fn weighted<T: Copy>(&mut self, choices: &[(T, f64)]) -> T {
        let mut left = self.open_unit() * choices.iter().map(|(_, weight)| weight).sum::<f64>();
        let chosen = choices.iter().find(|(_, weight)| {
            left -= weight;
            left <= 0.0
        });
        chosen.unwrap_or(&choices[0]).0
    }
}

impl<R: Rng + ?Sized> Sampler for R {}

/// Reads a word of `bits` bits as a fraction, and returns the whole part of `count` times it.
/// A second word extends the fraction only when it could carry into that part (Canon's method).
fn below(count: u64, bits: u32, mut word: impl FnMut() -> u64) -> u64 {
    assert!(count > 0, "there is no whole number below 0 to draw");
    let (count, one) = (u128::from(count), 1_u128 << bits);
    let mut product = u128::from(word()) * count;
    if product % one + count > one {
        product += (u128::from(word()) * count) >> bits;
    }
    (product >> bits) as u64
}

/// A much cheaper generator than ChaCha, for a bootstrap's millions of draws.
#[derive(Clone, Debug)]
pub struct SplitMix64(u64);

impl SplitMix64 {
    /// The generator for `seed`.
    pub const fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// A position below `count`, which must fit in 32 bits.
    pub fn index(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((bits >> 32) * count as u64) >> 32) as usize
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::{IndexedRandom, SliceRandom};

    use super::{Sampler, stream};

    /// Version 0.1.0 drew with `rand` 0.10. If a later `rand` fails this, `rand` has changed.
    #[test]
    fn draws_match_those_of_the_first_release() {
        for seed in 0..300_u32 {
            let (mut ours, mut theirs) = (stream(seed.into(), 1), stream(seed.into(), 1));
            for count in [1, 2, 100, seed + 1, u32::MAX / 3 * 2, u32::MAX] {
                assert_eq!(ours.below_u32(count), theirs.random_range(0..count));
                for count in [u64::from(count), u64::from(count) << 32] {
                    assert_eq!(ours.below_u64(count), theirs.random_range(0..count));
                }
            }
            let mut a: Vec<_> = (0..seed * seed / 40).collect();
            let mut b = a.clone();
            ours.shuffle(&mut a);
            b.shuffle(&mut theirs);
            assert_eq!(a, b);
            assert_eq!(ours.choose(&a), b.choose(&mut theirs));
            assert_eq!(ours.unit(), theirs.random::<f64>());
            assert_eq!(ours.chance_u64(0.3), theirs.random_bool(0.3));
        }
    }
}
