//! Range and nearest-k search (section 4).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use starbench_datasets::graphs::Graph;

use super::{Router, Tree, TreeEntry};
use crate::similarity::distance::{CodedGraph, Comparer, Cost, to_distance};
use crate::similarity::nearest::Nearest;
use crate::similarity::{Answer, Hit};
use crate::{Probe, Refusal};

/// One query's way down the tree.
pub(super) struct TreeSearch<'a> {
    tree: &'a Tree,
    query: CodedGraph,
    comparer: Comparer,
    comparisons: u64,
    /// A set median turns up again below itself, and its distance is known by then.
    known: FxHashMap<u32, Cost>,
}

impl<'a> TreeSearch<'a> {
    pub(super) fn new(tree: &'a Tree, query: &Graph) -> Result<Self, Refusal> {
        let (query, comparer) = (tree.space.encode(query)?, tree.space.comparer());
        Ok(Self { tree, query, comparer, comparisons: 0, known: FxHashMap::default() })
    }

    pub(super) fn within(&mut self, range: Cost) -> Answer {
        let tree = self.tree;
        let mut hits = Vec::new();
        let mut pending: Vec<usize> = tree.root.clone().collect();
        while let Some(entry) = pending.pop().map(|at| &tree.entries[at]) {
            // Equation 3, made strict: at equality a graph may lie just on the edge of the range.
            let Some(cost) = self.compare(entry, range + entry.radius) else { continue };
            // Equation 4.
            if cost <= range - entry.radius {
                let distance = entry.children.is_empty().then(|| to_distance(cost));
                let covered = &tree.order[entry.covered.clone()];
                hits.extend(covered.iter().map(|&graph| Hit { graph, distance }));
            } else {
                pending.extend(entry.children.clone());
            }
        }
        hits.sort_unstable_by_key(|hit| hit.graph);
        Answer { hits }
    }

    /// Opens nodes by the least distance that a graph in them can have.
    pub(super) fn nearest(&mut self, k: u32) -> Answer {
        let tree = self.tree;
        let mut nearest = Nearest::new(k);
        let mut pending = BinaryHeap::from([Reverse((0, 0, tree.root.start, tree.root.end))]);
        while let Some(Reverse((at_least, _, start, end))) = pending.pop() {
            if at_least > nearest.limit() {
                break;
            }
            for entry in &tree.entries[start..end] {
                let Some(cost) = self.compare(entry, nearest.limit() + entry.radius) else {
                    continue;
                };
                if entry.children.is_empty() {
                    nearest.offer(tree.order[entry.covered.start], cost);
                } else {
                    let at_least = at_least.max(cost - entry.radius);
                    let below = &entry.children;
                    pending.push(Reverse((at_least, cost, below.start, below.end)));
                }
            }
        }
        nearest.into_answer()
    }

    pub(super) fn report(&self, probe: &mut Probe<'_>) {
        probe.count("comparisons", self.comparisons);
        probe.count("distances_computed", self.comparer.computed());
    }

    /// The distance from the query to the entry's router, if it is at most `limit`.
    fn compare(&mut self, entry: &TreeEntry, limit: Cost) -> Option<Cost> {
        self.comparisons += 1;
        let coded = entry.router.coded(&self.tree.space);
        let Router::Member(graph) = entry.router else {
            return self.comparer.within(&self.query, coded, limit);
        };
        if let Some(&cost) = self.known.get(&graph) {
            return (cost <= limit).then_some(cost);
        }
        let cost = self.comparer.within(&self.query, coded, limit)?;
        if !entry.children.is_empty() {
            self.known.insert(graph, cost);
        }
        Some(cost)
    }
}
