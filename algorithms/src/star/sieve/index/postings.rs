//! A *posting* gives a frame mask for every cell: the frames in which the cell has some property.
//!
//! Most masks are 0, so a posting is cut into *lines* of 31 cells, and only lines with a set bit
//! are stored. A *segment* of 64 lines has one word that says which those are. Within a line the
//! masks are dense, so intersecting two postings is a plain AND on any processor.
//!
//! ```text
//! segment    stored = 1 0 0 1 1 0 ... 0      first_line = 70
//!                     |     | |
//! lines              70    71 72             each 32 masks of 16 bits: one cache line
//! ```
//!
//! A window runs on into the next cell, so a line's last mask repeats the next line's first. Each
//! line can then be bounded on its own.

use bytemuck::{Pod, Zeroable};

use super::super::ids::{BucketCode, FrameMask, LabelId};
use super::table::{Damaged, IndexTable};
use crate::star::simd::{LANES, Lanes};

pub(crate) const LINE_MASKS: usize = 2 * LANES;
pub(crate) const LINE_CELLS: usize = LINE_MASKS - 1;
pub(crate) const SEGMENT_LINES: usize = u64::BITS as usize;
pub(crate) const SEGMENT_CELLS: usize = SEGMENT_LINES * LINE_CELLS;

/// Postings count the neighbours in one bucket up to this many.
pub(crate) const MAX_NEIGHBOURS: usize = 4;

/// The property that a posting stands for. It packs a label, a bucket and a count into one number,
/// so that a binary search compares keys in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct PostingKey(u64);

impl PostingKey {
    /// Having edges in a bucket to at least `count` objects with `label`. A count above
    /// [`MAX_NEIGHBOURS`] gives the key for that many, whose posting only lets more through.
    pub(crate) fn neighbours(label: LabelId, code: BucketCode, count: usize) -> Self {
        let count = count.min(MAX_NEIGHBOURS) as u64;
        Self(u64::from(label.0) << 32 | u64::from(code.0) << 16 | count)
    }
}

/// The masks of 31 consecutive cells, and of the one after them.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Line(pub(crate) [FrameMask; LINE_MASKS]);

impl Line {
    #[inline(always)]
    pub(crate) fn to_lanes<L: Lanes>(self) -> [L; 2] {
        [L::load(&self.0), L::load(&self.0[LANES..])]
    }

    #[inline(always)]
    pub(crate) fn from_lanes<L: Lanes>([low, high]: [L; 2]) -> Self {
        Self(bytemuck::cast([low.to_array(), high.to_array()]))
    }
}

/// The part of one posting that covers 64 consecutive lines.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Segment {
    /// A bit for each of its lines that is stored.
    pub(crate) stored: u64,
    /// How many segments of cells come before it.
    pub(crate) number: u32,
    /// The place of its first stored line in [`Postings::lines`].
    pub(crate) first_line: u32,
}

pub(crate) struct Postings<'a> {
    /// Ascending.
    pub(crate) keys: IndexTable<'a, PostingKey>,
    /// Where each key's segments start, and one more entry for the end.
    pub(crate) first_segments: IndexTable<'a, u32>,
    /// For each key in turn, its segments that store a line, ascending.
    pub(crate) segments: IndexTable<'a, Segment>,
    pub(crate) lines: IndexTable<'a, Line>,
}

impl Postings<'_> {
    /// The segments of a posting. There are none if no cell has the property.
    pub(crate) fn find(&self, key: PostingKey) -> Result<&[Segment], Damaged> {
        let Ok(at) = self.keys.slice(0..self.keys.len())?.binary_search(&key) else {
            return Ok(&[]);
        };
        let (first, end) = (self.first_segments.at(at)?, self.first_segments.at(at + 1)?);
        self.segments.slice(*first as usize..*end as usize)
    }

    #[inline(always)]
    pub(crate) fn lines_of(&self, segment: Segment) -> Result<&[Line], Damaged> {
        let first = segment.first_line as usize;
        self.lines.slice(first..first + segment.stored.count_ones() as usize)
    }
}
