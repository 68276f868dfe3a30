//! Collects scored windows, knows the score to beat, and ranks by counting.

use super::super::ids::{BlockId, ObjectId, Score, WindowMask};
use super::super::index::{BLOCK_FRAMES, Damaged, Index};
use crate::star::simd::{Lanes, accelerated, ones};
use crate::star::{Assignment, Hit};

/// A score for each window of a block, and an assignment that reaches it.
#[derive(Clone, Copy)]
pub(super) struct WindowScores<L> {
    pub(super) scores: L,
    /// Where each window's assignment starts in the search's list of assignments. A lane is too
    /// narrow for that, so these are the low and the high 16 bits.
    assignments: [L; 2],
}

impl<L: Lanes> WindowScores<L> {
    /// The `scores` of one assignment.
    #[inline(always)]
    pub(super) fn all(scores: L, assignment: u32) -> Self {
        Self {
            scores,
            assignments: [L::splat(assignment as u16), L::splat((assignment >> 16) as u16)],
        }
    }

    /// Takes over each window in which `other` scores higher.
    #[inline(always)]
    pub(super) fn improve(&mut self, other: &Self) {
        for (own, new) in self.assignments.iter_mut().zip(other.assignments) {
            // Applying the difference of two values to the first gives the second.
            *own = *own ^ other.scores.where_above(self.scores, *own ^ new);
        }
        self.scores = self.scores.max(other.scores);
    }
}

pub(super) struct TopK<L> {
    k: usize,
    /// The `k`th score, or 0 while fewer windows have scored.
    kth_score: Score,
    /// How many windows score above that. It is always below `k`.
    above_kth: usize,
    /// No window after this block enters the answer with only the `k`th score. It may be later
    /// than it need be, which only lets more windows in.
    last_tie: BlockId,
    /// The first entry is a placeholder, so that a place of 0 can mean none.
    scored: Vec<WindowScores<L>>,
    /// For each block of the index, its place in `scored`. A second anchor adds to the same entry.
    places: Vec<u32>,
    /// The blocks that have a place. Those with no window left in the answer are dropped in time.
    blocks: Vec<BlockId>,
    /// How many windows were added since `last_tie` was worked out.
    recent: usize,
}

impl<L: Lanes> TopK<L> {
    pub(super) fn new(k: usize, block_count: usize) -> Self {
        let mut scored = Vec::with_capacity(128);
        scored.push(WindowScores::all(L::splat(0), 0));
        Self {
            k,
            kth_score: 0,
            above_kth: 0,
            last_tie: BlockId::NONE,
            scored,
            places: vec![0; block_count],
            blocks: Vec::with_capacity(128),
            recent: 0,
        }
    }

    /// The score that a window of `block` must beat to enter the answer. It never falls, either as
    /// windows are added or from one block to a later one.
    #[inline(always)]
    pub(super) fn floor(&self, block: BlockId) -> Score {
        self.kth_score.saturating_sub(Score::from(block <= self.last_tie))
    }

    /// Whether a window of `block` with this `score` could enter the answer.
    #[inline(always)]
    pub(super) fn admits(&mut self, block: BlockId, score: Score) -> bool {
        // Finding the last tie visits every block, so it waits for enough windows to pay for that.
        // It pays soonest when this very score may tie.
        let wanted =
            if score == self.kth_score { self.blocks.len() / 4 } else { self.blocks.len() * 2 };
        if self.recent > wanted && self.kth_score > 0 {
            self.find_last_tie();
        }
        score > self.floor(block)
    }

    /// Adds these `windows` of `block`. A window that was added before keeps its higher score.
    #[inline(always)]
    pub(super) fn add(&mut self, block: BlockId, windows: WindowMask, found: &WindowScores<L>) {
        let (scores, kth_score) = (found.scores.keep(windows), L::splat(self.kth_score));
        let (place, mut newly_above) = (&mut self.places[block.index()], scores.above(kth_score));
        if *place == 0 {
            *place = self.scored.len() as u32;
            self.scored.push(WindowScores { scores, ..*found });
            self.blocks.push(block);
        } else {
            let own = &mut self.scored[*place as usize];
            newly_above &= !own.scores.above(kth_score);
            own.improve(&WindowScores { scores, ..*found });
        }
        self.above_kth += newly_above.count_ones() as usize;
        self.recent += windows.count_ones() as usize;
        if self.above_kth >= self.k {
            self.raise_kth_score();
        }
    }

    #[inline(always)]
    fn of(&self, block: BlockId) -> &WindowScores<L> {
        &self.scored[self.places[block.index()] as usize]
    }

    /// Keeps the blocks for which `wanted` holds, without a branch on it.
    #[inline(always)]
    fn retain(&mut self, mut wanted: impl FnMut(BlockId, L) -> bool) {
        let mut kept = 0;
        for at in 0..self.blocks.len() {
            let block = self.blocks[at];
            let is_kept = wanted(block, self.of(block).scores);
            self.places[block.index()] *= u32::from(is_kept);
            self.blocks[kept] = block;
            kept += usize::from(is_kept);
        }
        self.blocks.truncate(kept);
    }

    fn raise_kth_score(&mut self) {
        accelerated!(L, {
            while self.above_kth >= self.k {
                let (old, new, mut above) =
                    (L::splat(self.kth_score), L::splat(self.kth_score + 1), 0);
                self.retain(
                    #[inline(always)]
                    |_, scores| {
                        above += scores.above(new).count_ones() as usize;
                        scores.above(old) != 0
                    },
                );
                (self.kth_score, self.above_kth) = (self.kth_score + 1, above);
            }
        });
        (self.last_tie, self.recent) = (BlockId::NONE, self.k);
    }

    /// Brings `last_tie` up to date, and leaves the blocks in the order of ties.
    pub(super) fn find_last_tie(&mut self) {
        if std::mem::take(&mut self.recent) == 0 {
            return;
        }
        self.blocks.sort_unstable();
        if self.kth_score == 0 {
            return;
        }
        accelerated!(L, {
            let kth_score = L::splat(self.kth_score);
            let (mut wanted, mut last_tie) = (self.k - self.above_kth, self.last_tie);
            self.retain(
                #[inline(always)]
                |block, scores| {
                    let ties = wanted.min(scores.equal(kth_score).count_ones() as usize);
                    (wanted, last_tie) = (wanted - ties, if ties > 0 { block } else { last_tie });
                    (ties > 0) | (scores.above(kth_score) != 0)
                },
            );
            debug_assert_eq!(wanted, 0, "at least k windows have the kth score");
            self.last_tie = last_tie;
        });
    }

    /// The answer. `assignments` is the search's list, with `objects` entries for each.
    pub(super) fn into_hits(
        mut self,
        index: &Index<'_>,
        top_score: Score,
        (assignments, objects): (&[ObjectId], usize),
    ) -> Result<Vec<Hit>, Damaged> {
        self.find_last_tie();
        // A counting sort by score. The windows come in the order of ties, which it keeps.
        let mut windows =
            Vec::with_capacity(self.k.min(self.blocks.len() * BLOCK_FRAMES) + BLOCK_FRAMES);
        let mut ranks = vec![0; usize::from(top_score) + 1];
        accelerated!(L, {
            for &id in &self.blocks {
                let (block, own) = (index.block(id)?, self.of(id));
                let (scores, [low, high]) =
                    (own.scores.to_array(), own.assignments.map(L::to_array));
                for lane in ones(own.scores.above(L::splat(self.floor(id)))) {
                    let start = block.start + lane as u32;
                    let assignment = u32::from(high[lane]) << 16 | u32::from(low[lane]);
                    windows.push((block.video, start, scores[lane], assignment));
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
        let mut ranked = vec![0; total];
        for (place, &(_, _, score, _)) in (0u32..).zip(&windows) {
            ranked[ranks[usize::from(score)]] = place;
            ranks[usize::from(score)] += 1;
        }
        let hit = |&place: &u32| {
            let (video, start, score, assignment) = windows[place as usize];
            let assigned = &assignments[assignment as usize..][..objects];
            let object = |at: usize| (assigned[at] != ObjectId::NONE).then_some(assigned[at].0);
            let objects = Assignment::from_fn(objects, object);
            Hit { video: video as usize, start: start as usize, score: score.into(), objects }
        };
        Ok(ranked[..total.min(self.k)].iter().map(hit).collect())
    }
}
