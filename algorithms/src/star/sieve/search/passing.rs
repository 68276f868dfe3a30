//! The cells that passed the stars of one group, and the first bound on what each can score.

use super::super::ids::{CellId, FrameMask, Score};
use super::frames::Length;

#[derive(Clone, Copy)]
pub(super) struct PassingCell {
    pub(super) cell: CellId,
    /// The frames in which it passed any star.
    pub(super) frames: FrameMask,
    /// Where its part of [`PassingCells::by_star`] starts.
    first_star: usize,
}

/// The frames in which a cell passed one star.
#[derive(Clone, Copy)]
pub(super) struct StarFrames {
    /// The star's place in its group.
    pub(super) star: u16,
    pub(super) frames: FrameMask,
}

pub(super) struct PassingCells {
    /// Ascending, so the cells of one object follow each other in the order of time.
    pub(super) cells: Vec<PassingCell>,
    by_star: Vec<StarFrames>,
}

impl PassingCells {
    pub(super) fn new() -> Self {
        Self { cells: Vec::with_capacity(1024), by_star: Vec::with_capacity(4096) }
    }

    /// Adds a cell, with the frames in which it passed each of the group's stars.
    #[inline(always)]
    pub(super) fn push<Q: Length>(
        &mut self,
        cell: CellId,
        frames: FrameMask,
        by_star: impl Iterator<Item = FrameMask>,
    ) {
        debug_assert!(self.cells.last().is_none_or(|last| last.cell < cell));
        self.cells.push(PassingCell { cell, frames, first_star: self.by_star.len() });
        let by_star =
            by_star.enumerate().map(|(star, frames)| StarFrames { star: star as u16, frames });
        if Q::IS_SHORT {
            self.by_star.extend(by_star);
        } else {
            self.by_star.extend(by_star.filter(|star| star.frames != 0));
        }
    }

    /// The stars of the cell at `place`.
    #[inline(always)]
    pub(super) fn stars_of(&self, place: usize) -> &[StarFrames] {
        let end = self.cells.get(place + 1).map_or(self.by_star.len(), |next| next.first_star);
        &self.by_star[self.cells[place].first_star..end]
    }

    /// The first bound.
    #[inline(always)]
    pub(super) fn bound(&self, place: usize, reach: usize) -> Score {
        let first = self.cells[place];
        let mut count = first.frames.count_ones();
        for next in self.cells[place + 1..].iter().take(reach) {
            count += next.frames.count_ones()
                * u32::from(next.cell.index() <= first.cell.index() + reach);
        }
        count as Score
    }
}
