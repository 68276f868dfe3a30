//! The objects that could anchor the windows of one block.

use super::index::{BLOCK_FRAMES, Index};
use super::plan::Plan;
use super::roster::{Player, Roster};
use super::sift::Matches;
use crate::star::simd::{LANES, Lanes, prefetch_all};

pub(super) struct Anchors<'a, L, const SHORT: bool> {
    index: &'a Index,
    plan: &'a Plan<'a, SHORT>,
    pub(super) block: usize,
    /// Each anchor, with the query frames in which it passed the postings. Its role is its group.
    pub(super) list: Roster<L, SHORT>,
    /// For each anchor and each block in reach, its cell and the frames in which that passed.
    cells: Vec<(u32, u32)>,
    /// For each window, the most frames that one anchor for each group could match.
    pub(super) bounds: L,
}

impl<'a, L: Lanes, const SHORT: bool> Anchors<'a, L, SHORT> {
    pub(super) fn new(index: &'a Index, plan: &'a Plan<'a, SHORT>) -> Self {
        let list = Roster::new(index.max_objects, plan.groups.len(), plan.pages());
        Self { index, plan, block: 0, list, cells: Vec::with_capacity(64), bounds: L::splat(0) }
    }

    /// Gathers the anchors of `block` from the matches in its reach.
    #[inline(always)]
    pub(super) fn load(&mut self, block: usize, matches: &Matches) {
        let (index, plan, span) = (self.index, self.plan, self.plan.reach() + 1);
        self.block = block;
        self.cells[..self.list.players().len() * span].fill((0, 0));
        self.list.truncate(0);
        let in_video = (index.blocks[block].frames_left as usize).div_ceil(BLOCK_FRAMES);
        for ahead in 0..span.min(in_video) {
            for found in matches.in_block(block + ahead) {
                let shape = &plan.shapes[found.shape as usize];
                let object = index.cells[found.cell as usize].object;
                let anchor = self.list.find_or_add(0, Player { role: shape.group as u32, object });
                self.list.sheets.mark(anchor, (&plan.sets, shape.set), ahead, found.frames);
                if self.cells.len() < (anchor + 1) * span {
                    self.cells.resize((anchor + 1) * span, (0, 0));
                }
                let (cell, frames) = &mut self.cells[anchor * span + ahead];
                (*cell, *frames) = (found.cell, *frames | found.frames);
            }
        }
        let mut bounds = L::splat(0);
        for group in 0..plan.groups.len() as u32 {
            let mut most = L::splat(0);
            for (at, anchor) in self.list.players().iter().enumerate() {
                if anchor.role == group {
                    most = most.max(self.list.sheets.count(at));
                }
            }
            bounds = bounds + most;
        }
        self.bounds = bounds.fill(!index.blocks[block].windows(plan.length), 0);
    }

    /// The cell of `anchor` that lies `ahead` blocks on, and the frames in which it passed and that
    /// one of `windows` may hold. None if there are no such frames.
    #[inline(always)]
    pub(super) fn cell(&self, anchor: usize, ahead: usize, windows: u32) -> Option<(usize, u32)> {
        let (cell, passed) = self.cells[anchor * (self.plan.reach() + 1) + ahead];
        let before = |frame: usize| {
            ((1u64 << frame.saturating_sub(ahead * BLOCK_FRAMES).min(BLOCK_FRAMES)) - 1) as u32
        };
        let end = LANES - windows.leading_zeros() as usize + self.plan.length - 1;
        let frames = passed & before(end) & !before(windows.trailing_zeros() as usize);
        (frames != 0).then_some((cell as usize, frames))
    }

    /// Starts to fetch what a search for scores above `floor` is likely to read.
    #[inline(always)]
    pub(super) fn prefetch(&self, floor: u16) {
        let (index, span) = (self.index, self.plan.reach() + 1);
        prefetch_all(&index.cells[index.cells_of(self.block..self.block + span)]);
        let hopeful = self.bounds.above(L::splat(floor));
        let share = L::splat(floor / self.plan.groups.len() as u16);
        for anchor in 0..self.list.players().len() {
            let windows = hopeful & self.list.sheets.count(anchor).above(share);
            for ahead in 0..if windows == 0 { 0 } else { span } {
                if let Some((cell, _)) = self.cell(anchor, ahead, windows) {
                    index.links.prefetch(index.links_from(cell));
                }
            }
        }
    }
}
