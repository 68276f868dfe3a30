//! What the columns of a file without a header hold, gathered row by row.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Cells, Separator};
use super::third_column::FrameThirdSigns;
use crate::formats::unread::UnreadColumns;
use crate::text::{TextReader, number};

/// No dialect is told by a later column.
const COLUMNS: usize = 11;

/// How many rows a dialect is first chosen by.
const HEAD_ROWS: usize = 200;

/// The first six columns are parsed here only for this many rows, since the reader parses them too.
const FIRST_ROWS: u64 = 1000;

/// The values of one column.
#[derive(Clone, Copy, Default)]
pub(super) struct Values {
    /// The lowest and the highest number.
    range: Option<(f64, f64)>,
    has_fractions: bool,
    numbers: u64,
    words: u64,
}

impl Values {
    fn add(&mut self, cell: &str) -> Option<f64> {
        let Some(value) = number(cell).filter(|value| value.is_finite()) else {
            self.words += u64::from(cell.contains(char::is_alphabetic));
            return None;
        };
        let (min, max) = self.range.unwrap_or((value, value));
        self.range = Some((min.min(value), max.max(value)));
        self.has_fractions |= value.fract() != 0.0;
        self.numbers += 1;
        Some(value)
    }

    /// Whether there are numbers, and all are whole and within `allowed`. A stray word does not
    /// count, so that a damaged cell gives an error and not another dialect.
    pub(super) fn are_codes(self, allowed: RangeInclusive<i32>) -> bool {
        let is_allowed =
            |value: f64| (f64::from(*allowed.start())..=f64::from(*allowed.end())).contains(&value);
        !self.has_fractions && self.range.is_some_and(|(a, b)| is_allowed(a) && is_allowed(b))
    }

    pub(super) fn are_all(self, value: i32) -> bool {
        self.are_codes(value..=value)
    }

    pub(super) fn are_words(self) -> bool {
        self.words > self.numbers
    }

    pub(super) fn has_fractions(self) -> bool {
        self.has_fractions
    }

    pub(super) fn vary(self) -> bool {
        self.range.is_some_and(|(min, max)| min < max)
    }

    pub(super) fn min(self) -> f64 {
        self.range.map_or(f64::NAN, |(min, _)| min)
    }

    pub(super) fn max(self) -> f64 {
        self.range.map_or(f64::NAN, |(_, max)| max)
    }
}

#[derive(Default)]
pub(super) struct Profile {
    /// The most cells in a row.
    pub(super) width: usize,
    rows: u64,
    columns: [Values; COLUMNS],
    /// The rows with 1 in column 7, counted by whether column 8 holds 0, 1 or something else.
    pub(super) kept_by_class: [u64; 3],
    pub(super) has_zero_flag: bool,
    /// The first line without 0 or 1 in column 7 and 1 to 13 in column 8.
    pub(super) unlike_mot17: Option<u64>,
    pub(super) corners: CornerSigns,
    pub(super) index: IndexSigns,
    pub(super) frame_third: FrameThirdSigns,
    /// The columns after the box, if columns 1 and 2 are the frame and the id.
    pub(super) after_box: UnreadColumns,
}

impl Profile {
    /// The profile of the first rows in the window, which follow `preamble` other lines.
    pub(super) fn of_head(text: &TextReader, preamble: usize, separator: Separator) -> Self {
        let lines = text.window().split_inclusive('\n').skip(preamble).take(HEAD_ROWS);
        let whole_lines = lines.filter(|line| line.ends_with('\n') || text.is_exhausted());
        let rows = whole_lines.map(|line| Cells::of(line, separator));
        let mut profile = Self::default();
        rows.filter(|row| number(row.get(0)).is_some()).for_each(|row| profile.add(&row, 0));
        profile
    }

    /// The values of the column with this number, counted from 1 as formats' documents do.
    pub(super) fn column(&self, number: usize) -> Values {
        self.columns[number - 1]
    }

    pub(super) fn add(&mut self, cells: &Cells, line: u64) {
        self.width = self.width.max(cells.filled());
        if self.rows == 0 {
            self.after_box = UnreadColumns::at(6..self.width);
        }
        let frame = number(cells.get(0)).unwrap_or_default() as u32;
        self.after_box.add((0, frame, cells.get(1)), |at| cells.get(at));
        let is_early = self.rows < FIRST_ROWS;
        if is_early && matches!(self.width, 8 | 9) {
            self.frame_third.add(cells);
        }
        let first = if is_early || !self.corners.is_ruled_out { 0 } else { 6 };
        let mut values = [None; COLUMNS];
        for (at, value) in values.iter_mut().enumerate().take(cells.len()).skip(first) {
            *value = self.columns[at].add(cells.get(at));
        }
        if let [Some(a), Some(b), Some(c), Some(d), Some(e), Some(f), ..] = values {
            self.corners.add(b, [c, d, e, f]);
            if is_early {
                self.index.add(self.rows, [a, b, c]);
            }
        }
        let [.., flag, class, _, _, _] = values;
        self.has_zero_flag |= flag == Some(0.0);
        if flag == Some(1.0) {
            let kind = [Some(0.0), Some(1.0)].iter().position(|&known| class == known);
            self.kept_by_class[kind.unwrap_or(2)] += 1;
        }
        let is_class = class.is_some_and(|c| c.fract() == 0.0 && (1.0..=13.0).contains(&c));
        if !is_class || !matches!(flag, None | Some(0.0 | 1.0)) {
            self.unlike_mot17.get_or_insert(line);
        }
        self.rows += 1;
    }
}

/// Signs that columns 5 and 6 hold a box's right and bottom sides, and not its size.
#[derive(Default)]
pub(super) struct CornerSigns {
    is_ruled_out: bool,
    /// The last box of each of the first ids.
    last: FxHashMap<u64, [f64; 4]>,
    /// How much the boxes' sizes change along their tracks, under each reading.
    change_as_sizes: f64,
    change_as_corners: f64,
}

impl CornerSigns {
    fn add(&mut self, id: f64, sides @ [left, top, right, bottom]: [f64; 4]) {
        self.is_ruled_out |= right < left || bottom < top;
        if self.is_ruled_out || self.last.len() as u64 > FIRST_ROWS {
            return;
        }
        if let Some([old_left, old_top, old_right, old_bottom]) =
            self.last.insert(id.to_bits(), sides)
        {
            let (across, down) = (right - old_right, bottom - old_bottom);
            self.change_as_sizes += across.abs() + down.abs();
            self.change_as_corners +=
                (across - (left - old_left)).abs() + (down - (top - old_top)).abs();
        }
    }

    /// A box that is wider than its distance from the left edge, and likewise higher, is rare. One
    /// or two tracks may be so by chance, and then count only if they grow as they move.
    pub(super) fn are_present(&self) -> bool {
        !self.is_ruled_out
            && (self.last.len() >= 3 || self.change_as_corners < self.change_as_sizes)
    }
}

/// Signs that column 1 numbers the rows, and that the frame and the id follow it.
#[derive(Default)]
pub(super) struct IndexSigns {
    is_ruled_out: bool,
    has_gaps: bool,
    last_number: Option<f64>,
    /// Each frame and id, under that reading.
    boxes: FxHashSet<(u64, u64)>,
    ids: FxHashSet<u64>,
}

impl IndexSigns {
    fn add(&mut self, row: u64, [number, frame, id]: [f64; 3]) {
        self.is_ruled_out = self.is_ruled_out
            || self.last_number.replace(number).is_some_and(|last| number <= last)
            || id.fract() != 0.0
            || !self.boxes.insert((frame.to_bits(), id.to_bits()));
        if !self.is_ruled_out {
            self.has_gaps |= number != row as f64;
            self.ids.insert(id.to_bits());
        }
    }

    /// Whether column 1 ascends, and the next two make tracks of some length.
    pub(super) fn are_present(&self) -> bool {
        !self.is_ruled_out && self.boxes.len() >= 4 && self.ids.len() * 3 <= self.boxes.len() * 2
    }

    /// Whether column 1 is exactly 0, 1, 2 and so on.
    pub(super) fn are_exact(&self) -> bool {
        self.are_present() && !self.has_gaps
    }
}
