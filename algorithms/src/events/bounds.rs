//! What is known of an event's start and end.

use super::relation::Relation;
use super::time::{Segment, Time};

pub(super) const START: usize = 0;
pub(super) const END: usize = 1;

/// The earliest and the latest that an event can start and end.
/// Both arrays are indexed by [`START`] and [`END`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bounds {
    pub(super) earliest: [u64; 2],
    pub(super) latest: [u64; 2],
}

impl Bounds {
    pub(super) fn exactly(Segment { start, end }: Segment) -> Self {
        Self { earliest: [start, end], latest: [start, end] }
    }

    /// The bounds of an event that may lie anywhere up to `end`.
    pub(super) fn until(end: u64) -> Self {
        Self { earliest: [0, 0], latest: [end, end] }
    }

    pub(super) fn is_exact(self) -> bool {
        self.earliest == self.latest
    }

    /// Whether every placement of the two events gives `relation`.
    pub(super) fn force(self, relation: Relation, other: Self) -> bool {
        // A constraint numbers the four ends from 0, so `/ 2` gives the event and `% 2` its end.
        let both = [self, other];
        let mut constraints = relation.constraints().iter();
        constraints
            .all(|&(x, gap, y)| both[x / 2].latest[x % 2] + gap <= both[y / 2].earliest[y % 2])
    }

    /// These bounds, given that the event lies in one alternative of `choice`. `None` if it can
    /// lie in none.
    pub(super) fn in_one_of(self, choice: &Time) -> Option<Self> {
        let possible = choice.alternatives.iter().filter_map(|segments| self.inside(segments));
        possible.reduce(Self::either)
    }

    /// The bounds of an event that lies within these or within `other`.
    pub(super) fn either(self, other: Self) -> Self {
        Self {
            earliest: [START, END].map(|end| self.earliest[end].min(other.earliest[end])),
            latest: [START, END].map(|end| self.latest[end].max(other.latest[end])),
        }
    }

    /// These bounds, given that the event starts in the first of `segments` and ends in the last.
    pub(super) fn inside(self, segments: &[Segment]) -> Option<Self> {
        let (first, last) = (segments[0], segments[segments.len() - 1]);
        let start = self.earliest[START].max(first.start);
        let end = self.latest[END].min(last.end);
        let earliest = [start, self.earliest[END].max(last.start).max(start)];
        let latest = [self.latest[START].min(first.end).min(end), end];
        (start <= latest[START] && earliest[END] <= end).then_some(Self { earliest, latest })
    }

    /// The refined value of an event with these bounds and the time `given`.
    pub(super) fn refine(self, given: Option<&Time>) -> Time {
        let Some(given) = given else {
            return Time::between(self.earliest[START], self.latest[END]);
        };
        let narrowed = given.alternatives.iter().filter_map(|segments| {
            let bounds = self.inside(segments)?;
            let mut segments = segments.clone();
            segments.first_mut()?.start = bounds.earliest[START];
            segments.last_mut()?.end = bounds.latest[END];
            Some(segments)
        });
        Time { alternatives: narrowed.collect() }
    }
}
