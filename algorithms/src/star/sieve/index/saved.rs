//! The index as bytes: a [`SavedHeader`], then each table as it lies in memory.
//!
//! Every table starts at a multiple of 64 bytes. Checksums are up to whoever stores the bytes.

use std::io::{self, Write};
use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice};

use super::table::{CheckedBytes, Damaged, IndexTable};
use super::{Index, LabelIds, Postings};
use crate::star::{Granularity, SimdError};

/// Raise this whenever the bytes, or what they mean, change. Read in the other byte order it is a
/// different number, so it guards against that too.
const LAYOUT_VERSION: u32 = 1;
const ALIGNMENT: usize = 64;
const SECTIONS: usize = 11;

/// Why a saved [`SieveIndex`](crate::star::SieveIndex) cannot be searched.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum SavedSieveError {
    #[error("sieve's index is damaged or cut short")]
    Damaged,
    #[error("sieve's index has layout {found}, but this version of starbench reads {supported}")]
    Layout { found: u32, supported: u32 },
    #[error(transparent)]
    Simd(#[from] SimdError),
}

impl From<Damaged> for SavedSieveError {
    fn from(_: Damaged) -> Self {
        Self::Damaged
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SavedHeader {
    version: u32,
    angles: u16,
    distances: u16,
    max_objects: u64,
    /// The length of each section in bytes, in the order of [`Index::sections`].
    lengths: [u64; SECTIONS],
}

impl SavedHeader {
    /// Where each section lies. None if that overflows, which no real index does.
    fn ranges(&self) -> Option<[Range<usize>; SECTIONS]> {
        let (mut ranges, mut end) = ([const { 0..0 }; SECTIONS], size_of::<Self>());
        for (range, length) in ranges.iter_mut().zip(self.lengths) {
            let start = end.checked_next_multiple_of(ALIGNMENT)?;
            end = start.checked_add(usize::try_from(length).ok()?)?;
            *range = start..end;
        }
        Some(ranges)
    }
}

impl<'a> Index<'a> {
    /// The tables of an index in memory, in the order in which they are saved.
    pub(super) fn sections(&self) -> [&[u8]; SECTIONS] {
        [
            self.labels.text(),
            cast_slice(self.blocks.in_memory()),
            cast_slice(self.label_sets.in_memory()),
            cast_slice(self.cells.in_memory()),
            cast_slice(self.first_cells.in_memory()),
            cast_slice(self.earliest_blocks.in_memory()),
            cast_slice(self.links.in_memory()),
            cast_slice(self.postings.keys.in_memory()),
            cast_slice(self.postings.first_segments.in_memory()),
            cast_slice(self.postings.segments.in_memory()),
            cast_slice(self.postings.lines.in_memory()),
        ]
    }

    /// Reads the header and the labels. The other tables are read as a query needs them.
    pub(crate) fn open(bytes: &'a dyn CheckedBytes) -> Result<Self, SavedSieveError> {
        let found: u32 = read_record(bytes)?;
        if found != LAYOUT_VERSION {
            return Err(SavedSieveError::Layout { found, supported: LAYOUT_VERSION });
        }
        let header: SavedHeader = read_record(bytes)?;
        let [labels, blocks, sets, cells, by_set, earliest, links, keys, firsts, segments, lines] =
            header.ranges().ok_or(Damaged)?;
        // A cut index fails here, whether or not a query would have reached its end.
        bytes.get(lines.end - 1..lines.end).ok_or(Damaged)?;
        let granularity = Granularity::new(header.angles.into(), header.distances.into());
        Ok(Self {
            granularity: granularity.map_err(|_| Damaged)?,
            labels: LabelIds::from_text(bytes.get(labels).ok_or(Damaged)?)?,
            max_objects: header.max_objects.min(sets.len() as u64) as usize,
            blocks: IndexTable::saved(bytes, blocks),
            label_sets: IndexTable::saved(bytes, sets),
            cells: IndexTable::saved(bytes, cells),
            first_cells: IndexTable::saved(bytes, by_set),
            earliest_blocks: IndexTable::saved(bytes, earliest),
            links: IndexTable::saved(bytes, links),
            postings: Postings {
                keys: IndexTable::saved(bytes, keys),
                first_segments: IndexTable::saved(bytes, firsts),
                segments: IndexTable::saved(bytes, segments),
                lines: IndexTable::saved(bytes, lines),
            },
        })
    }

    /// How many bytes [`write_to`](Self::write_to) writes.
    pub(crate) fn byte_len(&self) -> usize {
        let after = |end: usize, bytes: &&[u8]| end.next_multiple_of(ALIGNMENT) + bytes.len();
        self.sections().iter().fold(size_of::<SavedHeader>(), after)
    }

    pub(crate) fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        let header = SavedHeader {
            version: LAYOUT_VERSION,
            angles: self.granularity.angles(),
            distances: self.granularity.distances(),
            max_objects: self.max_objects as u64,
            lengths: self.sections().map(|bytes| bytes.len() as u64),
        };
        out.write_all(bytemuck::bytes_of(&header))?;
        let mut written = size_of::<SavedHeader>();
        for bytes in self.sections() {
            let padding = written.next_multiple_of(ALIGNMENT) - written;
            out.write_all(&[0; ALIGNMENT][..padding])?;
            out.write_all(bytes)?;
            written += padding + bytes.len();
        }
        Ok(())
    }
}

/// The record that `bytes` start with.
fn read_record<T: Pod>(bytes: &dyn CheckedBytes) -> Result<T, Damaged> {
    let start = bytes.get(0..size_of::<T>()).ok_or(Damaged)?;
    bytemuck::try_pod_read_unaligned(start).map_err(|_| Damaged)
}
