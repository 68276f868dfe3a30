//! Scores the 16 windows of a block together: chooses the anchors, and lists each target's
//! candidates. [`AssignmentSearch`] then picks among those.
//!
//! A partial assignment has, for each window, the query frames that it can still match. They are
//! called *alive*. A choice never brings a frame back, so a window is *promising* only while it has
//! more frames alive than its best score so far.

use std::ops::Range;

use super::super::ids::{FrameMask, ObjectId, QueryObject, Score, WindowMask};
use super::super::index::{BLOCK_FRAMES, Block, Damaged, Index};
use super::anchors::{Anchor, Found};
use super::assign::{AssignmentSearch, TargetChoices};
use super::candidates::{AnchorCell, Candidates};
use super::frames::{Length, WindowFrames};
use super::plan::{Plan, Target};
use super::top_k::TopK;
use crate::Probe;
use crate::star::simd::{Lanes, accelerated};

/// An anchor of the block that is being scored.
struct LoadedAnchor<L: Lanes, Q: Length> {
    group: usize,
    object: ObjectId,
    passed: WindowFrames<L, Q>,
    /// Its part of [`BlockSearch::cells`].
    cells: Range<usize>,
}

pub(super) struct BlockSearch<'a, L: Lanes, Q: Length> {
    index: &'a Index<'a>,
    plan: &'a Plan<'a, Q>,
    /// Sorted by group.
    anchors: Vec<LoadedAnchor<L, Q>>,
    cells: Vec<AnchorCell<'a>>,
    /// The places of the anchors chosen so far.
    chosen: Vec<usize>,
    candidates: Candidates<L, Q>,
    choices: Vec<TargetChoices>,
    pub(super) search: AssignmentSearch<L>,
    windows_scored: u64,
}

impl<'a, L: Lanes, Q: Length> BlockSearch<'a, L, Q> {
    pub(super) fn new(index: &'a Index<'a>, plan: &'a Plan<'a, Q>) -> Self {
        Self {
            index,
            plan,
            anchors: Vec::new(),
            cells: Vec::new(),
            chosen: Vec::new(),
            candidates: Candidates::new(plan.pages(), index.max_objects),
            choices: Vec::with_capacity(plan.targets.len()),
            search: AssignmentSearch::new(plan.object_count),
            windows_scored: 0,
        }
    }

    /// Adds to `top` what these `anchors` of one block score. They are sorted by group.
    #[inline(always)]
    pub(super) fn score(
        &mut self,
        found: &Found<'a, Q>,
        anchors: &[Anchor],
        top: &mut TopK<L>,
    ) -> Result<(), Damaged> {
        let (id, floor) = (anchors[0].block, top.floor(anchors[0].block));
        let block = self.index.block(id)?;
        self.search.start(floor);
        let alive = self.load(found, anchors, block, floor)?;
        if let [only] = &self.anchors[..] {
            let anchor = self.plan.groups[only.group].anchor;
            self.search.assign(anchor, only.object);
            self.chosen.push(0);
            self.choose_targets(block, alive)?;
            self.chosen.pop();
            self.search.assign(anchor, ObjectId::NONE);
        } else {
            self.choose_anchor(block, 0, &alive)?;
        }
        let improved = self.search.best.scores.above(L::splat(floor));
        if improved != 0 {
            top.add(id, improved, &self.search.best);
        }
        Ok(())
    }

    /// Fills `anchors` and `cells`, and returns the frames that are alive before any choice.
    #[inline(always)]
    fn load(
        &mut self,
        found: &Found<'a, Q>,
        anchors: &[Anchor],
        block: &Block,
        floor: Score,
    ) -> Result<WindowFrames<L, Q>, Damaged> {
        self.anchors.clear();
        self.cells.clear();
        let mut alive = WindowFrames::empty(self.plan.pages());
        let mut bounds = L::splat(0);
        // One object anchors all frames of a group, so only the group's best anchor counts.
        for same_group in anchors.chunk_by(|a, b| a.group == b.group) {
            let mut most = L::splat(0);
            for anchor in same_group {
                let (group, first) = (usize::from(anchor.group), self.cells.len());
                let mut object = ObjectId::NONE;
                for passing in &found.passing[group].cells[anchor.places()] {
                    let cell = self.index.cell(passing.cell)?;
                    let (ahead, links) =
                        (cell.block.index() - anchor.block.index(), self.index.links_of(cell)?);
                    self.cells.push(AnchorCell { ahead, frames: passing.frames, links });
                    object = block.object_of(cell.track);
                }
                let passed = found.passed_frames::<L>(anchor)?;
                most = most.max(passed.count());
                alive.add_all(&passed);
                self.anchors.push(LoadedAnchor {
                    group,
                    object,
                    passed,
                    cells: first..self.cells.len(),
                });
            }
            bounds = bounds + most;
        }
        let promising = bounds.above(L::splat(floor));
        self.windows_scored += u64::from(promising.count_ones());
        alive.keep(promising);
        for cell in &mut self.cells {
            cell.frames &= frames_under(promising, self.plan.length, cell.ahead);
        }
        Ok(alive)
    }

    /// Tries each anchor for `group`, and then none.
    fn choose_anchor(
        &mut self,
        block: &Block,
        group: usize,
        alive: &WindowFrames<L, Q>,
    ) -> Result<(), Damaged> {
        accelerated!(L, {
            let Some(own) = self.plan.groups.get(group) else {
                return self.choose_targets(block, alive.and(alive));
            };
            self.search.expanded += 1;
            let others = alive.without(&own.frames);
            for place in 0..self.anchors.len() {
                let anchor = &self.anchors[place];
                if anchor.group != group || self.search.is_taken(anchor.object) {
                    continue;
                }
                let object = anchor.object;
                let (mut next, windows) = self.search.narrow(alive, &others, &anchor.passed);
                next.keep(windows);
                if windows != 0 && self.agrees_with_chosen(place, &mut next) {
                    self.search.assign(own.anchor, object);
                    self.chosen.push(place);
                    self.choose_anchor(block, group + 1, &next)?;
                    self.chosen.pop();
                    self.search.assign(own.anchor, ObjectId::NONE);
                }
            }
            // The query object gives up the frames that it anchors, but may still be a target.
            if self.search.promising(&others) != 0 {
                self.choose_anchor(block, group + 1, &others)?;
            }
            Ok(())
        })
    }

    /// One group's anchor is a target in other groups. This drops the frames that lack such an edge
    /// between the anchor at `place` and a chosen one, and says whether a window is still promising.
    fn agrees_with_chosen(&mut self, place: usize, alive: &mut WindowFrames<L, Q>) -> bool {
        accelerated!(L, {
            for at in 0..2 * self.chosen.len() {
                let other = self.chosen[at / 2];
                let (from, to) = if at % 2 == 0 { (other, place) } else { (place, other) };
                let object = self.plan.groups[self.anchors[to].group].anchor;
                let Some(target) = self.plan.targets.iter().find(|t| t.object == object) else {
                    continue;
                };
                self.candidates.truncate(0);
                self.read_links(0, from, object);
                let needed =
                    self.plan.groups[self.anchors[from].group].frames.intersection(&target.frames);
                let mut left = alive.without(&needed);
                for (object, frames) in (0..self.candidates.len()).map(|at| self.candidates.get(at))
                {
                    if object == self.anchors[to].object {
                        left.add_all(&frames.and(alive));
                    }
                }
                *alive = left;
                if self.search.promising(alive) == 0 {
                    return false;
                }
            }
            true
        })
    }

    /// Every group is decided, so the query objects that are left go to the anchors' neighbours.
    fn choose_targets(
        &mut self,
        block: &Block,
        mut alive: WindowFrames<L, Q>,
    ) -> Result<(), Damaged> {
        accelerated!(L, {
            self.search.expanded += 1;
            self.candidates.truncate(0);
            self.choices.clear();
            for target in &self.plan.targets {
                if self.search.is_assigned(target.object) {
                    continue;
                }
                let first = self.candidates.len();
                for at in 0..self.chosen.len() {
                    self.read_links(first, self.chosen[at], target.object);
                }
                alive = self.shortlist(block, target, first, &alive)?;
                // Most anchors end here, before the links of the later targets are looked for.
                if self.candidates.len() == first {
                    return Ok(());
                }
                let places = first..self.candidates.len();
                self.choices.push(TargetChoices { target: target.object, places });
            }
            self.search.run(&self.choices, &self.candidates, &alive);
            Ok(())
        })
    }

    #[inline(always)]
    fn read_links(&mut self, first: usize, anchor: usize, target: QueryObject) {
        let anchor = &self.anchors[anchor];
        let edges = self.plan.groups[anchor.group].edges_to(target);
        for &cell in &self.cells[anchor.cells.clone()] {
            if cell.frames != 0 {
                self.candidates.read(first, cell, edges);
            }
        }
    }

    /// Of the candidates from `first` on, keeps those that have the labels and leave a window
    /// promising, and adds the choice of no object if that does. Each then holds the frames that it
    /// leaves alive. Returns the frames that any of them does.
    #[inline(always)]
    fn shortlist(
        &mut self,
        block: &Block,
        target: &Target<Q>,
        first: usize,
        alive: &WindowFrames<L, Q>,
    ) -> Result<WindowFrames<L, Q>, Damaged> {
        let (others, mut kept) = (alive.without(&target.frames), first);
        let mut by_any = WindowFrames::empty(self.plan.pages());
        for place in first..self.candidates.len() {
            let (object, matched) = self.candidates.get(place);
            let (mut left, mut windows) = self.search.narrow(alive, &others, matched);
            let labels = *self.index.label_sets.at(block.track_of(object).index())?;
            windows *= WindowMask::from(self.plan.fits(labels, target.object));
            left.keep(windows);
            by_any.add_all(&left);
            self.candidates.set(kept, object, left);
            kept += usize::from(windows != 0);
        }
        let (windows, mut left) = (self.search.promising(&others), others);
        if windows != 0 {
            left.keep(windows);
            by_any.add_all(&left);
            self.candidates.set(kept, ObjectId::NONE, left);
            kept += 1;
        }
        self.candidates.truncate(kept);
        Ok(by_any)
    }

    pub(super) fn report(&self, probe: &mut Probe<'_>) {
        probe.count("edges_retrieved", self.candidates.links_read);
        probe.count("windows_scored", self.windows_scored);
        probe.count("candidates_expanded", self.search.expanded);
    }
}

/// The frames of the block `ahead` blocks on that lie between the start of the first of `windows`
/// and the end of the last.
#[inline(always)]
fn frames_under(windows: WindowMask, length: usize, ahead: usize) -> FrameMask {
    let before = |frame: usize| {
        ((1u32 << frame.saturating_sub(ahead * BLOCK_FRAMES).min(BLOCK_FRAMES)) - 1) as FrameMask
    };
    let end = BLOCK_FRAMES - windows.leading_zeros() as usize + length - 1;
    before(end) & !before(windows.trailing_zeros() as usize)
}
