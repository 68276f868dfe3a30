//! Writes rows as Parquet.

use std::io::{self, Write};
use std::sync::Arc;

use ::parquet::basic::{Compression, LogicalType, Repetition, Type as PhysicalType};
use ::parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use ::parquet::errors::{ParquetError, Result};
use ::parquet::file::properties::WriterProperties;
use ::parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use ::parquet::schema::types::Type;

use super::rows::{Cell, Field, TableRows};

/// How many rows are held in memory, and make up a row group.
const GROUP_ROWS: usize = 1 << 18;

pub(super) fn write(rows: &TableRows, out: impl Write + Send) -> io::Result<()> {
    write_groups(rows, out).map_err(|error| match error {
        ParquetError::External(error) => error.downcast().map_or_else(io::Error::other, |e| *e),
        other => io::Error::other(other),
    })
}

fn write_groups(rows: &TableRows, out: impl Write + Send) -> Result<()> {
    let fields = rows.columns().iter().map(|(name, field)| {
        let logical =
            (physical_type(field) == PhysicalType::BYTE_ARRAY).then_some(LogicalType::String);
        let column = Type::primitive_type_builder(name, physical_type(field));
        column
            .with_repetition(Repetition::OPTIONAL)
            .with_logical_type(logical)
            .build()
            .map(Arc::new)
    });
    let schema = Type::group_type_builder("tracks").with_fields(fields.collect::<Result<_>>()?);
    let properties =
        WriterProperties::builder().set_compression(Compression::ZSTD(Default::default()));
    let mut file =
        SerializedFileWriter::new(out, schema.build()?.into(), properties.build().into())?;
    let mut all = rows.iter().peekable();
    while all.peek().is_some() {
        let batch: Vec<_> = all.by_ref().take(GROUP_ROWS).collect();
        let mut group = file.next_row_group()?;
        for (_, field) in rows.columns() {
            let Some(column) = group.next_column()? else { break };
            let (mut texts, mut wholes, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
            for row in &batch {
                match rows.cell(row, field) {
                    Cell::Text(text) => texts.push(text.map(ByteArray::from)),
                    Cell::Whole(whole) => wholes.push(Some(i64::from(whole))),
                    Cell::Number(number) => numbers.push(number),
                }
            }
            match physical_type(field) {
                PhysicalType::INT64 => write_column::<Int64Type>(column, wholes)?,
                PhysicalType::DOUBLE => write_column::<DoubleType>(column, numbers)?,
                _ => write_column::<ByteArrayType>(column, texts)?,
            }
        }
        group.close()?;
    }
    file.close().map(drop)
}

fn physical_type(field: &Field) -> PhysicalType {
    match field {
        Field::Frame | Field::FrameWidth | Field::FrameHeight => PhysicalType::INT64,
        Field::Side(_) => PhysicalType::DOUBLE,
        _ => PhysicalType::BYTE_ARRAY,
    }
}

fn write_column<T: DataType>(
    mut column: SerializedColumnWriter,
    cells: Vec<Option<T::T>>,
) -> Result<()> {
    // Parquet stores only the values that are present, and for each row a level that says whether.
    let levels: Vec<_> = cells.iter().map(|cell| i16::from(cell.is_some())).collect();
    let values: Vec<_> = cells.into_iter().flatten().collect();
    column.typed::<T>().write_batch(&values, Some(&levels), None)?;
    column.close()
}
