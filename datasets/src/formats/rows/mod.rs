//! Text with a box on each line: what MOTChallenge, KITTI and headed tables share.

mod header;
mod layout;
mod split;

use super::draft::Drafts;
use super::{Input, kitti, mot, table};
use crate::error::{Fault, within};
use crate::text::TextReader;
use crate::{Format, Problem, limits};
use header::Header;
use layout::Layout;
pub(super) use split::Cells;
use split::Separator;

const TITLES: &str = "title, header and comment lines";

/// The most cells of one row that may run over several lines. Each has the row split again.
const LONG_CELLS: usize = 50;

pub(super) fn read(input: Input, text: &mut TextReader, drafts: &mut Drafts) -> Result<(), Fault> {
    let layout = Layout::detect(input, text)?;
    drafts.is_recognised = true;
    drafts.coordinates.is_continental = layout.separator == Separator::Byte(b';');
    if layout.format == Format::Mot && layout.header.as_ref().is_some_and(Header::has_short_names) {
        drafts.warnings.push("x and y were read as the top left corner of each box".to_owned());
    }
    let mut rows = Rows { text, layout: &layout, line: String::new(), cells: Cells::default() };
    rows.skip_preamble(drafts)?;
    match (layout.format, &layout.header) {
        (Format::Kitti, _) => kitti::read(input, &mut rows, drafts),
        (Format::Csv, Some(header)) => table::read(input, &header.cells, &mut rows, drafts),
        _ => mot::read(input, &mut rows, drafts),
    }
}

/// The rows of a file, without its titles, comments and blank lines.
pub(super) struct Rows<'a, 'b> {
    text: &'a mut TextReader<'b>,
    layout: &'a Layout,
    line: String,
    cells: Cells,
}

impl Rows<'_, '_> {
    /// Calls `add` with each row and its line number.
    pub(super) fn each(
        &mut self,
        drafts: &mut Drafts,
        mut add: impl FnMut(&Cells, u64, &mut Drafts) -> Result<(), Problem>,
    ) -> Result<(), Fault> {
        while let Some(line) = self.next_row()? {
            let is_header = self.layout.header.as_ref().is_some_and(|h| h.cells == self.cells);
            if is_header || self.is_comment() {
                drafts.leave_out(TITLES);
            } else if self.cells.filled() > 0 {
                add(&self.cells, line, drafts)
                    .map_err(|problem| self.explain(problem).on_line(line))?;
            }
        }
        Ok(())
    }

    /// The number of the line that was read last, which at first is the header's.
    pub(super) fn last_line(&self) -> u64 {
        self.text.line() - u64::from(self.line.ends_with('\n'))
    }

    fn skip_preamble(&mut self, drafts: &mut Drafts) -> Result<(), Fault> {
        for left in (0..self.layout.preamble).rev() {
            self.line.clear();
            self.text.append_line(&mut self.line)?;
            let is_table_header = left == 0 && self.layout.format == Format::Csv;
            if self.line.contains(char::is_alphanumeric) && !is_table_header {
                drafts.leave_out(TITLES);
            }
        }
        Ok(())
    }

    /// In a table `#1` may be a video's name, so there a full row is no comment.
    fn is_comment(&self) -> bool {
        let line = self.line.trim_start();
        let is_full = self.layout.format == Format::Csv && self.cells.len() >= self.layout.columns;
        line.starts_with("# ") || line.starts_with("```") || (line.starts_with('#') && !is_full)
    }

    fn next_row(&mut self) -> Result<Option<u64>, Fault> {
        let line = self.text.line();
        self.line.clear();
        if !self.text.append_line(&mut self.line)? {
            return Ok(None);
        }
        let mut long_cells = if self.layout.format == Format::Csv { LONG_CELLS } else { 0 };
        while !self.cells.split(&self.line, self.layout.separator) && !self.is_comment() {
            if long_cells == 0 || !self.extend_to_quote()? {
                let reason = "a quote opens and never closes";
                return Err(Problem::malformed(self.layout.format, reason).on_line(line));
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

    /// A last line that lacks both columns and its line end was cut off.
    fn explain(&self, problem: Problem) -> Problem {
        let is_short = self.cells.filled() < self.layout.columns;
        match problem {
            Problem::Columns { .. } if is_short && !self.line.ends_with('\n') => Problem::CutOff,
            other => other,
        }
    }
}

/// Holds each row of a file without a header to the width of the first.
pub(super) fn same_width(width: &mut Option<usize>, cells: &Cells) -> Result<usize, Problem> {
    let (found, expected) = (cells.filled(), *width.get_or_insert(cells.filled()));
    if found == expected {
        return Ok(found);
    }
    Err(Problem::Columns { found, expected: format!("the {expected} of the first row") })
}
