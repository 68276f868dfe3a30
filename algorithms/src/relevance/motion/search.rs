//! Finds every assignment in a window that is cheap enough to be in the answer.
//!
//! Each of three steps gives a tighter lower bound than the one before.
//!
//! 1. Each node takes its cheapest object, and the edges cost nothing.
//! 2. From the leaves up, each candidate gets the least cost of the subtree under it. That is the
//!    true cost, except that one object may fill two nodes. A quick filter rules out most pairs
//!    before their edge is costed.
//! 3. A depth-first search assigns different objects, while the bound of step 2 allows.
//!
//! Costs are whole numbers, so the order in which they are added cannot change a bound.

use smallvec::{SmallVec, smallvec};

use super::features::{INSTANTS, ObjectFeatures, State};
use super::template::Template;
use crate::relevance::Query;
use crate::relevance::collector::{Collector, Cost, Match};
use crate::relevance::tracks::SearchedVideo;
use crate::relevance::windows::{Sampling, Windows};

/// This bounds the list of pairs in a crowded frame.
const PARENTS_AT_ONCE: usize = 32;

/// An object that could fill a node.
#[derive(Clone, Copy)]
struct Candidate {
    /// Its position in [`WindowSearch::objects`].
    slot: usize,
    object: u32,
    /// Its own cost, plus the least costs of those subtrees under it that are known so far.
    cost: Cost,
}

/// The search of one template in windows of one length. It keeps its lists between windows.
pub(super) struct WindowSearch<'a> {
    query: &'a Query,
    template: &'a Template,
    pub(super) windows: Windows,
    /// The nodes that look at the same frames, and so can share an object's features. Unless an
    /// object is in only a part of the query, that is all of them.
    groups: Vec<(Sampling<INSTANTS>, Vec<usize>)>,
    objects: Vec<ObjectFeatures>,
    /// By node.
    candidates: Vec<Vec<Candidate>>,
    /// By a child node and the slot of its parent's candidate: the least cost of the edge to the
    /// child and of the subtree under it.
    least_below: Vec<Vec<Cost>>,
    /// Room for the slots of parents, each with a child, whose edges are about to be costed.
    pairs: Vec<(usize, Candidate)>,
    pub(super) pairs_compared: u64,
    pub(super) clips_scored: u64,
}

impl<'a> WindowSearch<'a> {
    pub(super) fn new(query: &'a Query, template: &'a Template, windows: Windows) -> Self {
        let mut groups: Vec<(Sampling<INSTANTS>, Vec<usize>)> = Vec::new();
        for (at, node) in template.0.iter().enumerate() {
            let sampling = windows.sampling(&query.objects[node.role]);
            match groups.iter_mut().find(|(known, _)| *known == sampling) {
                Some((_, nodes)) => nodes.push(at),
                None => groups.push((sampling, vec![at])),
            }
        }
        Self {
            query,
            template,
            windows,
            groups,
            objects: Vec::new(),
            candidates: vec![Vec::new(); template.0.len()],
            least_below: vec![Vec::new(); template.0.len()],
            pairs: Vec::new(),
            pairs_compared: 0,
            clips_scored: 0,
        }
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
            let window = Match::window(self.query, video.position, start, self.windows.span);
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
        let nodes = &self.template.0;
        self.objects.clear();
        self.candidates.iter_mut().for_each(Vec::clear);
        for (sampling, group) in &self.groups {
            let roles = group.iter().map(|&node| 1 << nodes[node].role).sum();
            for (object, states) in video.candidates(roles, start, sampling) {
                let (slot, features) = (self.objects.len(), ObjectFeatures::new(states));
                self.objects.push(features);
                for &node in group.iter().filter(|&&node| video.accepts(nodes[node].role, object)) {
                    self.candidates[node].push(Candidate {
                        slot,
                        object,
                        cost: nodes[node].cost(&features),
                    });
                }
            }
        }
        let bound = self.candidates.iter().map(|list| least_cost(list)).sum::<Option<Cost>>()?;
        let slack = threshold.checked_sub(bound)?;
        for list in &mut self.candidates {
            let most = least_cost(list)? + slack;
            keep(list, |candidate| candidate.cost <= most);
        }
        Some(bound)
    }

    /// Step 2. Throughout, `bound` is the sum of the least costs of the nodes that have not been
    /// folded into their parents. It returns the final bound, unless that is above `threshold`.
    fn cost_subtrees(&mut self, mut bound: Cost, threshold: Cost) -> Option<Cost> {
        for (child, node) in self.template.0.iter().enumerate().rev() {
            let Some(edge) = &node.edge else { break };
            let (earlier, later) = self.candidates.split_at_mut(child);
            let (parents, children) = (&mut earlier[edge.parent], &later[0]);
            let filter = edge.filter(threshold - bound);
            bound -= least_cost(parents)? + least_cost(children)?;
            let allowance = threshold - bound;
            let (objects, least_below) = (&self.objects[..], &mut self.least_below[child]);
            least_below.clear();
            least_below.resize(objects.len(), Cost::MAX);
            // Costing an edge is one long chain of operations. The processor overlaps many such
            // chains only if no hard branch lies between them, so the pairs are listed first.
            for parents in parents.chunks(PARENTS_AT_ONCE) {
                let room = self.pairs.len().max(parents.len() * children.len());
                self.pairs.resize(room, (0, children[0]));
                let mut listed = 0;
                for parent in parents {
                    let from = objects[parent.slot];
                    for child in children {
                        self.pairs[listed] = (parent.slot, *child);
                        let is_possible = (parent.cost + child.cost <= allowance)
                            & (parent.object != child.object);
                        listed +=
                            usize::from(is_possible & filter.admits(&from, &objects[child.slot]));
                    }
                }
                for &(slot, child) in &self.pairs[..listed] {
                    let cost = child.cost + edge.cost(&objects[slot], &objects[child.slot]);
                    least_below[slot] = least_below[slot].min(cost);
                }
                self.pairs_compared += listed as u64;
            }
            parents
                .iter_mut()
                .for_each(|it| it.cost = it.cost.saturating_add(least_below[it.slot]));
            keep(parents, |parent| parent.cost <= allowance.min(Cost::MAX - 1));
            bound += least_cost(parents)?;
        }
        Some(bound)
    }

    /// Step 3. `chosen` holds a candidate for each of the first nodes, and `bound` is the least
    /// that any way to go on from there can cost.
    fn assign(
        &mut self,
        window: &Match,
        chosen: &mut SmallVec<[Candidate; Query::MAX_OBJECTS]>,
        bound: Cost,
        collector: &mut impl Collector,
    ) {
        let next = chosen.len();
        let Some(node) = self.template.0.get(next) else {
            let mut objects = smallvec![0; next];
            for (node, candidate) in self.template.0.iter().zip(chosen) {
                objects[node.role] = candidate.object;
            }
            self.clips_scored += 1;
            return collector.offer(Match { cost: bound, objects, ..*window });
        };
        // The bound holds the parent's cheapest subtree here. A candidate's own takes its place.
        let parent = node.edge.as_ref().map(|edge| (edge, chosen[edge.parent].slot));
        let rest = bound - parent.map_or(0, |(_, slot)| self.least_below[next][slot]);
        let mut options: SmallVec<[(Cost, Candidate); 16]> = SmallVec::new();
        for &candidate in &self.candidates[next] {
            let is_free = chosen.iter().all(|taken| taken.object != candidate.object);
            if is_free && rest + candidate.cost <= collector.threshold() {
                let features = &self.objects[candidate.slot];
                let edge =
                    parent.map_or(0, |(edge, slot)| edge.cost(&self.objects[slot], features));
                self.pairs_compared += u64::from(parent.is_some());
                options.push((rest + candidate.cost + edge, candidate));
            }
        }
        // Trying the cheapest first lowers the threshold soonest.
        options.sort_unstable_by_key(|&(bound, _)| bound);
        for (bound, candidate) in options {
            if bound > collector.threshold() {
                break;
            }
            chosen.push(candidate);
            self.assign(window, chosen, bound, collector);
            chosen.pop();
        }
    }
}

fn least_cost(candidates: &[Candidate]) -> Option<Cost> {
    candidates.iter().map(|candidate| candidate.cost).min()
}

/// `Vec::retain` without a branch on `stays`, whose answers are close to random.
fn keep(list: &mut Vec<Candidate>, stays: impl Fn(&Candidate) -> bool) {
    let mut kept = 0;
    for at in 0..list.len() {
        list[kept] = list[at];
        kept += usize::from(stays(&list[kept]));
    }
    list.truncate(kept);
}
