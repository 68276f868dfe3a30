//! Splits a line into cells. The `csv` crate has no runs of spaces as a separator, no spaces
//! before an opening quote and no exact line numbers, and files from trackers need all three.

use std::ops::Range;

use crate::limits;
use crate::text::number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    Spaces,
}

impl Separator {
    /// In order of preference, for a line that several split equally well.
    pub(super) const ALL: [Self; 5] =
        [Self::Byte(b'\t'), Self::Byte(b';'), Self::Byte(b','), Self::Byte(b'|'), Self::Spaces];

    fn matches(self, byte: u8) -> bool {
        match self {
            Self::Byte(separator) => byte == separator,
            Self::Spaces => byte.is_ascii_whitespace(),
        }
    }
}

/// The cells of one row, trimmed and without their quotes.
#[derive(Clone, Debug, Default)]
pub(super) struct Cells {
    text: String,
    ranges: Vec<Range<usize>>,
}

impl Cells {
    /// The cell in `column`, or an empty one past the end.
    pub(super) fn get(&self, column: usize) -> &str {
        self.ranges.get(column).map_or("", |range| &self.text[range.clone()])
    }

    pub(super) fn len(&self) -> usize {
        self.ranges.len()
    }

    /// How many cells there are without the empty ones at the end.
    pub(super) fn filled(&self) -> usize {
        self.ranges.iter().rposition(|range| !range.is_empty()).map_or(0, |last| last + 1)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.get(column))
    }

    /// The cells up to the last that is filled.
    pub(super) fn names(&self) -> Vec<String> {
        self.iter().take(self.filled()).map(str::to_owned).collect()
    }

    pub(super) fn count_numbers(&self) -> usize {
        self.iter().filter_map(number).count()
    }

    /// Whether these are the 0, 1, 2 and so on with which pandas heads columns that have no
    /// names. An empty cell before them heads its row numbers.
    pub(super) fn is_numbering(&self) -> bool {
        let numbers = self.iter().skip(usize::from(self.get(0).is_empty()));
        self.count_numbers() >= 6 && numbers.zip(0..).all(|(cell, n)| cell.parse() == Ok(n))
    }

    /// The line as split by the separator that finds the most numbers in it.
    pub(super) fn best_split(line: &str) -> (Separator, Self) {
        let splits =
            Separator::ALL.into_iter().map(|separator| (separator, Self::of(line, separator)));
        // Of several equal maxima, `max_by_key` returns the last.
        let best = splits.rev().max_by_key(|(_, cells)| cells.count_numbers());
        best.unwrap_or((Separator::Spaces, Self::default()))
    }

    pub(super) fn of(line: &str, separator: Separator) -> Self {
        let mut cells = Self::default();
        cells.split(line, separator);
        cells
    }

    /// Replaces the cells by those of `line`, and returns whether every quote was closed.
    /// It stops one cell past the limit on columns.
    pub(super) fn split(&mut self, line: &str, separator: Separator) -> bool {
        self.text.clear();
        self.ranges.clear();
        let mut rest = unwrap_row(line.trim_start_matches('\u{feff}'));
        while self.len() as u64 <= limits::COLUMNS {
            if separator == Separator::Spaces {
                rest = rest.trim();
            }
            let start = self.text.len();
            if let Some(quoted) = rest.trim_start_matches(' ').strip_prefix('"') {
                let Some(after) = self.push_quoted(quoted) else { return false };
                rest = after;
            }
            let end = rest.bytes().position(|byte| separator.matches(byte));
            self.text.push_str(&rest[..end.unwrap_or(rest.len())]);
            self.end_cell(start);
            let Some(end) = end else { break };
            rest = &rest[end + 1..];
        }
        true
    }

    /// Copies up to the closing quote, and returns what follows it.
    fn push_quoted<'a>(&mut self, mut rest: &'a str) -> Option<&'a str> {
        loop {
            let (inside, after) = rest.split_once('"')?;
            self.text.push_str(inside);
            let Some(after) = after.strip_prefix('"') else { return Some(after) };
            self.text.push('"');
            rest = after;
        }
    }

    fn end_cell(&mut self, start: usize) {
        let cell = self.text[start..].trim_start();
        let (start, length) = (self.text.len() - cell.len(), cell.trim_end().len());
        let is_quoted = matches!(cell.as_bytes()[..length], [b'\'', .., b'\'']);
        let quote = usize::from(is_quoted);
        self.ranges.push(start + quote..start + length - quote);
    }
}

/// Whether the line starts with `#`, and not with a spreadsheet's error value such as `#REF!`.
pub(super) fn starts_as_comment(line: &str) -> bool {
    let errors = ["DIV/0!", "N/A", "NAME?", "NULL!", "NUM!", "REF!", "VALUE!"];
    let rest = line.trim_start().strip_prefix('#');
    rest.is_some_and(|rest| !errors.iter().any(|error| rest.starts_with(error)))
}

/// A spreadsheet that held each row in one cell saves the whole row in quotes.
fn unwrap_row(line: &str) -> &str {
    let inside = line.strip_prefix('"').and_then(|rest| rest.trim_end().strip_suffix('"'));
    inside.filter(|inside| !inside.contains('"')).unwrap_or(line)
}
