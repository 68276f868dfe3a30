//! Random draws that are the same on every machine.

use std::ops::Range;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// Every draw comes from whole ChaCha words through exactly rounded arithmetic or `libm`.
pub(super) struct Dice(ChaCha8Rng);

impl Dice {
    pub(super) fn new(seed: u64, stream: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(stream);
        Self(rng)
    }

    /// Uniform, strictly between 0 and 1.
    pub(super) fn unit(&mut self) -> f64 {
        (f64::from(self.0.next_u32()) + 0.5) / 4_294_967_296.0
    }

    pub(super) fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    pub(super) fn within(&mut self, range: Range<f64>) -> f64 {
        range.start + self.unit() * (range.end - range.start)
    }

    /// Uniform between `-reach` and `reach`.
    pub(super) fn around_zero(&mut self, reach: f64) -> f64 {
        self.within(-reach..reach)
    }

    /// Within `range`, and most often near its middle.
    pub(super) fn bell(&mut self, range: Range<f64>) -> f64 {
        (self.within(range.clone()) + self.within(range)) / 2.0
    }

    pub(super) fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    pub(super) fn exponential(&mut self, mean: f64) -> f64 {
        -mean * libm::log(self.unit())
    }

    /// Has a mean near 1, and a logarithm whose standard deviation is `spread`.
    pub(super) fn log_normal(&mut self, spread: f64) -> f64 {
        let normal = (self.unit() + self.unit() + self.unit() - 1.5) * 2.0;
        libm::exp(spread * normal - spread * spread / 2.0)
    }

    /// One of `choices`, each as likely as the weight beside it.
    pub(super) fn pick<T: Copy>(&mut self, choices: &[(T, f64)]) -> T {
        let mut left = self.unit() * choices.iter().map(|(_, weight)| weight).sum::<f64>();
        let chosen = choices.iter().find(|(_, weight)| {
            left -= weight;
            left <= 0.0
        });
        chosen.unwrap_or(&choices[0]).0
    }
}
