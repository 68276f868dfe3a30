//! Collects scored windows, knows when the search can stop, and ranks by counting.

use super::index::Index;
use crate::star::Hit;
use crate::star::simd::{LANES, ones};

/// A scored window.
#[derive(Clone, Copy, Default)]
struct Scored {
    block: u32,
    lane: u16,
    score: u16,
    cast: u32,
}

pub(super) struct Tally {
    k: usize,
    roles: usize,
    windows: Vec<Scored>,
    /// For each scored block: its number, and its part of `windows`.
    blocks: Vec<(u32, usize, usize)>,
    /// Assignments, end to end.
    casts: Vec<Option<u32>>,
    /// How many windows have each score.
    counts: Vec<usize>,
    /// The `k`th score, or 0 while there are fewer windows.
    kth_score: u16,
    /// How many windows score above that.
    above_kth: usize,
    /// The blocks of the windows that have that score and are among the best `k`, ascending.
    ties: Vec<u32>,
}

impl Tally {
    pub(super) fn new(k: usize, top_score: u16, roles: usize) -> Self {
        Self {
            k,
            roles,
            windows: Vec::with_capacity(512),
            blocks: Vec::with_capacity(64),
            casts: Vec::with_capacity(128 * roles),
            counts: vec![0; usize::from(top_score) + 1],
            kth_score: 0,
            above_kth: 0,
            ties: Vec::with_capacity(128),
        }
    }

    /// The score that a window of `block`, which is not yet added, must beat to enter the answer.
    #[inline(always)]
    pub(super) fn floor(&self, block: u32) -> u16 {
        self.kth_score - u16::from(self.ties.last().is_some_and(|&last| block < last))
    }

    /// Stores an assignment and returns its number.
    #[inline(always)]
    pub(super) fn keep_cast(&mut self, cast: &[Option<u32>]) -> u32 {
        self.casts.extend_from_slice(cast);
        (self.casts.len() - cast.len()) as u32
    }

    /// Adds the windows of `block` that have a bit in `lanes`. Each is above the block's floor.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        block: u32,
        lanes: u32,
        scores: &[u16; LANES],
        casts: &[u32; LANES],
    ) {
        if lanes == 0 {
            return;
        }
        let (first, above_before) = (self.windows.len(), self.above_kth);
        for lane in ones(lanes) {
            let score = scores[lane];
            self.windows.push(Scored { block, lane: lane as u16, score, cast: casts[lane] });
            self.counts[usize::from(score)] += 1;
            self.above_kth += usize::from(score > self.kth_score);
        }
        self.blocks.push((block, first, self.windows.len()));
        let tied = lanes.count_ones() as usize - (self.above_kth - above_before);
        if self.above_kth >= self.k {
            self.raise_kth_score();
        } else if tied > 0 {
            let at = self.ties.partition_point(|&other| other < block);
            self.ties.extend(std::iter::repeat_n(block, tied));
            self.ties[at..].rotate_right(tied);
        }
        self.ties.truncate(self.k - self.above_kth);
    }

    fn raise_kth_score(&mut self) {
        while self.above_kth >= self.k {
            self.kth_score += 1;
            self.above_kth -= self.counts[usize::from(self.kth_score)];
        }
        self.ties.clear();
        let tied = self.windows.iter().filter(|window| window.score == self.kth_score);
        self.ties.extend(tied.map(|window| window.block));
        self.ties.sort_unstable();
    }

    pub(super) fn into_hits(mut self, index: &Index) -> Vec<Hit> {
        // Each count turns into the rank of the next window with that score.
        let mut total = 0;
        for count in self.counts.iter_mut().rev() {
            total += std::mem::replace(count, total);
        }
        // The last place takes the windows that rank too low.
        let kept = total.min(self.k);
        let mut ranked = vec![Scored::default(); kept + 1];
        self.blocks.sort_unstable_by_key(|&(block, ..)| block);
        for window in self.blocks.iter().flat_map(|&(_, first, end)| &self.windows[first..end]) {
            let rank = &mut self.counts[usize::from(window.score)];
            ranked[kept.min(*rank)] = *window;
            *rank += 1;
        }
        let hit = |window: &Scored| {
            let block = &index.blocks[window.block as usize];
            Hit {
                video: block.video as usize,
                start: block.start as usize + usize::from(window.lane),
                score: window.score.into(),
                objects: self.casts[window.cast as usize..][..self.roles].into(),
            }
        };
        ranked[..kept].iter().map(hit).collect()
    }
}
