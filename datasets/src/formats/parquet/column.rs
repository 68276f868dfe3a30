//! One column of a row group, decoded a batch of rows at a time.

use ::parquet::basic::{ConvertedType, Repetition, Type as PhysicalType};
use ::parquet::column::reader::{ColumnReaderImpl, get_typed_column_reader};
use ::parquet::data_type::{ByteArrayType, DataType, DoubleType, FloatType, Int32Type, Int64Type};
use ::parquet::file::reader::RowGroupReader;
use ::parquet::record::Field;
use ::parquet::record::reader::RowIter;
use ::parquet::schema::types::{ColumnDescPtr, Type};

use super::cells::Cells;
use super::{malformed, miscounted};
use crate::Problem;

pub(super) trait Decoder {
    /// Adds the next `rows` cells. After an error, `cells` ends before the row at fault.
    fn decode(&mut self, rows: usize, cells: &mut Cells) -> Result<(), Problem>;
}

/// The decoder of the column at `position`, which is the leaf `leaf` unless it nests.
pub(super) fn decoder<'a>(
    group: &'a dyn RowGroupReader,
    position: usize,
    leaf: Option<usize>,
) -> Result<Box<dyn Decoder + 'a>, Problem> {
    let schema = group.metadata().schema_descr();
    let field = &schema.root_schema().get_fields()[position];
    let info = field.get_basic_info();
    let is_flat = field.is_primitive() && info.repetition() != Repetition::REPEATED;
    match leaf.filter(|_| is_flat).map(|leaf| (leaf, field.get_physical_type())) {
        Some((leaf, PhysicalType::INT32)) => flat::<Int32Type>(group, leaf, |cells, of, &value| {
            cells.push(&Field::convert_int32(of, value))
        }),
        Some((leaf, PhysicalType::INT64)) => flat::<Int64Type>(group, leaf, |cells, of, &value| {
            cells.push(&Field::convert_int64(of, value))
        }),
        Some((leaf, PhysicalType::FLOAT)) => {
            flat::<FloatType>(group, leaf, |cells, _, &value| cells.push(&Field::Float(value)))
        }
        Some((leaf, PhysicalType::DOUBLE)) => {
            flat::<DoubleType>(group, leaf, |cells, _, &value| cells.push(&Field::Double(value)))
        }
        Some((leaf, PhysicalType::BYTE_ARRAY)) => {
            flat::<ByteArrayType>(group, leaf, |cells, of, value| {
                match (of.converted_type(), str::from_utf8(value.data())) {
                    (ConvertedType::UTF8, Ok(text)) => cells.push_text(text),
                    _ => cells
                        .push(&Field::convert_byte_array(of, value.clone()).map_err(malformed)?),
                }
            })
        }
        _ => {
            let alone = Type::group_type_builder(schema.name()).with_fields(vec![field.clone()]);
            let rows = group.get_row_iter(Some(alone.build().map_err(malformed)?));
            Ok(Box::new(rows.map_err(malformed)?))
        }
    }
}

type Push<T> = fn(&mut Cells, &ColumnDescPtr, &<T as DataType>::T) -> Result<(), Problem>;

/// A column with one number or text in each row, or none.
struct Flat<T: DataType> {
    reader: ColumnReaderImpl<T>,
    description: ColumnDescPtr,
    push: Push<T>,
    /// The values that are present.
    values: Vec<T::T>,
    /// For each row, 0 if it has no value. A column that must have values has no levels.
    levels: Vec<i16>,
}

fn flat<T: DataType>(
    group: &dyn RowGroupReader,
    leaf: usize,
    push: Push<T>,
) -> Result<Box<dyn Decoder>, Problem> {
    let reader = get_typed_column_reader::<T>(group.get_column_reader(leaf).map_err(malformed)?);
    let description = group.metadata().schema_descr().column(leaf);
    Ok(Box::new(Flat { reader, description, push, values: Vec::new(), levels: Vec::new() }))
}

impl<T: DataType> Decoder for Flat<T> {
    fn decode(&mut self, rows: usize, cells: &mut Cells) -> Result<(), Problem> {
        self.values.clear();
        self.levels.clear();
        let read = self.reader.read_records(rows, Some(&mut self.levels), None, &mut self.values);
        let (found, ..) = read.map_err(malformed)?;
        let (mut values, mut previous) = (self.values.iter(), None);
        for row in 0..found {
            let value = match self.levels.get(row) {
                Some(0) => None,
                _ => Some(values.next().ok_or_else(miscounted)?),
            };
            // Videos, frames and sizes come in runs. Bytes are compared, since 0.0 equals -0.0.
            let bytes = value.map(::parquet::data_type::AsBytes::as_bytes);
            match value {
                None => cells.push_text("")?,
                Some(_) if bytes == previous => cells.repeat(),
                Some(value) => (self.push)(cells, &self.description, value)?,
            }
            previous = bytes;
        }
        if found == rows { Ok(()) } else { Err(miscounted()) }
    }
}

/// Lists, records and rare types are left to the `parquet` crate's slower reader of rows.
impl Decoder for RowIter<'_> {
    fn decode(&mut self, rows: usize, cells: &mut Cells) -> Result<(), Problem> {
        (0..rows).try_for_each(|_| {
            let row = self.next().ok_or_else(miscounted)?.map_err(malformed)?;
            cells.push(row.get_column_iter().next().ok_or_else(miscounted)?.1)
        })
    }
}
