//! Parquet follows the rules of CSV.

use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArrayType, DataType, DoubleType, FloatType, Int32Type, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use proptest::prelude::*;
use starbench_datasets::{Rule, TableFormat, write_table};

use crate::properties::{edits, mutate};
use crate::support::*;
use crate::writers::{Row, csv};

const SCHEMA: &str = "message tracks {
    required int64 Frame; required int64 unused; required int32 ID; optional binary class (UTF8);
    required double left; required double top; required float width; required float height;
}";

fn column<T: DataType>(
    group: &mut SerializedRowGroupWriter<Vec<u8>>,
    rows: &[Row],
    value: fn(&Row) -> T::T,
) {
    let mut column = group.next_column().unwrap().unwrap();
    let values: Vec<_> = rows.iter().map(value).collect();
    column.typed::<T>().write_batch(&values, Some(&vec![1; rows.len()]), None).unwrap();
    column.close().unwrap();
}

fn write(schema: &str, rows: &[Row], compression: Compression) -> Vec<u8> {
    let schema = Arc::new(parquet::schema::parser::parse_message_type(schema).unwrap());
    let properties = Arc::new(WriterProperties::builder().set_compression(compression).build());
    let mut file = SerializedFileWriter::new(Vec::new(), schema, properties).unwrap();
    for rows in rows.chunks(7) {
        let mut group = file.next_row_group().unwrap();
        column::<Int64Type>(&mut group, rows, |row| row.frame.into());
        column::<Int64Type>(&mut group, rows, |_| 0);
        column::<Int32Type>(&mut group, rows, |row| row.id as i32);
        column::<ByteArrayType>(&mut group, rows, |row| row.class.as_str().into());
        column::<DoubleType>(&mut group, rows, |row| row.rect[0]);
        column::<DoubleType>(&mut group, rows, |row| row.rect[1]);
        column::<FloatType>(&mut group, rows, |row| row.rect[2] as f32);
        column::<FloatType>(&mut group, rows, |row| row.rect[3] as f32);
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

#[test]
fn parquet_reads_like_csv_on_disk_and_in_a_zip() {
    let expected = video("v.csv", csv("v", &rows(9)), SIZED);
    let (gzip, zstd) =
        (Compression::GZIP(Default::default()), Compression::ZSTD(Default::default()));
    let (none, brotli) = (Compression::UNCOMPRESSED, Compression::BROTLI(Default::default()));
    for compression in [none, Compression::SNAPPY, Compression::LZ4_RAW, gzip, zstd, brotli] {
        let bytes = write(SCHEMA, &rows(9), compression);
        assert_eq!(video("v.parquet", &bytes, SIZED), expected);
        assert_eq!(video("a.zip", zip(&[("v.pq", &bytes)]), SIZED), expected);
    }
}

#[test]
fn faults_are_named_by_row_or_column() {
    let mut rows = rows(9);
    let renamed = write(&SCHEMA.replace("top", "up"), &rows, Compression::SNAPPY);
    assert_refused(read_file("v.parquet", renamed, SIZED), &["no column named top"]);
    rows[8].rect[1] = f64::NAN;
    let bytes = write(SCHEMA, &rows, Compression::SNAPPY);
    assert_refused(read_file("v.parquet", &bytes, SIZED), &["row 9: top is `NaN`"]);
    assert_refused(read_file("v.parquet", &bytes[..200], SIZED), &["fetch the file again"]);
}

#[test]
fn a_long_table_reads_back_to_the_last_bit() {
    let mut rows = rows(1500);
    for (row, n) in rows.iter_mut().zip(1..) {
        row.rect[0] = [1e-9, 1.0, 1e3, 1e17][n % 4] * n as f64 / 7.0;
    }
    let dataset = read_file("v.csv", csv("v", &rows), SIZED).unwrap();
    let mut bytes = Vec::new();
    write_table(&dataset, TableFormat::Parquet, &mut bytes).unwrap();
    assert_eq!(read_file("v.parquet", bytes, PLAIN).unwrap().videos(), dataset.videos());
}

#[test]
fn a_box_in_one_cell_is_read_beside_flat_columns() {
    let schema = "message tracks { required group box { required double x1; required double y1;
        required double x2; required double y2; } required double frame; required int32 id; }";
    let write = |schema: &str| {
        let schema = Arc::new(parquet::schema::parser::parse_message_type(schema).unwrap());
        let mut file = SerializedFileWriter::new(Vec::new(), schema, Default::default()).unwrap();
        let (mut group, rows) = (file.next_row_group().unwrap(), &rows(1)[..2]);
        (0..4).for_each(|_| column::<DoubleType>(&mut group, rows, |row| row.rect[3]));
        column::<DoubleType>(&mut group, rows, |row| row.frame.into());
        column::<Int32Type>(&mut group, rows, |row| row.id as i32);
        group.close().unwrap();
        file.into_inner().unwrap()
    };
    let video = video("v.parquet", write(schema), SIZED);
    assert_eq!(boxes(&video), ["1 1 object 21,21", "1 2 object 22,22"]);
    let nested_id =
        read_by_rules("v.parquet", write(schema), &[(Rule::Columns, "id=1,x=2,y=3,frame=2")]);
    assert_refused(nested_id, &["row 1", "a number or a text"]);
}

#[test]
fn an_unread_column_is_pointed_out_and_never_blocks_the_read() {
    let mut rows = rows(9);
    rows.iter_mut().for_each(|row| row.class = ["auto", "bus"][row.id as usize % 2].into());
    let read = |name, rows: &[Row]| {
        let bytes = write(&SCHEMA.replace("class", name), rows, Compression::SNAPPY);
        read_file("v.parquet", bytes, SIZED).unwrap()
    };
    assert_warned(&read("Art", &rows), &["--columns class=Art"]);
    rows[0].class = "x".repeat(17 << 20);
    assert_eq!(read("source_picture", &rows).videos()[0].box_count(), rows.len());
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_mutated_file_is_read_or_refused_by_name(edits in edits()) {
        let bytes = mutate(write(SCHEMA, &rows(2), Compression::UNCOMPRESSED), &edits);
        match read_file("v.parquet", bytes, SIZED) {
            Ok(dataset) => prop_assert!(dataset.videos()[0].box_count() <= 6),
            Err(error) => prop_assert!(error.file().ends_with("v.parquet")),
        }
    }
}
