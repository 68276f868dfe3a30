//! Takes the crashes out of a run that is resumed, so that their calls are made again.
//!
//! A worker can be killed by accident. A crash that is the strategy's own comes back.

use std::collections::BTreeMap;

use starbench_reports::manifest::{BUILDS_FILE, MEASUREMENTS_FILE, Status};

use super::RunDirectory;
use super::csv_file::CsvFile;
use crate::error::Result;

/// Returns how many rows each strategy lost. A crash is the last row of its query or build, so
/// the repeats that stay keep their numbers.
pub(crate) fn remove_crashes(directory: &RunDirectory) -> Result<BTreeMap<String, usize>> {
    let mut removed = BTreeMap::new();
    for file in [MEASUREMENTS_FILE, BUILDS_FILE] {
        let table = CsvFile::read(&directory.path().join(file))?;
        let cell = |row, column: &str| table.cells(row, |name| name == column).concat();
        let (crashes, others): (Vec<_>, Vec<_>) =
            table.rows.iter().partition(|row| cell(row, "status") == Status::Crash.as_str());
        if !crashes.is_empty() {
            directory.replace(file, &table.text_with(others)?)?;
        }
        for crash in crashes {
            *removed.entry(cell(crash, "strategy")).or_default() += 1;
        }
    }
    Ok(removed)
}
