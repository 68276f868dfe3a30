//! Scores the 16 windows of a block together, once the anchors are chosen: lists each target's
//! candidates, and lets [`AssignmentSearch`] pick among them.
//!
//! A partial assignment has, for each window, the query frames that it can still match. They are
//! called *alive*. A choice never brings a frame back, so a window is *promising* only while it has
//! more frames alive than its best score so far.

use std::ops::Range;

use super::super::ids::{BlockId, FrameMask, ObjectId, QueryObject, Score, WindowMask};
use super::super::index::{BLOCK_FRAMES, Block, Damaged, Index};
use super::assign::{AssignmentSearch, TargetChoices};
use super::candidates::{Candidate, LinkBatch, LinkReader};
use super::frames::{Length, WindowFrames};
use super::plan::{QueryPlan, TargetObject};
use super::top_k::TopK;
use crate::Probe;
use crate::star::Hit;
use crate::star::simd::{Lanes, accelerated};

/// The data object that anchors a group.
#[derive(Clone)]
pub(super) struct ChosenAnchor {
    pub(super) group: usize,
    pub(super) object: ObjectId,
    /// Its part of [`BlockSearch::batches`].
    pub(super) batches: Range<usize>,
}

pub(super) struct BlockSearch<'a, L: Lanes, Q: Length> {
    pub(super) index: &'a Index<'a>,
    pub(super) plan: &'a QueryPlan<'a, Q>,
    pub(super) top: TopK<L>,
    /// The links of the block's anchors.
    pub(super) batches: Vec<LinkBatch<'a>>,
    pub(super) reader: LinkReader<L, Q>,
    /// The candidates that are worth trying, one target after another. `choices` says which part
    /// is whose, and the rest is spare.
    candidates: Vec<Candidate<L, Q>>,
    choices: Vec<TargetChoices>,
    pub(super) assignment: AssignmentSearch<L>,
    pub(super) windows_generated: u64,
    windows_scored: u64,
}

impl<'a, L: Lanes, Q: Length> BlockSearch<'a, L, Q> {
    pub(super) fn new(index: &'a Index<'a>, plan: &'a QueryPlan<'a, Q>, k: usize) -> Self {
        Self {
            index,
            plan,
            top: TopK::new(k, index.blocks.len()),
            batches: Vec::new(),
            reader: LinkReader::new(plan.pages(), index.max_objects),
            candidates: Vec::new(),
            choices: Vec::with_capacity(plan.targets.len()),
            assignment: AssignmentSearch::new(plan.object_count),
            windows_generated: 0,
            windows_scored: 0,
        }
    }

    /// Starts on a block whose windows have these `bounds`. Returns its floor, and the windows that
    /// are promising.
    #[inline(always)]
    pub(super) fn start(&mut self, block: BlockId, bounds: L) -> (Score, WindowMask) {
        let floor = self.top.floor(block);
        let promising = bounds.above(L::splat(floor));
        self.windows_scored += u64::from(promising.count_ones());
        self.assignment.start(floor);
        self.batches.clear();
        (floor, promising)
    }

    /// Hands the windows that beat the block's `floor` to the ranking.
    #[inline(always)]
    pub(super) fn finish(&mut self, block: BlockId, floor: Score) {
        let improved = self.assignment.best.scores.above(L::splat(floor));
        if improved != 0 {
            self.top.add(block, improved, &self.assignment.best);
        }
    }

    /// The frames of the block `ahead` blocks on that lie between the start of the first of
    /// `windows` and the end of the last.
    #[inline(always)]
    pub(super) fn frames_under(&self, windows: WindowMask, ahead: usize) -> FrameMask {
        let before = |frame: usize| {
            let count = frame.saturating_sub(ahead * BLOCK_FRAMES).min(BLOCK_FRAMES);
            ((1u32 << count) - 1) as FrameMask
        };
        let end = BLOCK_FRAMES - windows.leading_zeros() as usize + self.plan.length - 1;
        before(end) & !before(windows.trailing_zeros() as usize)
    }

    /// Gives the query objects that are not `chosen` as anchors to the anchors' neighbours.
    pub(super) fn choose_targets(
        &mut self,
        block: &Block,
        chosen: &[ChosenAnchor],
        alive: WindowFrames<L, Q>,
    ) -> Result<(), Damaged> {
        accelerated!(L, { self.choose_targets_inline(block, chosen, alive) })
    }

    /// The same, compiled into its caller. That is worth its size only for the usual query.
    #[inline(always)]
    pub(super) fn choose_targets_inline(
        &mut self,
        block: &Block,
        chosen: &[ChosenAnchor],
        mut alive: WindowFrames<L, Q>,
    ) -> Result<(), Damaged> {
        self.assignment.expanded += 1;
        self.choices.clear();
        let mut end = 0;
        for target in &self.plan.targets {
            if self.assignment.is_assigned(target.object) {
                continue;
            }
            for anchor in chosen {
                self.read_links(anchor, target.object);
            }
            let first = end;
            end = self.shortlist(block, target, first, &mut alive)?;
            // Most anchors end here, before the later targets are looked for.
            if end == first {
                return Ok(());
            }
            self.choices.push(TargetChoices { target: target.object, places: first..end });
        }
        self.assignment.run(&mut self.choices, &self.candidates[..end], &alive);
        Ok(())
    }

    /// Gives the reader the neighbours of `anchor` that could stand for `target`.
    #[inline(always)]
    pub(super) fn read_links(&mut self, anchor: &ChosenAnchor, target: QueryObject) {
        let edges = self.plan.groups[anchor.group].edges_to(target);
        for batch in &self.batches[anchor.batches.clone()] {
            self.reader.read(batch, edges);
        }
    }

    /// Lists, from place `first` on, the reader's candidates that have the labels and leave a
    /// window promising, and the choice of no object if that does. Each holds the frames that it
    /// leaves alive, and `alive` keeps only the frames that one of them does. Returns the list's
    /// end.
    #[inline(always)]
    fn shortlist(
        &mut self,
        block: &Block,
        target: &TargetObject<Q>,
        first: usize,
        alive: &mut WindowFrames<L, Q>,
    ) -> Result<usize, Damaged> {
        let (found, pages) = (self.reader.take(), self.plan.pages());
        if self.candidates.len() <= first + found.len() {
            Candidate::grow(&mut self.candidates, first + found.len() + 15, pages);
        }
        let (list, best) = (&mut self.candidates[..], self.assignment.best.scores);
        // The frames that have no edge to the target stay alive whatever it gets.
        let (mut others, mut end) = (alive.without(&target.frames), first);
        let mut by_any = WindowFrames::empty(pages);
        for candidate in found {
            let (object, mut frames) = (candidate.object, candidate.frames.and(alive));
            candidate.frames.clear();
            frames.add_all(&others);
            frames.keep_above(best);
            if target.is_selective {
                let set = self.index.label_set(block.track_of(object))?;
                frames.keep_if(self.plan.fits(set, target.object));
            }
            by_any.add_all(&frames);
            // A candidate without frames is overwritten by the next, which needs no branch.
            let is_kept = frames.windows() != 0;
            list[end] = Candidate { object, frames };
            end += usize::from(is_kept);
        }
        // Only a target that is absent from some frames can do without an object.
        if others.windows() != 0 {
            others.keep_above(best);
            by_any.add_all(&others);
            let is_kept = others.windows() != 0;
            list[end] = Candidate { object: ObjectId::NONE, frames: others };
            end += usize::from(is_kept);
        }
        *alive = by_any;
        Ok(end)
    }

    pub(super) fn into_hits(self, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Damaged> {
        probe.enter("rank");
        probe.count("edges_retrieved", self.reader.links_read);
        probe.count("windows_generated", self.windows_generated);
        probe.count("windows_scored", self.windows_scored);
        probe.count("candidates_expanded", self.assignment.expanded);
        let assignments = (&self.assignment.assignments[..], self.plan.object_count);
        self.top.into_hits(self.index, self.plan.top_score, assignments)
    }
}
