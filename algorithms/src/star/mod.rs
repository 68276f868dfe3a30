//! STAR retrieval: the clips in which objects are arranged as in a query, frame after frame.
//!
//! A [`Pattern`] says where the query's objects are. A [`Grid`] turns it into a [`Query`] of
//! angle and distance buckets, and each of the [`strategies`] answers that with the same [`Hit`]s.

pub mod cases;
pub mod oracle;

mod assignment;
mod bucketer;
mod example;
mod grid;
mod hit;
mod label_sets;
mod paper;
mod pattern;
mod query;
mod sieve;
mod simd;

use starbench_datasets::Dataset;

use crate::{Entry, Task};

pub use assignment::Assignment;
pub use example::example_ids;
pub use grid::{Bucket, DistanceUnit, Granularity, Grid, GridError, Point};
pub use hit::Hit;
pub use oracle::checker::{Checker, Expected};
pub use oracle::violation::Violation;
pub use pattern::Pattern;
pub use query::{Query, QueryEdge, QueryError, QueryGraph};
pub use sieve::{CheckedBytes, SavedSieve, SavedSieveError, SieveIndex};
pub use simd::{SimdError, SimdLevel, simd_level};

/// The task of finding the `k` windows that match the most frames of a query.
///
/// An answer lists windows of score 1 or more, highest score first. The built-in strategies break
/// ties by video, then by first frame; [`Checker`] accepts any choice among tied windows.
#[derive(Clone, Copy, Debug)]
pub struct Star;

impl Task for Star {
    type Data = Dataset;
    type Config = Grid;
    type Query = Query;
    type Answer = Vec<Hit>;
}

/// Every exact built-in strategy. The property and conformance tests cover whatever is listed here.
pub fn strategies() -> Vec<Entry<Star>> {
    vec![
        Entry::new::<paper::Base>("base", "depth-first matching in each frame, then every mapping"),
        Entry::new::<paper::PropS>("prop_s", "spatial and temporal matching, window by window"),
        Entry::new::<paper::Prop>("prop", "prop_s with the best windows first and an early stop"),
        Entry::new::<SieveIndex>("sieve", "bitmaps bound every window; the best few are scored"),
    ]
}

/// The built-in strategies that may miss windows. Each hit of theirs still passes
/// [`Checker::verify_hits`].
pub fn approximate_strategies() -> Vec<Entry<Star>> {
    vec![Entry::new::<paper::PropBudget>("prop_budget", "prop, stopped after a budget of windows")]
}
