//! The best clips that do not overlap, chosen greedily from a longer ranked list.

use std::collections::BTreeSet;

use starbench_algorithms::star::Hit;

/// How many of the best windows are sure to hold the greedy choice of `k`.
///
/// Each chosen window overlaps at most `frames - 1` others on either side of it. So the first
/// `k - 1` choices use up at most `2 * frames - 1` windows each, and the next window is the last.
pub(super) fn windows_needed(k: usize, frames: usize) -> usize {
    (k - 1).saturating_mul(2 * frames - 1).saturating_add(1)
}

/// The first `k` of `ranked` that share no frame with one chosen before.
pub(super) fn best(ranked: Vec<Hit>, k: usize, frames: usize) -> Vec<Hit> {
    let mut chosen = BTreeSet::new();
    let is_apart = |&Hit { video, start, .. }: &Hit| {
        let near = (video, start.saturating_sub(frames - 1))..(video, start.saturating_add(frames));
        chosen.range(near).next().is_none() && chosen.insert((video, start))
    };
    ranked.into_iter().filter(is_apart).take(k).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_reached_when_every_neighbour_ranks_above_the_next_choice() {
        let around = |middle: usize| [middle, middle - 1, middle - 2, middle + 1, middle + 2];
        let starts = [10, 20, 30].into_iter().flat_map(around);
        let ranked =
            starts.map(|start| Hit { video: 0, start, score: 1, objects: Default::default() });
        let chosen = |asked| best(ranked.clone().take(asked).collect(), 3, 3).len();
        assert_eq!(chosen(windows_needed(3, 3)), 3);
        assert_eq!(chosen(windows_needed(3, 3) - 1), 2);
    }
}
