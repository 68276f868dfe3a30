//! Which patterns are shown: those with the longest trails.

use std::cmp::Reverse;

use starbench_algorithms::mining::{Answer, Pattern, PlaneVideo, Trail};

/// A pattern with at least one trail. The longest comes first.
pub(crate) struct Found<'a> {
    pub(crate) video: &'a PlaneVideo,
    pub(crate) pattern: Pattern,
}

impl Found<'_> {
    pub(crate) fn longest(&self) -> &Trail {
        &self.pattern.trails[0]
    }

    pub(crate) fn faces(&self) -> usize {
        self.pattern.faces.len()
    }
}

pub(crate) fn with_trails(video: &PlaneVideo, answer: Answer) -> impl Iterator<Item = Found<'_>> {
    let patterns = answer.patterns.into_iter().filter(|pattern| !pattern.trails.is_empty());
    patterns.map(move |mut pattern| {
        pattern.trails.sort_by_cached_key(|trail| Reverse(trail.frequency()));
        Found { video, pattern }
    })
}

/// Keeps the `count` with the longest trails, and of equals the larger.
pub(crate) fn keep_best(found: &mut Vec<Found<'_>>, count: usize) {
    found.sort_by_cached_key(|found| Reverse((found.longest().frequency(), found.faces())));
    found.truncate(count);
}

pub(crate) fn keep_best_of_each_size(found: &mut Vec<Found<'_>>) {
    found.sort_by_cached_key(|found| (found.faces(), Reverse(found.longest().frequency())));
    found.dedup_by_key(|found| found.faces());
}
