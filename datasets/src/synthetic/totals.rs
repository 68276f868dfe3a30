//! Running totals that steer each video, so that a dataset stays near its targets for any seed.
//!
//! A video may be busier or calmer than the mean, and later ones make up for it. Only the past
//! is consulted, which is why a shorter dataset is a prefix of a longer one.

use super::scene::Targets;

/// The share by which the running number of boxes may stray from its target.
const LEEWAY: f64 = 0.02;
/// How much busier or calmer than the mean one video may be.
const BUSYNESS: (f64, f64) = (0.2, 2.4);

pub(super) struct RunningTotals {
    targets: Targets,
    videos: f64,
    frames: f64,
    boxes: f64,
    tracks: f64,
    /// Frames within a track's span in which it has no box.
    gaps: f64,
}

impl RunningTotals {
    pub(super) fn new(targets: Targets) -> Self {
        Self { targets, videos: 0.0, frames: 0.0, boxes: 0.0, tracks: 0.0, gaps: 0.0 }
    }

    /// Starts a video, and returns how many detections it should have.
    pub(super) fn begin_video(&mut self, frames: usize, busyness: f64) -> usize {
        self.videos += 1.0;
        self.frames += frames as f64;
        let usual = frames as f64 * self.targets.boxes_per_frame;
        let target = self.frames * self.targets.boxes_per_frame;
        let shortfall = target - self.boxes - usual;
        let wanted = usual * busyness + self.correction(shortfall) / 2.0;
        let boxes =
            wanted.clamp(usual + shortfall - LEEWAY * target, usual + shortfall + LEEWAY * target);
        let boxes = boxes.clamp(usual * BUSYNESS.0, usual * BUSYNESS.1);
        // The tracker will drop some of the detections, so ask for more.
        (boxes * (1.0 + self.gaps_per_box() / 2.0)) as usize
    }

    /// How many more tracks a video with these boxes and tracks should have. It can be negative.
    pub(super) fn tracks_to_add(&self, boxes: usize, tracks: usize) -> f64 {
        let target = (self.boxes + boxes as f64) / self.boxes_per_track();
        self.correction(target - self.tracks - tracks as f64)
    }

    /// How many boxes a video with these boxes and gaps should turn into gaps.
    pub(super) fn gaps_to_add(&self, boxes: usize, gaps: usize) -> f64 {
        let target = (self.boxes + boxes as f64) * self.gaps_per_box();
        self.correction(target - self.gaps - gaps as f64) / (1.0 + self.gaps_per_box())
    }

    pub(super) fn end_video(&mut self, boxes: usize, tracks: usize, gaps: usize) {
        self.boxes += boxes as f64;
        self.tracks += tracks as f64;
        self.gaps += gaps as f64;
    }

    /// The part of a shortfall that this video makes up for. The first videos make up for all of
    /// it, so that a small dataset is on target too. Later ones do less, so they are free to differ.
    fn correction(&self, shortfall: f64) -> f64 {
        shortfall / (1.0 + self.videos / 100.0).min(8.0)
    }

    fn boxes_per_track(&self) -> f64 {
        self.targets.frames as f64 * self.targets.boxes_per_frame / self.targets.objects
    }

    fn gaps_per_box(&self) -> f64 {
        (self.targets.duration + 1.0) / self.boxes_per_track() - 1.0
    }
}
