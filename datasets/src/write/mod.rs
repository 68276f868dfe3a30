//! Writes a dataset as one table, which reads back as the same videos.

#[cfg(feature = "parquet")]
mod parquet;
mod rows;

use std::io::{self, Write};

use crate::formats::converted::GUARDED_VERSION;
use crate::{Dataset, formula};
use rows::{Cell, Field, TableRows};

/// A kind of file that [`write_table`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFormat {
    /// CSV in UTF-8.
    Csv,
    /// Parquet, packed with Zstandard. It needs the cargo feature `parquet`.
    Parquet,
}

impl TableFormat {
    /// The column that marks a table as written by [`write_table`], and holds its version.
    pub const VERSION_COLUMN: &str = crate::formats::converted::VERSION_COLUMN;
}

/// Writes a row for each box, with its centre and size in pixels.
///
/// A video's first and last frame get a row even if they are empty, so that its length is kept.
/// The frames that [`Dataset::sampled`] dropped come back as empty ones. In CSV, a name that a
/// spreadsheet would take for a formula gets a leading `'`, which reading removes.
pub fn write_table(
    dataset: &Dataset,
    format: TableFormat,
    out: impl Write + Send,
) -> io::Result<()> {
    let rows = TableRows::of(dataset);
    match format {
        TableFormat::Csv => write_csv(&rows, out),
        #[cfg(feature = "parquet")]
        TableFormat::Parquet => parquet::write(&rows, out),
        #[cfg(not(feature = "parquet"))]
        TableFormat::Parquet => {
            Err(io::Error::other("this build lacks the `parquet` feature; write CSV instead"))
        }
    }
}

fn write_csv(rows: &TableRows, out: impl Write) -> io::Result<()> {
    // Quotes keep a name that starts with `#` from passing for a comment.
    let mut csv =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(out);
    // No column's name can be a formula, since a label's key follows a prefix.
    csv.write_record(rows.columns().iter().map(|(name, _)| name))?;
    let (mut text, has_guards) = (Vec::new(), rows.names().any(formula::needs_guard));
    for row in rows.iter() {
        for (_, field) in rows.columns() {
            text.clear();
            match rows.cell(&row, field) {
                _ if has_guards && matches!(field, Field::Version) => {
                    text.extend(GUARDED_VERSION.bytes());
                }
                Cell::Text(name) => write_name(name.unwrap_or_default(), &mut text)?,
                Cell::Whole(value) => write!(text, "{value}")?,
                // The shortest form that `{:?}` writes parses back to the same bits.
                Cell::Number(value) => value.map_or(Ok(()), |value| write!(text, "{value:?}"))?,
            }
            csv.write_field(&text)?;
        }
        csv.write_record(None::<&[u8]>)?;
    }
    csv.flush()
}

fn write_name(name: &str, out: &mut impl Write) -> io::Result<()> {
    let cell = formula::guarded(name);
    // The reader takes one pair of single quotes off a cell, and the guard must not complete it.
    if cell != name && name.ends_with('\'') {
        write!(out, "'{cell}'")
    } else {
        out.write_all(cell.as_bytes())
    }
}
