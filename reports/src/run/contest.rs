//! The times of two strategies, query by query, and the speed-up that they show.

use super::drift::{Allowance, BETWEEN_RUNS_MARGIN, Drift};
use super::lookup::QueryKey;
use super::{QueryPosition, Run};
use crate::stats::{Margin, OverRuns, Paired, Ratio, Reading, SeriesId, Weighted};

/// A query that both strategies have a time for.
#[derive(Clone, Copy)]
pub(super) struct TimePair<'a> {
    query: QueryKey<'a>,
    pub(super) position: QueryPosition,
    strategy: Reading,
    against: Reading,
}

/// One strategy set against another. Its ratios are the time of `against` over that of `strategy`.
#[derive(Clone)]
pub(crate) struct Contest<'a> {
    pub(super) run: &'a Run,
    pub(super) strategy: usize,
    pub(super) against: usize,
    pub(super) pairs: Vec<TimePair<'a>>,
}

impl Run {
    pub(crate) fn contest(&self, points: &[usize], strategy: usize, against: usize) -> Contest<'_> {
        let mut pairs = Vec::new();
        for &point in points {
            for (at, (query, samples)) in self.queries(point).enumerate() {
                let time = |strategy: usize| samples[strategy].as_ref()?.time();
                if let (Some(strategy), Some(against)) = (time(strategy), time(against)) {
                    pairs.push(TimePair { query, position: (point, at), strategy, against });
                }
            }
        }
        Contest { run: self, strategy, against, pairs }
    }

    /// A query's time with its weight in a figure. A time-out has no calls, and so no noise.
    pub(crate) fn weighted_time(
        &self,
        position: QueryPosition,
        strategy: usize,
        weight: f64,
    ) -> Option<Weighted> {
        let series = SeriesId { point: position.0, strategy };
        let timing = self.timing(series, self.sample(position, strategy)?, self.query_time())?;
        Some(timing.weighted(weight))
    }
}

impl<'a> Contest<'a> {
    /// How many times faster `strategy` is, with an interval over the queries and the machine.
    pub(crate) fn speed_up(&self) -> Option<Paired> {
        let Some(drift) = self.drift() else {
            let unknown = if self.spans_runs() { BETWEEN_RUNS_MARGIN.ln_1p() } else { 0.0 };
            let paired = self.paired(std::iter::repeat(0.0))?;
            return Some(paired.with_margin(self.margin()).widened(unknown, unknown));
        };
        let paired = self.paired(drift.by_pair.iter().copied())?;
        let (below, above) = drift.allowance();
        let margin = Margin::of([self.weighted_times(), drift.times].concat());
        Some(paired.with_margin(margin).widened(below, above))
    }

    /// The speed-up over several pairs of runs that were made alternately. How far the pairs
    /// disagree measures all that the machine does, so they need no stated margin. Controls take
    /// off the part of it that they felt too.
    pub(crate) fn speed_up_over(contests: &[Self]) -> Option<(Paired, Allowance)> {
        let waits = Vec::from_iter(contests.iter().map(|contest| contest.margin().waiting));
        let running = contests.iter().zip(&waits).map(|(contest, wait)| contest.log_ratio() + wait);
        let drifts: Option<Vec<f64>> = contests.iter().map(Self::sure_drift).collect();
        let drifts = drifts.unwrap_or_default();
        let fit = OverRuns::of(&Vec::from_iter(running), &drifts)?;
        let ratios = contests.iter().enumerate().flat_map(|(at, contest)| {
            let felt = fit.slope.map_or(0.0, |slope| slope * drifts[at]);
            contest.pairs.iter().map(move |pair| contest.ratio(pair, felt))
        });
        let first = contests.first()?;
        let margin = Margin::over_runs(fit.margin, waits.iter().sum::<f64>() / waits.len() as f64);
        let paired = Paired::of(ratios, first.run.manifest.seed)?.with_margin(margin);
        let controls = fit.slope.map(|_| first.sure_controls_in_words());
        Some((paired, Allowance::Pairs { count: contests.len(), controls }))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// Whether `strategy` is the faster on average, clearly or not.
    pub(crate) fn is_won(&self) -> bool {
        self.log_ratio() > self.drift().as_ref().map_or(0.0, Drift::mean)
    }

    /// The contest as if the time-outs of `strategy` had been [prolonged](Reading::prolonged).
    pub(crate) fn prolonged(mut self) -> Self {
        self.pairs.iter_mut().for_each(|pair| pair.strategy = pair.strategy.prolonged());
        self
    }

    /// The machine's margin within the run.
    pub(super) fn margin(&self) -> Margin {
        Margin::of(self.weighted_times())
    }

    /// The mean logarithm of the ratios as they were measured.
    pub(crate) fn log_ratio(&self) -> f64 {
        let logs = self.pairs.iter().map(|pair| (pair.against.value / pair.strategy.value).ln());
        logs.sum::<f64>() / self.pairs.len().max(1) as f64
    }

    fn weighted_times(&self) -> Vec<Weighted> {
        let weight = 1.0 / self.pairs.len() as f64;
        self.pairs.iter().flat_map(|pair| self.times_of(pair, weight)).collect()
    }

    fn times_of(&self, pair: &TimePair, weight: f64) -> impl Iterator<Item = Weighted> {
        let sides = [(self.against, weight), (self.strategy, -weight)];
        let time = |(side, weight)| self.run.weighted_time(pair.position, side, weight);
        sides.map(time).into_iter().flatten()
    }

    /// One query's ratio, without a drift of this logarithm.
    fn ratio(&self, pair: &TimePair<'a>, drift: f64) -> Ratio<QueryKey<'a>> {
        Ratio {
            query: pair.query,
            numerator: Reading { value: pair.against.value / drift.exp(), ..pair.against },
            denominator: pair.strategy,
            waiting: self.times_of(pair, 1.0).map(|time| time.waiting()).sum(),
        }
    }

    /// The ratios, each without the logarithm of its drift, and their interval over the queries.
    fn paired(&self, drifts: impl Iterator<Item = f64>) -> Option<Paired> {
        let ratios = self.pairs.iter().zip(drifts).map(|(pair, drift)| self.ratio(pair, drift));
        Paired::of(ratios, self.run.manifest.seed)
    }
}
