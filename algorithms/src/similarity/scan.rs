//! `scan`: no index.

use std::sync::Arc;

use starbench_datasets::graphs::Graph;

use super::distance::{Space, to_cost, to_distance};
use super::nearest::Nearest;
use super::{Answer, Config, Hit, Query, Search, Similarity};
use crate::{Probe, Refusal, Strategy};

pub(super) struct Scan(Space);

impl Strategy<Similarity> for Scan {
    fn build(data: &Arc<Vec<Graph>>, config: &Config) -> Result<Self, Refusal> {
        Space::new(data, config.distance, config.costs).map(Self)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        let Self(space) = self;
        let shape = space.shape_of(&query.graph)?;
        let mut meter = space.meter();
        let graphs = (0..).zip(space.shapes());
        let answer = match query.search {
            Search::Within(range) => {
                let hits = graphs.filter_map(|(graph, other)| {
                    let cost = meter.within(&shape, other, to_cost(range))?;
                    Some(Hit { graph, distance: Some(to_distance(cost)) })
                });
                Answer { hits: hits.collect() }
            }
            Search::Nearest(k) => {
                let mut nearest = Nearest::new(k);
                for (graph, other) in graphs {
                    if let Some(cost) = meter.within(&shape, other, nearest.limit()) {
                        nearest.offer(graph, cost);
                    }
                }
                nearest.into_answer()
            }
        };
        probe.count("comparisons", space.shapes().len() as u64);
        probe.count("distances_computed", meter.computed());
        Ok(answer)
    }

    fn index_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}
