//! What can be wrong with an answer.

/// Why an answer is wrong. A `rank` counts hits from 1, and a `window` names a video and the
/// file's own frame numbers.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum Violation {
    #[error("the answer has {found} hits, but k is {k}")]
    TooMany { found: usize, k: usize },
    #[error("hit {rank} names the video at position {video}, but there are {videos} videos")]
    UnknownVideo { rank: usize, video: usize, videos: usize },
    #[error(
        "hit {rank} starts at position {start} of {video}, which has {frames} frames; \
         a window of {length} does not fit there"
    )]
    WindowOutside { rank: usize, video: String, start: usize, frames: usize, length: usize },
    #[error("hit {rank} ({window}) repeats an earlier hit's window")]
    RepeatedWindow { rank: usize, window: String },
    #[error("hit {rank} ({window}) lists {found} objects, but the query has {wanted}")]
    ObjectCount { rank: usize, window: String, found: usize, wanted: usize },
    #[error("hit {rank} ({window}) names the object at position {object}, which that video lacks")]
    UnknownObject { rank: usize, window: String, object: u32 },
    #[error("hit {rank} ({window}) gives id {id} to two query objects")]
    NotInjective { rank: usize, window: String, id: String },
    #[error("hit {rank} ({window}) uses id {id}, which lacks one of the labels {labels:?}")]
    Labels { rank: usize, window: String, id: String, labels: Vec<String> },
    #[error("hit {rank} ({window}) has score 0; leave out windows that match no frame")]
    ZeroScore { rank: usize, window: String },
    #[error(
        "hit {rank} ({window}) claims score {claimed}, but its objects match {} frames: {matched:?}",
        matched.len()
    )]
    Score { rank: usize, window: String, claimed: u32, matched: Vec<u32> },
    #[error("hit {rank} ({window}) has score {score}, above the {previous} of the hit before it")]
    Order { rank: usize, window: String, score: u32, previous: u32 },
    #[error("hit {rank} ({window}) has score {claimed}, but other objects there score {best}")]
    NotBest { rank: usize, window: String, claimed: u32, best: u32 },
    #[error("the answer misses {window}, which has score {score}")]
    Missing { window: String, score: u32 },
}
