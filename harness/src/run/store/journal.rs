//! A CSV file that grows a row at a time, and knows which rows it has.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use starbench_reports::csv_text;
use starbench_reports::manifest::{Flag, Status};

use crate::error::{Error, Result};
use crate::files::{self, signals};
use crate::run::schedule::Tally;

/// The cells of one row, by column.
#[derive(Default)]
pub(super) struct Row(HashMap<String, String>);

impl Row {
    pub(super) fn text(&mut self, column: &str, text: &str) {
        self.0.insert(column.to_owned(), cell(text));
    }

    pub(super) fn numbers(&mut self, values: &[(&str, f64)]) {
        values.iter().for_each(|&(column, value)| self.number(column, value));
    }

    /// Sets a number, or leaves the cell empty if there is none.
    pub(super) fn number(&mut self, column: &str, number: impl Into<Option<f64>>) {
        if let Some(number) = number.into().filter(|number| number.is_finite()) {
            self.0.insert(column.to_owned(), number.to_string());
        }
    }
}

/// Keeps a row on one line, which is what lets a cut-off write be told from a whole one.
fn cell(text: &str) -> String {
    csv_text(&text.replace(char::is_control, " ")).into_owned()
}

/// The rows so far that differ only in their repeat.
#[derive(Clone, Default)]
pub(crate) struct Repeats {
    pub(crate) count: u32,
    pub(crate) seconds: f64,
    longest_seconds: f64,
    /// The first row, if it is `ok`.
    pub(crate) first_call: Option<StoredCall>,
    /// Whether a row has the flag of a cache.
    pub(crate) has_cache: bool,
    /// The status of the last row.
    pub(crate) status: Option<Status>,
    /// The hash of the last answer that passed.
    pub(crate) answer: String,
    /// Whether the answers that passed were not all the same.
    pub(crate) answers_vary: bool,
    /// Whether their quality was not all the same either.
    pub(crate) quality_varies: bool,
    /// The suite's first measure of quality, for the last answer that has one.
    pub(crate) quality: Option<f64>,
}

#[derive(Clone, Copy)]
pub(crate) struct StoredCall {
    pub(crate) seconds: f64,
    pub(crate) waited_seconds: f64,
}

impl Repeats {
    /// Whether the last row is not `ok`, which ends the repeats.
    pub(crate) fn has_stopped(&self) -> bool {
        self.status.is_some_and(|status| status != Status::Ok)
    }

    pub(crate) fn tally(&self) -> Tally {
        let Self { count: rows, seconds, longest_seconds, .. } = *self;
        Tally { rows, seconds, longest_seconds, has_stopped: self.has_stopped() }
    }
}

/// The columns that number rounds and processes.
const NUMBERED: [&str; 2] = ["round", "process"];

pub(super) struct Journal {
    path: PathBuf,
    file: File,
    columns: Vec<String>,
    /// The positions of the key's columns, `repeat` aside.
    key: Vec<usize>,
    status: usize,
    seconds: usize,
    /// The column of the suite's first measure of quality.
    quality: Option<String>,
    by_key: HashMap<Vec<String>, Repeats>,
    /// The highest number so far in each of the [`NUMBERED`] columns, by its position.
    highest: HashMap<usize, Option<u64>>,
}

impl Journal {
    /// Opens or creates the file, and drops a last line that was cut off.
    pub(super) fn open(
        path: PathBuf,
        columns: Vec<String>,
        key: &[&str],
        seconds: &str,
        quality: Option<String>,
    ) -> Result<Self> {
        let mut lines = whole_lines(&path)?;
        if lines.is_empty() {
            lines = csv_line(&columns)?;
            files::replace(&path, &lines).map_err(Error::io("write", &path))?;
        }
        // Windows denies truncating a file that is open for appending, so it is opened for writing.
        let file = File::options().write(true).open(&path);
        let file = file.and_then(|mut file| {
            file.set_len(lines.len() as u64)?;
            file.seek(SeekFrom::End(0)).map(|_| file)
        });
        let position = |name: &str| columns.iter().position(|c| c == name).expect("a fixed column");
        let mut journal = Self {
            file: file.map_err(Error::io("write", &path))?,
            key: key.iter().map(|name| position(name)).collect(),
            status: position("status"),
            seconds: position(seconds),
            quality,
            by_key: HashMap::new(),
            highest: (0..columns.len())
                .filter(|&at| NUMBERED.contains(&columns[at].as_str()))
                .map(|at| (at, None))
                .collect(),
            path,
            columns,
        };
        if let Err(fault) = journal.recount(&lines) {
            let (what, fault) = (journal.path.display().to_string(), fault.to_string());
            return Err(Error::Damaged { what, fault, cure: "restore it or pass --overwrite" });
        }
        Ok(journal)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.by_key.is_empty()
    }

    pub(super) fn repeats(&self, key: &[&str]) -> Repeats {
        let key: Vec<_> = key.iter().map(|text| cell(text)).collect();
        self.by_key.get(&key).cloned().unwrap_or_default()
    }

    /// The highest number in the column of rounds or of processes.
    pub(super) fn highest(&self, column: &str) -> Option<u64> {
        *self.highest.get(&self.columns.iter().position(|name| name == column)?)?
    }

    pub(super) fn append(&mut self, mut row: Row) -> Result<()> {
        // Slurm signals the workers too, and their deaths must not be stored as crashes.
        signals::wait_if_interrupted();
        let cells: Vec<_> =
            self.columns.iter().map(|c| row.0.remove(c).unwrap_or_default()).collect();
        self.file.write_all(&csv_line(&cells)?).map_err(Error::io("write", &self.path))?;
        self.count(&cells);
        Ok(())
    }

    fn recount(&mut self, lines: &[u8]) -> Result<(), String> {
        let mut reader = csv::Reader::from_reader(lines);
        if reader.headers().map_err(|error| error.to_string())? != self.columns {
            return Err("its columns were changed".to_owned());
        }
        for cells in reader.deserialize::<Vec<String>>() {
            self.count(&cells.map_err(|error| error.to_string())?);
        }
        Ok(())
    }

    fn count(&mut self, cells: &[String]) {
        let key = self.key.iter().map(|&column| cells[column].clone()).collect();
        for (&column, highest) in &mut self.highest {
            *highest = cells[column].parse().ok().max(*highest);
        }
        let cell = |name: &str| {
            self.columns.iter().position(|column| column == name).map_or("", |at| &cells[at])
        };
        let repeats = self.by_key.entry(key).or_default();
        let seconds = cells[self.seconds].parse().unwrap_or(0.0);
        repeats.count += 1;
        repeats.seconds += seconds;
        repeats.longest_seconds = repeats.longest_seconds.max(seconds);
        repeats.status = Some(Status::parse(&cells[self.status]).unwrap_or(Status::Crash));
        if repeats.count == 1 && !repeats.has_stopped() {
            let waited_seconds = cell("waited_seconds").parse().unwrap_or(0.0);
            repeats.first_call = Some(StoredCall { seconds, waited_seconds });
        }
        repeats.has_cache |= cell("flags").split(' ').any(|word| word == Flag::Cache.as_str());
        if !cell("answer").is_empty() {
            let quality = self.quality.as_deref().and_then(|name| cell(name).parse().ok());
            repeats.quality_varies |= quality.zip(repeats.quality).is_some_and(|(a, b)| a != b);
            repeats.quality = quality;
            repeats.answers_vary |= !repeats.answer.is_empty() && repeats.answer != cell("answer");
            cell("answer").clone_into(&mut repeats.answer);
        }
    }
}

fn csv_line(cells: &[String]) -> Result<Vec<u8>> {
    let mut line = csv::Writer::from_writer(Vec::new());
    line.write_record(cells).map_err(Error::internal)?;
    line.into_inner().map_err(Error::internal)
}

/// The content of a file up to its last line break; nothing if there is no such file.
pub(super) fn whole_lines(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        read => read.map_err(Error::io("read", path))?,
    };
    bytes.truncate(bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    Ok(bytes)
}
