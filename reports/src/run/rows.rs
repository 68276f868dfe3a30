//! Reads one CSV file of a run, and checks every row.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use polars::prelude::{CsvReadOptions, DataFrame, PolarsResult, SerReader};
use starbench_datasets::formula::unguarded;

use super::column::{BUILD_SECONDS, SECONDS};
use super::{Column, Concern};
use crate::ReportError;
use crate::manifest::{BUILDS_FILE, MEASUREMENTS_FILE, Status};

/// One of the two CSV files.
pub(super) struct File {
    name: &'static str,
    /// The columns in which the repeats of one measurement agree.
    pub(super) key: &'static [&'static str],
    /// The column that every `ok` row must fill.
    time: &'static str,
}

pub(super) const MEASUREMENTS: File =
    File { name: MEASUREMENTS_FILE, key: &["point", "query", "strategy"], time: SECONDS };
pub(super) const BUILDS: File =
    File { name: BUILDS_FILE, key: &["index", "strategy"], time: BUILD_SECONDS };

/// One timed query or build.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(super) path: Arc<Path>,
    line: usize,
    /// The cells of [`File::key`].
    pub(super) key: Vec<String>,
    pub(super) repeat: u64,
    /// The round and the process of a query. Runs from before there were rounds have neither.
    pub(super) round: Option<u64>,
    pub(super) process: Option<u64>,
    pub(super) waited_seconds: Option<f64>,
    pub(crate) status: Status,
    pub(crate) note: String,
    pub(super) answer: String,
    pub(super) flags: Vec<Concern>,
    /// By [`Column::slot`].
    pub(super) numbers: Vec<Option<f64>>,
    pub(super) other_counters: BTreeMap<String, f64>,
}

impl Row {
    pub(super) fn damaged(&self, problem: impl ToString) -> ReportError {
        ReportError::damaged(&self.path, Some(self.line), problem)
    }
}

pub(super) fn read(
    directory: &Path,
    file: &File,
    columns: &[Column],
) -> Result<Vec<Row>, ReportError> {
    let path: Arc<Path> = directory.join(file.name).into();
    let bytes = std::fs::read(&path)
        .map_err(|cause| ReportError::Read { path: path.to_path_buf(), cause })?;
    let (text, lines) = whole_rows(&path, &bytes)?;
    let Some((_, lines)) = lines.split_first() else { return Ok(Vec::new()) };
    let damaged = |error| ReportError::damaged(&path, None, error);
    // Every cell is read as text, so that one that is no number can be reported with its line.
    let options = CsvReadOptions::default().with_infer_schema_length(Some(0)).with_rechunk(true);
    let frame =
        options.into_reader_with_file_handle(Cursor::new(text)).finish().map_err(damaged)?;
    for name in file.key.iter().chain(&["repeat", "status", file.time]) {
        if frame.column(name).is_err() {
            return Err(ReportError::damaged(&path, Some(1), format!("it has no `{name}` column")));
        }
    }
    if frame.height() != lines.len() {
        return Err(ReportError::damaged(&path, None, "its quotes do not pair up"));
    }
    let cells = cells_by_column(&frame).map_err(damaged)?;
    let row = |(position, &line): (usize, &usize)| {
        // Runs of earlier versions lack some columns, which then count as empty.
        let cell = |name: &str| cells.get(name).map_or("", |column| column[position]);
        let row = parse(&cell, file, columns, (&path, line));
        row.map_err(|problem| ReportError::damaged(&path, Some(line), problem))
    };
    lines.iter().enumerate().map(row).collect()
}

/// The file's complete rows, and the line of each. A last row without a line end was cut off by an
/// interruption. polars pads a short row and names no lines, so the cells are counted here.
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

fn cells_by_column(frame: &DataFrame) -> PolarsResult<BTreeMap<&str, Vec<&str>>> {
    let mut cells = BTreeMap::new();
    for column in frame.columns() {
        let texts = column.str()?.iter().map(Option::unwrap_or_default);
        cells.insert(column.name().as_str(), texts.collect());
    }
    Ok(cells)
}

/// The row whose cells `cell` gives by name, or what is wrong with it.
fn parse<'a>(
    cell: &dyn Fn(&str) -> &'a str,
    file: &File,
    columns: &[Column],
    (path, line): (&Arc<Path>, usize),
) -> Result<Row, String> {
    let text = |name: &str| unguarded(cell(name)).to_owned();
    let (repeat, status) = (cell("repeat"), cell("status"));
    let repeat = repeat.parse().map_err(|_| format!("the repeat {repeat:?} is no count"))?;
    let status = Status::parse(status).ok_or_else(|| format!("{status:?} is no status"))?;
    let number = |name: &str| match cell(name) {
        "" => Ok(None),
        // A metric that came out infinite or undefined counts as not measured.
        text => (text.parse().map(|value: f64| value.is_finite().then_some(value)))
            .map_err(|_| format!("`{name}` holds {text:?}, not a number")),
    };
    let id = |name: &str| match cell(name) {
        "" => Ok(None),
        text => text.parse().map(Some).map_err(|_| format!("the {name} {text:?} is no count")),
    };
    if status == Status::Ok && number(file.time)?.is_none_or(|time| time < 0.0) {
        return Err(format!("the status is `ok`, but `{}` holds no time", file.time));
    }
    Ok(Row {
        path: Arc::clone(path),
        line,
        key: file.key.iter().map(|name| text(name)).collect(),
        repeat,
        round: id("round")?,
        process: id("process")?,
        waited_seconds: number("waited_seconds")?,
        status,
        note: text("note"),
        answer: text("answer"),
        flags: Concern::of_row(cell("flags"), cell("checked")),
        numbers: columns.iter().map(|column| number(&column.name)).collect::<Result<_, _>>()?,
        other_counters: match cell("other_counters") {
            "" => BTreeMap::new(),
            json => serde_json::from_str(json)
                .map_err(|_| "`other_counters` is no JSON object of numbers".to_owned())?,
        },
    })
}
