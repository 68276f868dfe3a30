//! A mean of means, with an interval that resamples whole clusters of its values.

use std::collections::BTreeMap;

use super::bootstrap::{Estimate, Sums};

/// What the values of one cluster add to one stratum.
#[derive(Clone, Copy, Default)]
struct Part {
    count: f64,
    sums: Sums,
}

/// A ratio of two weighted means of the strata's means. With 1 below each value, it is the upper
/// mean alone.
pub(crate) struct Stratified {
    /// Each cluster's parts, with their strata.
    clusters: Vec<Vec<(usize, Part)>>,
    weights: Vec<f64>,
}

impl Stratified {
    /// Takes each value with its cluster, and its stratum as a group and a name within it. The
    /// groups weigh alike, and so do the strata of one group.
    pub(crate) fn of<Cluster: Ord, Name: Ord>(
        values: impl IntoIterator<Item = (Cluster, (usize, Name), Sums)>,
    ) -> Self {
        let mut strata = BTreeMap::<(usize, Name), usize>::new();
        let mut clusters = BTreeMap::<Cluster, BTreeMap<usize, Part>>::new();
        for (cluster, stratum, sums) in values {
            let next = strata.len();
            let stratum = *strata.entry(stratum).or_insert(next);
            let part = clusters.entry(cluster).or_default().entry(stratum).or_default();
            part.count += 1.0;
            part.sums.add(sums.above, sums.below);
        }
        let mut sizes = BTreeMap::<usize, f64>::new();
        strata.keys().for_each(|(group, _)| *sizes.entry(*group).or_default() += 1.0);
        let mut weights = vec![0.0; strata.len()];
        strata.iter().for_each(|((group, _), &at)| weights[at] = sizes[group].recip());
        Self { clusters: clusters.into_values().map(Vec::from_iter).collect(), weights }
    }

    /// The figure without an interval, which costs no resampling.
    pub(crate) fn value(&self) -> Option<f64> {
        let all = Vec::from_iter(0..self.clusters.len());
        Some(self.ratio(&all)).filter(|value| value.is_finite())
    }

    /// The figure with its interval. `fitted` is as in [`Estimate::of`].
    pub(crate) fn estimate(&self, fitted: usize, seed: u64) -> Option<Estimate> {
        Estimate::resampled(self.clusters.len(), fitted, seed, |chosen| self.ratio(chosen))
    }

    /// The figure as a ratio of two amounts, as in [`Estimate::of_amounts`].
    pub(crate) fn estimate_of_amounts(&self, seed: u64) -> Option<Estimate> {
        Estimate::resampled_amounts(self.clusters.len(), seed, |chosen| self.ratio(chosen))
    }

    fn ratio(&self, chosen: &[usize]) -> f64 {
        let mut totals = vec![Part::default(); self.weights.len()];
        for &(stratum, part) in chosen.iter().flat_map(|&cluster| &self.clusters[cluster]) {
            totals[stratum].count += part.count;
            totals[stratum].sums.add(part.sums.above, part.sums.below);
        }
        // A resample may lack a rare stratum. Its mean is then over the strata that it has.
        let mut whole = Sums::default();
        for (total, weight) in totals.iter().zip(&self.weights).filter(|(t, _)| t.count > 0.0) {
            let share = weight / total.count;
            whole.add(share * total.sums.above, share * total.sums.below);
        }
        whole.above / whole.below
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In each cluster, three values of a common stratum are 0 or 1, and one of a rare one is 1.
    fn estimate(clusters: usize, copies: usize) -> Estimate {
        let of_cluster = |at: usize| {
            let common = (at, (0, "common"), Sums::one((at % 2) as f64));
            [common, common, common, (at, (0, "rare"), Sums::one(1.0))].repeat(copies)
        };
        Stratified::of((0..clusters).flat_map(of_cluster)).estimate(1, 0).unwrap()
    }

    #[test]
    fn strata_weigh_alike_and_more_values_of_the_same_clusters_narrow_nothing() {
        let (few, many) = (estimate(10, 1), estimate(10, 50));
        let [(low, high), (same_low, same_high)] = [few, many].map(|it| it.interval.unwrap());
        assert!((few.value - 0.75).abs() < 1e-12 && high - low > 0.25);
        assert!((low - same_low).abs() + (high - same_high).abs() < 1e-12);
        assert_eq!(estimate(1, 50).interval, None);
    }

    #[test]
    fn groups_weigh_alike_however_many_strata_they_have() {
        let values = [(0, "a", 1.0), (1, "a", 0.0), (1, "b", 0.0), (1, "c", 0.0)];
        let values = values.map(|(group, name, value)| ((), (group, name), Sums::one(value)));
        assert!((Stratified::of(values).value().unwrap() - 0.5).abs() < 1e-12);
    }
}
