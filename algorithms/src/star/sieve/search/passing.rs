//! The cells that passed the stars of one group, and a first bound on what each can score.

use super::super::ids::{CellId, FrameMask, Score};
use super::super::index::{LINE_CELLS, Line, SEGMENT_CELLS};
use super::scan::StarMasks;
use crate::star::simd::{LANES, Lanes, ones};

#[derive(Clone, Copy)]
pub(super) struct PassingCell {
    pub(super) cell: CellId,
    /// The frames in which it passed any star.
    pub(super) frames: FrameMask,
    /// Where its part of [`PassingCells::by_star`] starts.
    first_star: usize,
}

/// The frames in which a cell passed one star. There is at least one.
#[derive(Clone, Copy, Default)]
pub(super) struct StarFrames {
    /// The star's place in its group.
    pub(super) star: u16,
    pub(super) frames: FrameMask,
}

pub(super) struct PassingCells {
    /// Ascending, so the cells of one object follow each other in the order of time.
    pub(super) cells: Vec<PassingCell>,
    /// The entries from `len` on are spare.
    by_star: Vec<StarFrames>,
    len: usize,
}

impl PassingCells {
    pub(super) fn new() -> Self {
        Self { cells: Vec::with_capacity(512), by_star: Vec::new(), len: 0 }
    }

    /// Adds the cells that pass in these `lines`, and clears the lines.
    #[inline(always)]
    pub(super) fn collect<L: Lanes>(
        &mut self,
        segment: usize,
        (lines, by_star): (u64, &mut [StarMasks]),
    ) {
        for line in ones(lines) {
            let [mut low, mut high] = [L::splat(0); 2];
            for masks in by_star.iter() {
                let own = masks[line].to_lanes::<L>();
                [low, high] = [low | own[0], high | own[1]];
            }
            let any_star = Line::from_lanes([low, high]);
            let room = self.len + LINE_CELLS * by_star.len();
            if self.by_star.len() < room {
                self.by_star.resize(room + 1024, StarFrames::default());
            }
            let passed = u32::from(high.nonzero()) << LANES | u32::from(low.nonzero());
            let (entries, mut len) = (&mut self.by_star[..], self.len);
            for at in ones(passed & ((1 << LINE_CELLS) - 1)) {
                let cell = CellId((segment * SEGMENT_CELLS + line * LINE_CELLS + at) as u32);
                debug_assert!(self.cells.last().is_none_or(|last| last.cell < cell));
                self.cells.push(PassingCell { cell, frames: any_star.0[at], first_star: len });
                // An entry without frames is overwritten by the next, which needs no branch.
                for (star, masks) in (0..).zip(by_star.iter()) {
                    entries[len] = StarFrames { star, frames: masks[line].0[at] };
                    len += usize::from(masks[line].0[at] != 0);
                }
            }
            self.len = len;
            by_star.iter_mut().for_each(|masks| masks[line] = Line::default());
        }
    }

    /// The stars that the cell at `place` passed.
    #[inline(always)]
    pub(super) fn stars_of(&self, place: usize) -> &[StarFrames] {
        let end = self.cells.get(place + 1).map_or(self.len, |next| next.first_star);
        &self.by_star[self.cells[place].first_star..end]
    }

    /// A bound for the windows that meet the cell at `place` first: how many frames passed in it
    /// and in the `reach` cells after it. Those may be another object's, which only loosens it.
    #[inline(always)]
    pub(super) fn bound(&self, place: usize, reach: usize) -> Score {
        let (last, mut count) = (self.cells[place].cell.index() + reach, 0);
        for own in self.cells[place..].iter().take(reach + 1) {
            count += own.frames.count_ones() * u32::from(own.cell.index() <= last);
        }
        count as Score
    }
}
