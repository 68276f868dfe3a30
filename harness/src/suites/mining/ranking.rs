//! Which patterns are shown: first those with the longest trails, then the most frequent others.

use std::cmp::Reverse;

use starbench_algorithms::mining::{Answer, Pattern, PlaneVideo, Trail};

/// A pattern with its video. Its longest trail comes first.
pub(crate) struct VideoPattern<'a> {
    pub(crate) video: &'a PlaneVideo,
    pub(crate) pattern: Pattern,
}

impl VideoPattern<'_> {
    pub(crate) fn longest(&self) -> Option<&Trail> {
        self.pattern.trails.first()
    }

    /// The frames of the longest trail, or 0 if there is none.
    pub(crate) fn longest_frames(&self) -> usize {
        self.longest().map_or(0, Trail::frequency)
    }

    pub(crate) fn faces(&self) -> usize {
        self.pattern.faces.len()
    }
}

pub(crate) fn patterns_of(
    video: &PlaneVideo,
    answer: Answer,
) -> impl Iterator<Item = VideoPattern<'_>> {
    answer.patterns.into_iter().map(move |mut pattern| {
        pattern.trails.sort_by_cached_key(|trail| Reverse(trail.frequency()));
        VideoPattern { video, pattern }
    })
}

/// Keeps the first `count` in the order in which they are shown. Of equals, the larger comes first.
pub(crate) fn keep_best(patterns: &mut Vec<VideoPattern<'_>>, count: usize) {
    patterns.sort_by_cached_key(|found| {
        let Pattern { frequency, edges, .. } = &found.pattern;
        let without_trail = found.longest().is_none().then_some((*frequency, edges.len()));
        Reverse((found.longest_frames(), without_trail, found.faces()))
    });
    patterns.truncate(count);
}

/// For each number of faces, keeps the pattern with the longest trail, if any has one.
pub(super) fn keep_best_of_each_size(patterns: &mut Vec<VideoPattern<'_>>) {
    patterns.retain(|found| found.longest().is_some());
    patterns.sort_by_cached_key(|found| (found.faces(), Reverse(found.longest_frames())));
    patterns.dedup_by_key(|found| found.faces());
}
