//! Intersects the postings of one star, over one step of the pass.

use std::ops::Range;

use super::posting::{LINE_CELLS, Line, Posting, Word};
use crate::star::simd::{LANES, Lanes, SLOTS, ones, prefetch};

/// The most lines in a step: about what the first-level cache holds. It divides 64, so that no
/// step lies across two summary words.
pub(super) const STEP_LINES: usize = 16;

/// For each line of a step, a bit for each row to look at.
pub(super) type Rows = [u32; STEP_LINES];

struct Cursor<'a> {
    summary: Word,
    lines: &'a [Line],
    masks: &'a [u32],
}

/// Working space, used for one star after another.
pub(super) struct Intersection<'a> {
    cursors: Vec<Cursor<'a>>,
    /// The summary word that the step lies under.
    word: usize,
    /// The rows, counted within that word, that have cells in all postings, and those cells.
    rows: Vec<(u16, u16)>,
    cells: Vec<u32>,
    frames: Vec<u32>,
}

impl<'a> Intersection<'a> {
    pub(super) fn new() -> Self {
        Self {
            cursors: Vec::with_capacity(8),
            word: 0,
            rows: Vec::with_capacity(STEP_LINES * LANES),
            cells: Vec::with_capacity(2 * LINE_CELLS),
            frames: Vec::with_capacity(2 * LINE_CELLS),
        }
    }

    /// Finds the cells in these `rows` of `lines` that are in all of `postings`.
    #[inline(always)]
    pub(super) fn find_cells<L: Lanes>(
        &mut self,
        postings: &[&'a Posting],
        lines: Range<usize>,
        rows: &Rows,
    ) {
        let first = lines.start % 64;
        let mut shared_lines = 0u64;
        for (at, &rows) in rows[..lines.len()].iter().enumerate() {
            shared_lines |= u64::from(rows != 0) << (first + at);
        }
        self.word = lines.start / 64;
        self.cursors.clear();
        for posting in postings {
            let summary = posting.summary(self.word);
            shared_lines &= summary.bits;
            self.cursors.push(Cursor { summary, lines: &posting.lines, masks: &posting.masks });
        }
        self.rows.clear();
        for line in ones(shared_lines) {
            let mut shared = L::splat(u16::MAX);
            for cursor in &self.cursors {
                let stored = &cursor.lines[cursor.summary.rank(line)..];
                prefetch(&stored[0].first_masks);
                prefetch(&stored[stored.len().min(4)..]);
                shared = shared & L::from_array(stored[0].rows);
            }
            let cells = shared.to_array();
            for row in ones(shared.above(L::splat(0)) & rows[line - first]) {
                self.rows.push(((line * LANES + row) as u16, cells[row]));
            }
        }
    }

    /// Those of the cells found whose masks in the first `postings` share frames, with the frames.
    /// As a loop of its own with no branch to miss, this waits for many masks at a time.
    #[inline(always)]
    pub(super) fn shared_frames<L: Lanes>(
        &mut self,
        postings: usize,
    ) -> impl Iterator<Item = (u32, u32)> {
        let room = SLOTS * self.rows.len();
        if self.cells.len() < room {
            self.cells.resize(room, 0);
            self.frames.resize(room, 0);
        }
        let (cells, frames, mut count) = (&mut self.cells[..room], &mut self.frames[..room], 0);
        for &(row, wanted) in &self.rows {
            let (row, mut shared) = (usize::from(row), L::splat(u16::MAX));
            for cursor in &self.cursors[..postings] {
                let line = &cursor.lines[cursor.summary.rank(row / LANES)];
                shared = shared & line.masks(cursor.masks, row % LANES, wanted);
            }
            let first_cell = self.word * 64 * LINE_CELLS + row * SLOTS;
            count += shared.pack(first_cell as u32, slots(cells, count), slots(frames, count));
        }
        cells[..count].iter().copied().zip(frames.iter().copied())
    }
}

#[inline(always)]
fn slots(list: &mut [u32], at: usize) -> &mut [u32; SLOTS] {
    list[at..].first_chunk_mut().expect("room was made for each row")
}
