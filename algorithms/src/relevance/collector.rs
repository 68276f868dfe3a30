//! Keeps the best clips of a search, and tells the search what a clip must beat.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Hit, Query};

/// How unlike the query a clip is. Lower is better.
pub(super) type Cost = u32;

pub(super) type Objects = SmallVec<[u32; Query::MAX_OBJECTS]>;

/// A clip with one object for each role. The order of the fields is the order of an answer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Match {
    pub(super) cost: Cost,
    /// By how many frames its length differs from the query's. Of tied clips, the nearest stays.
    pub(super) length_gap: usize,
    pub(super) video: usize,
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) objects: Objects,
}

impl Match {
    /// A window of a video, as yet without a cost or objects.
    pub(super) fn window(query: &Query, video: usize, start: usize, span: usize) -> Self {
        let length_gap = query.frame_count().abs_diff(span + 1);
        Self { cost: 0, length_gap, video, start, end: start + span, objects: Objects::new() }
    }

    pub(super) fn into_hit(self, score: impl Fn(Cost) -> f64) -> Hit {
        Hit::new(self.video, self.start, self.end, self.objects.to_vec(), score(self.cost))
    }
}

/// The same objects whatever their roles.
pub(super) fn object_set(objects: &[u32]) -> Objects {
    let mut set = Objects::from_slice(objects);
    set.sort_unstable();
    set
}

/// A search goes through the videos in turn, and through the windows of each.
pub(super) trait Collector {
    /// No match of the current window that costs more than this can be in the answer.
    fn threshold(&self) -> Cost;

    fn offer(&mut self, found: Match);

    fn end_window(&mut self) {}

    fn end_video(&mut self) {}

    /// The best `k` matches in order, and any that tie with the last of them.
    fn finish(self) -> Vec<Match>;
}

/// The `k`-th lowest of `costs`, or the highest possible cost if there are fewer.
fn kth_cost(costs: impl Iterator<Item = Cost>, k: usize) -> Cost {
    let mut costs: Vec<Cost> = costs.collect();
    let place = k.max(1) - 1;
    if place < costs.len() { *costs.select_nth_unstable(place).1 } else { Cost::MAX }
}

/// Keeps the best clip of each set of objects.
pub(super) struct BestOfEachSet {
    k: usize,
    threshold: Cost,
    best: FxHashMap<(usize, Objects), Match>,
    changes_since_trim: usize,
}

impl BestOfEachSet {
    pub(super) fn new(k: usize) -> Self {
        Self { k, threshold: Cost::MAX, best: FxHashMap::default(), changes_since_trim: 0 }
    }

    fn trim(&mut self) {
        self.threshold = kth_cost(self.best.values().map(|found| found.cost), self.k);
        self.best.retain(|_, found| found.cost <= self.threshold);
        self.changes_since_trim = 0;
    }
}

impl Collector for BestOfEachSet {
    fn threshold(&self) -> Cost {
        self.threshold
    }

    fn offer(&mut self, found: Match) {
        match self.best.entry((found.video, object_set(&found.objects))) {
            Entry::Occupied(held) if *held.get() <= found => return,
            entry => drop(entry.insert_entry(found)),
        }
        // Trimming takes time in proportion to the matches held, so it waits for a share of them
        // to change. Until then the threshold is only higher than it could be, which is safe.
        self.changes_since_trim += 1;
        if self.changes_since_trim > self.best.len() / 4 {
            self.trim();
        }
    }

    fn finish(mut self) -> Vec<Match> {
        self.trim();
        let mut matches: Vec<Match> = self.best.into_values().collect();
        matches.sort_unstable();
        matches
    }
}

/// Keeps the best clips that share no frame with a better one that is kept.
pub(super) struct Distinct {
    k: usize,
    /// The `k`-th cost among the finished videos. Clips of different videos never overlap, so no
    /// later clip can raise it.
    threshold: Cost,
    best_of_window: Option<Match>,
    of_video: Vec<Match>,
    chosen: Vec<Match>,
}

impl Distinct {
    pub(super) fn new(k: usize) -> Self {
        Self { k, threshold: Cost::MAX, best_of_window: None, of_video: vec![], chosen: vec![] }
    }
}

impl Collector for Distinct {
    fn threshold(&self) -> Cost {
        self.best_of_window.as_ref().map_or(self.threshold, |best| best.cost)
    }

    fn offer(&mut self, found: Match) {
        if self.best_of_window.as_ref().is_none_or(|best| found < *best) {
            self.best_of_window = Some(found);
        }
    }

    fn end_window(&mut self) {
        self.of_video.extend(self.best_of_window.take());
    }

    fn end_video(&mut self) {
        self.of_video.sort_unstable();
        let mut ends_by_start = BTreeMap::new();
        for found in self.of_video.drain(..) {
            // The chosen clips do not overlap, so only the last one to start can reach this one.
            let before = ends_by_start.range(..=found.end).next_back();
            if before.is_none_or(|(_, &end)| end < found.start) {
                ends_by_start.insert(found.start, found.end);
                self.chosen.push(found);
            }
        }
        self.threshold = kth_cost(self.chosen.iter().map(|found| found.cost), self.k);
        self.chosen.retain(|found| found.cost <= self.threshold);
    }

    fn finish(mut self) -> Vec<Match> {
        self.chosen.sort_unstable();
        self.chosen
    }
}
