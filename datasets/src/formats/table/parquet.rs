//! Parquet files, read as tables of text so that the rules of CSV hold for them too.

use std::cell::Cell;
use std::fmt::Write;
use std::fs::File;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once};

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;

use super::{Column, Columns, Table};
use crate::error::{Fault, within};
use crate::formats::{Drafts, Input};
use crate::{Format, Place, Problem, limits};

pub(in crate::formats) fn read(input: Input, drafts: &mut Drafts) -> Result<(), Fault> {
    contain_panics(|| {
        let reader: Box<dyn FileReader> = match input.file.disk_path() {
            Some(path) => {
                Box::new(SerializedFileReader::new(File::open(path)?).map_err(malformed)?)
            }
            None => {
                let bytes = bytes::Bytes::from(input.file.load()?);
                Box::new(SerializedFileReader::new(bytes).map_err(malformed)?)
            }
        };
        read_rows(input, &*reader, drafts)
    })
}

fn read_rows(input: Input, reader: &dyn FileReader, drafts: &mut Drafts) -> Result<(), Fault> {
    let schema = reader.metadata().file_metadata().schema();
    let is_known = |field: &&Arc<Type>| Column::named(field.name()).is_some();
    let fields: Vec<_> = schema.get_fields().iter().filter(is_known).cloned().collect();
    let names = || fields.iter().map(|field| field.name());
    if !input.is_named && !Columns::are_for_boxes(names()) {
        return Err(Problem::UnknownFormat.into());
    }
    let table = Table { input, columns: Columns::find(names())? };
    check_size(reader)?;
    let mut cells = vec![String::new(); fields.len()];
    let wanted = Type::group_type_builder(schema.name()).with_fields(fields).build();
    let rows = reader.get_row_iter(Some(wanted.map_err(malformed)?)).map_err(malformed)?;
    for (row, number) in rows.zip(1..) {
        let added = row.map_err(malformed).and_then(|row| {
            for (cell, (_, field)) in cells.iter_mut().zip(row.get_column_iter()) {
                write_cell(field, cell)?;
            }
            table.add_row(|position| cells[position].trim(), drafts)
        });
        added.map_err(|problem| problem.at(Place::Row(number)))?;
    }
    Ok(table.finish(drafts)?)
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

fn write_cell(field: &Field, cell: &mut String) -> Result<(), Problem> {
    cell.clear();
    let written = match field {
        Field::Null => Ok(()),
        Field::Str(text) => cell.write_str(text),
        Field::Bytes(bytes) => cell.write_str(&String::from_utf8_lossy(bytes.data())),
        Field::Float(value) => write!(cell, "{}", f64::from(*value)),
        Field::Double(value) => write!(cell, "{value}"),
        Field::Group(_) | Field::ListInternal(_) | Field::MapInternal(_) => {
            return Err(Problem::value("a cell", &field.to_string(), "a number or a text"));
        }
        other => write!(cell, "{other}"),
    };
    written.map_err(malformed)
}

fn malformed(reason: impl std::fmt::Display) -> Problem {
    Problem::malformed(Format::Parquet, reason)
}

/// The `parquet` crate panics on some damaged pages. This makes that an error, and keeps the
/// panic hook quiet for as long as this thread is inside `read`.
fn contain_panics(read: impl FnOnce() -> Result<(), Fault>) -> Result<(), Fault> {
    thread_local!(static IS_READING: Cell<bool> = const { Cell::new(false) });
    static WRAP_HOOK: Once = Once::new();
    WRAP_HOOK.call_once(|| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_READING.get() {
                hook(info);
            }
        }));
    });
    IS_READING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(false);
    outcome.unwrap_or_else(|_| Err(malformed("a page of it is damaged").into()))
}
