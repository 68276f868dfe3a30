//! The seeded generator of STAR queries: clips of the data, each with some of its objects.

use std::collections::{BTreeSet, HashSet};

use rand::Rng;
use starbench_algorithms::star::{Pattern, Point, QueryError};
use starbench_datasets::random::Sampler;
use starbench_datasets::{Dataset, Video};

/// The earlier name of [`ClipSize`].
pub use self::ClipSize as Shape;

/// The size of the clips to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClipSize {
    /// The paper's `p_d`.
    pub frames: usize,
    /// The paper's `p_o`.
    pub objects: usize,
    /// The share of the frames that each object must be in.
    pub min_presence: f64,
}

impl ClipSize {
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

/// How many windows of `dataset` could be drawn at `size`.
pub fn count_clips(dataset: &Dataset, size: ClipSize) -> usize {
    eligible_windows(dataset, size).len()
}

/// Draws `count` clips, with each eligible window as likely as any other. The list is empty if no
/// window is eligible.
///
/// No window is drawn twice until all have been, and a larger `count` only adds to the list. A clip
/// that repeats an earlier one is left out, since it would pass for a further sample. So small data
/// may give fewer clips than `count`.
pub fn draw_clips(
    dataset: &Dataset,
    size: ClipSize,
    count: usize,
    rng: &mut impl Rng,
) -> Vec<Clip> {
    draw_clips_until(dataset, size, count, rng, &mut |_| false).expect("nothing stops the draw")
}

/// As [`draw_clips`], with the same clips, but gives up with none once `stop` returns true.
///
/// `stop` is called before each draw with the number of draws so far, so it may also show progress.
/// One draw reads the boxes of one clip, and before the first, all boxes are read once.
pub fn draw_clips_until(
    dataset: &Dataset,
    size: ClipSize,
    count: usize,
    rng: &mut impl Rng,
    stop: &mut dyn FnMut(usize) -> bool,
) -> Option<Vec<Clip>> {
    let mut windows = eligible_windows(dataset, size);
    let (mut clips, mut seen, total) = (Vec::new(), HashSet::new(), windows.len());
    for drawn in 0..if total == 0 { 0 } else { count } {
        if stop(drawn) {
            return None;
        }
        let (video, first) = pick(&mut windows, drawn % total, rng);
        let objects = draw_objects(&dataset.videos()[video], first, size, rng);
        if seen.insert((video, first, BTreeSet::from_iter(objects.clone()))) {
            clips.push(Clip { video, first, frames: size.frames, objects });
        }
    }
    Some(clips)
}

/// One step of a Fisher-Yates shuffle: moves a random item from `at` onwards to `at`.
fn pick<T: Copy>(items: &mut [T], at: usize, rng: &mut impl Rng) -> T {
    items.swap(at, at + rng.below_u64((items.len() - at) as u64) as usize);
    items[at]
}

/// The windows, as (video, first frame), in which enough objects are present often enough, and
/// two of those are in the first frame.
fn eligible_windows(dataset: &Dataset, size: ClipSize) -> Vec<(usize, usize)> {
    let needed = size.frames_needed();
    let mut windows = Vec::new();
    for (position, video) in dataset.videos().iter().enumerate() {
        // The window slides one frame at a time. This counts each object's frames within it.
        let mut presence = vec![0; video.objects().len()];
        let mut present_enough = 0;
        for last in 0..video.frame_count() {
            for tracked in video.frame(last) {
                presence[tracked.object as usize] += 1;
                present_enough += usize::from(presence[tracked.object as usize] == needed);
            }
            let Some(first) = (last + 1).checked_sub(size.frames) else { continue };
            let mut at_start = 0;
            let enough_in_all = present_enough >= size.objects;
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

fn draw_objects(video: &Video, first: usize, size: ClipSize, rng: &mut impl Rng) -> Vec<u32> {
    let boxes = (first..first + size.frames).flat_map(|position| video.frame(position));
    let mut seen: Vec<u32> = boxes.map(|tracked| tracked.object).collect();
    seen.sort_unstable();
    let tracks = seen.chunk_by(|a, b| a == b).filter(|track| track.len() >= size.frames_needed());
    let (mut objects, later): (Vec<u32>, Vec<u32>) =
        tracks.map(|track| track[0]).partition(|&object| video.rect_of(first, object).is_some());
    // The first two must be in the first frame, so the others join the draw only after them.
    let mut chosen = vec![pick(&mut objects, 0, rng), pick(&mut objects, 1, rng)];
    objects.extend(later);
    chosen.extend((2..size.objects).map(|at| pick(&mut objects, at, rng)));
    chosen
}

impl Clip {
    /// Keeps the first `frames` frames, and those of the first `objects` objects that are seen in
    /// them.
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
            let (dx, dy, loss_draw) = (rng.normal(), rng.normal(), rng.unit());
            let mut rect =
                video.rect_of(position, object).filter(|_| loss_draw >= noise.dropout)?;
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
