//! Reads one CSV file of a run into groups of rows that differ only in their repeat.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;
use std::path::Path;

use polars::prelude::{CsvReadOptions, DataFrame, GroupsIndicator, PolarsResult, SerReader};

use super::Column;
use crate::ReportError;
use crate::manifest::Status;
use crate::text::escape::from_csv_text;

/// One timed query or build.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) status: Status,
    pub(crate) note: String,
    pub(super) answer: String,
    /// By [`Column::slot`].
    pub(super) numbers: Vec<Option<f64>>,
    pub(super) other_counters: BTreeMap<String, f64>,
}

/// The repeats of one measurement.
pub(super) struct Group {
    /// The line of the first row.
    pub(super) line: usize,
    pub(super) key: Vec<String>,
    pub(super) rows: Vec<Row>,
}

/// Which file is read, and so what identifies a measurement and which time it must have.
pub(super) struct Layout {
    pub(super) key: &'static [&'static str],
    pub(super) time: &'static str,
}

pub(super) fn read(
    path: &Path,
    layout: &Layout,
    columns: &[Column],
) -> Result<Vec<Group>, ReportError> {
    let bytes =
        std::fs::read(path).map_err(|cause| ReportError::Read { path: path.to_owned(), cause })?;
    let (text, lines) = whole_rows(path, &bytes)?;
    let Some((_, lines)) = lines.split_first() else { return Ok(Vec::new()) };
    let damaged = |error| ReportError::damaged(path, None, error);
    // Read as text, so that a cell that is no number can be reported with its line.
    let options = CsvReadOptions::default().with_infer_schema_length(Some(0)).with_rechunk(true);
    let frame =
        options.into_reader_with_file_handle(Cursor::new(text)).finish().map_err(damaged)?;
    for name in layout.key.iter().chain(&["repeat", "status", layout.time]) {
        if frame.column(name).is_err() {
            return Err(ReportError::damaged(path, Some(1), format!("it has no `{name}` column")));
        }
    }
    if frame.height() != lines.len() {
        return Err(ReportError::damaged(path, None, "its quotes do not pair up"));
    }
    let cells = Cells::of(&frame, layout, columns).map_err(damaged)?;
    let groups = group_rows(&frame, layout.key).map_err(damaged)?;
    let group = |rows: &Vec<usize>| {
        let at_line =
            |(row, problem): (usize, String)| ReportError::damaged(path, Some(lines[row]), problem);
        let key = cells.key.iter().map(|column| from_csv_text(column[rows[0]]).to_owned());
        let repeats = cells.repeats(rows).map_err(at_line)?;
        Ok(Group { line: lines[rows[0]], key: key.collect(), rows: repeats })
    };
    groups.iter().map(group).collect()
}

/// The file's complete rows, and the line of each. polars pads a short row and names no lines,
/// so the shape is checked here.
fn whole_rows(path: &Path, bytes: &[u8]) -> Result<(String, Vec<usize>), ReportError> {
    let complete = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let text = std::str::from_utf8(&bytes[..complete]).map_err(|error| {
        let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
        ReportError::damaged(path, Some(line), "it is not UTF-8 text")
    })?;
    let (mut kept, mut lines, mut header_cells) = (String::new(), Vec::new(), None);
    for (line, row) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
        if row.trim().is_empty() {
            continue;
        }
        let damaged = |problem: String| ReportError::damaged(path, Some(line), problem);
        let cells = count_cells(row).ok_or_else(|| damaged("a quote is not closed".to_owned()))?;
        let expected = *header_cells.get_or_insert(cells);
        if cells != expected {
            return Err(damaged(format!("the row has {cells} cells and the header {expected}")));
        }
        kept.extend([row, "\n"]);
        lines.push(line);
    }
    Ok((kept, lines))
}

fn count_cells(row: &str) -> Option<usize> {
    let (mut cells, mut quoted) = (1, false);
    for &byte in row.as_bytes() {
        match byte {
            b'"' => quoted = !quoted,
            b',' if !quoted => cells += 1,
            _ => {}
        }
    }
    (!quoted).then_some(cells)
}

fn group_rows(frame: &DataFrame, key: &[&str]) -> PolarsResult<Vec<Vec<usize>>> {
    if frame.height() == 0 {
        return Ok(Vec::new());
    }
    let grouped = frame.group_by_stable(key.iter().copied())?;
    let rows = |group| match group {
        GroupsIndicator::Idx((_, rows)) => rows.iter().map(|&row| row as usize).collect(),
        GroupsIndicator::Slice([first, count]) => {
            (first..first + count).map(|row| row as usize).collect()
        }
    };
    Ok(grouped.get_groups().iter().map(rows).collect())
}

/// The text of the columns that a report uses. A column that the file lacks is empty.
struct Cells<'a> {
    key: Vec<Vec<&'a str>>,
    repeat: Vec<&'a str>,
    status: Vec<&'a str>,
    note: Vec<&'a str>,
    answer: Vec<&'a str>,
    other_counters: Vec<&'a str>,
    numbers: Vec<(&'a str, Vec<&'a str>)>,
    time: &'static str,
}

impl<'a> Cells<'a> {
    fn of(frame: &'a DataFrame, layout: &Layout, columns: &'a [Column]) -> PolarsResult<Self> {
        let text = |name: &str| -> PolarsResult<Vec<&'a str>> {
            match frame.column(name) {
                Ok(column) => Ok(column.str()?.iter().map(Option::unwrap_or_default).collect()),
                Err(_) => Ok(vec![""; frame.height()]),
            }
        };
        let named = |column: &'a Column| Ok((column.name.as_str(), text(&column.name)?));
        Ok(Self {
            key: layout.key.iter().map(|name| text(name)).collect::<PolarsResult<_>>()?,
            repeat: text("repeat")?,
            status: text("status")?,
            note: text("note")?,
            answer: text("answer")?,
            other_counters: text("other_counters")?,
            numbers: columns.iter().map(named).collect::<PolarsResult<_>>()?,
            time: layout.time,
        })
    }

    /// The rows of one group, or the first faulty row with its fault.
    fn repeats(&self, rows: &[usize]) -> Result<Vec<Row>, (usize, String)> {
        let mut seen = BTreeSet::new();
        let repeat = |&row: &usize| match self.repeat[row].parse::<u64>() {
            Ok(repeat) if seen.insert(repeat) => self.row(row).map_err(|problem| (row, problem)),
            Ok(_) => Err((row, "an earlier row has the same key and repeat".to_owned())),
            Err(_) => Err((row, format!("the repeat {:?} is no count", self.repeat[row]))),
        };
        rows.iter().map(repeat).collect()
    }

    fn row(&self, row: usize) -> Result<Row, String> {
        let status = Status::parse(self.status[row])
            .ok_or_else(|| format!("{:?} is no status", self.status[row]))?;
        let mut numbers = Vec::with_capacity(self.numbers.len());
        for (name, cells) in &self.numbers {
            let number = number(name, cells[row])?;
            if *name == self.time && status == Status::Ok && number.is_none_or(|time| time < 0.0) {
                return Err(format!("the status is `ok`, but `{name}` holds no time"));
            }
            numbers.push(number);
        }
        let other_counters = match self.other_counters[row] {
            "" => BTreeMap::new(),
            json => serde_json::from_str(json)
                .map_err(|_| "`other_counters` is no JSON object of numbers".to_owned())?,
        };
        let [note, answer] = [self.note[row], self.answer[row]].map(from_csv_text);
        Ok(Row { status, note: note.into(), answer: answer.into(), numbers, other_counters })
    }
}

/// A metric that came out infinite or undefined counts as not measured.
fn number(name: &str, cell: &str) -> Result<Option<f64>, String> {
    if cell.is_empty() {
        return Ok(None);
    }
    let value: f64 = cell.parse().map_err(|_| format!("`{name}` holds {cell:?}, not a number"))?;
    Ok(value.is_finite().then_some(value))
}
