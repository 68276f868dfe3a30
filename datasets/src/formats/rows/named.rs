//! Tables of other things than boxes, which may be saved in all the ways that tables of boxes are.

use std::cmp::Reverse;

use super::cells::Separator;
use super::header::Header;
use super::layout::{Layout, PREAMBLE};
use super::lines::Rows;
use crate::column::letters;
use crate::error::Fault;
use crate::formats::tracks::FileTracks;
use crate::text::TextReader;
use crate::{Format, Problem};

/// The header of a table whose columns have known names.
pub(crate) struct NamedColumns<const N: usize> {
    layout: Layout,
    /// The position of each column that was asked for, if the header has it.
    pub(crate) positions: [Option<usize>; N],
}

impl<const N: usize> NamedColumns<N> {
    /// Takes the line near the start of `text` that has most of `names` for the header.
    pub(crate) fn find(text: &TextReader, names: [&str; N]) -> Result<Self, Problem> {
        let lines = text.window().lines().take(PREAMBLE).enumerate();
        let splits =
            lines.flat_map(|(at, line)| Separator::ALL.map(|it| Header::split(line, at, it)));
        let headers = splits.map(|header| {
            let cells: Vec<_> = header.cells.iter().map(letters).collect();
            (names.map(|name| cells.iter().position(|cell| cell == name)), header)
        });
        // A title may name the columns too, so on a tie the line with the fewest other words wins,
        // and then the one that is not a comment.
        let is_comment = |at| text.window().lines().nth(at).is_some_and(|it| it.starts_with('#'));
        let best = headers.min_by_key(|(positions, Header { at, cells, .. })| {
            (Reverse(positions.iter().flatten().count()), cells.filled(), is_comment(*at))
        });
        let (positions, header) = best.ok_or(Problem::Empty)?;
        Ok(Self { layout: Layout::under(header, text.line()), positions })
    }

    /// The line number of the header.
    pub(crate) fn line(&self) -> u64 {
        self.layout.line
    }

    /// How many columns the header names.
    pub(crate) fn width(&self) -> usize {
        self.layout.columns
    }

    /// Gives `take` the cells and the line number of each row, until it refuses one.
    pub(crate) fn each_row<E>(
        &self,
        text: &mut TextReader,
        mut take: impl FnMut(&[&str], u64) -> Result<(), E>,
    ) -> Result<Result<(), E>, Fault> {
        // Titles and comments are counted only for tracks.
        let uncounted = &mut FileTracks::default();
        let mut rows = Rows::start(text, &self.layout, Format::Csv, uncounted)?;
        while let Some(line) = rows.next(uncounted)? {
            if let Err(refusal) = take(&rows.cells().iter().collect::<Vec<_>>(), line) {
                return Ok(Err(refusal));
            }
        }
        Ok(Ok(()))
    }
}
