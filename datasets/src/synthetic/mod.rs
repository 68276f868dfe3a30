//! Seeded synthetic traffic, in place of the four datasets of the STAR paper.
//!
//! Each video comes from a simulated street, filmed by a pinhole camera and followed by an
//! imperfect tracker:
//!
//! ```
//! use starbench_datasets::synthetic::{Scene, generate};
//!
//! let data = generate(Scene::DrTest, 7, Some(500));
//! assert_eq!(data.frame_count(), 500);
//! assert!(data.is_synthetic());
//! ```

mod actor;
mod camera;
mod dice;
mod film;
mod lane;
mod ledger;
mod scene;
mod street;
#[cfg(test)]
mod tests;
mod tracker;
mod video;

pub use scene::{Scene, UnknownScene};

use crate::{Dataset, Video};
use dice::Dice;
use ledger::Ledger;

/// Generates `frames` frames of `scene`, or as many as the paper's dataset has.
///
/// The result depends on nothing but the arguments, on any machine, and with fewer frames it is
/// a prefix of the result with more.
pub fn generate(scene: Scene, seed: u64, frames: Option<usize>) -> Dataset {
    let mut remaining = frames.unwrap_or(scene.targets().frames);
    let mut ledger = Ledger::new(scene.targets());
    let mut videos = Vec::new();
    while remaining > 0 {
        let video = next_video(scene, seed, videos.len() + 1, remaining, &mut ledger);
        remaining -= video.frame_count();
        videos.push(video);
    }
    videos.sort_by(|a, b| a.name.cmp(&b.name));
    Dataset { videos, synthetic: true, ..Dataset::default() }
}

/// The video is made whole and then cut to `most_frames`, so that the cut changes nothing in it.
fn next_video(
    scene: Scene,
    seed: u64,
    number: usize,
    most_frames: usize,
    ledger: &mut Ledger,
) -> Video {
    let dice = &mut Dice::new(seed, (scene as u64) << 48 | number as u64);
    let style = scene.style();
    let frames = dice.bell(style.video_frames.clone()) as usize;
    let busyness = dice.log_normal(style.busyness_spread);
    let sightings = ledger.open_video(frames, busyness);
    let footage = film::shoot(style, frames, sightings, dice);
    let tracks = tracker::follow(&footage.sightings, ledger, dice);
    let name = format!("synthetic-{scene}-{number:05}");
    video::assemble(name, style, &footage, &tracks, frames.min(most_frames), dice)
}
