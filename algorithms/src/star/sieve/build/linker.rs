//! Finds the links of one block, bucketing all 16 frames of a pair of objects at once.

use starbench_datasets::Video;

use super::super::ids::{BucketCode, FrameMask, ObjectId};
use super::super::index::{BLOCK_FRAMES, Link};
use crate::star::Point;
use crate::star::bucketer::{Bucketer, Relation};
use crate::star::simd::{Lanes, accelerated, ones};

/// The centres of one object in one block.
#[derive(Clone, Default)]
struct BlockCentres {
    x: [f64; BLOCK_FRAMES],
    y: [f64; BLOCK_FRAMES],
    /// The frames in which the object is present.
    frames: FrameMask,
    object: ObjectId,
}

impl BlockCentres {
    fn at(&self, frame: usize) -> Point {
        Point { x: self.x[frame], y: self.y[frame] }
    }
}

/// The [`Relation`] of a pair of objects in each frame.
type Relations = [u16; BLOCK_FRAMES];

/// Working space, used for one block after another.
#[derive(Default)]
pub(super) struct Linker {
    paths: Vec<BlockCentres>,
    /// The links that start at each path. Lists beyond the last path are spare.
    links: Vec<Vec<Link>>,
    /// The earlier paths that share a frame with the current one, and their relations to it.
    partners: Vec<(u32, Relations)>,
    /// For each object of the video, the place in `paths` that it last had. An entry is out of
    /// date unless the path there is the object's, so the list never needs clearing.
    place_of: Vec<usize>,
}

impl Linker {
    /// Takes up the block of `video` that starts at position `start`.
    pub(super) fn load(&mut self, video: &Video, start: usize) {
        self.paths.clear();
        self.place_of.resize(video.objects().len(), 0);
        for frame in 0..BLOCK_FRAMES.min(video.frame_count() - start) {
            for tracked in video.frame(start + frame) {
                let object = ObjectId(tracked.object);
                let place = &mut self.place_of[object.index()];
                if self.paths.get(*place).is_none_or(|path| path.object != object) {
                    *place = self.paths.len();
                    self.paths.push(BlockCentres { object, ..BlockCentres::default() });
                }
                let path = &mut self.paths[*place];
                (path.x[frame], path.y[frame]) = (tracked.rect.x, tracked.rect.y);
                path.frames |= 1 << frame;
            }
        }
        self.links.resize_with(self.links.len().max(self.paths.len()), Vec::new);
        self.links[..self.paths.len()].iter_mut().for_each(Vec::clear);
    }

    /// Finds the links of the loaded block.
    ///
    /// The estimates have a loop to themselves. It has no branch to mispredict, so the processor
    /// overlaps one pair's long chain of arithmetic with the next pair's.
    pub(super) fn link<L: Lanes>(&mut self, bucketer: &Bucketer) {
        self.partners.resize(self.paths.len(), Default::default());
        accelerated!(L, {
            for (second_place, second) in (0..).zip(&self.paths) {
                let mut count = 0;
                for (first_place, first) in (0..second_place).zip(&self.paths) {
                    self.partners[count].0 = first_place;
                    count += usize::from(first.frames & second.frames != 0);
                }
                for (first_place, relations) in &mut self.partners[..count] {
                    estimate(bucketer, [&self.paths[*first_place as usize], second], relations);
                }
                for (first_place, relations) in &mut self.partners[..count] {
                    let places = [*first_place, second_place];
                    add_links::<L>(bucketer, &self.paths, places, relations, &mut self.links);
                }
            }
        });
    }

    /// Each object of the block at which an edge starts, with its links.
    pub(super) fn cells(&self) -> impl Iterator<Item = (ObjectId, &[Link])> {
        let all = self.paths.iter().zip(&self.links).map(|(path, links)| (path.object, &links[..]));
        all.filter(|(_, links)| !links.is_empty())
    }
}

#[inline(always)]
fn estimate(bucketer: &Bucketer, [first, second]: [&BlockCentres; 2], relations: &mut Relations) {
    // A local array cannot overlap the paths, which lets the compiler vectorize the loop.
    let mut estimates = [0; BLOCK_FRAMES];
    for (frame, relation) in estimates.iter_mut().enumerate() {
        let (from, to) = (first.at(frame), second.at(frame));
        *relation = bucketer.estimate((to.x - from.x) as f32, (to.y - from.y) as f32).0;
    }
    *relations = estimates;
}

/// Settles the unsure relations of a pair, and makes a link of each different relation.
#[inline(always)]
fn add_links<L: Lanes>(
    bucketer: &Bucketer,
    paths: &[BlockCentres],
    places: [u32; 2],
    relations: &mut Relations,
    links: &mut [Vec<Link>],
) {
    let (first, second) = (&paths[places[0] as usize], &paths[places[1] as usize]);
    let mut unlinked = first.frames & second.frames;
    for frame in ones(unlinked & L::from_array(*relations).equal(L::splat(Relation::UNSURE.0))) {
        relations[frame] = bucketer.exact(first.at(frame), second.at(frame)).0;
    }
    let all = L::from_array(*relations);
    while unlinked != 0 {
        let relation = relations[unlinked.trailing_zeros() as usize];
        let frames = unlinked & all.equal(L::splat(relation));
        bucketer.for_each_edge(Relation(relation), places, |from, to, code| {
            let target = paths[to as usize].object;
            links[from as usize].push(Link { code: BucketCode(code), frames, target });
        });
        unlinked &= !frames;
    }
}
