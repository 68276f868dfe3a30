//! Seeded synthetic traffic, in place of the four datasets of the STAR paper.
//!
//! Each video comes from a simulated street, seen by a pinhole camera and followed by an
//! imperfect tracker:
//!
//! ```
//! use starbench_datasets::synthetic::{Scene, generate};
//!
//! let data = generate(Scene::DrTest, 7, Some(500));
//! assert_eq!(data.frame_count(), 500);
//! assert!(data.is_synthetic());
//! ```

mod camera;
mod detector;
mod lane;
mod road_user;
mod scene;
mod street;
#[cfg(test)]
mod tests;
mod totals;
mod tracker;
mod video;

pub use scene::{Scene, UnknownScene};

use crate::events::{self, Event};
use crate::random::{Sampler, stream};
use crate::{Dataset, Video};
use totals::RunningTotals;

/// Generates `frames` frames of `scene`, or as many as the paper's dataset has.
///
/// The result depends on nothing but the arguments, on any machine, and with fewer frames it is
/// a prefix of the result with more.
pub fn generate(scene: Scene, seed: u64, frames: Option<usize>) -> Dataset {
    dataset_of(videos(scene, seed, frames, None).collect())
}

/// The tracks of [`generate`], with the traffic events that follow from where the simulated road
/// users really are. The rules are those of [`events`].
pub fn generate_with_events(
    scene: Scene,
    seed: u64,
    frames: Option<usize>,
) -> (Dataset, Vec<Event>) {
    let mut events = Vec::new();
    (dataset_of(videos(scene, seed, frames, Some(&mut events)).collect()), events)
}

/// The videos of [`generate`] one at a time, each as a dataset of its own.
pub fn generate_by_video(
    scene: Scene,
    seed: u64,
    frames: Option<usize>,
) -> impl Iterator<Item = Dataset> {
    videos(scene, seed, frames, None).map(|video| dataset_of(vec![video]))
}

fn dataset_of(mut videos: Vec<Video>) -> Dataset {
    videos.sort_by(|a, b| a.name.cmp(&b.name));
    Dataset { videos, synthetic: true, ..Dataset::default() }
}

fn videos(
    scene: Scene,
    seed: u64,
    frames: Option<usize>,
    mut events: Option<&mut Vec<Event>>,
) -> impl Iterator<Item = Video> {
    let mut remaining = frames.unwrap_or(scene.targets().frames);
    let mut totals = RunningTotals::new(scene.targets());
    (1..).map_while(move |number| {
        if remaining == 0 {
            return None;
        }
        let video = next_video(scene, seed, number, remaining, &mut totals, events.as_deref_mut());
        remaining -= video.frame_count();
        Some(video)
    })
}

/// The video is made whole and then cut to `most_frames`, so that the cut changes nothing in it.
fn next_video(
    scene: Scene,
    seed: u64,
    number: usize,
    most_frames: usize,
    totals: &mut RunningTotals,
    events: Option<&mut Vec<Event>>,
) -> Video {
    // Each video of each scene has a random stream of its own.
    let rng = &mut stream(seed, (scene as u64) << 48 | number as u64);
    let style = scene.style();
    let frames = rng.triangular(style.video_frames.clone()) as usize;
    let busyness = rng.log_normal(style.busyness_spread);
    let wanted = totals.begin_video(frames, busyness);
    let detected = detector::detect(style, frames, wanted, rng);
    let tracks = tracker::follow(&detected.detections, totals, rng);
    let name = format!("synthetic-{scene}-{number:05}");
    let video = video::assemble(name, style, &detected, &tracks, frames.min(most_frames), rng);
    if let Some(events) = events {
        let ground = video::ground_tracks(&video, &detected, &tracks);
        events.extend(events::derive(&video.name, &ground, style.frames_per_second));
    }
    video
}
