//! The edges of the index. A *link* holds all edges from one cell to one object in one bucket.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::super::ids::{BucketCode, FrameMask, ObjectId};
use super::table::{Damaged, IndexTable};
use crate::star::simd::LANES;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) code: BucketCode,
    /// The frames of the block that have such an edge.
    pub(crate) frames: FrameMask,
    pub(crate) target: ObjectId,
}

/// 16 consecutive links, a field to an array, so that one vector tests all their codes.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct LinkChunk {
    pub(crate) codes: [u16; LANES],
    pub(crate) frames: [FrameMask; LANES],
    pub(crate) targets: [ObjectId; LANES],
}

impl LinkChunk {
    #[inline(always)]
    pub(crate) fn get(&self, at: usize) -> Link {
        Link { code: BucketCode(self.codes[at]), frames: self.frames[at], target: self.targets[at] }
    }

    pub(crate) fn set(&mut self, at: usize, link: Link) {
        (self.codes[at], self.frames[at], self.targets[at]) =
            (link.code.0, link.frames, link.target);
    }
}

/// Consecutive links: those of one cell, or of a cell and the next.
pub(crate) struct Links<'a> {
    pub(crate) chunks: &'a [LinkChunk],
    /// Counted from the start of the first chunk.
    pub(crate) places: Range<usize>,
}

impl<'a> Links<'a> {
    #[inline(always)]
    pub(crate) fn read(
        table: &'a IndexTable<'_, LinkChunk>,
        links: Range<usize>,
    ) -> Result<Self, Damaged> {
        let chunks = table.slice(links.start / LANES..links.end.div_ceil(LANES))?;
        let first = links.start % LANES;
        Ok(Self { chunks, places: first..first + links.len() })
    }

    /// Starts to fetch the first five chunks of these links. A loop over just as many as there are
    /// would be mispredicted, so the last is fetched again if there are fewer.
    #[inline(always)]
    pub(crate) fn prefetch(table: &IndexTable<'_, LinkChunk>, links: Range<usize>) {
        for chunk in 0..5 {
            table.prefetch((links.start / LANES + chunk).min(links.end.wrapping_sub(1) / LANES));
        }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Link> {
        self.places.map(|at| self.chunks[at / LANES].get(at % LANES))
    }
}
