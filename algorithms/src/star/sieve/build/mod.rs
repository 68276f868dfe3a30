//! Builds the index in three steps: link each block, order the cells by track, and fill the
//! postings. The first and the last run in parallel.

mod linker;
mod postings;

use rayon::prelude::*;
use starbench_datasets::Dataset;

use super::ids::{BlockId, LabelSetId, TrackId};
use super::index::{BLOCK_FRAMES, Block, Cell, Index, LINK_WORDS, Labels, Links, SEGMENT_CELLS};
use crate::Refusal;
use crate::star::Grid;
use crate::star::bucketer::Bucketer;
use crate::star::label_sets::LabelSets;
use crate::star::simd::{Cpu, Kernel, Lanes};
use linker::Linker;

/// The blocks in one parallel task.
const TASK_BLOCKS: usize = 64;

pub(super) fn build(cpu: Cpu, data: &Dataset, grid: &Grid) -> Result<Index<'static>, Refusal> {
    let (sets, sets_by_video) = LabelSets::new(data);
    let label_sets: Vec<_> = sets_by_video.iter().flatten().map(|&set| LabelSetId(set)).collect();
    check_count(label_sets.len())?;
    let blocks = blocks_of(data);
    let tasks = blocks.par_chunks(TASK_BLOCKS).enumerate();
    let parts = tasks.map_init(Linker::default, |linker, (task, blocks)| {
        cpu.run(LinkBlocks { data, grid, first: task * TASK_BLOCKS, blocks, linker })
    });
    let (cells, links) = order_by_track(parts.collect(), label_sets.len())?;
    let (labels, links) = (Labels::new(sets.iter()), links.into());
    let source = postings::Source {
        labels: &labels,
        label_sets: &label_sets,
        blocks: &blocks,
        links: &links,
        bucket_count: grid.granularity.bucket_count(),
    };
    Ok(Index {
        postings: postings::build(&source, &cells)?,
        granularity: grid.granularity,
        labels,
        max_objects: sets_by_video.iter().map(Vec::len).max().unwrap_or(0),
        blocks: blocks.into(),
        label_sets: label_sets.into(),
        earliest_blocks: earliest_blocks(&cells).into(),
        cells: cells.into(),
        links,
    })
}

/// The index numbers everything in 32 bits.
fn check_count(count: usize) -> Result<(), Refusal> {
    if count < u32::MAX as usize {
        Ok(())
    } else {
        Err(Refusal::Limit("the index would pass 2^32 entries; split the data".into()))
    }
}

fn blocks_of(data: &Dataset) -> Vec<Block> {
    let (mut blocks, mut first_track) = (Vec::new(), TrackId(0));
    for (position, video) in (0..).zip(data.videos()) {
        let frames = video.frame_count() as u32;
        blocks.extend((0..frames).step_by(BLOCK_FRAMES).map(|start| Block {
            video: position,
            start,
            frames_left: frames - start,
            first_track,
        }));
        first_track.0 += video.objects().len() as u32;
    }
    blocks
}

/// The cells of some consecutive blocks, in the order of time, and their links in the same order.
#[derive(Default)]
struct Part {
    cells: Vec<Cell>,
    links: Vec<u16>,
}

struct LinkBlocks<'a> {
    data: &'a Dataset,
    grid: &'a Grid,
    /// The number of the first of `blocks`.
    first: usize,
    blocks: &'a [Block],
    linker: &'a mut Linker,
}

impl Kernel for LinkBlocks<'_> {
    type Output = Part;

    fn run<L: Lanes>(self) -> Part {
        let mut part = Part::default();
        for (id, block) in (self.first as u32..).map(BlockId).zip(self.blocks) {
            let video = &self.data.videos()[block.video as usize];
            self.linker.load(video, block.start as usize);
            self.linker.link::<L>(&Bucketer::new(self.grid, video.size()));
            for (object, links) in self.linker.cells() {
                let (track, link_count) = (block.track_of(object), links.len() as u32);
                part.cells.push(Cell { track, block: id, first_link: 0, link_count });
                Links::write(links, &mut part.links);
            }
        }
        part
    }
}

/// Joins the parts into the tables of cells and of links. This is a counting sort by track, with
/// the tracks in the order in which they begin.
fn order_by_track(parts: Vec<Part>, tracks: usize) -> Result<(Vec<Cell>, Vec<u16>), Refusal> {
    // For each track: first how many cells and links it has, and then where its next ones go.
    let mut places = vec![(0, 0); tracks];
    let mut order = Vec::new();
    for cell in parts.iter().flat_map(|part| &part.cells) {
        let (cells, links) = &mut places[cell.track.index()];
        order.extend((*cells == 0).then_some(cell.track));
        (*cells, *links) = (*cells + 1, *links + cell.link_count as usize);
    }
    let mut total = (0, 0);
    for track in order {
        let (cells, links) = std::mem::replace(&mut places[track.index()], total);
        total = (total.0 + cells, total.1 + links);
    }
    check_count(total.1)?;
    let mut cells = vec![Cell::default(); total.0];
    let mut links = vec![0; total.1 * LINK_WORDS + Links::PADDING.len()];
    for part in parts {
        let mut words = &part.links[..];
        for cell in &part.cells {
            let (next_cell, next_link) = &mut places[cell.track.index()];
            let own;
            (own, words) = words.split_at(cell.link_count as usize * LINK_WORDS);
            cells[*next_cell] = Cell { first_link: *next_link as u32, ..*cell };
            links[*next_link * LINK_WORDS..][..own.len()].copy_from_slice(own);
            (*next_cell, *next_link) = (*next_cell + 1, *next_link + cell.link_count as usize);
        }
    }
    Ok((cells, links))
}

/// See [`Index::earliest_blocks`].
fn earliest_blocks(cells: &[Cell]) -> Vec<BlockId> {
    let mut earliest = BlockId(u32::MAX);
    let from_here_on = cells.chunks(SEGMENT_CELLS).rev().map(|segment| {
        earliest = segment.iter().map(|cell| cell.block).fold(earliest, Ord::min);
        earliest
    });
    let mut blocks: Vec<_> = from_here_on.collect();
    blocks.reverse();
    blocks
}
