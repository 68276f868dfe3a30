//! Tiny problems for testing a strategy: named edge cases, seeded random ones, and shrinking.
//!
//! Each is small enough for [`oracle::search`](super::oracle::search). The tracks are synthetic.

mod battery;
mod editable;
mod random;
mod shrink;

use serde::{Deserialize, Serialize};
use starbench_datasets::Dataset;

use super::{Grid, Query};

pub use battery::battery;
pub use random::random;
pub use shrink::shrink;

/// One query on one dataset.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    /// What the case tests, or the seed that made it.
    pub name: String,
    /// The videos to search.
    pub data: Dataset,
    /// What the index is built with.
    pub grid: Grid,
    /// The question.
    pub query: Query,
}
