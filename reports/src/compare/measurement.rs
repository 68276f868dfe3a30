//! One side of a pair in a comparison.

use std::collections::BTreeMap;

use crate::Run;
use crate::manifest::MetricKind;
use crate::run::{QueryPosition, Sample};

/// One strategy's result for one query in one of the runs.
pub(super) struct Measurement<'a> {
    pub(super) run: &'a Run,
    pub(super) query: QueryPosition,
    pub(super) strategy: usize,
    pub(super) sample: &'a Sample,
}

impl<'a> Measurement<'a> {
    pub(super) fn of(run: &'a Run, query: Option<QueryPosition>, strategy: &str) -> Option<Self> {
        let (query, strategy) = (query?, run.strategy(strategy)?);
        Some(Self { run, query, strategy, sample: run.sample(query, strategy)? })
    }

    fn query_id(&self) -> &'a str {
        &self.run.stored_query(self.query).id
    }

    pub(super) fn counters(&self) -> BTreeMap<&'a str, f64> {
        let listed = (self.run.columns_of(MetricKind::Counter))
            .filter_map(|column| Some((column.name.as_str(), self.sample.reading(column)?.value)));
        let others = self.sample.other_counters.iter().map(|(name, &count)| (name.as_str(), count));
        listed.chain(others).collect()
    }

    /// The measurement in words, with the values of `parameters` and any `detail`.
    pub(super) fn case(&self, parameters: &[&str], detail: &str) -> String {
        let (name, place) =
            (self.run.strategy_name(self.strategy), self.run.place(self.query.0, parameters));
        let separator = if detail.is_empty() { "" } else { ": " };
        format!("{name} on {place}, query {}{separator}{detail}", self.query_id())
    }
}
