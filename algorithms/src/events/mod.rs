//! VideoGraph: the events of a video, when they happen, and questions about them.
//!
//! A [`VideoGraph`] holds objects with components, relations between their times, and the times
//! that are known. Refinement infers the rest, and a [`Query`] reads both. By default that is the
//! paper's Algorithm 1; [`VideoGraph::with_complete_inference`] finds all that the links force.
//!
//! ```
//! use std::sync::Arc;
//! use starbench_algorithms::Probe;
//! use starbench_algorithms::events::{Answer, Query, VideoGraph, VideoGraphFile, strategies};
//!
//! let file: VideoGraphFile = serde_json::from_str(r#"{
//!     "version": 1,
//!     "video": "race",
//!     "objects": [{"id": "start", "time": [0, 4]}, {"id": "lap"}, {"id": "flag", "time": [90, 95]}],
//!     "relations": [["start", "before", "lap"], ["lap", "before", "flag"]]
//! }"#)?;
//! let data = Arc::new(vec![VideoGraph::try_from(file)?]);
//!
//! let query = Query::new("race", "TIME <= #lap, video");
//! let answer = strategies()[0].build(&data, &())?.answer(&query, &mut Probe::default())?;
//! let Answer::Time(times) = answer else { unreachable!() };
//! assert_eq!(times[0].time.to_string(), "[5, 89]");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bounds;
mod complete;
mod contradiction;
mod derive;
mod error;
mod evaluate;
mod file;
mod graph;
mod hide;
mod network;
mod on_demand;
mod oracle;
mod order;
mod query;
mod refine;
mod refined;
mod region;
mod relation;
mod syntax;
#[cfg(test)]
mod tests;
mod time;
mod tokens;
mod value;
mod walk;
mod workload;

pub use error::VideoGraphError;
pub use file::VideoGraphFile;
pub use graph::VideoGraph;
pub use hide::{Tightness, Untrue};
pub use oracle::Oracle;
pub use query::{Answer, Node, Query, Timed};
pub use time::{Segment, Time};
pub use tokens::SyntaxError;
pub use value::Value;
pub use workload::{Form, generate_queries};

use crate::{Entry, Task};

/// Answers a query of the VideoGraph language on one video's graph.
///
/// There is one right [`Answer`]: each instance once, in the order of the graph's objects and
/// then of their components.
#[derive(Debug)]
pub struct Events;

impl Task for Events {
    type Data = Vec<VideoGraph>;
    type Config = ();
    type Query = Query;
    type Answer = Answer;
}

/// The built-in strategies.
pub fn strategies() -> Vec<Entry<Events>> {
    vec![
        Entry::new::<on_demand::OnDemand>("on_demand", "infers the times that a query reads"),
        Entry::new::<refined::Refined>("refined", "infers every time once, before any query"),
    ]
}
