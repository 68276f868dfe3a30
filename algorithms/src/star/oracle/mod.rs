//! The definition of a right answer. Nothing here shares matching code with a strategy.

pub(super) mod checker;
pub(super) mod violation;

mod assignment;
mod candidates;
mod edge_table;
mod scan;
mod stars;
mod verify;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use starbench_datasets::Dataset;

use super::{Assignment, Grid, Hit, Query};

/// Answers `query` by scoring every assignment in every window from the raw boxes.
///
/// The time is exponential in the query's objects, so this suits tiny data only. To check answers
/// on real data use [`Checker`](super::Checker), which the tests hold to this function.
pub fn search(data: &Dataset, grid: &Grid, query: &Query) -> Vec<Hit> {
    let length = query.frames().len();
    let mut hits = Vec::new();
    for (position, video) in data.videos().iter().enumerate() {
        for start in 0..(video.frame_count() + 1).saturating_sub(length) {
            let boxes = (start..start + length).flat_map(|frame| video.frame(frame));
            let seen: BTreeSet<u32> = boxes.map(|tracked| tracked.object).collect();
            let objects: Assignment = query.labels().iter().map(|_| None).collect();
            let mut best = Hit { video: position, start, score: 0, objects };
            let mut trial = best.clone();
            for_each_assignment(&seen, 0, &mut trial, &mut |trial| {
                let score = trial.matched_frames(data, grid, query).len() as u32;
                if score > best.score {
                    best = Hit { score, ..trial.clone() };
                }
            });
            hits.push(best);
        }
    }
    hits.retain(|hit| hit.score > 0);
    hits.sort_by_key(|hit| (Reverse(hit.score), hit.video, hit.start));
    hits.truncate(query.k());
    hits
}

/// Fills `trial` from `next` on in every injective way, each place with none or one of `seen`.
fn for_each_assignment(
    seen: &BTreeSet<u32>,
    next: usize,
    trial: &mut Hit,
    visit: &mut impl FnMut(&Hit),
) {
    if next == trial.objects.len() {
        return visit(trial);
    }
    for choice in std::iter::once(None).chain(seen.iter().copied().map(Some)) {
        if choice.is_none() || !trial.objects[..next].contains(&choice) {
            trial.objects[next] = choice;
            for_each_assignment(seen, next + 1, trial, visit);
        }
    }
}
