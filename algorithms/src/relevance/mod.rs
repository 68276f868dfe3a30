//! Relevance: whether a search finds the events that people mean.
//!
//! A [`Query`] is a clip of some objects. Each of the [`strategies`] ranks the clips of the data
//! by its own idea of likeness, so their answers rightly differ. [`Judgments`] hold an answer to
//! labelled events, and give its [`Quality`]. [`Motion`] is starbench's own ranking.

mod camera;
mod classical;
mod collector;
mod hit;
mod judgments;
mod motion;
mod quality;
mod query;
mod random;
mod star;
#[cfg(test)]
mod tests;
mod tracks;
mod windows;

use starbench_datasets::Dataset;

use crate::{Entry, Task};

pub use camera::CameraStep;
pub use hit::{Hit, InvalidHit, verify_hits};
pub use judgments::{Judgments, Overlap};
pub use motion::{Motion, MotionOptions};
pub use quality::Quality;
pub use query::{Query, QueryError, QueryObject};
pub use random::Random;

/// The task of ranking clips, with their objects, by how much they are like a query.
///
/// An answer lists hits by falling score. It goes on past the `k`-th hit for as long as the score
/// ties with it, so that no name decides which hits are in. Only the first `k` ranks count.
#[derive(Clone, Copy, Debug)]
pub struct Relevance;

impl Task for Relevance {
    type Data = Dataset;
    type Config = ();
    type Query = Query;
    type Answer = Vec<Hit>;
}

/// Every built-in strategy.
pub fn strategies() -> Vec<Entry<Relevance>> {
    vec![
        Entry::new::<Random>("random", "clips of the right classes, drawn by chance"),
        Entry::new::<star::StarRanking>("star", "STAR's score: the frames whose buckets match"),
        Entry::new::<classical::Euclidean>("euclidean", "squared distances between the paths"),
        Entry::new::<classical::Dtw>("dtw", "dynamic time warping of the paths"),
        Entry::new::<classical::Frechet>("frechet", "the discrete Fréchet distance of the paths"),
        Entry::new::<Motion>("motion", "each object's motion and their spacing, in box sizes"),
    ]
}
