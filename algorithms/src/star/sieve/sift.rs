//! The pass over the postings: finds the cells that could anchor each star, and from them bounds
//! the score of every window.

use std::cmp::Reverse;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::index::Index;
use super::pages::align;
use super::plan::{Plan, Shape};
use super::posting::{LINE_CELLS, Line, Word};
use crate::star::simd::{LANES, Lanes, SLOTS, accelerated, ones, prefetch};

/// The lines of one step of the pass. Steps start short, since the first may hold the answer, and
/// double up to what the first-level cache holds. No step lies across two summary words.
const STEP_LINES: Range<usize> = 2..16;

/// A cell that has, in `frames`, enough neighbours in every bucket of a star.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) cell: u32,
    pub(super) frames: u32,
    pub(super) shape: u32,
    next: u32,
}

/// All matches so far, chained by block. A place outside `all` ends a chain.
pub(super) struct Matches {
    firsts: Vec<u32>,
    all: Vec<Match>,
}

impl Matches {
    #[inline(always)]
    pub(super) fn in_block(&self, block: usize) -> impl Iterator<Item = &Match> {
        let first = self.firsts.get(block).and_then(|&at| self.all.get(at as usize));
        std::iter::successors(first, |found| self.all.get(found.next as usize))
    }
}

pub(super) struct Sifter<'a, L, const SHORT: bool> {
    index: &'a Index,
    plan: &'a Plan<'a, SHORT>,
    next_line: usize,
    matches: Matches,
    /// The first block whose bounds can still grow.
    first_open: usize,
    /// For each window of that block and those after, how many of its frames have a match.
    bounds: Vec<L>,
    /// Working space: the cells of one step that pass one star, and their frames.
    passed: [Vec<u32>; 2],
    /// Working space: the rows of one step with cells in all of a star's postings, and those cells.
    rows: Vec<(u16, u16)>,
    /// Working space: one star's postings.
    cursors: Vec<Cursor<'a>>,
    pub(super) windows_generated: u64,
}

struct Cursor<'a> {
    summary: Word,
    lines: &'a [Line],
    masks: &'a [u32],
}

impl<'a, L: Lanes, const SHORT: bool> Sifter<'a, L, SHORT> {
    pub(super) fn new(index: &'a Index, plan: &'a Plan<'a, SHORT>) -> Self {
        let firsts = Vec::with_capacity(index.blocks.len());
        Self {
            index,
            plan,
            next_line: 0,
            matches: Matches { firsts, all: Vec::with_capacity(4096) },
            first_open: 0,
            bounds: Vec::with_capacity(512),
            passed: [(); 2].map(|()| Vec::with_capacity(2 * LINE_CELLS)),
            rows: Vec::with_capacity(STEP_LINES.end * LANES),
            cursors: Vec::with_capacity(8),
            windows_generated: 0,
        }
    }

    pub(super) fn matches(&self) -> &Matches {
        &self.matches
    }

    /// Takes one more step, and appends each block whose bounds are now final and not all zero,
    /// with the highest of them. Returns false if no step was left.
    pub(super) fn sift_next(&mut self, bounded: &mut Vec<(u16, Reverse<u32>)>) -> bool {
        let (index, first) = (self.index, self.next_line);
        if first * LINE_CELLS >= index.cell_count() {
            return false;
        }
        self.next_line += first.clamp(STEP_LINES.start, STEP_LINES.end);
        let end = index.cell_count().min(self.next_line * LINE_CELLS);
        accelerated!(L, {
            let last_block = index.block_of(end - 1);
            self.matches.firsts.resize(last_block + 1, u32::MAX);
            self.bounds.resize(last_block + 1 - self.first_open, L::splat(0));
            for (number, shape) in (0..).zip(&self.plan.shapes) {
                self.intersect_cells(shape, first..self.next_line);
                let passed = self.intersect_frames(shape, first / 64);
                self.record(number, shape, passed);
            }
            // The last block may go on in the next step.
            let unfinished = if end == index.cell_count() { 0 } else { 1 + self.plan.reach() };
            self.close_blocks(self.bounds.len().saturating_sub(unfinished), bounded);
        });
        true
    }

    /// Finds the cells in `lines` that are in all the star's postings.
    #[inline(always)]
    fn intersect_cells(&mut self, shape: &Shape, lines: Range<usize>) {
        let word = lines.start / 64;
        let mut shared_lines = ((1u64 << lines.len()) - 1) << (lines.start % 64);
        self.cursors.clear();
        for posting in &self.plan.postings[shape.postings.clone()] {
            let (summary, lines) = (posting.summary(word), &posting.lines[..]);
            shared_lines &= summary.bits;
            self.cursors.push(Cursor { summary, lines, masks: &posting.masks });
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
            for row in ones(shared.above(L::splat(0))) {
                self.rows.push(((line * LANES + row) as u16, cells[row]));
            }
        }
    }

    /// Keeps those of these cells whose masks have a frame in common, and returns how many. As a
    /// loop of its own with no branch to miss, this waits for many masks at a time.
    #[inline(always)]
    fn intersect_frames(&mut self, shape: &Shape, word: usize) -> usize {
        let room = SLOTS * self.rows.len();
        if self.passed[0].len() < room {
            self.passed.iter_mut().for_each(|list| list.resize(room, 0));
        }
        let [cells, masks] = self.passed.each_mut().map(|list| &mut list[..room]);
        let mut count = 0;
        for &(row, wanted) in &self.rows {
            let (row, mut frames) = (usize::from(row), L::splat(u16::MAX));
            for cursor in &self.cursors[..shape.neighbour_postings] {
                let line = &cursor.lines[cursor.summary.rank(row / LANES)];
                frames = frames & line.masks(cursor.masks, row % LANES, wanted);
            }
            let first_cell = word * 64 * LINE_CELLS + row * SLOTS;
            count += frames.pack(first_cell as u32, slots(cells, count), slots(masks, count));
        }
        count
    }

    /// Keeps the cells that passed, and counts their frames towards the windows that align them.
    #[inline(always)]
    fn record(&mut self, number: u32, shape: &Shape, passed: usize) {
        let (index, plan, first_open) = (self.index, self.plan, self.first_open);
        let (firsts, bounds) = (&mut self.matches.firsts[..], &mut self.bounds[..]);
        let (mut last_block, mut counted) = (usize::MAX, 0);
        for (&cell, &frames) in self.passed[0][..passed].iter().zip(&self.passed[1]) {
            let block = index.block_of(cell as usize);
            prefetch(&index.cells[cell as usize..]);
            let next = std::mem::replace(&mut firsts[block], self.matches.all.len() as u32);
            self.matches.all.push(Match { cell, frames, shape: number, next });
            // A frame counts once, however many cells pass in it.
            counted = select_unpredictable(block == last_block, counted, 0);
            let fresh = frames & !counted;
            (last_block, counted) = (block, counted | frames);
            for page in 0..plan.pages() {
                let set = L::splat(plan.sets.page(shape.set, page));
                for ahead in page / 2..page / 2 + 2 {
                    if let Some(bound) = bounds.get_mut(block.wrapping_sub(first_open + ahead)) {
                        *bound = *bound + (align::<L>(fresh, ahead, page) & set).count_ones();
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn close_blocks(&mut self, count: usize, bounded: &mut Vec<(u16, Reverse<u32>)>) {
        for (first, chunk) in (self.first_open..).step_by(64).zip(self.bounds[..count].chunks(64)) {
            let mut touched = 0u64;
            for (at, bounds) in chunk.iter().enumerate() {
                touched |= u64::from(bounds.above(L::splat(0)) != 0) << at;
            }
            for at in ones(touched) {
                let windows = self.index.blocks[first + at].windows(self.plan.length);
                let bounds = chunk[at].fill(!windows, 0);
                self.windows_generated += u64::from(bounds.above(L::splat(0)).count_ones());
                // A block that lies across two steps may have counted a frame twice.
                bounded
                    .push((bounds.peak().min(self.plan.top_score), Reverse((first + at) as u32)));
            }
        }
        self.bounds.drain(..count);
        self.first_open += count;
    }
}

#[inline(always)]
fn slots(list: &mut [u32], at: usize) -> &mut [u32; SLOTS] {
    list[at..].first_chunk_mut().expect("room was made for each row")
}
