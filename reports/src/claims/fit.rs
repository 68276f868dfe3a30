//! A claim's figure, with its interval over the queries and over the machine.

use std::collections::BTreeMap;

use super::evidence::Evidence;
use super::observation::{Cluster, Observation};
use crate::stats::{Estimate, Margin, Sums, Weighted};

/// What one observation adds to the numerator and the denominator of a figure.
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    pub(super) observation: Observation<'a>,
    pub(super) above: f64,
    pub(super) below: f64,
    /// How far the numerator moves when the observation's quantity grows by 1.
    pub(super) leverage: f64,
}

/// A figure, and what its interval is made of.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub(super) estimate: Estimate,
    /// The same figure before the machine's margin was added.
    pub(super) resampled: Estimate,
    pub(super) margin: Margin,
}

impl Fit {
    /// The fit after an increasing function.
    pub(super) fn map(self, function: fn(f64) -> f64) -> Self {
        Self {
            estimate: self.estimate.map(function),
            resampled: self.resampled.map(function),
            ..self
        }
    }
}

impl<'a> Evidence<'a> {
    /// The ratio of the summed `terms`. `fitted` counts the quantities estimated from them.
    pub(super) fn fit(&self, terms: &[Term<'a>], fitted: usize) -> Option<Fit> {
        let resampled = self.resample(terms, |units, seed| Estimate::of(units, fitted, seed))?;
        let below: f64 = terms.iter().map(|term| term.below).sum();
        // A mean of plain values moves with a time's logarithm in proportion to that time.
        let scale = |seconds: f64| if self.is_geometric { 1.0 } else { seconds };
        let times = terms.iter().flat_map(|&Term { observation, leverage, .. }| {
            let subject = leverage / below * scale(observation.subject.value);
            let weights = match observation.against {
                Some(against) => [-subject, leverage / below * scale(against.value)],
                None => [subject, 0.0],
            };
            self.weighted_times(&observation, weights)
        });
        let margin = Margin::of(times.collect());
        Some(Fit { estimate: margin.widen(resampled), resampled, margin })
    }

    /// The total of `against` over that of the subject. Unlike a mean of ratios, it survives zeros.
    pub(super) fn fit_ratio_of_means(&self) -> Option<Fit> {
        let term = |&observation: &Observation<'a>| {
            let (above, below) = (observation.against?.value, observation.subject.value);
            Some(Term { observation, above, below, leverage: 0.0 })
        };
        let terms: Vec<Term> = self.observations.iter().filter_map(term).collect();
        let resampled = self.resample(&terms, Estimate::of_amounts)?;
        let above: f64 = terms.iter().map(|term| term.above).sum();
        let below: f64 = terms.iter().map(|term| term.below).sum();
        let times = terms.iter().flat_map(|term| {
            self.weighted_times(&term.observation, [-term.below / below, term.above / above])
        });
        let margin = Margin::of(times.collect());
        let is_positive = resampled.interval.is_some_and(|(low, _)| low > 0.0);
        let estimate = if is_positive { margin.widen_ratio(resampled) } else { resampled };
        Some(Fit { estimate, resampled, margin })
    }

    /// Estimates by a `method` that gets the sums of each cluster and the seed.
    fn resample(
        &self,
        terms: &[Term<'a>],
        method: impl FnOnce(&[Sums], u64) -> Option<Estimate>,
    ) -> Option<Estimate> {
        let mut units = BTreeMap::<Cluster, Sums>::new();
        for term in terms {
            units.entry(term.observation.cluster).or_default().add(term.above, term.below);
        }
        let estimate = method(&Vec::from_iter(units.into_values()), self.run.manifest.seed)?;
        Some(if self.is_certain { estimate.certain() } else { estimate })
    }

    /// The times behind an observation's `subject` and `against`, with these weights.
    fn weighted_times(&self, observation: &Observation, weights: [f64; 2]) -> Vec<Weighted> {
        let mut strategies = [Some(observation.strategy), self.against];
        if self.is_swapped {
            strategies.reverse();
        }
        let weighted = |(strategy, weight): (Option<usize>, f64)| {
            Some(observation.timing(self.run, self.column, strategy?)?.weighted(weight))
        };
        strategies.into_iter().zip(weights).filter_map(weighted).collect()
    }
}
