//! Turns passing cells into anchors, and bounds each window by what one anchor passed in it.

use super::super::ids::{BlockId, Score};
use super::super::index::{BLOCK_FRAMES, Damaged, Index, LINK_WORDS};
use super::frames::{Length, WindowFrames};
use super::passing::PassingCells;
use super::plan::Plan;
use crate::star::simd::{Lanes, accelerated};

/// A data object that could stand for a group's anchor in the windows of one block.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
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

impl Anchor {
    /// The places of its cells among the group's passing cells.
    #[inline(always)]
    pub(super) fn places(&self) -> std::ops::Range<usize> {
        self.first_cell as usize..(self.first_cell + self.cell_count) as usize
    }

    /// Starts to fetch its links, or the first 128 of them.
    #[inline(always)]
    pub(super) fn prefetch(&self, index: &Index<'_>) {
        const LINKS_IN_CACHE_LINE: usize = 64 / size_of::<[u16; LINK_WORDS]>();
        let first = self.first_link as usize;
        let end = (self.end_link as usize).min(first + 128) + LINKS_IN_CACHE_LINE;
        (first..end)
            .step_by(LINKS_IN_CACHE_LINE)
            .for_each(|link| index.links.prefetch(link * LINK_WORDS));
    }
}

/// What the scan found, with all that is needed to read it.
pub(super) struct Found<'a, Q: Length> {
    pub(super) index: &'a Index<'a>,
    pub(super) plan: &'a Plan<'a, Q>,
    /// One list for each group.
    pub(super) passing: Vec<PassingCells>,
    /// The anchors made so far.
    pub(super) anchors: Vec<Anchor>,
    pub(super) windows_generated: u64,
}

impl<'a, Q: Length> Found<'a, Q> {
    pub(super) fn new(index: &'a Index<'a>, plan: &'a Plan<'a, Q>) -> Self {
        let passing = plan.groups.iter().map(|_| PassingCells::new()).collect();
        Self { index, plan, passing, anchors: Vec::with_capacity(512), windows_generated: 0 }
    }

    /// Adds the anchors of the passing cells at `places`, bar those that cannot beat `floor`.
    pub(super) fn add_anchors<L: Lanes>(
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
                self.add_anchors_of_cell::<L>(group, place as usize, floor)?;
            }
            Ok(())
        })
    }

    /// A cell gives an anchor for each block whose windows meet it before any other passing cell
    /// of its object. So every object and block gets at most one.
    #[inline(always)]
    fn add_anchors_of_cell<L: Lanes>(
        &mut self,
        group: usize,
        place: usize,
        floor: Score,
    ) -> Result<(), Damaged> {
        let (index, reach, cells) = (self.index, self.plan.reach(), &self.passing[group].cells);
        let own = index.cell(cells[place].cell)?;
        let blocks_before = index.block(own.block)?.start as usize / BLOCK_FRAMES;
        let mut first_block = own.block.0 - reach.min(blocks_before) as u32;
        if place > 0 && cells[place - 1].cell.index() + reach >= cells[place].cell.index() {
            let previous = index.cell(cells[place - 1].cell)?;
            if previous.track == own.track {
                first_block = first_block.max(previous.block.0 + 1);
            }
        }
        let (mut end, mut last) = (place + 1, own);
        for block in (first_block..own.block.0 + 1).map(BlockId) {
            while let Some(next) = cells.get(end)
                && next.cell.index() + own.block.index()
                    <= cells[place].cell.index() + block.index() + reach
                && let next = index.cell(next.cell)?
                && next.track == own.track
                && next.block.index() <= block.index() + reach
            {
                (end, last) = (end + 1, next);
            }
            let mut anchor = Anchor {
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
            self.anchors.push(anchor);
            self.anchors.truncate(self.anchors.len() - usize::from(anchor.bound <= floor));
        }
        Ok(())
    }

    /// For each window of its block, the query frames in which `anchor` passed the right star.
    #[inline(always)]
    pub(super) fn passed_frames<L: Lanes>(
        &self,
        anchor: &Anchor,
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
