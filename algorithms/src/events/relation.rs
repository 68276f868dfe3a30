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

/// `(x, gap, y)` stands for `x + gap <= y`. Times are whole numbers, so a gap of 1 means "earlier".
pub(super) type Constraint = (usize, u64, usize);

/// What a component link requires: the part `[c, d]` lies within the whole `[a, b]`.
pub(super) const WITHIN: &[Constraint] = &[(A, 0, C), (D, 0, B)];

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

    /// The paper's name, Allen's, and Allen's for the inverse.
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Before => ["ABCD", "before", "after"],
            Self::Meets => ["ABBD", "meets", "met_by"],
            Self::Overlaps => ["ACBD", "overlaps", "overlapped_by"],
            Self::Contains => ["ACDB", "contains", "during"],
            Self::Starts => ["AACD", "starts", "started_by"],
            Self::Equals => ["AABB", "equals", "equal"],
            Self::FinishedBy => ["ACBB", "finished_by", "finishes"],
        }
    }

    pub(super) fn constraints(self) -> &'static [Constraint] {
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

    /// Reads `first NAME second`, in any letter case and with `-` or a space for `_`. The name of
    /// an inverse swaps the two, so `a after b` comes back as `b before a`.
    pub(super) fn read<T>(first: T, name: &str, second: T) -> Option<(T, Self, T)> {
        let name = name.trim().replace(['-', ' '], "_");
        let has_name = |relation: Self| {
            let at = relation.names().iter().position(|known| known.eq_ignore_ascii_case(&name))?;
            Some((relation, at == 2))
        };
        let (relation, is_inverse) = Self::ALL.into_iter().find_map(has_name)?;
        Some(if is_inverse { (second, relation, first) } else { (first, relation, second) })
    }

    /// Every name, for an error message.
    pub(super) fn choices() -> String {
        let with_inverse = Self::ALL.into_iter().filter(|&relation| relation != Self::Equals);
        let inverses: Vec<_> = with_inverse.map(|relation| relation.names()[2]).collect();
        let names = Self::ALL.map(|relation| relation.to_string());
        format!("{}, {}", names.join(", "), inverses.join(", "))
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [letters, word, _] = self.names();
        write!(f, "{word} ({letters})")
    }
}
