//! Times one call of a strategy, also where it is too short for the clock.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// A sample spans this many steps of the clock, which keeps the clock's error near 1%.
const STEPS_IN_A_SAMPLE: u32 = 100;
const MOST_CALLS: u32 = 1 << 20;

pub(super) struct Timer {
    shortest_sample: Duration,
}

pub(super) struct Sample<R> {
    /// The result of the first call.
    pub(super) result: R,
    /// The mean over `calls`.
    pub(super) seconds: f64,
    pub(super) calls: u32,
}

impl Timer {
    pub(super) fn new() -> Self {
        let step = (0..16).map(|_| clock_step()).min().unwrap_or_default();
        Self { shortest_sample: step * STEPS_IN_A_SAMPLE }
    }

    /// Times `first`. If that was too short, times ever larger batches of `again` in its place.
    pub(super) fn time<R>(&self, first: impl FnOnce() -> R, again: impl Fn() -> R) -> Sample<R> {
        let start = Instant::now();
        let result = black_box(first());
        let (mut elapsed, mut calls) = (start.elapsed(), 1);
        while elapsed < self.shortest_sample && calls < MOST_CALLS {
            calls *= 2;
            let start = Instant::now();
            (0..calls).for_each(|_| drop(black_box(again())));
            elapsed = start.elapsed();
        }
        Sample { result, seconds: elapsed.as_secs_f64() / f64::from(calls), calls }
    }
}

fn clock_step() -> Duration {
    let start = Instant::now();
    std::iter::repeat_with(|| start.elapsed()).find(|step| !step.is_zero()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_call_that_the_clock_can_see_is_made_once() {
        let timer = Timer { shortest_sample: Duration::ZERO };
        let sample = timer.time(|| 1, || unreachable!());
        assert_eq!((sample.result, sample.calls), (1, 1));
    }

    #[test]
    fn a_call_too_short_for_the_clock_is_batched_and_keeps_its_first_result() {
        let timer = Timer { shortest_sample: Duration::MAX };
        let made = Cell::new(0);
        let sample = timer.time(|| 0, || made.replace(made.get() + 1) + 1);
        assert_eq!((sample.result, sample.calls), (0, MOST_CALLS));
        assert_eq!(made.get(), 2 * MOST_CALLS - 2);
        assert!(sample.seconds > 0.0);
    }
}
