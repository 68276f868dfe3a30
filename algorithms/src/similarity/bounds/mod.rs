//! `bounds`: filter and verify, with no tree and no distances computed in advance.
//!
//! A lower bound, computed for eight graphs at once, rejects most of the collection. A range
//! search then accepts a graph as soon as any edit path is cheap enough, which is far less work
//! than finding the cheapest. The exact distance is left for the graphs that neither step settles.
//!
//! Both steps work in single precision, and leave alone whatever lies within their margin of
//! error, so the answers are the scan's.

mod batch;
mod lower_bound;
mod path_search;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use starbench_datasets::graphs::Graph;

use self::batch::Group;
use self::lower_bound::LowerBound;
use self::path_search::{Finding, PathSearch};
use super::distance::{CodedGraph, Comparer, MetricSpace, to_cost, to_distance};
use super::nearest::Nearest;
use super::{Answer, Config, Distance, Hit, Query, Search, Similarity};
use crate::{Probe, Refusal, Strategy};

pub(super) struct Bounds {
    space: MetricSpace,
    groups: Vec<Group>,
}

impl Strategy<Similarity> for Bounds {
    fn build(data: &Arc<Vec<Graph>>, config: &Config) -> Result<Self, Refusal> {
        let space = MetricSpace::new(data, config.edit_distance())?;
        Ok(Self { groups: batch::groups(space.graphs()), space })
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        let graph = self.space.encode(&query.graph)?;
        let comparer = self.space.comparer();
        let bound = LowerBound::new(&graph, comparer.costs());
        let mut search =
            BoundedSearch { index: self, query: &graph, bound, comparer, comparisons: 0 };
        let answer = match query.search {
            Search::Within(range) => search.within(range),
            Search::Nearest(k) => search.nearest(k),
        };
        probe.count("comparisons", search.comparisons);
        probe.count("distances_computed", search.comparer.computed());
        Ok(answer)
    }

    fn index_bytes(&self) -> usize {
        self.space.heap_bytes() + self.groups.iter().map(Group::heap_bytes).sum::<usize>()
    }
}

/// The state of one query.
struct BoundedSearch<'a> {
    index: &'a Bounds,
    query: &'a CodedGraph,
    bound: LowerBound,
    comparer: Comparer,
    /// The graphs that passed the lower bound, and so were looked at one by one.
    comparisons: u64,
}

impl BoundedSearch<'_> {
    fn within(&mut self, range: f64) -> Answer {
        let Bounds { space, groups } = self.index;
        // A path that ignores attributes proves nothing about a distance that counts them, and a
        // cheap path says nothing about the bipartite distance.
        let mut paths = (space.distance() == Distance::Exact && !self.query.has_attributes())
            .then(|| PathSearch::new(self.query, self.comparer.costs()));
        let mut hits = Vec::new();
        for group in groups {
            if self.bound.of_sizes(group) > to_cost(range) {
                continue;
            }
            let margin = self.bound.margin(group);
            for batch in group.batches() {
                let bounds = self.bound.of_batch(group, &batch);
                for (lane, &graph) in batch.graphs.iter().enumerate() {
                    let slack = range - f64::from(bounds[lane]);
                    if slack < -margin {
                        continue;
                    }
                    self.comparisons += 1;
                    let other = &space.graphs()[graph as usize];
                    let finding = match &mut paths {
                        Some(paths) if !other.has_attributes() => {
                            paths.decide(other, self.bound.lane(lane), slack, margin)
                        }
                        _ => Finding::Unsettled,
                    };
                    match finding {
                        Finding::Within => hits.push(Hit { graph, distance: None }),
                        Finding::Beyond => {}
                        Finding::Unsettled => {
                            let cost = self.comparer.within(self.query, other, to_cost(range));
                            hits.extend(
                                cost.map(|c| Hit { graph, distance: Some(to_distance(c)) }),
                            );
                        }
                    }
                }
            }
        }
        hits.sort_unstable_by_key(|hit| hit.graph);
        Answer { hits }
    }

    /// Takes groups and graphs by rising lower bound, until that passes the `k`th distance. A
    /// group's bound comes from its sizes, and its graphs get their own when it is taken.
    fn nearest(&mut self, k: u32) -> Answer {
        let Bounds { space, groups } = self.index;
        let mut groups: Vec<_> = groups.iter().map(|g| (self.bound.of_sizes(g), g)).collect();
        groups.sort_by_key(|&(at_least, _)| at_least);
        let (mut nearest, mut candidates) = (Nearest::new(k), Vec::new());
        for (at_least, group) in groups {
            let limit = nearest.limit();
            if at_least > limit {
                break;
            }
            let margin = self.bound.margin(group);
            for batch in group.batches() {
                let bounds = self.bound.of_batch(group, &batch);
                for (&graph, bound) in batch.graphs.iter().zip(bounds) {
                    let at_least = ((f64::from(bound) - margin) * 1e6) as i64;
                    if at_least <= limit {
                        candidates.push(Reverse((at_least, graph)));
                    }
                }
            }
            let mut queue = BinaryHeap::from(candidates);
            while let Some(Reverse((at_least, graph))) = queue.pop()
                && at_least <= nearest.limit()
            {
                self.comparisons += 1;
                let other = &space.graphs()[graph as usize];
                if let Some(cost) = self.comparer.within(self.query, other, nearest.limit()) {
                    nearest.offer(graph, cost);
                }
            }
            candidates = queue.into_vec();
            candidates.clear();
        }
        nearest.into_answer()
    }
}
