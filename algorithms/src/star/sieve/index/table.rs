//! A flat list of records, held in memory or read on demand from a saved index.

use std::ops::Range;

use bytemuck::Pod;

use crate::star::simd::prefetch;

/// The bytes of a saved [`SieveIndex`](crate::star::SieveIndex), such as a part of a mapped file.
///
/// A query asks only for the ranges that it needs, many of them small. Whoever stores the bytes
/// keeps checksums for them, and verifies a range before handing it out.
pub trait CheckedBytes: Sync {
    /// These bytes, or none if they are damaged or lie past the end. Byte 0 must lie at an address
    /// that is a multiple of 64.
    fn get(&self, range: Range<usize>) -> Option<&[u8]>;
}

/// A part of a saved index could not be read. An index in memory never gives this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Damaged;

pub(crate) struct IndexTable<'a, T> {
    /// Empty if the table is saved.
    records: Vec<T>,
    saved: Option<SavedPart<'a>>,
}

struct SavedPart<'a> {
    bytes: &'a dyn CheckedBytes,
    range: Range<usize>,
}

impl<T> From<Vec<T>> for IndexTable<'_, T> {
    fn from(mut records: Vec<T>) -> Self {
        records.shrink_to_fit();
        Self { records, saved: None }
    }
}

impl<'a, T: Pod> IndexTable<'a, T> {
    /// The table that lies in this `range` of `bytes`. Nothing is read yet.
    pub(super) fn saved(bytes: &'a dyn CheckedBytes, range: Range<usize>) -> Self {
        Self { records: Vec::new(), saved: Some(SavedPart { bytes, range }) }
    }

    pub(crate) fn len(&self) -> usize {
        self.saved.as_ref().map_or(self.records.len(), |part| part.range.len() / size_of::<T>())
    }

    /// All records of a table in memory, and none of a saved one.
    pub(super) fn in_memory(&self) -> &[T] {
        &self.records
    }

    /// A saved table has no records in memory, so the usual bounds check is what sends its reads
    /// to the file. A table in memory pays nothing for the choice.
    #[inline(always)]
    pub(crate) fn slice(&self, range: Range<usize>) -> Result<&[T], Damaged> {
        match self.records.get(range.clone()) {
            Some(records) => Ok(records),
            None => self.read(range),
        }
    }

    #[inline(always)]
    pub(crate) fn at(&self, at: usize) -> Result<&T, Damaged> {
        match self.records.get(at) {
            Some(record) => Ok(record),
            None => self.read(at..at + 1)?.first().ok_or(Damaged),
        }
    }

    /// Starts to fetch a record into the cache. This does nothing useful for a saved table.
    #[inline(always)]
    pub(crate) fn prefetch(&self, at: usize) {
        const CACHE_LINE: usize = 64;
        let record = self.records.as_ptr().wrapping_add(at);
        for line in 0..size_of::<T>().div_ceil(CACHE_LINE) {
            prefetch(record.wrapping_byte_add(line * CACHE_LINE));
        }
    }

    #[cold]
    fn read(&self, records: Range<usize>) -> Result<&[T], Damaged> {
        let part = self.saved.as_ref().ok_or(Damaged)?;
        if records.start > records.end || records.end > self.len() {
            return Err(Damaged);
        }
        let byte = |record: usize| part.range.start + record * size_of::<T>();
        let bytes = part.bytes.get(byte(records.start)..byte(records.end)).ok_or(Damaged)?;
        bytemuck::try_cast_slice(bytes).map_err(|_| Damaged)
    }
}
