//! Builds the sieve's index. Blocks are independent, so they are linked in parallel.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use starbench_datasets::{Dataset, Video};

use super::index::{BLOCK_FRAMES, Block, Cell, Index, Key, Link, MAX_NEIGHBOURS};
use super::linker::Linker;
use super::posting::{Posting, Word};
use super::tags::{ANY, Tags};
use crate::Refusal;
use crate::star::Grid;
use crate::star::bucketer::Bucketer;
use crate::star::label_sets::LabelSets;
use crate::star::simd::{Cpu, Kernel, LANES, Lanes};

/// Blocks in one parallel task.
const TASK_BLOCKS: usize = 32;
/// Tasks for each thread between merges, which bounds the memory of a build.
const BATCH_TASKS: usize = 4;

pub(super) fn build(cpu: Cpu, data: &Dataset, grid: &Grid) -> Result<Index, Refusal> {
    let (label_sets, sets_by_video) = LabelSets::new(data);
    let blocks: Vec<Block> = (0..).zip(data.videos()).flat_map(blocks_of).collect();
    let mut index = Index {
        granularity: grid.granularity,
        tags: Tags::new(&label_sets),
        blocks: Vec::with_capacity(blocks.len()),
        cells: Vec::new(),
        block_ends: Vec::new(),
        links: Vec::new(),
        codes: Vec::new(),
        max_objects: sets_by_video.iter().map(Vec::len).max().unwrap_or(0),
        postings: FxHashMap::default(),
    };
    for batch in blocks.chunks(TASK_BLOCKS * BATCH_TASKS * rayon::current_num_threads()) {
        let (tags, sets_by_video) = (&index.tags, &sets_by_video[..]);
        let task = |blocks| cpu.run(Task { data, grid, tags, sets_by_video, blocks });
        for part in batch.par_chunks(TASK_BLOCKS).map(task).collect::<Vec<_>>() {
            part?.append_to(&mut index)?;
        }
    }
    index.cells.push(Cell { first_link: index.links.len() as u32, ..Cell::default() });
    index.cells.shrink_to_fit();
    index.block_ends.shrink_to_fit();
    index.links.shrink_to_fit();
    index.codes.extend([0; LANES - 1]);
    index.codes.shrink_to_fit();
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
        let (mut part, mut linker) = (Part::default(), Linker::default());
        for block in self.blocks {
            let video = &self.data.videos()[block.video as usize];
            linker.load(video, block.start as usize)?;
            linker.link::<L>(&Bucketer::new(self.grid, video.size()));
            part.add_block(block, &linker, &self.sets_by_video[block.video as usize], self.tags);
        }
        Ok(part)
    }
}

/// Cells, ascending, each with a frame mask.
type Marks = Vec<(u32, u32)>;

/// The index of some blocks, with cells and links counted from their own first.
#[derive(Default)]
struct Part {
    blocks: Vec<Block>,
    cells: Vec<Cell>,
    links: Vec<Link>,
    codes: Vec<u16>,
    tagged: FxHashMap<u32, Marks>,
    /// By tag and bucket code: the frames with at least one such neighbour, at least two, and so on.
    neighbours: FxHashMap<(u32, u16), [Marks; MAX_NEIGHBOURS]>,
}

impl Part {
    fn add_block(&mut self, block: &Block, linker: &Linker, sets: &[u32], tags: &Tags) {
        let first_cell = self.cells.len();
        self.blocks.push(Block { first_cell: first_cell as u32, ..*block });
        for (&object, links) in linker.objects.iter().zip(&linker.links) {
            let (cell, label_set) = (self.cells.len() as u32, sets[object as usize]);
            self.cells.push(Cell { object, label_set, first_link: self.links.len() as u32 });
            self.links.extend(links.iter().map(|&(_, link)| link));
            self.codes.extend(links.iter().map(|&(code, _)| code));
            for &tag in tags.of_set(label_set).iter().filter(|&&tag| tag != ANY) {
                self.tagged.entry(tag).or_default().push((cell, u32::MAX));
            }
            for &(code, link) in links {
                for &tag in tags.of_set(sets[linker.objects[usize::from(link.target)] as usize]) {
                    add_neighbour(
                        self.neighbours.entry((tag, code)).or_default(),
                        cell,
                        link.frames,
                    );
                }
            }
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
        index.links.extend(&self.links);
        index.codes.extend(&self.codes);
        let tagged = self.tagged.iter().map(|(&tag, marks)| (Key::tagged(tag), marks));
        let neighbours = self.neighbours.iter().flat_map(|(&(tag, code), levels)| {
            (1..).zip(levels).map(move |(count, marks)| (Key::neighbours(tag, code, count), marks))
        });
        for (key, marks) in tagged.chain(neighbours).filter(|(_, marks)| !marks.is_empty()) {
            let posting = index.postings.entry(key).or_default();
            marks.iter().for_each(|&(cell, frames)| posting.push(cells + cell as usize, frames));
        }
        Ok(())
    }
}

/// Counts one more neighbour of `cell` in `frames`. A frame that one level has already carries
/// over to the next.
fn add_neighbour(levels: &mut [Marks], cell: u32, mut frames: u32) {
    for level in levels {
        match level.last_mut() {
            Some((last, known)) if *last == cell => {
                (*known, frames) = (*known | frames, *known & frames)
            }
            _ => return level.push((cell, frames)),
        }
        if frames == 0 {
            return;
        }
    }
}
