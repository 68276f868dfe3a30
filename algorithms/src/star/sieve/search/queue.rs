//! A priority queue for many entries with few different priorities.

use super::super::ids::Score;
use crate::star::simd::{LANES, Lanes, accelerated, ones};

/// The bounds of entries that are numbered as they are pushed. Their owner keeps the entries.
///
/// Bounds are small numbers, and only the few highest are ever taken. So one vector pass for each
/// of those is much cheaper than keeping the entries in order.
pub(super) struct BoundQueue {
    /// An entry that was taken has 0.
    bounds: Vec<Score>,
    highest: Score,
}

impl BoundQueue {
    pub(super) fn new() -> Self {
        Self { bounds: Vec::with_capacity(512), highest: 0 }
    }

    /// How many entries were ever pushed.
    pub(super) fn len(&self) -> usize {
        self.bounds.len()
    }

    /// The highest bound that waits, or 0.
    pub(super) fn highest(&self) -> Score {
        self.highest
    }

    #[inline(always)]
    pub(super) fn push(&mut self, bound: Score) {
        self.bounds.push(bound);
        self.highest = self.highest.max(bound);
    }

    /// Queues an entry that was taken again, with a new bound.
    #[inline(always)]
    pub(super) fn put_back(&mut self, entry: u32, bound: Score) {
        self.bounds[entry as usize] = bound;
        self.highest = self.highest.max(bound);
    }

    /// Takes out all entries with the highest bound, and lists their numbers, ascending.
    pub(super) fn take_highest<L: Lanes>(&mut self, taken: &mut Vec<u32>) {
        debug_assert!(self.highest > 0);
        let len = self.bounds.len();
        self.bounds.resize(len.next_multiple_of(LANES), 0);
        taken.clear();
        self.highest = accelerated!(L, {
            let (highest, mut next_highest) = (L::splat(self.highest), L::splat(0));
            for (number, chunk) in self.bounds.as_chunks_mut().0.iter_mut().enumerate() {
                let bounds = L::from_array(*chunk);
                let lanes = bounds.equal(highest);
                for lane in ones(lanes) {
                    taken.push((number * LANES + lane) as u32);
                }
                let left = bounds.keep(!lanes);
                (*chunk, next_highest) = (left.to_array(), next_highest.max(left));
            }
            next_highest.peak()
        });
        self.bounds.truncate(len);
    }
}
