//! Builds the index in three steps: link each block, order the cells by track, and fill the
//! postings. The first and the last run in parallel.

mod cells;
mod linker;
mod postings;

use rayon::prelude::*;
use starbench_datasets::Dataset;

use super::ids::{BlockId, LabelSetId, TrackId};
use super::index::{BLOCK_FRAMES, Block, Cell, Index, LabelIds, SEGMENT_CELLS};
use crate::Refusal;
use crate::star::Grid;
use crate::star::bucketer::Bucketer;
use crate::star::label_sets::LabelSets;
use crate::star::simd::{Cpu, Kernel, Lanes};
use cells::{LinkedBlocks, SortedCells};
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
    let labels = LabelIds::new(sets.iter());
    let SortedCells { cells, first_cells, links } =
        cells::sort(parts.collect(), &blocks, &label_sets, labels.set_count())?;
    let links = links.into();
    let earliest = |segment: &[Cell]| segment.iter().map(|cell| cell.block).min();
    let earliest_blocks: Vec<_> = cells.chunks(SEGMENT_CELLS).filter_map(earliest).collect();
    let source = postings::PostingInputs {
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
        earliest_blocks: earliest_blocks.into(),
        first_cells: first_cells.into(),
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

struct LinkBlocks<'a> {
    data: &'a Dataset,
    grid: &'a Grid,
    /// The number of the first of `blocks`.
    first: usize,
    blocks: &'a [Block],
    linker: &'a mut Linker,
}

impl Kernel for LinkBlocks<'_> {
    type Output = LinkedBlocks;

    fn run<L: Lanes>(self) -> LinkedBlocks {
        let mut part = LinkedBlocks::default();
        for (id, block) in (self.first as u32..).map(BlockId).zip(self.blocks) {
            let video = &self.data.videos()[block.video as usize];
            self.linker.load(video, block.start as usize);
            self.linker.link::<L>(&Bucketer::new(self.grid, video.size()));
            for (object, links) in self.linker.cells() {
                let (track, link_count) = (block.track_of(object), links.len() as u32);
                part.cells.push(Cell { track, block: id, first_link: 0, link_count });
                part.links.extend_from_slice(links);
            }
        }
        part
    }
}
