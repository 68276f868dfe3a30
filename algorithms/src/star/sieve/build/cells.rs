//! Puts the cells, which are made block by block, in the index's order: track by track.

use super::super::ids::{BlockId, CellId, LabelSetId};
use super::super::index::{Block, Cell, Link, LinkChunk};
use super::check_count;
use crate::Refusal;
use crate::star::simd::LANES;

/// The cells of some consecutive blocks, in the order of time, and their links in the same order.
#[derive(Default)]
pub(super) struct LinkedBlocks {
    pub(super) cells: Vec<Cell>,
    pub(super) links: Vec<Link>,
}

/// The tables of these names in [`Index`](super::Index).
pub(super) struct SortedCells {
    pub(super) cells: Vec<Cell>,
    pub(super) first_cells: Vec<CellId>,
    pub(super) links: Vec<LinkChunk>,
}

/// First how many cells and links a track has, and then where its next ones go.
#[derive(Clone, Copy, Default)]
struct TrackCursor {
    cell: usize,
    link: usize,
    last_block: Option<BlockId>,
}

impl TrackCursor {
    /// Moves past `cell`, and says whether that starts a run and so has an empty cell before it.
    fn advance(&mut self, cell: &Cell) -> bool {
        let last_block = self.last_block.replace(cell.block);
        let starts_run = last_block.is_none_or(|last| last.0 + 1 != cell.block.0);
        self.cell += 1 + usize::from(starts_run);
        self.link += cell.link_count as usize;
        starts_run
    }
}

/// A counting sort by track. `label_sets` has an entry for each track.
pub(super) fn sort(
    parts: Vec<LinkedBlocks>,
    blocks: &[Block],
    label_sets: &[LabelSetId],
    set_count: usize,
) -> Result<SortedCells, Refusal> {
    let mut cursors = vec![TrackCursor::default(); label_sets.len()];
    let mut tracks_by_set = vec![Vec::new(); set_count];
    for cell in parts.iter().flat_map(|part| &part.cells) {
        let track = cell.track.index();
        if cursors[track].last_block.is_none() {
            tracks_by_set[label_sets[track].index()].push(track);
        }
        cursors[track].advance(cell);
    }
    let (mut end, mut first_cells) = (TrackCursor::default(), vec![CellId(0)]);
    for tracks in tracks_by_set {
        for track in tracks {
            let size = std::mem::replace(&mut cursors[track], end);
            (end.cell, end.link) = (end.cell + size.cell, end.link + size.link);
        }
        first_cells.push(CellId(end.cell as u32));
    }
    check_count(end.cell.max(end.link) + 1)?;

    let last = Cell { block: BlockId::NONE, first_link: end.link as u32, ..Cell::default() };
    let mut cells = vec![last; end.cell + 1];
    let mut links = vec![LinkChunk::default(); end.link.div_ceil(LANES)];
    for part in parts {
        let mut own_links = part.links.into_iter();
        for mut cell in part.cells {
            let cursor = &mut cursors[cell.track.index()];
            cell.first_link = cursor.link as u32;
            if cursor.advance(&cell) {
                let is_first = blocks[cell.block.index()].start == 0;
                let block = if is_first { BlockId::NONE } else { BlockId(cell.block.0 - 1) };
                cells[cursor.cell - 2] = Cell { block, link_count: 0, ..cell };
            }
            cells[cursor.cell - 1] = cell;
            for (at, link) in cell.links().zip(&mut own_links) {
                links[at / LANES].set(at % LANES, link);
            }
        }
    }
    Ok(SortedCells { cells, first_cells, links })
}
