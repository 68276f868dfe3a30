//! The words that the `status`, `checked` and `flags` columns hold.

use serde::{Deserialize, Serialize};

/// How one measurement ended: the `status` column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// Answered, and checked to be right.
    Ok,
    /// Answered wrongly.
    Wrong,
    /// Stopped at a time limit. The row has seconds only if its own query ran into the limit.
    Timeout,
    /// Stopped at the memory limit.
    Memory,
    /// Panicked, exited or broke the protocol.
    Crash,
    /// The strategy does not handle this kind of query.
    Declined,
    /// The method stopped at a stated limit of its own.
    Limit,
}

impl Status {
    /// Every status, in the order that tables use.
    pub const ALL: &[Self] = &[
        Self::Ok,
        Self::Wrong,
        Self::Timeout,
        Self::Memory,
        Self::Crash,
        Self::Declined,
        Self::Limit,
    ];

    /// The text in the `status` column.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Wrong => "wrong",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
            Self::Crash => "crash",
            Self::Declined => "declined",
            Self::Limit => "limit",
        }
    }

    /// The status with this text.
    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|status| status.as_str() == text)
    }

    /// Whether it fails a run. Reaching a limit is a result, not a failure.
    pub(crate) fn is_failure(self) -> bool {
        matches!(self, Self::Wrong | Self::Crash)
    }
}

/// How much of an `ok` answer was verified: the `checked` column.
///
/// Runs from before this column were always checked completely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Checked {
    /// The answer was held to the oracle's.
    Complete,
    /// The oracle ran out of time. Every hit is true, but better ones may be missing.
    Hits,
    /// The oracle ran out of time, and so did the check of the hits.
    None,
}

impl Checked {
    /// Every value, from the most thorough to the least.
    pub const ALL: &[Self] = &[Self::Complete, Self::Hits, Self::None];

    /// The text in the `checked` column.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Hits => "hits",
            Self::None => "none",
        }
    }

    /// The value with this text.
    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|checked| checked.as_str() == text)
    }
}

/// A doubt about the time of an `ok` row. The `flags` column lists them, apart by spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Flag {
    /// The program's own time was not credible, so `seconds` is the round trip.
    Time,
    /// Repeats were far faster than first calls, so `seconds` is the query's first call.
    Cache,
    /// The processor time shows that several threads were at work.
    Threads,
}

impl Flag {
    /// Every flag, in the order that the column uses.
    pub const ALL: &[Self] = &[Self::Time, Self::Cache, Self::Threads];

    /// The word in the `flags` column.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Cache => "cache",
            Self::Threads => "threads",
        }
    }

    /// The flag with this word.
    pub fn parse(word: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|flag| flag.as_str() == word)
    }
}
