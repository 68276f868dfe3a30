//! The pass over the postings: finds the cells that could anchor each star, and from them bounds
//! the score of every window.

use std::cmp::Reverse;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::index::Index;
use super::intersect::{Intersection, Rows, STEP_LINES};
use super::pages::align;
use super::plan::{Plan, Shape};
use super::posting::LINE_CELLS;
use crate::star::simd::{LANES, Lanes, SLOTS, accelerated, ones, prefetch};

/// Steps start short, since the first may hold the whole answer, and then double.
const FIRST_STEP_LINES: usize = 4;
/// Up to here the steps are too short to fetch ahead within a star, so all stars are fetched first.
const COLD_LINES: usize = 2 * STEP_LINES;

/// The highest bound of a block's windows, and the block. The greatest is the one to take next.
pub(super) type Bounded = (u16, Reverse<u32>);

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
    intersection: Intersection<'a>,
    pub(super) windows_generated: u64,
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
            intersection: Intersection::new(),
            windows_generated: 0,
        }
    }

    pub(super) fn matches(&self) -> &Matches {
        &self.matches
    }

    pub(super) fn cells_sifted(&self) -> usize {
        self.index.cell_count().min(self.next_line * LINE_CELLS)
    }

    /// Takes one more step, and appends each block whose bounds are now final and not all zero.
    /// Only a bound above `floor` is sure to be valid. Returns false if no step could find one.
    pub(super) fn sift_next(&mut self, floor: u16, bounded: &mut Vec<Bounded>) -> bool {
        let (index, plan, first) = (self.index, self.plan, self.next_line);
        if self.cells_sifted() == index.cell_count() || floor >= plan.top_score {
            return false;
        }
        self.next_line += first.clamp(FIRST_STEP_LINES, STEP_LINES);
        accelerated!(L, {
            let (lines, end) = (first..self.next_line, self.cells_sifted());
            if first < COLD_LINES {
                plan.postings.iter().for_each(|posting| posting.prefetch(lines.clone()));
            }
            let last_block = index.block_of(end - 1);
            self.matches.firsts.resize(last_block + 1, u32::MAX);
            self.bounds.resize(last_block + 1 - self.first_open, L::splat(0));
            let (mut rows, mut frames_to_come) = ([u32::MAX; STEP_LINES], plan.top_score);
            for (number, shape) in (0..).zip(&plan.shapes) {
                if let Some(needed) = floor.checked_sub(frames_to_come) {
                    rows = self.rows_near(needed, first * LINE_CELLS..end);
                }
                self.intersection.find_cells::<L>(
                    &plan.postings[shape.postings.clone()],
                    lines.clone(),
                    &rows,
                );
                self.record(number, shape);
                frames_to_come -= shape.weight;
            }
            // The last block may go on in the next step.
            let unfinished = if end == index.cell_count() { 0 } else { 1 + plan.reach() };
            self.close_blocks(self.bounds.len().saturating_sub(unfinished), bounded);
        });
        true
    }

    /// The rows of this step's `cells` in reach of a window whose bound is above `needed` so far.
    /// Both ends stay in too, for the windows that lie partly in another step.
    #[inline(always)]
    fn rows_near(&self, needed: u16, cells: Range<usize>) -> Rows {
        let (span, mut rows) = (self.plan.reach() + 1, [0; STEP_LINES]);
        let mut keep = |block: usize| {
            let own = self.index.cells_of(block..block + span);
            let [start, end] =
                [own.start, own.end].map(|at| at.clamp(cells.start, cells.end) - cells.start);
            for row in start / SLOTS..end.div_ceil(SLOTS) {
                rows[row / LANES] |= 1 << (row % LANES);
            }
        };
        let first_block = self.index.block_of(cells.start);
        keep(first_block);
        keep((self.first_open + self.bounds.len()).saturating_sub(span));
        for (block, bounds) in (first_block..).zip(&self.bounds[first_block - self.first_open..]) {
            if bounds.above(L::splat(needed)) != 0 {
                keep(block);
            }
        }
        rows
    }

    /// Keeps the cells that passed, and counts their frames towards the windows that align them.
    #[inline(always)]
    fn record(&mut self, number: u32, shape: &Shape) {
        let (index, plan, first_open) = (self.index, self.plan, self.first_open);
        let (firsts, bounds) = (&mut self.matches.firsts[..], &mut self.bounds[..]);
        let (mut last_block, mut counted) = (usize::MAX, 0);
        for (cell, frames) in self.intersection.shared_frames::<L>(shape.neighbour_postings) {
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
    fn close_blocks(&mut self, count: usize, bounded: &mut Vec<Bounded>) {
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
