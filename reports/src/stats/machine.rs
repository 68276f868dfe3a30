//! The machine's share of an interval on time.
//!
//! A process, its core and its moment move all its queries together, which resampling the queries
//! cannot see. Every figure on time is a weighted sum of log times, so each round has an effect on
//! it: the same weighted sum of how far that round's calls lie from their queries' means. Whatever
//! a round does to both sides of a comparison cancels there. The spread of the effects gives a
//! margin, which is combined with the interval over the queries.

use std::collections::BTreeMap;

use super::{Estimate, Reading, median};

/// How far a ratio of two strategies is widened when neither was repeated in fresh processes.
pub(crate) const UNREPLICATED_MARGIN: f64 = 0.25;

/// One timed query or build.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimedCall {
    pub(crate) seconds: f64,
    /// The share of the time in which the worker was ready but had no processor. It is below 1.
    pub(crate) waited: f64,
    pub(crate) round: Option<u64>,
}

/// One strategy at one point. Its calls in one round share a process, and move together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SeriesId {
    pub(crate) point: usize,
    pub(crate) strategy: usize,
}

/// The calls whose median is one time in a figure.
#[derive(Clone, Debug)]
pub(crate) struct Timing {
    pub(crate) series: SeriesId,
    pub(crate) calls: Vec<TimedCall>,
    /// Whether the work was repeated, in a fresh process each time.
    pub(crate) is_replicated: bool,
    /// Whether its values are amounts divided by a time, which waiting lowers.
    pub(crate) is_rate: bool,
}

impl Timing {
    pub(crate) fn weighted(self, weight: f64) -> Weighted {
        Weighted { weight, timing: self }
    }

    /// The same calls with the time spent waiting for a processor taken off.
    fn without_waiting(&self) -> Self {
        let power = if self.is_rate { -1 } else { 1 };
        let running = |call: &TimedCall| {
            let seconds = call.seconds * (1.0 - call.waited).powi(power);
            TimedCall { seconds, waited: 0.0, ..*call }
        };
        Self { calls: self.calls.iter().map(running).collect(), ..*self }
    }

    fn median(&self) -> f64 {
        let readings = self.calls.iter().map(|call| Reading::exact(call.seconds));
        median(readings).map_or(0.0, |median| median.value)
    }
}

/// A time, with how far the figure moves when the logarithm of that time grows by 1.
#[derive(Clone, Debug)]
pub(crate) struct Weighted {
    weight: f64,
    timing: Timing,
}

impl Weighted {
    /// How far the figure would move if this time's waiting for a processor were taken off.
    pub(crate) fn waiting(&self) -> f64 {
        let shift = (self.timing.without_waiting().median() / self.timing.median()).ln();
        // A phase that took no time did not wait either.
        if shift.is_finite() { self.weight * shift } else { 0.0 }
    }
}

/// What the machine adds to an interval, on the scale of the weighted sum.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Margin {
    /// Half the width of the interval over the rounds.
    pub(crate) measured: f64,
    /// The allowance for times that were not repeated in fresh processes.
    pub(crate) stated: f64,
    /// How far the figure would move if the time spent waiting for a processor were taken off.
    pub(crate) waiting: f64,
    /// How far the mean of the rounds lies from the figure, which rests on medians.
    offset: f64,
}

impl Margin {
    pub(crate) fn of(mut times: Vec<Weighted>) -> Self {
        // A phase that took no time has no logarithm, and no noise either.
        times.iter_mut().for_each(|time| time.timing.calls.retain(|call| call.seconds > 0.0));
        times.retain(|time| !time.timing.calls.is_empty());
        // The interval is stretched over the figure without the waiting, whatever the waiting did in
        // this run. Its noise would count twice if the rounds' margin or the queries' held it too.
        let without_waiting = |time: &Weighted| time.timing.without_waiting().weighted(time.weight);
        let running = Vec::from_iter(times.iter().map(without_waiting));
        let waiting = times.iter().map(Weighted::waiting).sum();
        Self { stated: stated(&times), waiting, ..over_rounds(&running) }
    }

    /// The margin of a mean over several runs, whose disagreement was `measured`.
    pub(crate) fn over_runs(measured: f64, waiting: f64) -> Self {
        Self { measured, waiting, ..Self::default() }
    }

    /// The margin on each side, apart from waiting.
    pub(crate) fn size(self) -> f64 {
        self.measured.hypot(self.stated)
    }

    /// Widens an estimate of the weighted sum itself.
    pub(crate) fn widen(self, estimate: Estimate) -> Estimate {
        // Student's interval holds around the mean of the rounds. Around a median it would be too
        // narrow, most of all where drift makes both rivals take their medians from one round.
        let [below, above] = [-self.offset, self.offset].map(|by| (self.size() + by).max(0.0));
        // The queries and the machine err independently, so their squares add. Waiting is a bias.
        let widen = |(low, high): (f64, f64)| {
            let value = estimate.value;
            (value - below.hypot(value - low), value + above.hypot(high - value))
        };
        let combined = Estimate { interval: estimate.interval.map(widen), ..estimate };
        combined.widened((-self.waiting).max(0.0), self.waiting.max(0.0))
    }

    /// Widens an estimate whose logarithm is the weighted sum.
    pub(crate) fn widen_ratio(self, ratio: Estimate) -> Estimate {
        Estimate { value: ratio.value, ..self.widen(ratio.map(f64::ln)).map(f64::exp) }
    }
}

/// What one round does to the figure.
#[derive(Default)]
struct RoundEffect {
    effect: f64,
    /// How much of the figure rests on the round.
    weight: f64,
    /// The same, without the part that each query spends on its own mean.
    free_weight: f64,
}

fn over_rounds(times: &[Weighted]) -> Margin {
    let has_rounds = |time: &&Weighted| {
        time.timing.calls.len() > 1 && time.timing.calls.iter().all(|call| call.round.is_some())
    };
    let times: Vec<&Weighted> = times.iter().filter(has_rounds).collect();
    let mut rounds = BTreeMap::<Option<u64>, RoundEffect>::new();
    let mut offset = 0.0;
    for (time, residuals) in times.iter().zip(winsorised_residuals(&times)) {
        let count = residuals.len() as f64;
        let mean = residuals.iter().sum::<f64>() / count;
        let share = time.weight / count;
        offset += time.weight * mean;
        for (call, residual) in time.timing.calls.iter().zip(residuals) {
            let round = rounds.entry(call.round).or_default();
            round.effect += share * (residual - mean) * (count / (count - 1.0)).sqrt();
            round.weight += share.abs();
            round.free_weight += share.abs() * (count - 1.0) / count;
        }
    }
    let sum = |of: fn(&RoundEffect) -> f64| rounds.values().map(of).sum::<f64>();
    // Satterthwaite's degrees of freedom, were all rounds equally noisy. Six even rounds that ask
    // each query three times have four, and rounds that carry little weight count for little.
    let freedom = sum(|round| round.weight.powi(2)) * sum(|round| round.weight * round.free_weight)
        / sum(|round| round.weight.powi(4));
    let error = sum(|round| round.effect.powi(2)).sqrt();
    let measured = strict_student((freedom.round() as usize).max(1)) * error;
    Margin { measured, offset, ..Margin::default() }
}

/// Student's quantile of a 97.5% interval. Between two versions of one program the machine is all
/// the noise there is, and at 95% one run in twenty would call them different.
fn strict_student(freedom: usize) -> f64 {
    const QUANTILES: [f64; 7] = [25.45, 6.21, 4.18, 3.50, 3.16, 2.97, 2.84];
    let degrees = freedom as f64;
    // Past the table, the first terms of the quantile's series are within 0.02 of it.
    let series = 2.24 + 3.38 / degrees + 4.89 / (degrees * degrees);
    QUANTILES.get(freedom - 1).copied().unwrap_or(series)
}

/// The logarithm of each call over its query's median, held within the quartiles of its series
/// in that round. A single disturbed call moves no median, so it must not move the margin either.
fn winsorised_residuals(times: &[&Weighted]) -> Vec<Vec<f64>> {
    let mut by_round = BTreeMap::<(SeriesId, Option<u64>), Vec<f64>>::new();
    let mut residuals: Vec<Vec<f64>> = Vec::new();
    for Weighted { timing, .. } in times {
        let median = timing.median();
        let own = Vec::from_iter(timing.calls.iter().map(|call| (call.seconds / median).ln()));
        for (call, &residual) in timing.calls.iter().zip(&own) {
            by_round.entry((timing.series, call.round)).or_default().push(residual);
        }
        residuals.push(own);
    }
    by_round.values_mut().for_each(|residuals| residuals.sort_unstable_by(f64::total_cmp));
    for (Weighted { timing, .. }, own) in times.iter().zip(&mut residuals) {
        for (call, residual) in timing.calls.iter().zip(own) {
            let sorted = &by_round[&(timing.series, call.round)];
            let cut = (sorted.len() + 1) / 4;
            *residual = residual.clamp(sorted[cut], sorted[sorted.len() - 1 - cut]);
        }
    }
    residuals
}

/// A process moves all the queries of a series alike, so only their net weight counts. A strategy's
/// series that pull the same way may share a process, so they add up and do not average out.
fn stated(times: &[Weighted]) -> f64 {
    let mut by_series = BTreeMap::<SeriesId, f64>::new();
    for time in times.iter().filter(|time| !time.timing.is_replicated) {
        *by_series.entry(time.timing.series).or_default() += time.weight;
    }
    let mut by_pull = BTreeMap::<(usize, bool), f64>::new();
    for (series, weight) in by_series {
        *by_pull.entry((series.strategy, weight > 0.0)).or_default() += weight;
    }
    // The constant is for a ratio, which has two pulls of 1.
    let squares: f64 = by_pull.values().map(|weight| weight * weight).sum();
    UNREPLICATED_MARGIN.ln_1p() * (squares / 2.0).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The margin of the ratio of two strategies over 20 queries, in two halves and six rounds.
    fn margin(log_time: impl Fn(usize, usize, u64) -> f64) -> Margin {
        margin_with_waits(log_time, |_, _| 0.0)
    }

    /// The same, where a strategy waits for a share of each call in a round.
    fn margin_with_waits(
        log_time: impl Fn(usize, usize, u64) -> f64,
        share_waited: impl Fn(usize, u64) -> f64,
    ) -> Margin {
        let time = |strategy: usize, query: usize| {
            let call = |repeat: u64| {
                let round = 2 * repeat + query as u64 % 2;
                let waited = share_waited(strategy, round);
                let seconds = log_time(strategy, query, round).exp() / (1.0 - waited);
                TimedCall { seconds, waited, round: Some(round) }
            };
            let (series, calls) = (SeriesId { point: 0, strategy }, (0..3).map(call).collect());
            Timing { series, calls, is_replicated: true, is_rate: false }
                .weighted([0.05, -0.05][strategy])
        };
        Margin::of((0..20).flat_map(|query| [time(0, query), time(1, query)]).collect())
    }

    #[test]
    fn the_margin_is_students_over_the_rounds() {
        // Each half sees -0.1, 0 and 0.1, so six rounds have a standard deviation of 0.1.
        let margin = margin(|strategy, _, round| strategy as f64 * 0.1 * (round / 2) as f64);
        assert!((margin.size() - 3.5 * 0.1 / 6.0_f64.sqrt()).abs() < 1e-9, "{margin:?}");
    }

    #[test]
    fn waiting_counts_as_a_shift_and_not_as_noise_too() {
        let share_waited = |strategy, round| if strategy == 0 && round > 1 { 0.5 } else { 0.0 };
        let margin = margin_with_waits(|_, _, _| 0.0, share_waited);
        assert!(margin.size() < 1e-9 && (margin.waiting + 2_f64.ln()).abs() < 1e-9, "{margin:?}");
    }

    #[test]
    fn common_drift_and_a_disturbed_call_add_nothing() {
        let disturbance = |call| if call == (1, 4, 2) { 5.0 } else { 0.0 };
        let margin = margin(|strategy, query, round| {
            query as f64 + 0.3 * round as f64 + disturbance((strategy, query, round))
        });
        assert!(margin.size() < 1e-9, "{margin:?}");
    }
}
