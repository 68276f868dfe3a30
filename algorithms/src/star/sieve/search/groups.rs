//! Chooses one anchor for each group of a query, by branch and bound, in the windows of one block.
//!
//! An anchor is tried only while the frames that it passed, with all that later groups could add,
//! beat some window's best score. [`BlockSearch`] then fills the targets.

use super::super::ids::ObjectId;
use super::super::index::{Block, Damaged, Links};
use super::anchors::{Anchors, BlockAnchor};
use super::block::{BlockSearch, ChosenAnchor};
use super::candidates::LinkBatch;
use super::frames::{Length, WindowFrames};
use crate::star::simd::{Lanes, accelerated};

pub(super) struct GroupSearch<L: Lanes, Q: Length> {
    /// The block's anchors, sorted by group, each with the query frames in which it passed.
    options: Vec<(ChosenAnchor, WindowFrames<L, Q>)>,
    chosen: Vec<ChosenAnchor>,
}

impl<L: Lanes, Q: Length> GroupSearch<L, Q> {
    pub(super) fn new() -> Self {
        Self { options: Vec::new(), chosen: Vec::new() }
    }

    /// Scores the block of `job`, whose anchors are sorted by group.
    #[inline(always)]
    pub(super) fn score<'a>(
        &mut self,
        search: &mut BlockSearch<'a, L, Q>,
        anchors: &Anchors<'a, Q>,
        job: &[BlockAnchor],
    ) -> Result<(), Damaged> {
        let (index, id) = (search.index, job[0].block);
        let (mut alive, mut bounds) = (WindowFrames::empty(search.plan.pages()), L::splat(0));
        self.options.clear();
        // One object anchors all frames of a group, so only the group's best anchor counts.
        for same_group in job.chunk_by(|a, b| a.group == b.group) {
            let mut most = L::splat(0);
            for anchor in same_group {
                let passed = anchors.passed_frames::<L>(anchor)?;
                most = most.max(passed.count());
                alive.add_all(&passed);
                let (group, object) = (anchor.group.into(), ObjectId::NONE);
                self.options.push((ChosenAnchor { group, object, batches: 0..0 }, passed));
            }
            bounds = bounds + most;
        }
        let (floor, promising) = search.start(id, bounds);
        if promising == 0 {
            return Ok(());
        }
        alive.keep(promising);
        let block = index.block(id)?;
        for (anchor, (option, _)) in job.iter().zip(&mut self.options) {
            let first = search.batches.len();
            let mut cells = &anchors.passing[option.group].cells[anchor.places()];
            while let [passing, rest @ ..] = cells {
                let cell = index.cell(passing.cell)?;
                let (ahead, mut links) = (cell.block.index() - id.index(), cell.links());
                let mut frames = [passing.frames & search.frames_under(promising, ahead), 0];
                cells = rest;
                // The links of the next block follow these, so one batch can hold both.
                if let [next, rest @ ..] = rest
                    && next.cell.0 == passing.cell.0 + 1
                {
                    links.end = index.cell(next.cell)?.links().end;
                    frames[1] = next.frames & search.frames_under(promising, ahead + 1);
                    cells = rest;
                }
                let (links, own) = (Links::read(&index.links, links)?, cell.links().len());
                LinkBatch::append::<L>(&mut search.batches, links, (ahead, own), frames);
                option.object = block.object_of(cell.track);
            }
            option.batches = first..search.batches.len();
        }
        self.choose(search, block, 0, alive)?;
        search.finish(id, floor);
        Ok(())
    }

    /// Tries each option for the group of the option at `first`, and then none. The groups before
    /// it are decided.
    fn choose(
        &mut self,
        search: &mut BlockSearch<'_, L, Q>,
        block: &Block,
        first: usize,
        alive: WindowFrames<L, Q>,
    ) -> Result<(), Damaged> {
        let Some(number) = self.options.get(first).map(|(option, _)| option.group) else {
            return search.choose_targets(block, &self.chosen, alive);
        };
        let group = &search.plan.groups[number];
        let end =
            first + self.options[first..].partition_point(|(option, _)| option.group == number);
        accelerated!(L, {
            search.assignment.expanded += 1;
            let others = alive.without(&group.frames);
            for place in first..end {
                let (option, passed) = &self.options[place];
                let mut left = alive.and(passed);
                // An anchor that matches nothing in a window is no better there than none.
                let with_a_match = left.windows();
                left.add_all(&others);
                left.keep(with_a_match);
                if search.assignment.promising(&left) != 0
                    && !search.assignment.is_taken(option.object)
                    && (self.chosen.is_empty()
                        || self.agrees_with_chosen(search, option, &mut left))
                {
                    search.assignment.assign(group.anchor, option.object);
                    self.chosen.push(option.clone());
                    self.choose(search, block, end, left)?;
                    self.chosen.pop();
                    search.assignment.assign(group.anchor, ObjectId::NONE);
                }
            }
            // The query object gives up the frames that it anchors, but may still be a target.
            if search.assignment.promising(&others) != 0 {
                self.choose(search, block, end, others)?;
            }
            Ok(())
        })
    }

    /// One group's anchor is a target in other groups. This drops the frames that lack such an edge
    /// between `option` and a chosen anchor, and says whether a window is still promising.
    fn agrees_with_chosen(
        &self,
        search: &mut BlockSearch<'_, L, Q>,
        option: &ChosenAnchor,
        alive: &mut WindowFrames<L, Q>,
    ) -> bool {
        let plan = search.plan;
        accelerated!(L, {
            for (from, to) in
                self.chosen.iter().flat_map(|other| [(other, option), (option, other)])
            {
                let object = plan.groups[to.group].anchor;
                let Some(target) = plan.targets.iter().find(|target| target.object == object)
                else {
                    continue;
                };
                search.read_links(from, object);
                let needed = plan.groups[from.group].frames.intersection(&target.frames);
                let mut left = alive.without(&needed);
                for candidate in search.reader.take() {
                    if candidate.object == to.object {
                        left.add_all(&candidate.frames.and(alive));
                    }
                    candidate.frames.clear();
                }
                *alive = left;
                if search.assignment.promising(alive) == 0 {
                    return false;
                }
            }
            true
        })
    }
}
