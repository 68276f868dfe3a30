//! The top-k collector that the paper's strategies share.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph_index::GraphIndex;
use crate::star::{Assignment, Hit};

/// The best `k` windows so far. Frames are numbered through all videos, so preferring the lower
/// start breaks a tie by video and then by first frame.
pub(super) struct BestWindows {
    k: usize,
    /// The worst window is on top.
    kept: BinaryHeap<(Reverse<u32>, u32, Assignment)>,
}

impl BestWindows {
    pub(super) fn new(k: usize) -> Self {
        Self { k, kept: BinaryHeap::new() }
    }

    /// Whether the window at `start` would be kept if it had this score.
    pub(super) fn admits(&self, score: u32, start: u32) -> bool {
        let worst = self.kept.peek().filter(|_| self.kept.len() == self.k);
        score > 0 && worst.is_none_or(|worst| (Reverse(score), start) < (worst.0, worst.1))
    }

    pub(super) fn offer(&mut self, score: u32, start: u32, objects: impl FnOnce() -> Assignment) {
        if self.admits(score, start) {
            if self.kept.len() == self.k {
                self.kept.pop();
            }
            self.kept.push((Reverse(score), start, objects()));
        }
    }

    pub(super) fn into_hits(self, index: &GraphIndex) -> Vec<Hit> {
        let hit = |(Reverse(score), frame, objects)| {
            let (video, start) = index.locate(frame);
            Hit { video, start, score, objects }
        };
        self.kept.into_sorted_vec().into_iter().map(hit).collect()
    }
}
