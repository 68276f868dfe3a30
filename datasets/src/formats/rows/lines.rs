//! The rows of a file, without its titles, comments and blank lines.

use super::cells::{Cells, Separator, starts_as_comment};
use super::layout::Layout;
use crate::error::{Fault, within};
use crate::formats::tracks::FileTracks;
use crate::text::TextReader;
use crate::{Format, Problem, limits};

const TITLES: &str = "title, header and comment lines";

/// The most cells of one row that may run over several lines. The row is split anew for each, so
/// without a limit the time would grow with the square of its length.
const LONG_CELLS: usize = 50;

pub(super) struct Rows<'a, 'b> {
    text: &'a mut TextReader<'b>,
    layout: &'a Layout,
    /// The format that messages name.
    format: Format,
    line: String,
    cells: Cells,
}

impl<'a, 'b> Rows<'a, 'b> {
    /// Skips what comes before the first row.
    pub(super) fn start(
        text: &'a mut TextReader<'b>,
        layout: &'a Layout,
        format: Format,
        tracks: &mut FileTracks,
    ) -> Result<Self, Fault> {
        tracks.coordinates.is_continental = layout.separator == Separator::Byte(b';');
        let mut line = String::new();
        for left in (0..layout.preamble).rev() {
            line.clear();
            text.append_line(&mut line)?;
            let is_table_header = left == 0 && layout.is_table && layout.header.is_some();
            if line.contains(char::is_alphanumeric) && !is_table_header {
                tracks.leave_out(TITLES);
            }
        }
        Ok(Self { text, layout, format, line, cells: Cells::default() })
    }

    /// Moves to the next row, and returns its line number.
    pub(super) fn next(&mut self, tracks: &mut FileTracks) -> Result<Option<u64>, Fault> {
        while let Some(line) = self.next_line()? {
            let header = self.layout.header.as_ref();
            let is_header = header.is_some_and(|header| header.cells.iter().eq(self.cells.iter()));
            if is_header || self.is_comment() {
                tracks.leave_out(TITLES);
            } else if self.cells.filled() > 0 {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    pub(super) fn cells(&self) -> &Cells {
        &self.cells
    }

    /// Places a problem with this row. A last line that lacks both columns and its line end was
    /// cut off.
    pub(super) fn fault(&self, problem: Problem, line: u64) -> Fault {
        let is_cut = self.cells.filled() < self.layout.columns && !self.line.ends_with('\n');
        match problem {
            Problem::Columns { .. } if is_cut => Problem::CutOff.on_line(line),
            other => other.on_line(line),
        }
    }

    /// In a table `#1` may be a video's name, so there a full row is no comment.
    fn is_comment(&self) -> bool {
        let line = self.line.trim_start();
        let is_full = self.layout.is_table && self.cells.len() >= self.layout.columns;
        line.starts_with("# ") || line.starts_with("```") || (starts_as_comment(line) && !is_full)
    }

    fn next_line(&mut self) -> Result<Option<u64>, Fault> {
        let line = self.text.line();
        self.line.clear();
        if !self.text.append_line(&mut self.line)? {
            return Ok(None);
        }
        let mut long_cells = if self.layout.is_table { LONG_CELLS } else { 0 };
        while !self.cells.split(&self.line, self.layout.separator) && !self.is_comment() {
            if long_cells == 0 || !self.extend_to_quote()? {
                let reason = "a quote opens and never closes";
                return Err(Problem::malformed(self.format, reason).on_line(line));
            }
            long_cells -= 1;
        }
        within(self.cells.len() as u64, limits::COLUMNS, "columns").map_err(|p| p.on_line(line))?;
        Ok(Some(line))
    }

    /// Takes in the further lines of a quoted cell, and returns whether the cell ends.
    fn extend_to_quote(&mut self) -> Result<bool, Fault> {
        loop {
            let start = self.line.len();
            if start as u64 > limits::RECORD_BYTES || !self.text.append_line(&mut self.line)? {
                return Ok(false);
            }
            if self.line[start..].matches('"').count() % 2 == 1 {
                return Ok(true);
            }
        }
    }
}
