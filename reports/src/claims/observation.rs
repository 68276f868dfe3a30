//! Single values of a claim's metric, and where they come from.

use crate::Run;
use crate::manifest::MetricKind;
use crate::run::{Column, Sample};
use crate::stats::{Reading, SeriesId, Timing};

/// What is resampled as a whole: one query of a dataset, or one repeat of a build or lone query.
/// The lone queries of one round may share a process, and then count as one. For quality, the suite
/// may join queries into larger clusters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cluster<'a> {
    Query(usize, &'a str),
    Repeat { point: usize, repeat: usize },
    Round(u64),
}

/// One value of the claim's metric, with that of the strategy it is set against.
#[derive(Clone, Copy)]
pub(super) struct Observation<'a> {
    pub(super) cluster: Cluster<'a>,
    pub(super) point: usize,
    /// The query's position in its point, or 0 for a build.
    pub(super) query: usize,
    pub(super) strategy: usize,
    /// Which repeat it is, unless it is the median of them all.
    repeat: Option<usize>,
    /// Every strategy's results for the query; none for a build.
    pub(super) samples: &'a [Option<Sample>],
    pub(super) subject: Reading,
    pub(super) against: Option<Reading>,
}

impl Observation<'_> {
    /// The calls behind a strategy's value in this observation, if the column is a time.
    pub(super) fn timing(&self, run: &Run, column: &Column, strategy: usize) -> Option<Timing> {
        let series = SeriesId { point: self.point, strategy };
        let mut timing = match column.is_build() {
            true => run.build_timing(series, column)?,
            false => run.timing(series, self.samples.get(strategy)?.as_ref()?, column)?,
        };
        // Repeats are resampled themselves, so their spread must not be counted again.
        if let Some(repeat) = self.repeat {
            timing.calls = vec![*timing.calls.get(repeat)?];
        }
        Some(timing)
    }
}

/// Makes each round one cluster, where lone queries were repeated in rounds.
pub(super) fn cluster_by_round(run: &Run, column: &Column, observations: &mut [Observation]) {
    if observations.iter().all(|observation| observation.repeat.is_none_or(|repeat| repeat == 0)) {
        return;
    }
    for observation in observations {
        let timing = observation.timing(run, column, observation.strategy);
        if let Some(round) = timing.and_then(|timing| timing.calls.first()?.round) {
            observation.cluster = Cluster::Round(round);
        }
    }
}

/// One strategy at one point.
pub(super) struct Source<'a> {
    pub(super) run: &'a Run,
    pub(super) column: &'a Column,
    pub(super) point: usize,
    pub(super) strategy: usize,
    pub(super) against: Option<usize>,
}

impl<'a> Source<'a> {
    /// An observation for each query that the strategies share.
    pub(super) fn queries(&self) -> Vec<Observation<'a>> {
        let Self { run, column, point, .. } = *self;
        let observe = |(query, ((dataset, id), samples)): (usize, (_, &'a [Option<Sample>]))| {
            let id = if column.is(MetricKind::Quality) { run.cluster((point, query)) } else { id };
            let reading = |strategy: usize| self.reading(samples[strategy].as_ref()?, strategy);
            self.observe(Cluster::Query(dataset, id), query, samples, reading)
        };
        run.queries(point).enumerate().filter_map(observe).collect()
    }

    fn reading(&self, sample: &Sample, strategy: usize) -> Option<Reading> {
        match self.column.is(MetricKind::Quality) {
            true => self.run.quality(sample, strategy, self.column).map(Reading::exact),
            false => sample.reading(self.column),
        }
    }

    /// An observation for each repeat of the point's build, or of its only query.
    pub(super) fn repeats(&self) -> Vec<Observation<'a>> {
        let samples = self.run.queries(self.point).next().map_or(&[][..], |(_, samples)| samples);
        let repeats = |strategy: usize| {
            if self.column.is_build() {
                Some(self.run.build(self.point, strategy)?.repeats(self.column))
            } else if self.column.is(MetricKind::Quality) {
                Some(vec![self.reading(samples.get(strategy)?.as_ref()?, strategy)?])
            } else {
                Some(samples.get(strategy)?.as_ref()?.repeats(self.column))
            }
        };
        let observe = |repeat: usize| {
            let reading = |strategy| repeats(strategy)?.get(repeat).copied();
            self.observe(Cluster::Repeat { point: self.point, repeat }, 0, samples, reading)
        };
        (0..).map_while(observe).collect()
    }

    fn observe(
        &self,
        cluster: Cluster<'a>,
        query: usize,
        samples: &'a [Option<Sample>],
        reading: impl Fn(usize) -> Option<Reading>,
    ) -> Option<Observation<'a>> {
        let against = match self.against {
            Some(against) => Some(reading(against)?),
            None => None,
        };
        let (point, strategy) = (self.point, self.strategy);
        Some(Observation {
            cluster,
            point,
            query,
            strategy,
            repeat: match cluster {
                Cluster::Repeat { repeat, .. } => Some(repeat),
                _ => None,
            },
            samples,
            subject: reading(strategy)?,
            against,
        })
    }
}
