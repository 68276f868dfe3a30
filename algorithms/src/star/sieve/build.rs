//! Builds the sieve's index. Blocks are independent, so they are linked in parallel.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use starbench_datasets::{Dataset, Video};

use super::index::{BLOCK_FRAMES, Block, Cell, Index, Key};
use super::linker::Linker;
use super::links::Links;
use super::marks::{Marks, Runs};
use super::posting::{Posting, Word};
use super::tags::{ANY, Tags};
use crate::Refusal;
use crate::star::Grid;
use crate::star::bucketer::Bucketer;
use crate::star::label_sets::LabelSets;
use crate::star::simd::{Cpu, Kernel, Lanes};

/// Blocks in one parallel task.
const TASK_BLOCKS: usize = 32;
/// Tasks for each thread between merges, which bounds the memory of a build.
const BATCH_TASKS: usize = 8;

pub(super) fn build(cpu: Cpu, data: &Dataset, grid: &Grid) -> Result<Index, Refusal> {
    let (label_sets, sets_by_video) = LabelSets::new(data);
    let blocks: Vec<Block> = (0..).zip(data.videos()).flat_map(blocks_of).collect();
    let mut index = Index {
        granularity: grid.granularity,
        tags: Tags::new(&label_sets),
        blocks: Vec::with_capacity(blocks.len()),
        cells: Vec::new(),
        block_ends: Vec::new(),
        links: Links::default(),
        max_objects: sets_by_video.iter().map(Vec::len).max().unwrap_or(0),
        postings: FxHashMap::default(),
    };
    let mut runs = Vec::new();
    for batch in blocks.chunks(TASK_BLOCKS * BATCH_TASKS * rayon::current_num_threads()) {
        let (tags, sets_by_video) = (&index.tags, &sets_by_video[..]);
        let parts = batch.par_chunks(TASK_BLOCKS).map_init(
            || (Linker::default(), Marks::new(tags.count(), grid.granularity.bucket_count())),
            |(linker, marks), blocks| {
                cpu.run(Task { data, grid, tags, sets_by_video, blocks, linker, marks })
            },
        );
        for (part, own) in parts.collect::<Result<Vec<_>, _>>()? {
            runs.push((index.cells.len(), own));
            part.append_to(&mut index)?;
        }
    }
    index.cells.push(Cell { first_link: index.links.len() as u32, ..Cell::default() });
    index.cells.shrink_to_fit();
    index.block_ends.shrink_to_fit();
    index.links.finish();
    index.postings = postings(&runs);
    Ok(index)
}

/// Joins the runs of all parts, each given with the number of its first cell.
fn postings(parts: &[(usize, Runs)]) -> FxHashMap<Key, Posting> {
    let mut by_key: FxHashMap<Key, Vec<_>> = FxHashMap::default();
    for (first_cell, runs) in parts {
        runs.iter().for_each(|(key, run)| by_key.entry(key).or_default().push((*first_cell, run)));
    }
    by_key.into_par_iter().map(|(key, runs)| (key, Posting::new(&runs))).collect()
}

fn blocks_of((position, video): (u32, &Video)) -> impl Iterator<Item = Block> {
    let frames = video.frame_count() as u32;
    let starts = (0..frames).step_by(BLOCK_FRAMES);
    starts.map(move |start| Block {
        video: position,
        start,
        frames_left: frames - start,
        first_cell: 0,
    })
}

struct Task<'a> {
    data: &'a Dataset,
    grid: &'a Grid,
    tags: &'a Tags,
    sets_by_video: &'a [Vec<u32>],
    blocks: &'a [Block],
    linker: &'a mut Linker,
    marks: &'a mut Marks,
}

impl Kernel for Task<'_> {
    type Output = Result<(Part, Runs), Refusal>;

    fn run<L: Lanes>(mut self) -> Self::Output {
        let mut part = Part::default();
        for block in self.blocks {
            let video = &self.data.videos()[block.video as usize];
            self.linker.load(video, block.start as usize)?;
            self.linker.link::<L>(&Bucketer::new(self.grid, video.size()));
            self.add_block(block, &mut part);
        }
        Ok((part, self.marks.take_runs()))
    }
}

impl Task<'_> {
    /// Adds the block that the linker holds.
    fn add_block(&mut self, block: &Block, part: &mut Part) {
        let (first_cell, sets) = (part.cells.len(), &self.sets_by_video[block.video as usize]);
        part.blocks.push(Block { first_cell: first_cell as u32, ..*block });
        let objects = &self.linker.objects;
        let tags: Vec<_> = objects.iter().map(|&at| self.tags.of_set(sets[at as usize])).collect();
        for ((&object, links), own_tags) in objects.iter().zip(&self.linker.links).zip(&tags) {
            let (cell, label_set) = (part.cells.len() as u32, sets[object as usize]);
            part.cells.push(Cell { object, label_set, first_link: part.links.len() as u32 });
            part.links.extend(links);
            for &tag in own_tags.iter().filter(|&&tag| tag != ANY) {
                self.marks.add_tag(cell, tag);
            }
            for link in links {
                for &tag in tags[usize::from(link.target)] {
                    self.marks.add_neighbour(tag, link.code, link.frames);
                }
            }
            self.marks.finish_cell(cell);
        }
        if objects.is_empty() {
            part.cells.push(Cell { first_link: part.links.len() as u32, ..Cell::default() });
        }
    }
}

/// The index of some blocks, with cells and links counted from their own first.
#[derive(Default)]
struct Part {
    blocks: Vec<Block>,
    cells: Vec<Cell>,
    links: Links,
}

impl Part {
    fn append_to(self, index: &mut Index) -> Result<(), Refusal> {
        let (cells, links) = (index.cells.len(), index.links.len());
        if (cells + self.cells.len()).max(links + self.links.len()) >= u32::MAX as usize {
            return Err(Refusal::Limit("the index would pass 2^32 entries; split the data".into()));
        }
        let ends =
            self.blocks[1..].iter().map(|next| next.first_cell as usize).chain([self.cells.len()]);
        for (block, end) in self.blocks.iter().zip(ends) {
            Word::append(&mut index.block_ends, cells + end - 1, index.blocks.len());
            index.blocks.push(Block { first_cell: block.first_cell + cells as u32, ..*block });
        }
        let moved = |cell: &Cell| Cell { first_link: cell.first_link + links as u32, ..*cell };
        index.cells.extend(self.cells.iter().map(moved));
        index.links.append(&self.links);
        Ok(())
    }
}
