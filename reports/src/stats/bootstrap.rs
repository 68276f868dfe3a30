//! The seeded bootstrap, which gives every interval over queries.
//!
//! Most figures are a ratio of two sums. A mean, a ratio of means and a least-squares slope all are.

use starbench_datasets::random::SplitMix64;

use super::quantile;

const RESAMPLES: usize = 2000;
/// The normal quantile of a 95% interval.
const NORMAL: f64 = 1.96;

/// What one independent unit, usually a query, adds to a ratio's numerator and denominator.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sums {
    pub(crate) above: f64,
    pub(crate) below: f64,
}

impl Sums {
    /// A unit that adds one value to a mean.
    pub(crate) fn one(value: f64) -> Self {
        Self { above: value, below: 1.0 }
    }

    pub(crate) fn add(&mut self, above: f64, below: f64) {
        self.above += above;
        self.below += below;
    }
}

/// A figure with its 95% interval, which takes at least two units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub(crate) value: f64,
    pub(crate) interval: Option<(f64, f64)>,
}

impl Estimate {
    /// The ratio over all `units`. `fitted` counts the quantities that were estimated from them,
    /// this one included.
    pub(crate) fn of(units: &[Sums], fitted: usize, seed: u64) -> Option<Self> {
        Self::resampled(units.len(), fitted, seed, |chosen| ratio_of_sums(units, chosen))
    }

    /// The ratio of two amounts, with its interval found between logarithms. The interval of the
    /// inverse ratio is then the inverse of this one, so mirrored claims get the same verdict.
    pub(crate) fn of_amounts(units: &[Sums], seed: u64) -> Option<Self> {
        Self::resampled_amounts(units.len(), seed, |chosen| ratio_of_sums(units, chosen))
    }

    pub(super) fn resampled_amounts(
        units: usize,
        seed: u64,
        ratio: impl Fn(&[usize]) -> f64,
    ) -> Option<Self> {
        match Self::resampled(units, 1, seed, |chosen| ratio(chosen).ln()) {
            Some(logarithm) => Some(logarithm.map(f64::exp)),
            // One amount is zero throughout.
            None => Self::resampled(units, 1, seed, ratio),
        }
    }

    /// Any `figure` of so many `units`, which it gets by their positions.
    pub(super) fn resampled(
        units: usize,
        fitted: usize,
        seed: u64,
        figure: impl Fn(&[usize]) -> f64,
    ) -> Option<Self> {
        let value = Some(figure(&Vec::from_iter(0..units))).filter(|value| value.is_finite())?;
        let freedom = units.saturating_sub(fitted);
        let interval = (freedom > 0).then(|| percentiles(units, seed, figure)).flatten();
        let widening = widening(units, freedom.max(1));
        let widen = |end: f64| value + (end - value) * widening;
        let interval = interval.map(|(low, high)| (widen(low).min(value), widen(high).max(value)));
        Some(Self { value, interval })
    }

    /// The estimate after an increasing function.
    pub(crate) fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let interval = self.interval.map(|(low, high)| (function(low), function(high)));
        Self { value: function(self.value), interval }
    }

    /// The estimate with each end of its interval moved outwards.
    pub(crate) fn widened(self, below: f64, above: f64) -> Self {
        Self { interval: self.interval.map(|(low, high)| (low - below, high + above)), ..self }
    }

    /// The estimate of a quantity that has no noise.
    pub(crate) fn certain(self) -> Self {
        Self { interval: Some((self.value, self.value)), ..self }
    }
}

fn ratio_of_sums(units: &[Sums], chosen: &[usize]) -> f64 {
    let mut total = Sums::default();
    chosen.iter().for_each(|&unit| total.add(units[unit].above, units[unit].below));
    total.above / total.below
}

/// The middle 95% of `figure` over the resamples, unless that reaches to infinity.
fn percentiles(units: usize, seed: u64, figure: impl Fn(&[usize]) -> f64) -> Option<(f64, f64)> {
    let mut sampler = SplitMix64::new(seed);
    let (mut values, mut chosen) = (Vec::with_capacity(RESAMPLES), vec![0; units]);
    for _ in 0..RESAMPLES {
        chosen.fill_with(|| sampler.index(units));
        values.extend(Some(figure(&chosen)).filter(|value| !value.is_nan()));
    }
    values.sort_unstable_by(f64::total_cmp);
    let ends = quantile(&values, 0.025).zip(quantile(&values, 0.975));
    ends.filter(|(low, high)| low.is_finite() && high.is_finite())
}

/// About how many units would make an interval from `units` of them `narrowing` times narrower,
/// with enough to spare that four runs in five get there.
///
/// The width falls with the square root of the number. Four runs in five need 1.96 + 0.84 standard
/// errors where the interval spans 1.96, which takes twice the units.
pub(crate) fn units_needed(units: usize, narrowing: f64) -> f64 {
    let freedom = units.saturating_sub(1).max(1);
    // The part of the width that is owed to having few units goes away by itself.
    let student = widening(units, freedom) / (units as f64 / freedom as f64).sqrt();
    let needed = 2.0 * units as f64 * (narrowing / student).powi(2);
    needed.max(1.5 * units as f64).ceil()
}

/// The factor by which a percentile interval is too narrow on few units. Such an interval is close
/// to a normal one with the biased variance, and this turns that into Student's.
fn widening(units: usize, freedom: usize) -> f64 {
    student(freedom) / NORMAL * (units as f64 / freedom as f64).sqrt()
}

/// Student's quantile of a 95% interval, for one or more degrees of freedom.
pub(crate) fn student(freedom: usize) -> f64 {
    const STUDENT: [f64; 6] = [12.71, 4.30, 3.18, 2.78, 2.57, 2.45];
    let degrees = freedom as f64;
    // Past the table, the first terms of the quantile's series are within 0.01 of it.
    let series = NORMAL + 2.37 / degrees + 2.82 / (degrees * degrees);
    STUDENT.get(freedom - 1).copied().unwrap_or(series)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean_of(values: impl IntoIterator<Item = f64>, seed: u64) -> Option<Estimate> {
        Estimate::of(&values.into_iter().map(Sums::one).collect::<Vec<_>>(), 1, seed)
    }

    #[test]
    fn the_interval_of_a_mean_is_close_to_students() {
        // For 1 to 20, Student's interval is 10.5 ± 2.77.
        let estimate = mean_of((1..=20).map(f64::from), 1).unwrap();
        let (low, high) = estimate.interval.unwrap();
        assert_eq!(estimate.value, 10.5);
        assert!((low - 7.73).abs() < 0.25 && (high - 13.27).abs() < 0.25, "{low} to {high}");
    }

    #[test]
    fn intervals_on_few_units_cover_the_truth_about_95_times_in_100() {
        let mut sampler = SplitMix64::new(5);
        let mut noise = || (0..4).map(|_| sampler.index(2001) as f64 - 1000.0).sum();
        let covered = (0..200)
            .filter_map(|seed| mean_of([(); 5].map(|()| noise()), seed)?.interval)
            .filter(|&(low, high)| low <= 0.0 && 0.0 <= high)
            .count();
        assert!((180..=197).contains(&covered), "{covered} of 200");
    }

    #[test]
    fn one_unit_has_no_interval_and_none_has_no_estimate() {
        assert_eq!(mean_of([3.0], 1), Some(Estimate { value: 3.0, interval: None }));
        assert_eq!(mean_of([], 1), None);
    }
}
