//! A claim's figure, with its interval over the queries and over the machine.

use std::collections::BTreeMap;

use super::evidence::Evidence;
use super::observation::{Cluster, Observation};
use crate::manifest::MetricKind;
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

/// What kind of figure the terms add up to.
#[derive(Clone, Copy)]
pub(super) enum Form {
    Mean,
    RatioOfMeans,
    /// `fitted` counts the quantities that were estimated from the terms, the slope included.
    Slope {
        fitted: usize,
    },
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
    /// The ratio of the summed `terms`.
    pub(super) fn fit(&self, terms: &[Term<'a>], form: Form) -> Option<Fit> {
        let below: f64 = terms.iter().map(|term| term.below).sum();
        // A mean of plain values moves with a time's logarithm in proportion to that time.
        let scale = |seconds: f64| if self.is_geometric { 1.0 } else { seconds };
        let times_of = |&Term { observation, leverage, .. }: &Term| {
            let subject = leverage / below * scale(observation.subject.value);
            let weights = match observation.against {
                Some(against) => [-subject, leverage / below * scale(against.value)],
                None => [subject, 0.0],
            };
            self.weighted_times(&observation, weights)
        };
        let times: Vec<Vec<Weighted>> = terms.iter().map(times_of).collect();
        // The terms are resampled without their waiting, which the margin allows for.
        let waits = Vec::from_iter(times.iter().map(|own| own.iter().map(Weighted::waiting).sum()));
        let without_waiting = |(term, waiting): (&Term<'a>, &f64)| Term {
            above: term.above + waiting * below,
            ..*term
        };
        let running = Vec::from_iter(terms.iter().zip(&waits).map(without_waiting));
        let waiting: f64 = waits.iter().sum();
        let resampled = self.resample(&running, form)?.map(|figure| figure - waiting);
        let margin = Margin::of(times.concat());
        Some(Fit { estimate: margin.widen(resampled), resampled, margin })
    }

    /// The total of `against` over that of the subject. Unlike a mean of ratios, it survives zeros.
    pub(super) fn fit_ratio_of_means(&self) -> Option<Fit> {
        let term = |&observation: &Observation<'a>| {
            let (above, below) = (observation.against?.value, observation.subject.value);
            Some(Term { observation, above, below, leverage: 0.0 })
        };
        let terms: Vec<Term> = self.observations.iter().filter_map(term).collect();
        let resampled = self.resample(&terms, Form::RatioOfMeans)?;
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

    fn resample(&self, terms: &[Term<'a>], form: Form) -> Option<Estimate> {
        let sums = |term: &Term| Sums { above: term.above, below: term.below };
        let estimate = if self.column.is(MetricKind::Quality) {
            let query = |term: &Term| (term.observation.point, term.observation.query);
            let values = terms.iter().map(|term| (query(term), sums(term)));
            match form {
                Form::Mean if self.against.is_some() => self.run.quality_mean(values).difference(),
                Form::Mean => self.run.quality_mean(values).level(),
                Form::RatioOfMeans => self.run.quality_mean(values).ratio(),
                Form::Slope { fitted } => self.run.quality_mean_by_point(values).slope(fitted),
            }
        } else {
            let mut units = BTreeMap::<Cluster, Sums>::new();
            for term in terms {
                units.entry(term.observation.cluster).or_default().add(term.above, term.below);
            }
            let (units, seed) = (Vec::from_iter(units.into_values()), self.run.manifest.seed);
            match form {
                Form::Mean => Estimate::of(&units, 1, seed),
                Form::RatioOfMeans => Estimate::of_amounts(&units, seed),
                Form::Slope { fitted } => Estimate::of(&units, fitted, seed),
            }
        }?;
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
