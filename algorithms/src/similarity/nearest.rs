//! The collector that every nearest-k search shares.

use std::collections::BinaryHeap;

use super::distance::{Cost, UNLIMITED, to_distance};
use super::{Answer, Hit};

/// The `k` nearest graphs offered so far.
pub(super) struct Nearest {
    k: usize,
    farthest_first: BinaryHeap<(Cost, u32)>,
}

impl Nearest {
    pub(super) fn new(k: u32) -> Self {
        Self { k: k as usize, farthest_first: BinaryHeap::new() }
    }

    /// The greatest distance at which a graph can still get in.
    pub(super) fn limit(&self) -> Cost {
        if self.farthest_first.len() < self.k {
            return UNLIMITED;
        }
        self.farthest_first.peek().map_or(-1, |&(cost, _)| cost)
    }

    pub(super) fn offer(&mut self, graph: u32, cost: Cost) {
        self.farthest_first.push((cost, graph));
        if self.farthest_first.len() > self.k {
            self.farthest_first.pop();
        }
    }

    pub(super) fn into_answer(self) -> Answer {
        let hit = |(cost, graph)| Hit { graph, distance: Some(to_distance(cost)) };
        Answer { hits: self.farthest_first.into_sorted_vec().into_iter().map(hit).collect() }
    }
}
