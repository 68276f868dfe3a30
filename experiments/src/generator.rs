//! The seeded generator of STAR queries: clips of the data, each with some of its objects.

use std::collections::{BTreeSet, HashSet};

use rand::{Rng, RngExt};
use starbench_algorithms::star::{Pattern, Point, QueryError};
use starbench_datasets::{Dataset, Video};

/// The size of the clips to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The paper's `p_d`.
    pub frames: usize,
    /// The paper's `p_o`.
    pub objects: usize,
    /// The share of the frames that each object must be in.
    pub min_presence: f64,
}

impl Shape {
    /// Clips whose objects are in every frame.
    pub fn new(frames: usize, objects: usize) -> Self {
        Self { frames, objects, min_presence: 1.0 }
    }

    fn frames_needed(self) -> usize {
        // The margin keeps 0.7 of 10 frames from rounding up to 8.
        ((self.frames as f64 * self.min_presence - 1e-9).ceil() as usize).max(1)
    }
}

/// Consecutive frames of one video, and some objects in them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clip {
    /// The video's position in the dataset.
    pub video: usize,
    /// The first frame's position in the video.
    pub first: usize,
    /// How many frames it has.
    pub frames: usize,
    /// Positions in the video's objects. The first two are in the first frame, so that the clip
    /// holds a relation however far it is cut down.
    pub objects: Vec<u32>,
}

/// How much a query differs from the clip that it is made from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Noise {
    /// The standard deviation of each centre's error, as a share of its box's extent.
    pub jitter: f64,
    /// The chance that a box is lost.
    pub dropout: f64,
}

/// How many windows of `dataset` could be drawn at `shape`.
pub fn count_clips(dataset: &Dataset, shape: Shape) -> usize {
    eligible_windows(dataset, shape).len()
}

/// Draws `count` clips, each eligible window as likely as any other; none if there is no such window.
///
/// No window is drawn twice until all have been, and a larger `count` only adds to the list. A clip
/// that repeats an earlier one would pass for a further sample, so small data may give fewer.
pub fn draw_clips(dataset: &Dataset, shape: Shape, count: usize, rng: &mut impl Rng) -> Vec<Clip> {
    let mut windows = eligible_windows(dataset, shape);
    let total = windows.len();
    let draw = |drawn: usize| {
        let (video, first) = pick(&mut windows, drawn % total, rng);
        let objects = draw_objects(&dataset.videos()[video], first, shape, rng);
        Clip { video, first, frames: shape.frames, objects }
    };
    let mut seen = HashSet::new();
    let is_new = |clip: &Clip| {
        seen.insert((clip.video, clip.first, BTreeSet::from_iter(clip.objects.clone())))
    };
    (0..if total == 0 { 0 } else { count }).map(draw).filter(is_new).collect()
}

/// One step of a Fisher-Yates shuffle. Drawing a `u64` gives the same result on any word size.
fn pick<T: Copy>(items: &mut [T], at: usize, rng: &mut impl Rng) -> T {
    items.swap(at, rng.random_range(at as u64..items.len() as u64) as usize);
    items[at]
}

fn eligible_windows(dataset: &Dataset, shape: Shape) -> Vec<(usize, usize)> {
    let needed = shape.frames_needed();
    let mut windows = Vec::new();
    for (position, video) in dataset.videos().iter().enumerate() {
        let mut presence = vec![0; video.objects().len()];
        let mut present_enough = 0;
        for last in 0..video.frame_count() {
            for tracked in video.frame(last) {
                presence[tracked.object as usize] += 1;
                present_enough += usize::from(presence[tracked.object as usize] == needed);
            }
            let Some(first) = (last + 1).checked_sub(shape.frames) else { continue };
            let mut at_start = 0;
            let enough_in_all = present_enough >= shape.objects;
            for tracked in video.frame(first) {
                let frames = &mut presence[tracked.object as usize];
                at_start += usize::from(*frames >= needed);
                present_enough -= usize::from(*frames == needed);
                *frames -= 1;
            }
            if enough_in_all && at_start >= 2 {
                windows.push((position, first));
            }
        }
    }
    windows
}

fn draw_objects(video: &Video, first: usize, shape: Shape, rng: &mut impl Rng) -> Vec<u32> {
    let boxes = (first..first + shape.frames).flat_map(|position| video.frame(position));
    let mut seen: Vec<u32> = boxes.map(|tracked| tracked.object).collect();
    seen.sort_unstable();
    let tracks = seen.chunk_by(|a, b| a == b).filter(|track| track.len() >= shape.frames_needed());
    let (mut objects, later): (Vec<u32>, Vec<u32>) =
        tracks.map(|track| track[0]).partition(|&object| video.rect_of(first, object).is_some());
    let mut chosen = vec![pick(&mut objects, 0, rng), pick(&mut objects, 1, rng)];
    objects.extend(later);
    chosen.extend((2..shape.objects).map(|at| pick(&mut objects, at, rng)));
    chosen
}

impl Clip {
    /// The clip's first `frames` frames and, of its first `objects` objects, those seen in them.
    pub fn cut(&self, dataset: &Dataset, frames: usize, objects: usize) -> Self {
        let (video, frames) = (&dataset.videos()[self.video], frames.min(self.frames));
        let is_seen =
            |&object: &u32| (0..frames).any(|i| video.rect_of(self.first + i, object).is_some());
        let objects = self.objects.iter().copied().take(objects).filter(is_seen).collect();
        Self { frames, objects, ..*self }
    }

    /// The clip as a query pattern. The same `rng` gives the same errors, scaled by `noise`.
    pub fn pattern(
        &self,
        dataset: &Dataset,
        noise: Noise,
        rng: &mut impl Rng,
    ) -> Result<Pattern, QueryError> {
        let video = &dataset.videos()[self.video];
        let exact = Pattern::from_example(video, self.first, self.frames, &self.objects)?;
        let mut disturb = |position, object| {
            let (dx, dy, luck) = (normal(rng), normal(rng), rng.random::<f64>());
            let mut rect = video.rect_of(position, object).filter(|_| luck >= noise.dropout)?;
            rect.x += dx * noise.jitter * rect.width;
            rect.y += dy * noise.jitter * rect.height;
            Some(Point::from(rect))
        };
        let mut frames: Vec<Vec<_>> = (self.first..self.first + self.frames)
            .map(|position| self.objects.iter().map(|&object| disturb(position, object)).collect())
            .collect();
        // A query needs one relation, however many boxes were lost.
        if frames.iter().all(|centres| centres.iter().flatten().count() < 2) {
            frames[0].clone_from(&exact.frames()[0]);
        }
        Pattern::new(exact.size(), exact.labels().to_vec(), frames)
    }
}

/// A standard normal number by Box and Muller's method, with the same bits on any machine.
fn normal(rng: &mut impl Rng) -> f64 {
    let radius = (-2.0 * libm::log(1.0 - rng.random::<f64>())).sqrt();
    radius * libm::cos(std::f64::consts::TAU * rng.random::<f64>())
}
