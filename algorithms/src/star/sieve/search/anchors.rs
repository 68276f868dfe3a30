//! Turns passing cells into anchors, and bounds each window by what one anchor passed in it.

use super::super::ids::{BlockId, Score};
use super::super::index::{BLOCK_FRAMES, Damaged, Index, Links};
use super::frames::{Length, WindowFrames};
use super::passing::PassingCells;
use super::plan::QueryPlan;
use crate::star::simd::{Lanes, accelerated};

/// A data object that could stand for a group's anchor in the windows of one block.
#[derive(Clone, Copy)]
pub(super) struct BlockAnchor {
    pub(super) block: BlockId,
    /// The place of its group in the plan.
    pub(super) group: u16,
    /// The most of the group's frames that it passes in one window.
    pub(super) bound: Score,
    /// Its passing cells that the windows reach: the place of the first, and how many.
    first_cell: u32,
    cell_count: u32,
    /// The links of those cells, for fetching them ahead of the search.
    first_link: u32,
    end_link: u32,
}

impl BlockAnchor {
    /// The places of its cells among the group's passing cells.
    #[inline(always)]
    pub(super) fn places(&self) -> std::ops::Range<usize> {
        self.first_cell as usize..(self.first_cell + self.cell_count) as usize
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, index: &Index<'_>) {
        Links::prefetch(&index.links, self.first_link as usize..self.end_link as usize);
    }
}

/// The passing cells, and the anchors made from them so far.
pub(super) struct Anchors<'a, Q: Length> {
    index: &'a Index<'a>,
    plan: &'a QueryPlan<'a, Q>,
    /// One list for each group.
    pub(super) passing: Vec<PassingCells>,
    pub(super) list: Vec<BlockAnchor>,
    pub(super) windows_generated: u64,
}

impl<'a, Q: Length> Anchors<'a, Q> {
    pub(super) fn new(index: &'a Index<'a>, plan: &'a QueryPlan<'a, Q>) -> Self {
        let passing = plan.groups.iter().map(|_| PassingCells::new()).collect();
        Self { index, plan, passing, list: Vec::with_capacity(512), windows_generated: 0 }
    }

    /// Adds the anchors of the passing cells at `places`, bar those that cannot beat `floor`.
    pub(super) fn add<L: Lanes>(
        &mut self,
        group: usize,
        places: &[u32],
        floor: Score,
    ) -> Result<(), Damaged> {
        accelerated!(L, {
            for &place in places {
                self.index.cells.prefetch(self.passing[group].cells[place as usize].cell.index());
            }
            for &place in places {
                self.add_of_cell::<L>(group, place as usize, floor)?;
            }
            Ok(())
        })
    }

    /// A cell gives an anchor for each block whose windows meet it before any other passing cell
    /// of its object. So every object and block gets at most one.
    #[inline(always)]
    fn add_of_cell<L: Lanes>(
        &mut self,
        group: usize,
        place: usize,
        floor: Score,
    ) -> Result<(), Damaged> {
        let (index, reach, cells) = (self.index, self.plan.reach(), &self.passing[group].cells);
        let own = index.cell(cells[place].cell)?;
        // A line at the border of two label sets also holds cells with other labels.
        if !self.plan.fits(index.label_set(own.track)?, self.plan.groups[group].anchor) {
            return Ok(());
        }
        let blocks_before = index.block(own.block)?.start as usize / BLOCK_FRAMES;
        let mut first_block = own.block.0 - reach.min(blocks_before) as u32;
        // Two cells of one object are no further apart than their blocks, so the cells' numbers
        // often spare a look at the table.
        if place > 0 && cells[place - 1].cell.index() + reach >= cells[place].cell.index() {
            let previous = index.cell(cells[place - 1].cell)?;
            if previous.track == own.track {
                first_block = first_block.max(previous.block.0 + 1);
            }
        }
        let (mut end, mut last) = (place + 1, own);
        for block in (first_block..own.block.0 + 1).map(BlockId) {
            // The anchor takes in the object's later cells, as far as this block's windows reach.
            let last_block = block.index() + reach;
            let last_cell = cells[place].cell.index() + last_block - own.block.index();
            while let Some(next) = cells.get(end).filter(|next| next.cell.index() <= last_cell)
                && let next = index.cell(next.cell)?
                && next.track == own.track
                && next.block.index() <= last_block
            {
                (end, last) = (end + 1, next);
            }
            let mut anchor = BlockAnchor {
                block,
                group: group as u16,
                bound: 0,
                first_cell: place as u32,
                cell_count: (end - place) as u32,
                first_link: own.first_link,
                end_link: last.first_link + last.link_count,
            };
            let bounds = self.passed_frames::<L>(&anchor)?.count();
            anchor.bound = bounds.peak();
            self.windows_generated += u64::from(bounds.nonzero().count_ones());
            // Pushing and then perhaps dropping avoids a branch that cannot be predicted.
            self.list.push(anchor);
            self.list.truncate(self.list.len() - usize::from(anchor.bound <= floor));
        }
        Ok(())
    }

    /// For each window of its block, the query frames in which `anchor` passed the right star.
    #[inline(always)]
    pub(super) fn passed_frames<L: Lanes>(
        &self,
        anchor: &BlockAnchor,
    ) -> Result<WindowFrames<L, Q>, Damaged> {
        let group = usize::from(anchor.group);
        let (stars, passing) = (&self.plan.groups[group].stars, &self.passing[group]);
        let mut passed = WindowFrames::empty(self.plan.pages());
        for place in anchor.places() {
            let ahead =
                self.index.cell(passing.cells[place].cell)?.block.index() - anchor.block.index();
            for own in passing.stars_of(place) {
                passed.add(&stars[usize::from(own.star)].frames, ahead, own.frames);
            }
        }
        passed.keep(self.index.block(anchor.block)?.windows(self.plan.length));
        Ok(passed)
    }
}
