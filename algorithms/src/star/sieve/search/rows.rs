//! Bounds the windows of 16 cells at once, for a short query with one anchor.
//!
//! Here a lane is a cell, and its bit `w` is the window that starts at the cell's frame `w`. Query
//! frame `j` may match in that window if the cell passes the frame's star `j` frames later. So each
//! query frame gives one vector: its star's masks, shifted by `j`. Adding those bit by bit counts
//! the frames of 256 windows in a few dozen instructions.

use smallvec::SmallVec;

use super::super::ids::{CellId, FrameMask, Score};
use super::super::index::{LINE_CELLS, LINE_MASKS, Line, SEGMENT_CELLS};
use super::frames::{PAGE_FRAMES, Short};
use super::plan::AnchorGroup;
use super::queue::BoundQueue;
use super::scan::StarMasks;
use crate::star::simd::{LANES, LaneMask, Lanes, ones};

/// Half a line of cells, of which some passed a star.
#[derive(Clone, Copy)]
pub(super) struct BoundedRow {
    pub(super) first_cell: CellId,
    /// For each cell, the most frames that it passed in one window. 0 once it has been taken.
    pub(super) bounds: [Score; LANES],
    /// For each cell, the frames in which it passed any star, and those in which the next cell did.
    pub(super) passed: [[FrameMask; LANES]; 2],
}

/// How many masks [`StarMasks`] holds.
const STAR_MASKS: usize = size_of::<StarMasks>() / size_of::<FrameMask>();

pub(super) struct RowBounds<L> {
    pub(super) rows: Vec<BoundedRow>,
    /// The highest bound of each row.
    pub(super) queue: BoundQueue,
    /// Where the masks of the first query frame's star start, if it has one. It needs no shift.
    first_frame: Option<usize>,
    /// The same for each later query frame with a star, and the shift that aligns it.
    later_frames: SmallVec<[(usize, L); PAGE_FRAMES]>,
}

impl<L: Lanes> RowBounds<L> {
    pub(super) fn new(group: &AnchorGroup<Short>) -> Self {
        let (mut first_frame, mut later_frames) = (None, SmallVec::new());
        for (start, star) in (0..).step_by(STAR_MASKS).zip(&group.stars) {
            for frame in ones(star.frames.pages()[0]) {
                match frame {
                    0 => first_frame = Some(start),
                    _ => later_frames.push((start, L::shift_amount(frame))),
                }
            }
        }
        Self { rows: Vec::with_capacity(512), queue: BoundQueue::new(), first_frame, later_frames }
    }

    /// Adds the rows of these `lines` that have a bound above `floor`, and clears the lines.
    #[inline(always)]
    pub(super) fn collect(
        &mut self,
        segment: usize,
        (lines, by_star): (u64, &mut [StarMasks]),
        floor: Score,
    ) {
        // A window cannot match more frames than its two cells passed, which is quick to test.
        // Each half of the lines gets a word with a bit for each line.
        let mut promising = [0u64; 2];
        for line in ones(lines) {
            let passed = passed_any::<L, 2>(by_star, line * LINE_MASKS);
            for (half, [own, next]) in passed.into_iter().enumerate() {
                let cells = (own.count_ones() + next.count_ones()).above(L::splat(floor));
                promising[half] |= u64::from(cells & REAL_CELLS[half] != 0) << line;
            }
        }
        for half in 0..2 {
            for line in ones(promising[half]) {
                let first = line * LINE_MASKS + half * LANES;
                let bounds =
                    self.bounds(bytemuck::cast_slice(by_star), first).keep(REAL_CELLS[half]);
                let (peak, [[own, next]]) = (bounds.peak(), passed_any::<L, 1>(by_star, first));
                if peak > floor {
                    let cell = segment * SEGMENT_CELLS + line * LINE_CELLS + half * LANES;
                    self.rows.push(BoundedRow {
                        first_cell: CellId(cell as u32),
                        bounds: bounds.to_array(),
                        passed: [own.to_array(), next.to_array()],
                    });
                    self.queue.push(peak);
                }
            }
        }
        for line in ones(lines) {
            by_star.iter_mut().for_each(|masks| masks[line] = Line::default());
        }
    }

    /// For each cell of the row that starts at mask `first`, the most frames that it passed in one
    /// window. `masks` are those of all stars, end to end.
    #[inline(always)]
    fn bounds(&self, masks: &[FrameMask], first: usize) -> L {
        let masks = &masks[first..];
        // The counts are binary numbers, with a vector for each digit, lowest first.
        let mut digits = [L::splat(0); 5];
        if let Some(start) = self.first_frame {
            digits[0] = L::load(&masks[start..]);
        }
        let (pairs, odd) = self.later_frames.as_chunks::<2>();
        if let [frame] = odd {
            let windows = windows_passing(masks, frame);
            (digits[0], digits[1]) = (digits[0] ^ windows, digits[0] & windows);
        }
        // A full adder takes two frames at a time, which halves the carries.
        for [a, b] in pairs {
            let (a, b) = (windows_passing(masks, a), windows_passing(masks, b));
            let mut carry = a & b | (a ^ b) & digits[0];
            digits[0] = digits[0] ^ a ^ b;
            for digit in &mut digits[1..] {
                (*digit, carry) = (*digit ^ carry, *digit & carry);
            }
        }
        // The highest count in a lane is found from its top digit down. `leading` has the windows
        // whose count equals it so far, and `zeros` collects the digits that it lacks.
        let (none, all) = (L::splat(0), L::splat(u16::MAX));
        let (mut leading, mut zeros) = (all, none);
        for (place, &digit) in digits.iter().enumerate().rev() {
            let is_zero = (leading & digit).where_equal(none, all);
            leading = leading & (digit | is_zero);
            zeros = zeros | is_zero & L::splat(1 << place);
        }
        zeros ^ L::splat((1 << digits.len()) - 1)
    }
}

/// The lanes of each half of a line that are its own cells. Its last lane only repeats a cell.
const REAL_CELLS: [LaneMask; 2] = [LaneMask::MAX, LaneMask::MAX >> 1];

/// The 16 masks from `start` on, and the mask after each.
#[inline(always)]
fn own_and_next<L: Lanes>(masks: &[FrameMask], start: usize) -> [L; 2] {
    let masks = &masks[start..start + LANES + 1];
    [L::load(masks), L::load(&masks[1..])]
}

/// For each cell, the windows in which it passed one query frame.
#[inline(always)]
fn windows_passing<L: Lanes>(masks: &[FrameMask], &(start, shift): &(usize, L)) -> L {
    let [own, next] = own_and_next::<L>(masks, start);
    own.shift_in(next, shift)
}

/// [`BoundedRow::passed`] for `ROWS` rows from mask `first` on.
#[inline(always)]
fn passed_any<L: Lanes, const ROWS: usize>(by_star: &[StarMasks], first: usize) -> [[L; 2]; ROWS] {
    let mut rows = [[L::splat(0); 2]; ROWS];
    for masks in by_star {
        for (row, any) in rows.iter_mut().enumerate() {
            let [own, next] = own_and_next::<L>(bytemuck::cast_slice(masks), first + row * LANES);
            *any = [any[0] | own, any[1] | next];
        }
    }
    rows
}
