//! The line that names a file's columns.

use super::cells::{Cells, Separator};
use crate::ReadRules;
use crate::column::Column;
use crate::formats::table::{Columns, is_vague_class};

pub(super) struct Header {
    /// How many lines come before it.
    pub(super) at: usize,
    pub(super) separator: Separator,
    pub(super) cells: Cells,
}

impl Header {
    /// The line that is most like a header, if any is.
    /// `width` is that of the rows.
    pub(super) fn among(lines: &[&str], width: Option<usize>) -> Option<Self> {
        let headers = lines.iter().enumerate().filter_map(|(at, line)| Self::of(line, at, width));
        headers.rev().max_by_key(|header| (header.is_complete(), header.known()))
    }

    /// Whether `line` names enough columns to be a header, however many numbers follow them.
    pub(super) fn is_whole(line: &str) -> bool {
        Self::of(line, 0, None).is_some_and(|header| header.known() >= 5)
    }

    /// The line split at `separator`, without the mark that makes it a comment.
    pub(super) fn split(line: &str, at: usize, separator: Separator) -> Self {
        Self {
            at,
            separator,
            cells: Cells::of(line.trim_start_matches(['#', '%', ' ']), separator),
        }
    }

    fn of(line: &str, at: usize, width: Option<usize>) -> Option<Self> {
        let mut splits = Separator::ALL.into_iter().map(|sep| Self::split(line, at, sep));
        let header = splits.find(|header| header.known() >= 2 || header.has_keys())?;
        // A sentence can hold a few of the names by chance, but then hardly has a word for each
        // column of the rows.
        let is_spaced = header.separator == Separator::Spaces;
        let is_loose = is_spaced || (header.cells.len() < 5 && !header.is_complete());
        let is_prose = is_loose && header.known() < 5 && width != Some(header.cells.len());
        (!is_prose).then_some(header)
    }

    fn known(&self) -> usize {
        self.cells.iter().filter_map(Column::usually_named).count()
    }

    /// Whether it names a frame and an id, under names of any rank.
    fn has_keys(&self) -> bool {
        let has = |key| self.cells.iter().any(|name| Column::named(name) == Some(key));
        has(Column::Frame) && has(Column::Id)
    }

    /// Whether it names all the columns that a table needs.
    pub(super) fn is_complete(&self) -> bool {
        Columns::find(&self.cells.names(), &ReadRules::default()).is_ok()
    }

    pub(super) fn name(&self, at: usize) -> String {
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
        Columns::are_for_boxes(&self.cells.names(), &ReadRules::default())
    }

    /// Whether it heads the events that the `relevance` suite judges by, which lie beside tracks.
    pub(super) fn is_for_events(&self) -> bool {
        let has = |wanted| (0..self.cells.len()).any(|at| self.name(at) == wanted);
        ["video", "first", "last", "label", "objects"].into_iter().all(has)
    }

    /// Whether it allows KITTI's order of columns, by naming it or by naming no box at all.
    pub(super) fn allows_kitti(&self) -> bool {
        let names_it = [0, 1].map(|at| self.column(at)) == [Some(Column::Frame), Some(Column::Id)]
            && matches!(self.column(6), Some(Column::Left | Column::X1));
        let names_3d_position = (13..16).map(|at| self.name(at)).eq(["x", "y", "z"]);
        names_it || names_3d_position || !Columns::give_a_box(&self.cells.names())
    }

    pub(super) fn is_stanford_drone(&self) -> bool {
        self.column(5) == Some(Column::Frame) && self.name(6) == "lost"
    }

    /// What it says against reading columns 3 to 6 as left, top, width and height.
    pub(super) fn contradicts_mot(&self) -> Option<&'static str> {
        match (self.column(2), self.column(4)) {
            (Some(Column::CentreX), _) => Some("the centre of each box"),
            (_, Some(Column::X2)) => Some("two corners of each box"),
            _ => None,
        }
    }

    /// Whether it only names MOTChallenge's own columns, so that the rules of that format hold.
    /// `is_placed` says that the file lies where MOTChallenge keeps its text.
    pub(super) fn is_mot(&self, is_txt: bool, is_placed: bool) -> bool {
        use Column::{Class, Frame, Height, Id, Left, Top, Width};
        let usual = |at| Column::usually_named(self.cells.get(at));
        let has_short_names = self.has_short_names();
        let is_in_order = [0, 1, 4, 5].map(usual) == [Frame, Id, Width, Height].map(Some)
            && (has_short_names || [2, 3].map(usual) == [Some(Left), Some(Top)]);
        let columns = self.cells.filled();
        let adds_nothing = (6..columns).all(|at| {
            let is_class = self.column(at) == Some(Class) || is_vague_class(self.cells.get(at));
            if is_class { at == 7 && columns != 10 } else { usual(at).is_none() }
        });
        let is_mot_text = is_txt && matches!(columns, 9 | 10);
        let has_mot_names = has_short_names || self.name(2).starts_with("bb");
        is_in_order && adds_nothing && columns <= 11 && (is_placed || has_mot_names || is_mot_text)
    }
}
