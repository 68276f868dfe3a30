//! Finds every assignment in a window that is cheap enough to be in the answer.
//!
//! Each of three steps gives a tighter lower bound than the one before, and most windows end in
//! the first.
//!
//! 1. Each node takes its cheapest object, and the edges cost nothing.
//! 2. From the leaves up, each candidate gets the least cost of the subtree under it. That is the
//!    true cost, except that one object may fill two nodes.
//! 3. A depth-first search assigns different objects, while the bound of step 2 allows.
//!
//! Costs are whole numbers, so the order in which they are added cannot change a bound.

use smallvec::{SmallVec, smallvec};

use super::features::{INSTANTS, ObjectFeatures, State};
use super::template::Template;
use crate::relevance::Query;
use crate::relevance::collector::{Collector, Cost, Match};
use crate::relevance::tracks::SearchedVideo;
use crate::relevance::windows::offsets;

/// An object that could fill a node.
struct Candidate {
    object: u32,
    features: ObjectFeatures,
    /// Its own cost, plus the least costs of those subtrees under it that are known so far.
    cost: Cost,
    /// By child node: the least cost of the edge to that child and of the subtree under it.
    least_below: [Cost; Query::MAX_OBJECTS],
}

/// The search of one template in windows of one length. It keeps its lists between windows.
pub(super) struct WindowSearch<'a> {
    query: &'a Query,
    template: &'a Template,
    span: usize,
    /// By node.
    offsets: Vec<[usize; INSTANTS]>,
    candidates: Vec<Vec<Candidate>>,
    pub(super) pairs_compared: u64,
    pub(super) clips_scored: u64,
}

impl<'a> WindowSearch<'a> {
    pub(super) fn new(query: &'a Query, template: &'a Template, span: usize) -> Self {
        let offsets =
            template.0.iter().map(|node| offsets(&query.objects[node.role], span)).collect();
        let candidates = template.0.iter().map(|_| Vec::new()).collect();
        Self { query, template, span, offsets, candidates, pairs_compared: 0, clips_scored: 0 }
    }

    pub(super) fn run(
        &mut self,
        video: &SearchedVideo<'_, State>,
        start: usize,
        collector: &mut impl Collector,
    ) {
        let threshold = collector.threshold();
        let Some(bound) = self.list_candidates(video, start, threshold) else { return };
        if self.cost_subtrees(bound, threshold).is_some() {
            let window = Match::window(self.query, video.position, start, self.span);
            self.assign(&window, &mut SmallVec::new(), 0, collector);
        }
    }

    /// Step 1. It returns the bound, unless that is above `threshold`.
    fn list_candidates(
        &mut self,
        video: &SearchedVideo<'_, State>,
        start: usize,
        threshold: Cost,
    ) -> Option<Cost> {
        let mut bound = 0;
        for ((node, offsets), list) in
            self.template.0.iter().zip(&self.offsets).zip(&mut self.candidates)
        {
            list.clear();
            for (object, states) in video.candidates(node.role, start, offsets) {
                let features = ObjectFeatures::new(states);
                let cost = node.cost(&features);
                if bound + cost <= threshold {
                    list.push(Candidate {
                        object,
                        features,
                        cost,
                        least_below: [0; Query::MAX_OBJECTS],
                    });
                }
            }
            bound += least_cost(list)?;
        }
        Some(bound)
    }

    /// Step 2. Throughout, `bound` is the sum of the least costs of the nodes that have not been
    /// folded into their parents. It returns the final bound, unless that is above `threshold`.
    fn cost_subtrees(&mut self, mut bound: Cost, threshold: Cost) -> Option<Cost> {
        for (child, node) in self.template.0.iter().enumerate().rev() {
            let Some(edge) = &node.edge else { break };
            let (earlier, later) = self.candidates.split_at_mut(child);
            let (parents, children) = (&mut earlier[edge.parent], &mut later[0]);
            children.sort_unstable_by_key(|candidate| candidate.cost);
            bound -= least_cost(parents)? + children.first()?.cost;
            let allowance = threshold - bound;
            parents.retain_mut(|parent| {
                let Some(mut limit) = allowance.checked_sub(parent.cost) else { return false };
                let mut least = None;
                for candidate in children.iter().filter(|it| it.object != parent.object) {
                    // The children are sorted and an edge only adds, so no later one can do better.
                    if candidate.cost > limit {
                        break;
                    }
                    self.pairs_compared += 1;
                    let cost = candidate.cost + edge.cost(&parent.features, &candidate.features);
                    if cost <= limit {
                        (limit, least) = (cost, Some(cost));
                    }
                }
                let Some(least) = least else { return false };
                parent.least_below[child] = least;
                parent.cost += least;
                true
            });
            bound += least_cost(parents)?;
        }
        Some(bound)
    }

    /// Step 3. `chosen` holds a candidate's position for each of the first nodes, and `bound` is
    /// the least that any way to go on from there can cost.
    fn assign(
        &mut self,
        window: &Match,
        chosen: &mut SmallVec<[usize; Query::MAX_OBJECTS]>,
        bound: Cost,
        collector: &mut impl Collector,
    ) {
        let next = chosen.len();
        let of_node = |node: usize| &self.candidates[node][chosen[node]];
        let Some(node) = self.template.0.get(next) else {
            let mut objects = smallvec![0; next];
            for (at, node) in self.template.0.iter().enumerate() {
                objects[node.role] = of_node(at).object;
            }
            self.clips_scored += 1;
            return collector.offer(Match { cost: bound, objects, ..*window });
        };
        // The bound holds the parent's cheapest subtree here. A candidate's own takes its place.
        let parent = node.edge.as_ref().map(|edge| (edge, of_node(edge.parent)));
        let rest = bound - parent.map_or(0, |(_, parent)| parent.least_below[next]);
        let mut options: SmallVec<[(Cost, usize); 32]> = SmallVec::new();
        for (at, candidate) in self.candidates[next].iter().enumerate() {
            let is_free = (0..next).all(|node| of_node(node).object != candidate.object);
            if is_free && rest + candidate.cost <= collector.threshold() {
                let edge =
                    parent.map_or(0, |(edge, it)| edge.cost(&it.features, &candidate.features));
                self.pairs_compared += u64::from(parent.is_some());
                options.push((rest + candidate.cost + edge, at));
            }
        }
        // Trying the cheapest first lowers the threshold soonest.
        options.sort_unstable();
        for (bound, at) in options {
            if bound > collector.threshold() {
                break;
            }
            chosen.push(at);
            self.assign(window, chosen, bound, collector);
            chosen.pop();
        }
    }
}

fn least_cost(candidates: &[Candidate]) -> Option<Cost> {
    candidates.iter().map(|candidate| candidate.cost).min()
}
