//! The index: every edge by the object that it starts at, and postings that say where to look.
//!
//! Each video is cut into *blocks* of 16 frames. A *cell* is one object during one block. Cells are
//! numbered track by track, so an object's next block is nearly always the next cell. The drawing
//! has blocks of 4 frames, with the first frame on the left.
//!
//! ```text
//!             block 0   block 1   block 2
//! car A       [cell 0]  [cell 1]  [cell 2]
//! car B                 [cell 3]  [cell 4]
//! bus C                 [cell 5]
//!
//! links of cell 1       bucket 34 to B in frames 1100    who the neighbours are:
//!                       bucket 35 to B in frames 0011    read only for promising cells
//!                       bucket 34 to C in frames 0111
//!
//! postings, by cell             0    1    2    3    4    5
//!   1 car in bucket 34        0000 1100 0000 0000 0000 0000    where there are such neighbours:
//!   1 of any in bucket 34     0000 1111 0000 0011 0000 0000    scanned for every query
//!   2 of any in bucket 34     0000 0100 0000 0000 0000 0000
//!   is a car                  1111 1111 1111 1111 1111 0000
//! ```
//!
//! All parts are flat [`Table`]s, so the same search runs on memory and on a mapped file.

mod labels;
mod links;
mod postings;
mod saved;
mod table;

use bytemuck::{Pod, Zeroable};

use super::ids::{BlockId, CellId, LabelSetId, ObjectId, TrackId, WindowMask};
use crate::star::Granularity;
use crate::star::simd::LANES;
pub(super) use labels::Labels;
pub(super) use links::{LINK_WORDS, Link, Links};
pub(super) use postings::{
    Key, LINE_CELLS, Line, MAX_NEIGHBOURS, Postings, SEGMENT_CELLS, SEGMENT_LINES, Segment,
};
pub use saved::SavedSieveError;
pub use table::CheckedBytes;
pub(super) use table::{Damaged, Table};

/// The frames in a block. A frame mask has a bit for each, and a vector has a lane for the window
/// that starts at each.
pub(super) const BLOCK_FRAMES: usize = LANES;

/// Up to 16 consecutive frames of one video.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Block {
    pub(super) video: u32,
    /// The position of its first frame in the video.
    pub(super) start: u32,
    /// The frames from there to the end of the video.
    pub(super) frames_left: u32,
    /// The track of the video's first object.
    pub(super) first_track: TrackId,
}

impl Block {
    /// The windows of `length` frames that start here and end within the video.
    #[inline(always)]
    pub(super) fn windows(&self, length: usize) -> WindowMask {
        let count = (self.frames_left as usize + 1).saturating_sub(length).min(BLOCK_FRAMES);
        ((1u32 << count) - 1) as WindowMask
    }

    #[inline(always)]
    pub(super) fn track_of(&self, object: ObjectId) -> TrackId {
        TrackId(self.first_track.0 + object.0)
    }

    #[inline(always)]
    pub(super) fn object_of(&self, track: TrackId) -> ObjectId {
        ObjectId(track.0 - self.first_track.0)
    }
}

/// One object during one block. There is a cell only where an edge starts at the object.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Cell {
    pub(super) track: TrackId,
    pub(super) block: BlockId,
    /// How many links the cells before it have.
    pub(super) first_link: u32,
    pub(super) link_count: u32,
}

/// `'a` is the lifetime of the bytes that a saved index is read from.
pub(super) struct Index<'a> {
    pub(super) granularity: Granularity,
    pub(super) labels: Labels,
    /// The most objects in any video.
    pub(super) max_objects: usize,
    pub(super) blocks: Table<'a, Block>,
    /// The labels of each track.
    pub(super) label_sets: Table<'a, LabelSetId>,
    /// Track by track, in the order in which the tracks begin.
    pub(super) cells: Table<'a, Cell>,
    /// For each segment of the cells, the earliest block of any cell from that segment on.
    pub(super) earliest_blocks: Table<'a, BlockId>,
    /// The links of each cell in turn, laid out as [`Links`] describes.
    pub(super) links: Table<'a, u16>,
    pub(super) postings: Postings<'a>,
}

impl Index<'_> {
    #[inline(always)]
    pub(super) fn block(&self, block: BlockId) -> Result<&Block, Damaged> {
        self.blocks.at(block.index())
    }

    #[inline(always)]
    pub(super) fn cell(&self, cell: CellId) -> Result<&Cell, Damaged> {
        self.cells.at(cell.index())
    }

    #[inline(always)]
    pub(super) fn links_of(&self, cell: &Cell) -> Result<Links<'_>, Damaged> {
        Links::read(&self.links, cell.first_link as usize, cell.link_count as usize)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.labels.heap_bytes() + self.sections().iter().map(|bytes| bytes.len()).sum::<usize>()
    }

    /// How many links there are, and how many edges they hold when counted in each frame.
    pub(super) fn count_links_and_edges(&self) -> (u64, u64) {
        let of_each_cell = self.cells.in_memory().iter().flat_map(|cell| self.links_of(cell));
        let links = of_each_cell.flat_map(|links| (0..links.len()).map(move |at| links.get(at)));
        links.fold((0, 0), |(links, edges), link| {
            (links + 1, edges + u64::from(link.frames.count_ones()))
        })
    }
}
