//! Collects scored windows, knows the score to beat, and ranks by counting.

use rustc_hash::FxHashMap;

use super::super::ids::{BlockId, Score, WindowMask};
use super::super::index::{BLOCK_FRAMES, Damaged, Index};
use crate::star::Hit;
use crate::star::simd::{Lanes, accelerated, ones};

/// A score for each window of a block, and an assignment that reaches it.
#[derive(Clone, Copy)]
pub(super) struct WindowScores<L> {
    pub(super) scores: L,
    /// Where each window's assignment starts in the search's list of assignments.
    pub(super) assignments: [u32; BLOCK_FRAMES],
}

impl<L: Lanes> WindowScores<L> {
    /// Takes over each of `scores` that is higher, with the assignment that `source` gives for it.
    #[inline(always)]
    pub(super) fn improve(&mut self, scores: L, source: &[u32; BLOCK_FRAMES]) {
        let higher = scores.above(self.scores);
        for (window, (own, &other)) in self.assignments.iter_mut().zip(source).enumerate() {
            *own = if u32::from(higher) & 1 << window == 0 { *own } else { other };
        }
        self.scores = self.scores.max(scores);
    }
}

pub(super) struct TopK<L> {
    k: usize,
    /// The `k`th score, or 0 while fewer windows have scored.
    kth_score: Score,
    /// How many windows score above that. It is always below `k`.
    above_kth: usize,
    /// No window after this block enters the answer with only the `k`th score.
    last_tie: BlockId,
    scored: Vec<WindowScores<L>>,
    /// The blocks that may still have a window in the answer, with their places in `scored`.
    blocks: Vec<(BlockId, u32)>,
    /// The same, for finding a block that a second anchor adds to.
    places: FxHashMap<BlockId, u32>,
    /// How many windows were added since `last_tie` was worked out.
    recent: usize,
}

impl<L: Lanes> TopK<L> {
    pub(super) fn new(k: usize) -> Self {
        Self {
            k,
            kth_score: 0,
            above_kth: 0,
            last_tie: BlockId(u32::MAX),
            scored: Vec::with_capacity(128),
            blocks: Vec::with_capacity(128),
            places: FxHashMap::with_capacity_and_hasher(112, Default::default()),
            recent: 0,
        }
    }

    /// The score that a window of `block` must beat to enter the answer. It never falls, either as
    /// windows are added or from one block to a later one.
    #[inline(always)]
    pub(super) fn floor(&self, block: BlockId) -> Score {
        self.kth_score.saturating_sub(Score::from(block <= self.last_tie))
    }

    /// Adds these `windows` of `block`. A window that was added before keeps its higher score.
    #[inline(always)]
    pub(super) fn add(&mut self, block: BlockId, windows: WindowMask, found: &WindowScores<L>) {
        let place = *self.places.entry(block).or_insert_with(|| {
            self.blocks.push((block, self.scored.len() as u32));
            self.scored.len() as u32
        });
        if place as usize == self.scored.len() {
            self.scored.push(WindowScores { scores: L::splat(0), assignments: [0; _] });
        }
        let (own, kth_score) = (&mut self.scored[place as usize], L::splat(self.kth_score));
        self.above_kth -= own.scores.above(kth_score).count_ones() as usize;
        own.improve(found.scores.keep(windows), &found.assignments);
        self.above_kth += own.scores.above(kth_score).count_ones() as usize;
        self.recent += windows.count_ones() as usize;
        // An update visits every block, so it waits for enough windows to pay for that. Until then
        // `last_tie` is too late, which only lets more windows in.
        if self.above_kth >= self.k || (self.kth_score > 0 && self.recent * 4 >= self.blocks.len())
        {
            self.update();
        }
    }

    /// Brings the floor up to date, and forgets the blocks that fall under it.
    pub(super) fn update(&mut self) {
        if std::mem::take(&mut self.recent) == 0 {
            return;
        }
        accelerated!(L, {
            while self.above_kth >= self.k {
                self.kth_score += 1;
                self.above_kth = 0;
                for &(_, place) in &self.blocks {
                    let above = self.scored[place as usize].scores.above(L::splat(self.kth_score));
                    self.above_kth += above.count_ones() as usize;
                }
            }
            self.blocks.sort_by_key(|&(block, _)| block);
            if self.kth_score == 0 {
                return;
            }
            let (kth_score, mut kept) = (L::splat(self.kth_score), 0);
            let mut ties_wanted = self.k - self.above_kth;
            for at in 0..self.blocks.len() {
                let (block, place) = self.blocks[at];
                let scores = self.scored[place as usize].scores;
                let ties = ties_wanted.min(scores.equal(kth_score).count_ones() as usize);
                self.last_tie = if ties > 0 { block } else { self.last_tie };
                ties_wanted -= ties;
                if (ties > 0) | (scores.above(kth_score) != 0) {
                    self.blocks[kept] = (block, place);
                    kept += 1;
                } else {
                    self.places.remove(&block);
                }
            }
            debug_assert_eq!(ties_wanted, 0, "at least k windows have the kth score");
            self.blocks.truncate(kept);
        });
    }

    /// The answer. `assignments` is the search's list, with `objects` entries for each.
    pub(super) fn into_hits(
        mut self,
        index: &Index<'_>,
        top_score: Score,
        (assignments, objects): (&[Option<u32>], usize),
    ) -> Result<Vec<Hit>, Damaged> {
        self.update();
        // A counting sort by score. The windows come in the order of ties, which it keeps.
        let mut windows = Vec::with_capacity(self.blocks.len() * BLOCK_FRAMES);
        let mut ranks = vec![0; usize::from(top_score) + 1];
        accelerated!(L, {
            for &(block, place) in &self.blocks {
                let (block, own) = (index.block(block)?, &self.scored[place as usize]);
                let scores = own.scores.to_array();
                for lane in ones(own.scores.above(L::splat(self.kth_score.saturating_sub(1)))) {
                    let start = block.start + lane as u32;
                    windows.push((block.video, start, scores[lane], own.assignments[lane]));
                    ranks[usize::from(scores[lane])] += 1;
                }
            }
            Ok(())
        })?;
        // Each count turns into the rank of the next window with that score.
        let mut total = 0;
        for rank in ranks.iter_mut().rev() {
            total += std::mem::replace(rank, total);
        }
        let mut ranked = vec![Default::default(); total];
        for window @ (_, _, score, _) in windows {
            ranked[ranks[usize::from(score)]] = window;
            ranks[usize::from(score)] += 1;
        }
        ranked.truncate(self.k);
        let hit = |(video, start, score, assignment): (u32, u32, Score, u32)| Hit {
            video: video as usize,
            start: start as usize,
            score: score.into(),
            objects: assignments[assignment as usize..][..objects].into(),
        };
        Ok(ranked.into_iter().map(hit).collect())
    }
}
