//! The seven relations between two intervals (Figure 1).

use std::fmt;

use serde::{Deserialize, Serialize};

/// How `[a, b]` lies to `[c, d]`. The paper names each relation by the order of the four ends.
///
/// Exactly one relation holds between two intervals, one way round or the other. That stays true
/// for intervals of a single time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Relation {
    Before,
    Meets,
    Overlaps,
    Contains,
    Starts,
    Equals,
    FinishedBy,
}

/// The ends of the two intervals, as positions in `[a, b, c, d]`.
const A: usize = 0;
const B: usize = 1;
const C: usize = 2;
const D: usize = 3;

/// `(x, gap, y)` demands `x + gap <= y`. Times are whole numbers, so a gap of 1 means "earlier".
pub(super) type Demand = (usize, u64, usize);

/// What a component link demands: the part `[c, d]` lies within the whole `[a, b]`.
pub(super) const WITHIN: &[Demand] = &[(A, 0, C), (D, 0, B)];

impl Relation {
    pub(super) const ALL: [Self; 7] = [
        Self::Before,
        Self::Meets,
        Self::Overlaps,
        Self::Contains,
        Self::Starts,
        Self::Equals,
        Self::FinishedBy,
    ];

    /// The paper's name, and Allen's.
    fn names(self) -> [&'static str; 2] {
        match self {
            Self::Before => ["ABCD", "before"],
            Self::Meets => ["ABBD", "meets"],
            Self::Overlaps => ["ACBD", "overlaps"],
            Self::Contains => ["ACDB", "contains"],
            Self::Starts => ["AACD", "starts"],
            Self::Equals => ["AABB", "equals"],
            Self::FinishedBy => ["ACBB", "finished_by"],
        }
    }

    pub(super) fn demands(self) -> &'static [Demand] {
        match self {
            Self::Before => &[(B, 1, C)],
            Self::Meets => &[(A, 1, B), (B, 0, C), (C, 0, B), (C, 1, D)],
            Self::Overlaps => &[(A, 1, C), (C, 1, B), (B, 1, D)],
            Self::Contains => &[(A, 1, C), (D, 1, B)],
            Self::Starts => &[(A, 0, C), (C, 0, A), (B, 1, D)],
            Self::Equals => &[(A, 0, C), (C, 0, A), (B, 0, D), (D, 0, B)],
            Self::FinishedBy => &[(A, 1, C), (B, 0, D), (D, 0, B)],
        }
    }

    /// The relation with either name, in any letter case.
    pub(super) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|r| r.names().iter().any(|n| n.eq_ignore_ascii_case(name)))
    }

    /// Every name, for an error message.
    pub(super) fn choices() -> String {
        Self::ALL.map(|relation| relation.to_string()).join(", ")
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [letters, word] = self.names();
        write!(f, "{word} ({letters})")
    }
}
