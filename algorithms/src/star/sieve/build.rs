//! Builds the sieve's index. Blocks are independent, so they are linked in parallel.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use starbench_datasets::{Dataset, Video};

use super::index::{BLOCK_FRAMES, Block, Cell, Index};
use super::linker::Linker;
use super::links::Links;
use super::marks::Marks;
use super::posting::{Posting, Word};
use super::tags::{ANY, Tags};
use crate::Refusal;
use crate::star::Grid;
use crate::star::bucketer::Bucketer;
use crate::star::label_sets::LabelSets;
use crate::star::simd::{Cpu, Kernel, Lanes};

/// Blocks in one parallel task.
const TASK_BLOCKS: usize = 64;
/// Tasks for each thread between merges, which bounds the memory of a build.
const BATCH_TASKS: usize = 2;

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
    let tasks = BATCH_TASKS * rayon::current_num_threads();
    for batch in blocks.chunks(TASK_BLOCKS * tasks) {
        let (tags, sets_by_video) = (&index.tags, &sets_by_video[..]);
        let task = |blocks| cpu.run(Task { data, grid, tags, sets_by_video, blocks });
        for part in batch.par_chunks(TASK_BLOCKS).map(task).collect::<Vec<_>>() {
            part?.append_to(&mut index)?;
        }
    }
    index.cells.push(Cell { first_link: index.links.len() as u32, ..Cell::default() });
    index.cells.shrink_to_fit();
    index.block_ends.shrink_to_fit();
    index.links.finish();
    index.postings.values_mut().for_each(Posting::finish);
    Ok(index)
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
}

impl Kernel for Task<'_> {
    type Output = Result<Part, Refusal>;

    fn run<L: Lanes>(self) -> Self::Output {
        let marks = Marks::new(self.tags.count(), self.grid.granularity.bucket_count());
        let mut part = Part { blocks: vec![], cells: vec![], links: Links::default(), marks };
        let mut linker = Linker::default();
        for block in self.blocks {
            let video = &self.data.videos()[block.video as usize];
            linker.load(video, block.start as usize)?;
            linker.link::<L>(&Bucketer::new(self.grid, video.size()));
            part.add_block(block, &linker, &self.sets_by_video[block.video as usize], self.tags);
        }
        part.marks.sort();
        Ok(part)
    }
}

/// The index of some blocks, with cells and links counted from their own first.
struct Part {
    blocks: Vec<Block>,
    cells: Vec<Cell>,
    links: Links,
    marks: Marks,
}

impl Part {
    fn add_block(&mut self, block: &Block, linker: &Linker, sets: &[u32], tags: &Tags) {
        let first_cell = self.cells.len();
        self.blocks.push(Block { first_cell: first_cell as u32, ..*block });
        let cell_tags: Vec<_> =
            linker.objects.iter().map(|&o| tags.of_set(sets[o as usize])).collect();
        for (&object, links) in linker.objects.iter().zip(&linker.links) {
            let (cell, label_set) = (self.cells.len() as u32, sets[object as usize]);
            self.cells.push(Cell { object, label_set, first_link: self.links.len() as u32 });
            self.links.extend(links);
            for &tag in tags.of_set(label_set).iter().filter(|&&tag| tag != ANY) {
                self.marks.add_tag(cell, tag);
            }
            for link in links {
                for &tag in cell_tags[usize::from(link.target)] {
                    self.marks.add_neighbour(tag, link.code, link.frames);
                }
            }
            self.marks.finish_cell(cell);
        }
        if self.cells.len() == first_cell {
            self.cells.push(Cell { first_link: self.links.len() as u32, ..Cell::default() });
        }
    }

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
        for marks in self.marks.all.chunk_by(|a, b| a.key == b.key) {
            let posting = index.postings.entry(self.marks.keys[marks[0].key as usize]).or_default();
            posting.extend(marks.iter().map(|mark| (cells + mark.cell as usize, mark.frames)));
        }
        Ok(())
    }
}
