//! A seeded bootstrap for a ratio of two sums.
//!
//! A mean, a ratio of means and a least-squares slope are all such ratios, so one routine gives
//! every interval of a report.

use super::quantile;

const RESAMPLES: usize = 2000;

/// What one independent unit, usually a query, adds to a ratio's numerator and denominator.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sums {
    above: f64,
    below: f64,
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

    fn ratio(self) -> Option<f64> {
        Some(self.above / self.below).filter(|ratio| ratio.is_finite())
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
        let mut total = Sums::default();
        units.iter().for_each(|unit| total.add(unit.above, unit.below));
        let value = total.ratio()?;
        let freedom = units.len().saturating_sub(fitted);
        let interval = (freedom > 0).then(|| percentiles(units, seed)).flatten();
        let widening = widening(units.len(), freedom.max(1));
        let widen = |end: f64| value + (end - value) * widening;
        let interval = interval.map(|(low, high)| (widen(low).min(value), widen(high).max(value)));
        Some(Self { value, interval })
    }

    /// The estimate after an increasing function.
    pub(crate) fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let interval = self.interval.map(|(low, high)| (function(low), function(high)));
        Self { value: function(self.value), interval }
    }

    /// The estimate of a quantity that has no noise.
    pub(crate) fn certain(self) -> Self {
        Self { interval: Some((self.value, self.value)), ..self }
    }
}

fn percentiles(units: &[Sums], seed: u64) -> Option<(f64, f64)> {
    let mut state = seed;
    let mut ratios = Vec::with_capacity(RESAMPLES);
    for _ in 0..RESAMPLES {
        let mut total = Sums::default();
        for _ in units {
            let unit = units[draw_below(units.len(), &mut state)];
            total.add(unit.above, unit.below);
        }
        ratios.extend(total.ratio());
    }
    ratios.sort_unstable_by(f64::total_cmp);
    quantile(&ratios, 0.025).zip(quantile(&ratios, 0.975))
}

/// SplitMix64. A report makes millions of draws, too many for ChaCha in an unoptimised build.
fn draw_below(count: usize, state: &mut u64) -> usize {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mut bits = *state;
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (((bits >> 32) * count as u64) >> 32) as usize
}

/// Percentile intervals are too narrow on few units, by the factor that separates a normal
/// interval with the biased variance from Student's.
fn widening(units: usize, freedom: usize) -> f64 {
    const NORMAL: f64 = 1.96;
    const STUDENT: [f64; 6] = [12.71, 4.30, 3.18, 2.78, 2.57, 2.45];
    let degrees = freedom as f64;
    let series = NORMAL + 2.37 / degrees + 2.82 / (degrees * degrees);
    let student = STUDENT.get(freedom - 1).copied().unwrap_or(series);
    student / NORMAL * (units as f64 / degrees).sqrt()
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
        let mut state = 5;
        let mut noise = || (0..4).map(|_| draw_below(2001, &mut state) as f64 - 1000.0).sum();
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
