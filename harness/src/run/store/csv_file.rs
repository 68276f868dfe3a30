//! One of the two CSV files, read whole so that it can be rewritten.

use std::path::Path;

use csv::StringRecord;

use super::journal::whole_lines;
use crate::error::{Error, Result};

pub(super) struct CsvFile {
    pub(super) header: StringRecord,
    pub(super) rows: Vec<StringRecord>,
}

impl CsvFile {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let lines = whole_lines(path)?;
        let mut reader = csv::Reader::from_reader(&lines[..]);
        let header = reader.headers().cloned();
        let table = header.and_then(|header| {
            Ok(Self { header, rows: reader.records().collect::<csv::Result<_>>()? })
        });
        table.map_err(|fault| Error::Damaged {
            what: path.display().to_string(),
            fault: fault.to_string(),
            cure: "restore it",
        })
    }

    /// The cells of `row` in the columns whose names are wanted.
    pub(super) fn cells<'a>(
        &self,
        row: &'a StringRecord,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Vec<&'a str> {
        self.header.iter().zip(row).filter(|(name, _)| is_wanted(name)).map(|(_, c)| c).collect()
    }

    /// The text of a file with this table's header and `rows`.
    pub(super) fn text_with<'a>(
        &'a self,
        rows: impl IntoIterator<Item = &'a StringRecord>,
    ) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in [&self.header].into_iter().chain(rows) {
            writer.write_record(row).map_err(Error::internal)?;
        }
        writer.into_inner().map_err(Error::internal)
    }
}
