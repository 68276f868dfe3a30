//! How a strategy reports its work without reading a clock itself.

use std::ops::AddAssign;
use std::time::Duration;

/// Collects the work counters and the time by phase of one query.
///
/// The default probe has no clock, so its phases take no time.
#[derive(Default)]
pub struct Probe<'a> {
    clock: Option<&'a dyn Fn() -> Duration>,
    open_phase: Option<(&'static str, Duration)>,
    counters: Vec<(&'static str, u64)>,
    phases: Vec<(&'static str, Duration)>,
}

impl<'a> Probe<'a> {
    /// A probe that times phases with `clock`, which returns the time since any fixed moment.
    pub fn with_clock(clock: &'a dyn Fn() -> Duration) -> Self {
        // Room is made now so that the timed call does not allocate for it.
        Self {
            clock: Some(clock),
            open_phase: None,
            counters: Vec::with_capacity(8),
            phases: Vec::with_capacity(8),
        }
    }

    /// Adds to a work counter. The same query on the same data must give the same counts.
    ///
    /// This looks the name up, so count in a local variable inside a hot loop.
    pub fn count(&mut self, counter: &'static str, amount: u64) {
        accumulate(&mut self.counters, counter, amount);
    }

    /// Ends the current phase and starts `phase`. A phase may be entered many times.
    pub fn enter(&mut self, phase: &'static str) {
        self.switch_to(Some(phase));
    }

    /// Ends the current phase. Whoever made the probe calls this after the query.
    pub fn finish(&mut self) {
        self.switch_to(None);
    }

    /// Each counter's total, in the order of first use.
    pub fn counters(&self) -> &[(&'static str, u64)] {
        &self.counters
    }

    /// Each finished phase's total time, in the order of first use.
    pub fn phases(&self) -> &[(&'static str, Duration)] {
        &self.phases
    }

    fn switch_to(&mut self, next: Option<&'static str>) {
        let now = self.clock.map_or(Duration::ZERO, |clock| clock());
        if let Some((phase, since)) = self.open_phase {
            accumulate(&mut self.phases, phase, now.saturating_sub(since));
        }
        self.open_phase = next.map(|phase| (phase, now));
    }
}

fn accumulate<V: AddAssign>(totals: &mut Vec<(&'static str, V)>, name: &'static str, amount: V) {
    match totals.iter_mut().find(|(known, _)| *known == name) {
        Some((_, total)) => *total += amount,
        None => totals.push((name, amount)),
    }
}
