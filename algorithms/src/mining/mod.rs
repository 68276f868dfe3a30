//! PLAGRAM and DyPLAGRAM: the arrangements that recur in a video.
//!
//! Each frame is a plane graph. A *pattern* is a 2-connected plane graph, and it *occurs* where
//! its faces are faces of a frame. A *trail* (the paper's spatiotemporal pattern) is a group of
//! occurrences that follow each other closely in space and time.
//!
//! ```
//! use std::sync::Arc;
//! use starbench_algorithms::Probe;
//! use starbench_algorithms::mining::{Labelling, PlaneVideo, Query, strategies};
//! use starbench_datasets::{FrameSize, Rect, VideoBuilder};
//!
//! let mut tracks = VideoBuilder::default();
//! for frame in 1..=5 {
//!     for (id, x, y) in [("a", 10.0, 10.0), ("b", 90.0, 10.0), ("c", 50.0, 70.0)] {
//!         tracks.add(frame, id, "car", Rect::from_origin(x + f64::from(frame), y, 8.0, 8.0));
//!     }
//! }
//! let video = tracks.finish("convoy", FrameSize::new(200, 100), 1..=5)?;
//! let data = Arc::new(vec![PlaneVideo::triangulate(&video, Labelling::Class)]);
//!
//! let miner = strategies()[0].build(&data, &())?;
//! let answer = miner.answer(&Query::new("convoy", 5), &mut Probe::default())?;
//! let trail = &answer.patterns[0].trails[0];
//! assert_eq!(trail.example(&data[0]).as_deref(), Some("convoy:1-5:a,b,c"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod canonical;
mod coded_pattern;
mod darts;
mod dyplagram;
mod embedding;
mod error;
mod extensions;
mod file;
mod graph;
mod gspan;
mod limits;
mod oracle;
mod plagram;
mod query;
mod search;
mod selection;
#[cfg(test)]
mod tests;
mod tracking;
mod trails;
mod triangulate;

pub use dyplagram::mine_until;
pub use error::PlaneGraphError;
pub use file::PlaneVideoFile;
pub use graph::PlaneVideo;
pub use oracle::{Mismatch, Reference, check_listed_patterns};
pub use query::{Answer, Frequency, Occurrence, Pattern, PatternEdge, Query, Trail};
pub use selection::{FrameArea, TrailPosition};
pub use tracking::TrackingScore;
pub use triangulate::Labelling;

use crate::{Entry, Task};

/// Finds the frequent patterns of one video, and their trails.
///
/// A right [`Answer`] holds each pattern that is frequent by the answer's own [`Frequency`]
/// exactly once, with all its frequent trails. Any order, and any numbering of a pattern's
/// nodes, is right. The trails are the same by both measures of plane patterns.
#[derive(Debug)]
pub struct Mining;

impl Task for Mining {
    type Data = Vec<PlaneVideo>;
    type Config = ();
    type Query = Query;
    type Answer = Answer;
}

/// The built-in miners of plane patterns.
pub fn strategies() -> Vec<Entry<Mining>> {
    vec![
        Entry::new::<plagram::Plagram>("plagram", "prunes by the frames that hold a pattern"),
        Entry::new::<dyplagram::DyPlagram>("dyplagram", "prunes by the longest run of such frames"),
    ]
}

/// gSpan, the paper's baseline. It is not among [`strategies`] because it solves a wider problem:
/// its answers have the measure [`Frequency::Subgraph`].
pub fn gspan() -> Entry<Mining> {
    let summary = "finds every frequent connected subgraph, a wider problem (runs only when named)";
    Entry::new::<gspan::GSpan>("gspan", summary).only_when_named()
}
