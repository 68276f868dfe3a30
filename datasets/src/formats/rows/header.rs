//! The line that names a file's columns.

use super::split::{Cells, Separator};
use crate::formats::Input;
use crate::formats::table::{Column, Columns};

pub(super) struct Header {
    /// How many lines come before it.
    pub(super) at: usize,
    pub(super) separator: Separator,
    pub(super) cells: Cells,
}

impl Header {
    /// The line with the most known column names, if any has two. `width` is that of the rows.
    pub(super) fn among(lines: &[&str], width: Option<usize>) -> Option<Self> {
        let headers = lines.iter().enumerate().filter_map(|(at, line)| Self::of(line, at, width));
        headers.rev().max_by_key(Self::known)
    }

    /// Whether `line` names enough columns to be a header, however many numbers follow them.
    pub(super) fn is_whole(line: &str) -> bool {
        Self::of(line, 0, None).is_some_and(|header| header.known() >= 5)
    }

    fn of(line: &str, at: usize, width: Option<usize>) -> Option<Self> {
        let line = line.trim_start_matches(['#', '%', ' ']);
        let mut splits = Separator::ALL.into_iter();
        let header = splits.find_map(|separator| {
            Some(Self { at, separator, cells: Cells::of(line, separator) })
                .filter(|h| h.known() >= 2)
        })?;
        let is_loose = header.separator == Separator::Spaces || header.cells.len() < 5;
        let is_prose = is_loose && header.known() < 5 && width != Some(header.cells.len());
        (!is_prose).then_some(header)
    }

    fn known(&self) -> usize {
        self.cells.iter().filter_map(Column::named).count()
    }

    fn name(&self, at: usize) -> String {
        self.cells.get(at).trim_matches(['<', '>']).to_ascii_lowercase()
    }

    /// Whether the box starts with `x` and `y`, which could be its corner or its centre.
    pub(super) fn has_short_names(&self) -> bool {
        self.name(2) == "x" && self.name(3) == "y"
    }

    fn column(&self, at: usize) -> Option<Column> {
        Column::named(self.cells.get(at))
    }

    /// Whether it is meant for boxes, even if a column is missing or misspelt.
    pub(super) fn is_for_boxes(&self) -> bool {
        Columns::are_for_boxes(self.cells.iter())
    }

    pub(super) fn lacks_box(&self) -> bool {
        Columns::find(self.cells.iter()).is_err()
    }

    pub(super) fn is_kitti(&self) -> bool {
        matches!(self.cells.filled(), 17 | 18)
            && [0, 1].map(|at| self.column(at)) == [Some(Column::Frame), Some(Column::Id)]
            && matches!(self.column(6), Some(Column::Left | Column::X1))
    }

    /// Whether it only names MOTChallenge's own columns, so that the rules of that format hold.
    pub(super) fn is_mot(&self, input: Input, is_placed: bool) -> bool {
        use Column::{Class, Frame, Height, Id, Left, Top, Width};
        let has_short_names = self.has_short_names();
        let is_in_order = [0, 1, 4, 5].map(|at| self.column(at))
            == [Frame, Id, Width, Height].map(Some)
            && (has_short_names || [2, 3].map(|at| self.column(at)) == [Some(Left), Some(Top)]);
        let columns = self.cells.filled();
        let adds_nothing = (6..columns).all(|at| match self.column(at) {
            Some(Class) => at == 7 && columns != 10,
            other => other.is_none(),
        });
        let is_mot_text = input.file.extension() == "txt" && matches!(columns, 9 | 10);
        let has_mot_names = has_short_names || self.name(2).starts_with("bb");
        is_in_order && adds_nothing && (is_placed || has_mot_names || is_mot_text)
    }
}
