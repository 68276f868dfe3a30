//! Parquet files, read as tables of text so that the rules of CSV hold for them too.

mod cells;
mod column;

use std::cell::Cell;
use std::fs::File;
use std::panic::{self, AssertUnwindSafe};

use ::parquet::basic::{ConvertedType, Type as PhysicalType};
use ::parquet::file::reader::{FileReader, SerializedFileReader};
use ::parquet::schema::types::TypePtr;

use super::input::Input;
use super::table::{Columns, Table};
use super::tracks::FileTracks;
use super::unread::MOST_COLUMNS;
use crate::column::hinted;
use crate::error::{Fault, within};
use crate::{Format, Place, Problem, limits};
use cells::Cells;

/// How many rows are decoded at a time. Their text should stay in the processor's cache.
const BATCH_ROWS: usize = 1024;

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
    let schema = reader.metadata().file_metadata().schema_descr();
    let fields = schema.root_schema().get_fields();
    let names: Vec<_> = fields.iter().map(|field| field.name().to_owned()).collect();
    if !input.is_named && !Columns::are_for_boxes(&names, input.rules) {
        return Err(Problem::UnknownFormat.into());
    }
    let labels = input.rules.label_columns.iter().filter_map(|(_, it)| it.position_in(&names));
    let labels: Vec<_> = labels.collect();
    let mut table = Table::new(input, Format::Parquet, names)?;
    check_size(reader)?;
    let mut columns: Vec<_> = fields.iter().map(|_| Cells::default()).collect();
    let mut needed = table.needed_columns();
    let watched = if table.is_converted() { Vec::new() } else { watched(fields, &needed) };
    needed.extend(watched.iter().map(|&at| (at, true)));
    for &(at, may_nest) in &needed {
        let cells = &mut columns[at];
        (cells.may_nest, cells.is_verbatim) = (may_nest, table.is_converted());
        cells.are_names = !may_nest || labels.contains(&at);
    }
    let mut leaves = vec![None; fields.len()];
    (0..schema.num_columns())
        .for_each(|leaf| leaves[schema.get_column_root_idx(leaf)] = Some(leaf));

    let mut done = 0;
    for group in 0..reader.num_row_groups() {
        let at_start = |problem: Problem| problem.at(Place::Row(done + 1));
        let group = reader.get_row_group(group).map_err(malformed).map_err(at_start)?;
        let decoders =
            needed.iter().map(|&(at, _)| match column::decoder(&*group, at, leaves[at]) {
                Err(_) if watched.contains(&at) => Ok(None),
                decoder => decoder.map(Some),
            });
        let mut decoders = decoders.collect::<Result<Vec<_>, _>>().map_err(at_start)?;
        let end = done + group.metadata().num_rows().unsigned_abs();
        while done < end {
            let (mut rows, mut damage) = (BATCH_ROWS.min((end - done) as usize), None);
            for (&(at, _), decoder) in needed.iter().zip(&mut decoders) {
                let Some(open) = decoder else { continue };
                match columns[at].refill(|cells| open.decode(rows, cells)) {
                    Ok(()) => {}
                    // A column that is only watched must not keep the table from being read.
                    Err(_) if watched.contains(&at) => {
                        (columns[at], *decoder) = (Cells::default(), None);
                    }
                    // The rows before a damaged cell still count, as one may be at fault too.
                    Err(problem) => (rows, damage) = (columns[at].len(), Some(problem)),
                }
            }
            for row in 0..rows {
                done += 1;
                table.push(|at| columns[at].get(row), Place::Row(done), tracks)?;
            }
            damage.map_or(Ok(()), |problem| Err(problem.at(Place::Row(done + 1))))?;
        }
    }
    table.finish(tracks)
}

/// The columns besides the `needed` ones that could hold the video or the class: those of text or
/// whole numbers, and those of fractions if the name hints at it.
fn watched(fields: &[TypePtr], needed: &[(usize, bool)]) -> Vec<usize> {
    use ConvertedType::{
        INT_8, INT_16, INT_32, INT_64, NONE, UINT_8, UINT_16, UINT_32, UINT_64, UTF8,
    };
    let has_hint = |at: usize| hinted(fields[at].name()).is_some();
    let may_tell = |&at: &usize| match fields[at].get_basic_info().converted_type() {
        _ if !fields[at].is_primitive() || needed.iter().any(|&(it, _)| it == at) => false,
        UTF8 | INT_8 | INT_16 | INT_32 | INT_64 | UINT_8 | UINT_16 | UINT_32 | UINT_64 => true,
        NONE => match fields[at].get_physical_type() {
            PhysicalType::INT32 | PhysicalType::INT64 => true,
            PhysicalType::FLOAT | PhysicalType::DOUBLE => has_hint(at),
            _ => false,
        },
        _ => false,
    };
    let mut watched = Vec::from_iter((0..fields.len()).filter(may_tell));
    watched.sort_by_cached_key(|&at| !has_hint(at));
    watched.truncate(MOST_COLUMNS);
    watched
}

/// Parquet packs so well that a small file can pass every limit.
fn check_size(reader: &dyn FileReader) -> Result<(), Problem> {
    let groups = reader.metadata().row_groups().iter();
    let total = |sum: u64, amount: i64| sum.saturating_add(amount.unsigned_abs());
    let rows = groups.clone().map(|group| group.num_rows()).fold(0, total);
    within(rows, limits::FILE_BOXES, "boxes in a file")?;
    if rows != reader.metadata().file_metadata().num_rows().unsigned_abs() {
        return Err(miscounted());
    }
    let bytes = groups.map(|group| group.total_byte_size()).fold(0, total);
    within(bytes, limits::UNPACKED_BYTES, "unpacked bytes")
}

fn miscounted() -> Problem {
    malformed("its counts of rows disagree")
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
