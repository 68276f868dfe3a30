//! `scan`: no index.

use std::sync::Arc;

use starbench_datasets::graphs::Graph;

use super::distance::{MetricSpace, to_cost, to_distance};
use super::nearest::Nearest;
use super::{Answer, Config, Hit, Query, Search, Similarity};
use crate::{Probe, Refusal, Strategy};

pub(super) struct Scan(MetricSpace);

impl Strategy<Similarity> for Scan {
    fn build(data: &Arc<Vec<Graph>>, config: &Config) -> Result<Self, Refusal> {
        MetricSpace::new(data, config.edit_distance()).map(Self)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        let Self(space) = self;
        let from = space.encode(&query.graph)?;
        let mut comparer = space.comparer();
        let graphs = (0..).zip(space.graphs());
        let answer = match query.search {
            Search::Within(range) => {
                let hits = graphs.filter_map(|(graph, other)| {
                    let cost = comparer.within(&from, other, to_cost(range))?;
                    Some(Hit { graph, distance: Some(to_distance(cost)) })
                });
                Answer { hits: hits.collect() }
            }
            Search::Nearest(k) => {
                let mut nearest = Nearest::new(k);
                for (graph, other) in graphs {
                    if let Some(cost) = comparer.within(&from, other, nearest.limit()) {
                        nearest.offer(graph, cost);
                    }
                }
                nearest.into_answer()
            }
        };
        probe.count("comparisons", space.graphs().len() as u64);
        probe.count("distances_computed", comparer.computed());
        Ok(answer)
    }

    fn index_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}
