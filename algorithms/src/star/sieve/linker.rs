//! Finds the links of one block, bucketing all 32 frames of a pair of objects at once.

use starbench_datasets::Video;

use super::index::BLOCK_FRAMES;
use super::links::Link;
use crate::Refusal;
use crate::star::Point;
use crate::star::bucketer::{Bucketer, Relation};
use crate::star::simd::{Lanes, accelerated, ones};

/// A link names its target in 16 bits.
const MAX_CELLS: usize = 1 << 16;

/// The centres of one object in one block.
#[derive(Clone, Default)]
struct Path {
    x: [f64; BLOCK_FRAMES],
    y: [f64; BLOCK_FRAMES],
    frames: u32,
}

impl Path {
    fn at(&self, frame: usize) -> Point {
        Point { x: self.x[frame], y: self.y[frame] }
    }
}

/// Working space, used for one block after another.
#[derive(Default)]
pub(super) struct Linker {
    /// The object of each of the block's cells.
    pub(super) objects: Vec<u32>,
    /// The links from each cell. Lists beyond the last cell are spare.
    pub(super) links: Vec<Vec<Link>>,
    paths: Vec<Path>,
    /// The earlier cells that share a frame with the current one, and their relations to it.
    partners: Vec<(u32, [u16; BLOCK_FRAMES])>,
    /// For each object of the video, the cell that it last had.
    cell_of: Vec<usize>,
}

impl Linker {
    /// Takes up the block of `video` that starts at position `start`.
    pub(super) fn load(&mut self, video: &Video, start: usize) -> Result<(), Refusal> {
        self.objects.clear();
        self.paths.clear();
        self.cell_of.resize(video.objects().len(), 0);
        for frame in 0..BLOCK_FRAMES.min(video.frame_count() - start) {
            for tracked in video.frame(start + frame) {
                let cell = &mut self.cell_of[tracked.object as usize];
                if self.objects.get(*cell) != Some(&tracked.object) {
                    *cell = self.objects.len();
                    self.objects.push(tracked.object);
                    self.paths.push(Path::default());
                }
                let path = &mut self.paths[*cell];
                (path.x[frame], path.y[frame]) = (tracked.rect.x, tracked.rect.y);
                path.frames |= 1 << frame;
            }
        }
        if self.objects.len() > MAX_CELLS {
            return Err(Refusal::Limit(format!(
                "{} has more than {MAX_CELLS} ids within {BLOCK_FRAMES} frames; \
                 link its detections into tracks first",
                video.name()
            )));
        }
        self.links.resize_with(self.links.len().max(self.objects.len()), Vec::new);
        self.links.iter_mut().for_each(Vec::clear);
        Ok(())
    }

    /// Fills [`links`](Self::links). Estimating has a loop to itself, where no missed branch
    /// keeps one pair's long chain of arithmetic from overlapping with the next.
    pub(super) fn link<L: Lanes>(&mut self, bucketer: &Bucketer) {
        self.partners.resize(self.paths.len(), Default::default());
        accelerated!(L, {
            for (high, second) in (0..).zip(&self.paths) {
                let mut count = 0;
                for (low, first) in (0..high).zip(&self.paths) {
                    self.partners[count].0 = low;
                    count += usize::from(first.frames & second.frames != 0);
                }
                for (low, relations) in &mut self.partners[..count] {
                    estimate(bucketer, [&self.paths[*low as usize], second], relations);
                }
                for (low, relations) in &mut self.partners[..count] {
                    let paths = [&self.paths[*low as usize], second];
                    add_links::<L>(bucketer, [*low, high], paths, relations, &mut self.links);
                }
            }
        });
    }
}

#[inline(always)]
fn estimate(bucketer: &Bucketer, [first, second]: [&Path; 2], relations: &mut [u16; BLOCK_FRAMES]) {
    // Short tracks often share frames in only one half of a block.
    const HALF: usize = BLOCK_FRAMES / 2;
    for start in [0, HALF] {
        if ((first.frames & second.frames) >> start) as u16 != 0 {
            let mut half = [0; HALF];
            for (at, relation) in half.iter_mut().enumerate() {
                let (from, to) = (first.at(start + at), second.at(start + at));
                *relation = bucketer.estimate((to.x - from.x) as f32, (to.y - from.y) as f32).0;
            }
            relations[start..][..HALF].copy_from_slice(&half);
        }
    }
}

/// Settles the unsure relations of a pair, and makes a link of each different one.
#[inline(always)]
fn add_links<L: Lanes>(
    bucketer: &Bucketer,
    cells: [u32; 2],
    [first, second]: [&Path; 2],
    relations: &mut [u16; BLOCK_FRAMES],
    links: &mut [Vec<Link>],
) {
    let mut left = first.frames & second.frames;
    for frame in ones(left & L::from_array(*relations).equal(L::splat(Relation::UNSURE.0))) {
        relations[frame] = bucketer.exact(first.at(frame), second.at(frame)).0;
    }
    let all = L::from_array(*relations);
    while left != 0 {
        let relation = relations[left.trailing_zeros() as usize];
        let frames = left & all.equal(L::splat(relation));
        bucketer.for_each_edge(Relation(relation), cells, |from, to, code| {
            links[from as usize].push(Link { frames, code, target: to as u16 });
        });
        left &= !frames;
    }
}
