//! A batch of one column's values, as the text that a CSV file would hold.

use std::ops::Range;

use ::parquet::record::Field;
use serde::Serialize;

use super::malformed;
use crate::error::within;
use crate::{Problem, limits};

#[derive(Default)]
pub(super) struct Cells {
    /// Whether a cell may hold a list or a record.
    pub(super) may_nest: bool,
    /// Whether the cells become names, so that their spelling counts and not only their value.
    pub(super) are_names: bool,
    /// Whether spaces around a text belong to it.
    pub(super) is_verbatim: bool,
    /// The cells of the batch that is being decoded.
    written: Vec<u8>,
    /// The same once it is whole, so that it is checked to be UTF-8 only once.
    text: String,
    ranges: Vec<Range<usize>>,
}

impl Cells {
    /// Replaces the cells by those that `decode` adds, even if it then fails.
    pub(super) fn refill(
        &mut self,
        decode: impl FnOnce(&mut Self) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        self.written = std::mem::take(&mut self.text).into_bytes();
        self.written.clear();
        self.ranges.clear();
        let outcome = decode(self);
        self.text = String::from_utf8(std::mem::take(&mut self.written)).map_err(malformed)?;
        outcome
    }

    pub(super) fn len(&self) -> usize {
        self.ranges.len()
    }

    /// The cell of `row`, which is empty in a column that is not decoded.
    pub(super) fn get(&self, row: usize) -> &str {
        self.ranges.get(row).and_then(|range| self.text.get(range.clone())).unwrap_or_default()
    }

    pub(super) fn push(&mut self, field: &Field) -> Result<(), Problem> {
        match field {
            Field::Null => self.push_text(""),
            Field::Str(text) => self.push_text(text),
            Field::Bytes(bytes) => self.push_text(&String::from_utf8_lossy(bytes.data())),
            Field::Int(value) => self.push_number(value),
            Field::Long(value) => self.push_number(value),
            Field::UInt(value) => self.push_number(value),
            Field::Float(value) => self.push_float(f64::from(*value)),
            Field::Double(value) => self.push_float(*value),
            Field::Group(_) | Field::ListInternal(_) | Field::MapInternal(_) if !self.may_nest => {
                Err(Problem::value("a cell", &field.to_string(), "a number or a text"))
            }
            other => self.push_text(&other.to_string()),
        }
    }

    pub(super) fn push_text(&mut self, text: &str) -> Result<(), Problem> {
        let (start, text) = (self.written.len(), if self.is_verbatim { text } else { text.trim() });
        // A dictionary lets a small file repeat a long text in every row.
        within((start + text.len()) as u64, limits::RECORD_BYTES, "bytes in a batch of cells")?;
        self.written.extend_from_slice(text.as_bytes());
        self.ranges.push(start..self.written.len());
        Ok(())
    }

    /// Adds the last cell once more.
    pub(super) fn repeat(&mut self) {
        self.ranges.push(self.ranges.last().cloned().unwrap_or_default());
    }

    /// Both ways to write a fraction read back to the same bits, but may differ in the last digit.
    fn push_float(&mut self, value: f64) -> Result<(), Problem> {
        let (whole, is_usual) = (value as i64, (1e-4..1e15).contains(&value.abs()));
        if value.to_bits() == 0 || (is_usual && whole as f64 == value) {
            self.push_number(&whole)
        } else if is_usual && !self.are_names {
            self.push_number(&value)
        } else {
            self.push_text(&value.to_string())
        }
    }

    /// serde_json writes numbers several times as fast as `Display` does.
    fn push_number(&mut self, value: &impl Serialize) -> Result<(), Problem> {
        let start = self.written.len();
        serde_json::to_writer(&mut self.written, value).map_err(malformed)?;
        self.ranges.push(start..self.written.len());
        Ok(())
    }
}
