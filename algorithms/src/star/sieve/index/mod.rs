//! The index: every edge by the object that it starts at, and postings that say where to look.
//!
//! Each video is cut into *blocks* of 16 frames. A *cell* is one object during one block. Cells are
//! numbered track by track, and an empty cell goes before each run of consecutive blocks. So the
//! frames that follow a cell's own are always those of the next cell. The drawing has blocks of 4
//! frames, with the first frame on the left.
//!
//! ```text
//!           block 0    block 1    block 2    block 3
//! car A     (cell 0)   [cell 1]   [cell 2]   [cell 3]     (empty)  [with links]
//! car B                (cell 4)   [cell 5]   [cell 6]
//!
//! links of cell 2     bucket 34, to car B, in frames 1100     Links say who the neighbours are.
//!                     bucket 35, to car B, in frames 0011     Only promising cells' are read.
//!                     bucket 34, to bus C, in frames 0111
//!
//! postings, by cell          0    1    2    3    4    5    6
//!   1 car in bucket 34     0000 0011 1100 0000 0000 0000 0000    Postings say only that there
//!   1 of any in bucket 34  0000 0011 1111 1000 0000 0001 1110    are such neighbours. A query
//!   2 of any in bucket 34  0000 0000 0100 0000 0000 0000 0000    scans those that it needs.
//! ```
//!
//! All parts are flat [`IndexTable`]s, so the same search runs on memory and on a mapped file.

mod labels;
mod links;
mod postings;
mod saved;
mod table;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::ids::{BlockId, CellId, LabelId, LabelSetId, ObjectId, TrackId, WindowMask};
use crate::star::Granularity;
use crate::star::simd::LANES;
pub(super) use labels::LabelIds;
pub(super) use links::{Link, LinkChunk, Links};
pub(super) use postings::{
    LINE_CELLS, LINE_MASKS, Line, MAX_NEIGHBOURS, PostingKey, Postings, SEGMENT_CELLS,
    SEGMENT_LINES, Segment,
};
pub use saved::SavedSieveError;
pub use table::CheckedBytes;
pub(super) use table::{Damaged, IndexTable};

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

/// One object during one block. Bar the empty ones, there is a cell only where an edge starts at
/// the object.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Cell {
    pub(super) track: TrackId,
    /// [`BlockId::NONE`] for an empty cell that lies before its video, or after the last track.
    pub(super) block: BlockId,
    /// How many links the cells before it have.
    pub(super) first_link: u32,
    pub(super) link_count: u32,
}

impl Cell {
    #[inline(always)]
    pub(super) fn links(&self) -> Range<usize> {
        self.first_link as usize..self.first_link as usize + self.link_count as usize
    }
}

/// `'a` is the lifetime of the bytes that a saved index is read from.
pub(super) struct Index<'a> {
    pub(super) granularity: Granularity,
    pub(super) labels: LabelIds,
    /// The most objects in any video.
    pub(super) max_objects: usize,
    pub(super) blocks: IndexTable<'a, Block>,
    /// The labels of each track.
    pub(super) label_sets: IndexTable<'a, LabelSetId>,
    /// The tracks are sorted by label set, and then by the block in which they begin. An empty cell
    /// ends the table.
    pub(super) cells: IndexTable<'a, Cell>,
    /// Where the cells of each label set start, and one more entry for the end.
    pub(super) first_cells: IndexTable<'a, CellId>,
    /// The earliest block of each segment's cells.
    pub(super) earliest_blocks: IndexTable<'a, BlockId>,
    /// The links of each cell in turn.
    pub(super) links: IndexTable<'a, LinkChunk>,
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
    pub(super) fn label_set(&self, track: TrackId) -> Result<LabelSetId, Damaged> {
        self.label_sets.at(track.index()).copied()
    }

    pub(super) fn segment_count(&self) -> usize {
        self.earliest_blocks.len()
    }

    /// For each segment, the lines that hold a cell with all of `labels`. The cells of a label set
    /// are consecutive, so this sets runs of bits.
    pub(super) fn lines_with(&self, labels: &[LabelId]) -> Result<Vec<u64>, Damaged> {
        let mut segments = vec![0; self.segment_count()];
        for set in self.labels.sets_with(labels) {
            let mut line = self.first_cells.at(set.index())?.index() / LINE_CELLS;
            let end = self.first_cells.at(set.index() + 1)?.index().div_ceil(LINE_CELLS);
            while line < end {
                let count = (end - line).min(SEGMENT_LINES - line % SEGMENT_LINES);
                let run = u64::MAX >> (SEGMENT_LINES - count) << (line % SEGMENT_LINES);
                *segments.get_mut(line / SEGMENT_LINES).ok_or(Damaged)? |= run;
                line += count;
            }
        }
        Ok(segments)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.labels.heap_bytes() + self.sections().iter().map(|bytes| bytes.len()).sum::<usize>()
    }

    /// How many links there are, and how many edges they hold when counted in each frame.
    pub(super) fn count_links_and_edges(&self) -> (u64, u64) {
        // The spare places of the last chunk have no frames.
        let frames = self.links.in_memory().iter().flat_map(|chunk| chunk.frames);
        frames.filter(|&frames| frames != 0).fold((0, 0), |(links, edges), frames| {
            (links + 1, edges + u64::from(frames.count_ones()))
        })
    }
}
