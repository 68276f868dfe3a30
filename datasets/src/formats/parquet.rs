//! Parquet files, read as tables of text so that the rules of CSV hold for them too.

use std::cell::Cell;
use std::fmt::Write;
use std::fs::File;
use std::panic::{self, AssertUnwindSafe};

use ::parquet::file::reader::{FileReader, SerializedFileReader};
use ::parquet::record::Field;
use ::parquet::schema::types::Type;

use super::input::Input;
use super::table::{Columns, Table};
use super::tracks::FileTracks;
use crate::error::{Fault, within};
use crate::{Format, Place, Problem, limits};

pub(super) fn read(input: Input, tracks: &mut FileTracks) -> Result<(), Fault> {
    catch_panics(|| {
        let reader: Box<dyn FileReader> = match input.file.disk_path() {
            Some(path) => {
                Box::new(SerializedFileReader::new(File::open(path)?).map_err(malformed)?)
            }
            None => {
                let bytes = bytes::Bytes::from(input.file.load()?);
                Box::new(SerializedFileReader::new(bytes).map_err(malformed)?)
            }
        };
        read_rows(input, &*reader, tracks)
    })
}

fn read_rows(input: Input, reader: &dyn FileReader, tracks: &mut FileTracks) -> Result<(), Fault> {
    let schema = reader.metadata().file_metadata().schema();
    let names: Vec<_> = schema.get_fields().iter().map(|field| field.name().to_owned()).collect();
    if !input.is_named && !Columns::are_for_boxes(&names, input.rules) {
        return Err(Problem::UnknownFormat.into());
    }
    let mut cells = vec![String::new(); names.len()];
    let mut table = Table::new(input, Format::Parquet, names)?;
    check_size(reader)?;
    let (needed, is_verbatim) = (table.needed_columns(), table.is_converted());
    let fields = needed.iter().map(|&(at, _)| schema.get_fields()[at].clone()).collect();
    let wanted = Type::group_type_builder(schema.name()).with_fields(fields).build();
    let rows = reader.get_row_iter(Some(wanted.map_err(malformed)?)).map_err(malformed)?;
    for (row, place) in rows.zip((1..).map(Place::Row)) {
        let row = row.map_err(|error| malformed(error).at(place))?;
        for (&(at, may_nest), (_, field)) in needed.iter().zip(row.get_column_iter()) {
            write_cell(field, may_nest, &mut cells[at]).map_err(|problem| problem.at(place))?;
        }
        let cell = |at: usize| if is_verbatim { &cells[at] } else { cells[at].trim() };
        table.push(cell, place, tracks)?;
    }
    table.finish(tracks)
}

/// Parquet packs so well that a small file can pass every limit.
fn check_size(reader: &dyn FileReader) -> Result<(), Problem> {
    let groups = reader.metadata().row_groups().iter();
    let total = |sum: u64, amount: i64| sum.saturating_add(amount.unsigned_abs());
    let rows = groups.clone().map(|group| group.num_rows()).fold(0, total);
    within(rows, limits::FILE_BOXES, "boxes in a file")?;
    if rows != reader.metadata().file_metadata().num_rows().unsigned_abs() {
        return Err(malformed("its counts of rows disagree"));
    }
    let bytes = groups.map(|group| group.total_byte_size()).fold(0, total);
    within(bytes, limits::UNPACKED_BYTES, "unpacked bytes")
}

fn write_cell(field: &Field, may_nest: bool, cell: &mut String) -> Result<(), Problem> {
    cell.clear();
    let written = match field {
        Field::Null => Ok(()),
        Field::Str(text) => cell.write_str(text),
        Field::Bytes(bytes) => cell.write_str(&String::from_utf8_lossy(bytes.data())),
        Field::Float(value) => write!(cell, "{}", f64::from(*value)),
        Field::Double(value) => write!(cell, "{value}"),
        Field::Group(_) | Field::ListInternal(_) | Field::MapInternal(_) if !may_nest => {
            return Err(Problem::value("a cell", &field.to_string(), "a number or a text"));
        }
        other => write!(cell, "{other}"),
    };
    written.map_err(malformed)
}

fn malformed(reason: impl std::fmt::Display) -> Problem {
    Problem::malformed(Format::Parquet, reason)
}

thread_local!(static IS_CATCHING: Cell<bool> = const { Cell::new(false) });

/// Whether a panic on this thread is about to be caught and returned as a
/// [`ReadError`](crate::ReadError).
///
/// The `parquet` crate panics on some damaged pages. This library sets no panic hook, so a
/// program that wants no message about those panics can ask this in its own hook.
pub fn is_catching_panics() -> bool {
    IS_CATCHING.get()
}

fn catch_panics(read: impl FnOnce() -> Result<(), Fault>) -> Result<(), Fault> {
    IS_CATCHING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_CATCHING.set(false);
    outcome.unwrap_or_else(|_| Err(malformed("a page of it is damaged").into()))
}
