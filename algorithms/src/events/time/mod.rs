//! I-expressions (Definition 3): segments of a video, joined by `&` and `|`.

mod parse;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(super) use self::parse::time_expression;

/// The latest time that can be written.
pub(super) const MAX_TIME: u64 = 1_000_000_000_000_000;
/// The most alternatives once `&` is multiplied out over `|`.
pub(super) const MAX_ALTERNATIVES: usize = 256;

/// A stretch of a video, with both ends included. The unit is the user's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Segment {
    /// The first time.
    pub start: u64,
    /// The last time, or [`OPEN`](Self::OPEN).
    pub end: u64,
}

impl Segment {
    /// The end of a segment that nothing bounds. It is written `inf`.
    pub const OPEN: u64 = u64::MAX / 2;

    /// The end, unless it is open.
    pub fn finite_end(self) -> Option<u64> {
        (self.end != Self::OPEN).then_some(self.end)
    }

    /// From the start of the first of `segments` to the end of the last.
    pub(super) fn span(segments: &[Self]) -> Self {
        Self { start: segments[0].start, end: segments[segments.len() - 1].end }
    }
}

/// When something happens, as a choice (`|`) between sets of segments (`&`).
///
/// It is read and written as text, such as `[15, 18] & [25, 30] | [40, 50]`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Time {
    /// There is at least one. Each has at least one segment, and its segments are ascending and
    /// do not overlap.
    pub(super) alternatives: Vec<Vec<Segment>>,
}

impl Time {
    /// Each alternative, as ascending segments.
    pub fn alternatives(&self) -> &[Vec<Segment>] {
        &self.alternatives
    }

    /// Every segment of any alternative, ascending, with those that overlap joined.
    pub fn extent(&self) -> Vec<Segment> {
        joined(self.alternatives.concat())
    }

    pub(super) fn between(start: u64, end: u64) -> Self {
        Self { alternatives: vec![vec![Segment { start, end }]] }
    }

    /// The `&` of one or more segments.
    pub(super) fn all_of(segments: Vec<Segment>) -> Self {
        Self { alternatives: vec![joined(segments)] }
    }

    /// The segments, if there is no choice: the paper's complete value.
    pub(super) fn complete(&self) -> Option<&[Segment]> {
        match self.alternatives.as_slice() {
            [only] => Some(only),
            _ => None,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.alternatives.iter().map(|all| size_of_val(all) + size_of_val(all.as_slice())).sum()
    }

    /// The `&` of `factors`, unless that has too many alternatives.
    pub(super) fn product(factors: &[Self]) -> Option<Self> {
        let mut alternatives = vec![Vec::new()];
        for factor in factors {
            if alternatives.len() * factor.alternatives.len() > MAX_ALTERNATIVES {
                return None;
            }
            let mut longer = Vec::new();
            for so_far in alternatives {
                let copies = std::iter::repeat_n(so_far, factor.alternatives.len());
                longer.extend(copies.zip(&factor.alternatives).map(|(mut all, more)| {
                    all.extend(more);
                    all
                }));
            }
            alternatives = longer;
        }
        Some(Self { alternatives: alternatives.into_iter().map(joined).collect() })
    }
}

/// The times that `segments` cover, as few segments as possible: [1, 4] and [5, 9] give [1, 9].
pub(super) fn unbroken_stretches(mut segments: Vec<Segment>) -> Vec<Segment> {
    merge(&mut segments, 1);
    segments
}

/// `segments` in ascending order, with those that overlap made one.
fn joined(mut segments: Vec<Segment>) -> Vec<Segment> {
    merge(&mut segments, 0);
    segments
}

/// Sorts `segments`, and merges each into the one before if it starts at most `step` after that
/// one's end.
fn merge(segments: &mut Vec<Segment>, step: u64) {
    segments.sort_unstable();
    segments.dedup_by(|next, kept| {
        let merges = next.start <= kept.end + step;
        if merges {
            kept.end = kept.end.max(next.end);
        }
        merges
    });
}

impl fmt::Display for Segment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.end {
            Self::OPEN => write!(f, "[{}, inf]", self.start),
            end => write!(f, "[{}, {end}]", self.start),
        }
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for alternative in &self.alternatives {
            for segment in alternative {
                write!(f, "{separator}{segment}")?;
                separator = " & ";
            }
            separator = " | ";
        }
        Ok(())
    }
}

impl From<Time> for String {
    fn from(time: Time) -> Self {
        time.to_string()
    }
}
