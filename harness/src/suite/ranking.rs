//! How close a ranked list comes to the oracle's: `recall_at_k` and `score_ratio`.

use starbench_reports::manifest::{Metric, MetricKind, RECALL, SCORE_RATIO};

use super::{Measures, metric};

/// The values of the hits that a strategy found and of those that the oracle found, best first.
pub(crate) struct Ranking {
    found: Vec<f64>,
    reference: Vec<f64>,
    lower_is_better: bool,
}

impl Ranking {
    /// For lists in which a higher value is better.
    pub(crate) fn of_scores(
        found: impl IntoIterator<Item = f64>,
        reference: impl IntoIterator<Item = f64>,
    ) -> Self {
        Self::sorted(found.into_iter().collect(), reference.into_iter().collect(), false)
    }

    /// For lists in which a lower value is better. Round the values, so that ties are equal.
    pub(crate) fn of_distances(
        found: impl IntoIterator<Item = f64>,
        reference: impl IntoIterator<Item = f64>,
    ) -> Self {
        Self::sorted(found.into_iter().collect(), reference.into_iter().collect(), true)
    }

    fn sorted(mut found: Vec<f64>, mut reference: Vec<f64>, lower_is_better: bool) -> Self {
        for list in [&mut found, &mut reference] {
            list.sort_by(|a, b| if lower_is_better { a.total_cmp(b) } else { b.total_cmp(a) });
        }
        Self { found, reference, lower_is_better }
    }

    /// The columns that every ranked suite has.
    pub(super) fn metrics() -> [Metric; 2] {
        [
            metric(MetricKind::Quality, RECALL, "Recall of the exact list"),
            metric(MetricKind::Quality, SCORE_RATIO, "Score ratio to the exact list"),
        ]
    }

    /// Both measures are 1 where there was nothing to find.
    pub(super) fn measures(&self) -> Measures {
        if self.reference.is_empty() {
            return vec![(RECALL, 1.0), (SCORE_RATIO, 1.0)];
        }
        vec![(RECALL, self.recall()), (SCORE_RATIO, self.score_ratio())]
    }

    /// Counts the hits of each value up to the number that the reference has of it, so that it
    /// does not matter which of several tied hits a strategy chose.
    fn recall(&self) -> f64 {
        let is_better = |a: f64, b: f64| if self.lower_is_better { a < b } else { a > b };
        let mut reference = self.reference.iter().peekable();
        let matched = self.found.iter().filter(|&&value| {
            while reference.next_if(|&&wanted| is_better(wanted, value)).is_some() {}
            reference.next_if(|&&wanted| wanted == value).is_some()
        });
        matched.count() as f64 / self.reference.len() as f64
    }

    /// The ratio of the sums, turned so that 1 is best.
    ///
    /// A short list has a small sum of distances and must not gain from that. So its sum is set
    /// against as many of the reference's, and scaled by the share of the list that it fills.
    fn score_ratio(&self) -> f64 {
        let ratio = |part: &[f64], whole: &[f64]| {
            let [part, whole] = [part, whole].map(|list| list.iter().fold(0.0, |sum, v| sum + v));
            if whole > 0.0 { part / whole } else { 1.0 }
        };
        if !self.lower_is_better {
            return ratio(&self.found, &self.reference);
        }
        let length = self.found.len().min(self.reference.len());
        let filled = length as f64 / self.reference.len() as f64;
        ratio(&self.reference[..length], &self.found[..length]) * filled
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(ranking: &Ranking) -> [f64; 2] {
        let measures = ranking.measures();
        [measures[0].1, measures[1].1]
    }

    #[test]
    fn a_score_counts_only_as_often_as_the_reference_has_it() {
        let of = |found: &[f64]| values(&Ranking::of_scores(found.to_vec(), [5.0, 4.0, 4.0, 3.0]));
        assert_eq!(of(&[5.0, 4.0, 4.0, 3.0]), [1.0, 1.0]);
        assert_eq!(of(&[4.0, 3.0, 3.0, 2.0]), [0.5, 0.75]);
        assert_eq!(of(&[2.0, 2.0]), [0.0, 0.25]);
        assert_eq!(of(&[]), [0.0, 0.0]);
        assert_eq!(values(&Ranking::of_scores([], [])), [1.0, 1.0]);
    }

    #[test]
    fn a_short_list_of_distances_gains_nothing() {
        let of = |found: &[f64]| values(&Ranking::of_distances(found.to_vec(), [0.0, 1.0]));
        assert_eq!(of(&[1.0, 0.0]), [1.0, 1.0]);
        assert_eq!(of(&[1.0, 3.0]), [0.5, 0.25]);
        assert_eq!(of(&[0.0]), [0.5, 0.5]);
        assert_eq!(of(&[]), [0.0, 0.0]);
    }
}
