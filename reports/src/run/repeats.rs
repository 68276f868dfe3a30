//! The queries and builds that were begun, but not repeated as often as the experiment asks.

use std::collections::BTreeMap;

use super::Run;
use super::column::BUILD_SECONDS;
use super::rows::Row;
use crate::manifest::Status;

/// A query or a timed build that lacks some of its repeats.
pub(crate) struct Shortfall {
    pub(crate) point: usize,
    pub(crate) strategy: usize,
    /// The query's position in its point; none for a build.
    pub(crate) query: Option<usize>,
    pub(crate) rows: usize,
    pub(crate) planned: usize,
}

impl Run {
    pub(crate) fn shortfalls(&self) -> Vec<Shortfall> {
        let budget = self.manifest.experiment["repeat_budget"].as_f64().unwrap_or(f64::INFINITY);
        let mut shortfalls = Vec::new();
        for ((point, strategy), planned) in self.planned_repeats() {
            let mut check = |query: Option<usize>, rows: &[Row], slot: usize| {
                let seconds: f64 = rows.iter().filter_map(|row| row.numbers[slot]).sum();
                let has_stopped = rows.iter().any(|row| row.status != Status::Ok);
                if rows.len() < planned && seconds < budget && !has_stopped {
                    shortfalls.push(Shortfall {
                        point,
                        strategy,
                        query,
                        rows: rows.len(),
                        planned,
                    });
                }
            };
            for (query, (_, samples)) in self.queries(point).enumerate() {
                if let Some(sample) = &samples[strategy] {
                    check(Some(query), &sample.rows, self.query_time().slot);
                }
            }
            // Any shard may build an index for its queries, but only one times the repeats.
            let is_owned =
                self.parts.iter().any(|(_, part)| part.shard.owns(self.dataset_of(point)));
            if is_owned
                && self.query_count(&[point]) == 0
                && let Some((build, time)) =
                    self.build(point, strategy).zip(self.column(BUILD_SECONDS))
            {
                check(None, &build.rows, time.slot);
            }
        }
        shortfalls
    }

    /// The most repeats that any sweep asks for, by point and strategy.
    fn planned_repeats(&self) -> BTreeMap<(usize, usize), usize> {
        let written = self.manifest.experiment["sweeps"].as_array().map_or(&[][..], Vec::as_slice);
        let mut planned = BTreeMap::new();
        for sweep in &self.manifest.sweeps {
            let Some(written) = written.iter().find(|one| one["name"] == sweep.name) else {
                continue;
            };
            let repeats = written["repeats"].as_u64().unwrap_or(0) as usize;
            // A point for which no query could be drawn has no queries either, but times no build.
            let is_timed =
                |&point: &usize| written["builds_only"] == true || self.query_count(&[point]) > 0;
            for point in self.points_of(sweep).into_iter().filter(is_timed) {
                for strategy in self.strategies_of(sweep) {
                    let most = planned.entry((point, strategy)).or_default();
                    *most = repeats.max(*most);
                }
            }
        }
        planned
    }
}
