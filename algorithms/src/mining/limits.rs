//! The limits at which a miner gives up, and what it then says.

use super::query::Query;
use crate::Refusal;

/// The most memory for the answer and the stored occurrences together.
pub(super) const MAX_BYTES: usize = 512 << 20;
/// The most steps by which a pattern grows, which bounds the depth of the recursion. A step adds
/// a face, or for gSpan an edge.
pub(super) const MAX_STEPS: usize = 256;

/// The limit that mining has passed.
pub(super) enum Excess {
    Patterns,
    Faces,
    Edges,
    Memory,
    /// The caller has asked it to stop.
    Time,
}

impl Excess {
    pub(super) fn of(self, query: &Query) -> Refusal {
        let excess = match self {
            Self::Patterns => format!("more than {} patterns", query.max_patterns),
            Self::Faces => format!("a pattern of more than {MAX_STEPS} faces"),
            Self::Edges => format!("a pattern of more than {MAX_STEPS} edges"),
            Self::Memory => format!("more than {} MiB of occurrences", MAX_BYTES >> 20),
            Self::Time => "more work than there is time for".to_owned(),
        };
        let Query { video, min_support, .. } = query;
        Refusal::Limit(format!(
            "a minimum support of {min_support} gives {excess} in {video}; raise the support, or \
             limit the size of a pattern"
        ))
    }
}
