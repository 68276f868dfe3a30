//! What the harness noted about a measurement that still counts.

use crate::manifest::{self, Checked};

/// A reason to trust an answer, or its time, less than usual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Concern {
    /// The program reported a time that cannot be true, so the row has the harness's own.
    Time,
    /// Repeats were far faster than the query's first call, whose time the row has.
    Cache,
    /// The program used more processor time than one thread can.
    Threads,
    /// The oracle ran out of time. Each hit was verified, but a better one may be missing.
    HitsOnly,
    /// The oracle ran out of time, and so did the check of the hits.
    Unchecked,
}

impl Concern {
    pub(crate) const ALL: [Self; 5] =
        [Self::Time, Self::Cache, Self::Threads, Self::HitsOnly, Self::Unchecked];

    /// The flags in a row's `flags` and `checked` cells.
    pub(super) fn of_row(flags: &str, checked: &str) -> Vec<Self> {
        use manifest::Flag::{Cache, Threads, Time};
        let has = |flag: manifest::Flag| flags.split_whitespace().any(|word| word == flag.as_str());
        let is = |extent: Checked| checked == extent.as_str();
        let is_set = [has(Time), has(Cache), has(Threads), is(Checked::Hits), is(Checked::None)];
        Self::ALL.into_iter().zip(is_set).filter_map(|(flag, set)| set.then_some(flag)).collect()
    }

    /// A few words for a table.
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Time => "time not credible",
            Self::Cache => "cache suspected",
            Self::Threads => "threads suspected",
            Self::HitsOnly => "completeness not checked",
            Self::Unchecked => "answer not checked",
        }
    }

    /// The start of a sentence that goes on to name the strategies.
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::Time => "The reported time was not credible, so the harness's own is used",
            Self::Cache => "A cache is suspected, as repeats were far faster than the first call",
            Self::Threads => "Several threads are suspected, from the CPU time",
            Self::HitsOnly => "The hits were verified, but completeness was not checked",
            Self::Unchecked => "Checking ran out of time, so the answer was not checked",
        }
    }

    /// Whether it is about the answer, and not about the time.
    pub(crate) fn is_about_answer(self) -> bool {
        matches!(self, Self::HitsOnly | Self::Unchecked)
    }

    /// Whether the time may be too short to set beside another strategy's.
    pub(crate) fn flatters(self) -> bool {
        matches!(self, Self::Cache | Self::Threads)
    }
}
