//! Finds the links of one block, bucketing all 32 frames of a pair of objects at once.

use starbench_datasets::Video;

use super::index::{BLOCK_FRAMES, Link};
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
    /// The links from each cell, with their bucket codes. Lists beyond the last cell are spare.
    pub(super) links: Vec<Vec<(u16, Link)>>,
    paths: Vec<Path>,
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

    pub(super) fn link<L: Lanes>(&mut self, bucketer: &Bucketer) {
        accelerated!(L, {
            for (high, second) in (0..).zip(&self.paths) {
                for (low, first) in (0..high).zip(&self.paths) {
                    link_pair::<L>(bucketer, [low, high], [first, second], &mut self.links);
                }
            }
        });
    }
}

#[inline(always)]
fn link_pair<L: Lanes>(
    bucketer: &Bucketer,
    cells: [u32; 2],
    [first, second]: [&Path; 2],
    links: &mut [Vec<(u16, Link)>],
) {
    let mut left = first.frames & second.frames;
    if left == 0 {
        return;
    }
    let mut relations = [0; BLOCK_FRAMES];
    for (frame, relation) in relations.iter_mut().enumerate() {
        let (dx, dy) = (second.x[frame] - first.x[frame], second.y[frame] - first.y[frame]);
        *relation = bucketer.estimate(dx as f32, dy as f32).0;
    }
    for frame in ones(left & L::from_array(relations).equal(L::splat(Relation::UNSURE.0))) {
        relations[frame] = bucketer.exact(first.at(frame), second.at(frame)).0;
    }
    while left != 0 {
        let relation = relations[left.trailing_zeros() as usize];
        let frames = left & L::from_array(relations).equal(L::splat(relation));
        bucketer.for_each_edge(Relation(relation), cells, |from, to, code| {
            links[from as usize].push((code, Link { frames, target: to as u16 }));
        });
        left &= !frames;
    }
}
