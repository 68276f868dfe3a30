//! The recall and speed of one variant of a strategy, on all the queries or on half of them.

use std::collections::BTreeMap;

use crate::Run;
use crate::manifest::RECALL;
use crate::stats::{Bound, Estimate, Margin, Sums};
use crate::table::Number;
use crate::text::Unit;

/// One variant's recall and speed over some queries.
pub(super) struct Performance {
    pub(super) recall: Estimate,
    /// The number of queries divided by the sum of their times.
    pub(super) speed: Estimate,
}

/// Which of a point's queries count. A choice is made on one half and measured on the other,
/// because the setting that looks fastest on some queries has partly been lucky on them.
#[derive(Clone, Copy)]
pub(super) enum Queries {
    All,
    ForChoosing,
    ForMeasuring,
}

/// `None` unless the strategy answered all of these queries and was never wrong: speed and recall
/// on the queries that it happened to finish would flatter it.
pub(super) fn performance(
    run: &Run,
    points: &[usize],
    strategy: usize,
    queries: Queries,
) -> Option<Performance> {
    // A query that several settings share is resampled as one.
    let mut units = BTreeMap::<_, Sums>::new();
    let mut times = Vec::new();
    for &point in points.iter().filter(|&&point| run.strategies_at(&[point]).contains(&strategy)) {
        for (position, (query, samples)) in run.queries(point).enumerate() {
            let is_counted = match queries {
                Queries::All => true,
                Queries::ForChoosing => position % 2 == 0,
                Queries::ForMeasuring => position % 2 == 1,
            };
            // A row that a missing shard holds is missing for every strategy alike.
            let Some(sample) = samples[strategy].as_ref().filter(|_| is_counted) else {
                continue;
            };
            let time = sample.time().filter(|time| !time.at_least)?;
            units.entry(query).or_default().add(1.0, time.value);
            times.push(((point, position), time.value));
        }
    }
    let (speeds, seed) = (Vec::from_iter(units.into_values()), run.manifest.seed);
    let counted = Vec::from_iter(times.iter().map(|&(query, _)| query));
    let recall = run.mean_quality(&counted, strategy, run.column(RECALL)?).level()?;
    let total: f64 = times.iter().map(|&(_, seconds)| seconds).sum();
    let weighted =
        |&(query, seconds): &(_, f64)| run.weighted_time(query, strategy, -seconds / total);
    let margin = Margin::of(times.iter().filter_map(weighted).collect());
    let speed = margin.widen_ratio(Estimate::of_amounts(&speeds, seed)?);
    (!run.has_failed(strategy)).then_some(Performance { recall, speed })
}

impl Performance {
    pub(super) fn numbers(&self) -> [Number; 2] {
        [(self.recall, Unit::Recall), (self.speed, Unit::Plain)]
            .map(|(estimate, unit)| Number::estimate(estimate, unit, Bound::Exact))
    }
}
