//! The sieve's index: every edge by the object it starts at, and postings that say where to look.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::links::Links;
use super::posting::{Posting, Word};
use super::tags::Tags;
use crate::star::Granularity;
use crate::star::simd::LANES;

/// Frames in a block: one for each bit of a frame mask, and one window for each lane.
pub(super) const BLOCK_FRAMES: usize = LANES;

/// Postings tell up to this many neighbours in one bucket apart.
pub(super) const MAX_NEIGHBOURS: usize = 4;

/// Up to 32 consecutive frames of one video. Blocks are in the order that breaks ties.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) video: u32,
    /// The position of its first frame in the video.
    pub(super) start: u32,
    /// The frames from there to the end of the video.
    pub(super) frames_left: u32,
    pub(super) first_cell: u32,
}

impl Block {
    /// A bit for each window of `length` frames that starts here and ends within the video.
    #[inline(always)]
    pub(super) fn windows(&self, length: usize) -> u32 {
        let count = (self.frames_left as usize + 1).saturating_sub(length).min(BLOCK_FRAMES);
        ((1u64 << count) - 1) as u32
    }
}

/// One object during one block.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    pub(super) object: u32,
    pub(super) label_set: u32,
    pub(super) first_link: u32,
}

/// What the cells of a posting have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(u64);

impl Key {
    /// Having edges in bucket `code` to at least `count` objects with `tag`.
    pub(super) fn neighbours(tag: u32, code: u16, count: usize) -> Self {
        Self(u64::from(tag) << 32 | u64::from(code) << 16 | count.min(MAX_NEIGHBOURS) as u64)
    }

    /// Having `tag` itself.
    pub(super) fn tagged(tag: u32) -> Self {
        Self::neighbours(tag, 0, 0)
    }
}

#[derive(Debug)]
pub(super) struct Index {
    pub(super) granularity: Granularity,
    pub(super) tags: Tags,
    pub(super) blocks: Vec<Block>,
    /// By block, and one more for the end of the links. A block with no boxes has one idle cell.
    pub(super) cells: Vec<Cell>,
    /// Marks the last cell of each block.
    pub(super) block_ends: Vec<Word>,
    /// By the cell that they start at.
    pub(super) links: Links,
    /// The most objects in any video.
    pub(super) max_objects: usize,
    pub(super) postings: FxHashMap<Key, Posting>,
}

impl Index {
    #[inline(always)]
    pub(super) fn block_of(&self, cell: usize) -> usize {
        self.block_ends[cell / 64].rank(cell % 64)
    }

    #[inline(always)]
    pub(super) fn links_from(&self, cell: usize) -> Range<usize> {
        self.cells[cell].first_link as usize..self.cells[cell + 1].first_link as usize
    }

    /// The cells of `blocks`, which may run past the last.
    #[inline(always)]
    pub(super) fn cells_of(&self, blocks: Range<usize>) -> Range<usize> {
        let first =
            |at: usize| self.blocks.get(at).map_or(self.cell_count(), |b| b.first_cell as usize);
        first(blocks.start)..first(blocks.end)
    }

    pub(super) fn cell_count(&self) -> usize {
        self.cells.len() - 1
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.tags.heap_bytes()
            + size_of_val(&self.blocks[..])
            + size_of_val(&self.cells[..])
            + size_of_val(&self.block_ends[..])
            + self.links.heap_bytes()
            + self.postings.capacity() * size_of::<(Key, Posting)>()
            + self.postings.values().map(Posting::heap_bytes).sum::<usize>()
    }

    pub(super) fn metrics(&self) -> Vec<(&'static str, f64)> {
        let edges: u64 =
            self.links.frames.iter().map(|frames| u64::from(frames.count_ones())).sum();
        vec![("edges", edges as f64), ("links", self.links.len() as f64)]
    }
}
