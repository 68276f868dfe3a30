//! One line of an answer, and what every answer must obey.

use serde::{Deserialize, Serialize};
use starbench_datasets::Dataset;

use super::Query;

/// A clip and its objects, by their positions in the data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hit {
    /// The position of the video.
    pub video: usize,
    /// The position of the first frame.
    pub start: usize,
    /// The position of the last frame.
    pub end: usize,
    /// The objects, usually one for each of the query's and in that order.
    pub objects: Vec<u32>,
    /// Higher is better, on any scale. Hits with equal scores are tied.
    pub score: f64,
}

impl Hit {
    /// The hit of `objects` in the frames from `start` to `end` of a video.
    pub fn new(video: usize, start: usize, end: usize, objects: Vec<u32>, score: f64) -> Self {
        Self { video, start, end, objects, score }
    }
}

/// A hit that no ranking may return.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("hit {rank} {fault}")]
pub struct InvalidHit {
    rank: usize,
    fault: &'static str,
}

/// Checks that each hit is a clip of the data outside the skipped video, with objects that are in
/// it, and that the scores never rise. The hits may come from any program.
pub fn verify_hits(data: &Dataset, query: &Query, hits: &[Hit]) -> Result<(), InvalidHit> {
    let mut previous_score = f64::INFINITY;
    for (rank, hit) in (1..).zip(hits) {
        if let Some(fault) = fault(data, query, hit, previous_score) {
            return Err(InvalidHit { rank, fault });
        }
        previous_score = hit.score;
    }
    Ok(())
}

fn fault(data: &Dataset, query: &Query, hit: &Hit, previous_score: f64) -> Option<&'static str> {
    let Some(video) = data.videos().get(hit.video) else {
        return Some("names a video that the data does not have");
    };
    let is_seen =
        |&object: &u32| (hit.start..=hit.end).any(|at| video.rect_of(at, object).is_some());
    let is_repeated = |at: usize| hit.objects[..at].contains(&hit.objects[at]);
    Some(if query.skip_video == Some(hit.video) {
        "is from the query's own video; leave out `skip_video`"
    } else if hit.start > hit.end || hit.end >= video.frame_count() {
        "is no clip of its video; `start` and `end` are positions from 0, and both are in the clip"
    } else if hit.objects.is_empty() || !hit.objects.iter().all(is_seen) {
        "has no objects, or one without a box in the clip; objects are positions, not track ids"
    } else if (0..hit.objects.len()).any(is_repeated) {
        "lists an object twice"
    } else if !hit.score.is_finite() || hit.score > previous_score {
        "has no finite score at or below the one before; list the best first, and negate a distance"
    } else {
        return None;
    })
}
