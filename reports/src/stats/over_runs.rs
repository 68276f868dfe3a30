//! The mean of a log ratio over several pairs of runs.
//!
//! A control's own log ratio is zero but for the machine's drift. So a line is fitted to the pairs'
//! ratios against their drifts, and is read where the drift is zero. Its slope is fitted too,
//! because strategies feel the machine differently.

use super::student;

/// With fewer pairs, the degree of freedom that the slope takes costs more than a control gives.
const FEWEST_PAIRS_FOR_A_SLOPE: usize = 4;

/// What several pairs of runs say about their mean.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OverRuns {
    /// How far a pair's log ratio moves with its drift, if the drifts were used.
    pub(crate) slope: Option<f64>,
    /// Half the width of Student's 95% interval for the mean, once the drifts are taken off.
    pub(crate) margin: f64,
}

impl OverRuns {
    /// It takes two or more `log_ratios`. `drifts` has one value for each, or none.
    pub(crate) fn of(log_ratios: &[f64], drifts: &[f64]) -> Option<Self> {
        let count = log_ratios.len();
        let drift_squares = centred_products(drifts, drifts);
        if count < FEWEST_PAIRS_FOR_A_SLOPE || drift_squares < f64::EPSILON {
            return Some(Self { slope: None, margin: margin_of_mean(log_ratios)? });
        }
        let ratio_squares = centred_products(log_ratios, log_ratios);
        let slope = centred_products(drifts, log_ratios) / drift_squares;
        let freedom = count - 2;
        let variance = (ratio_squares - slope * slope * drift_squares).max(0.0) / freedom as f64;
        let leverage = 1.0 / count as f64 + mean(drifts).powi(2) / drift_squares;
        // Runs that alternate drift either way, so a control that surely moved one way may have
        // changed. The interval then also covers the ratio as it was measured.
        let has_moved = mean(drifts).abs() > margin_of_mean(drifts)?;
        let doubt = if has_moved { (slope * mean(drifts)).abs() } else { 0.0 };
        let margin = student(freedom) * (variance * leverage).sqrt() + doubt;
        Some(Self { slope: Some(slope), margin })
    }
}

/// Half the width of Student's 95% interval for the mean of two or more independent values.
fn margin_of_mean(values: &[f64]) -> Option<f64> {
    let freedom = values.len().checked_sub(1).filter(|&freedom| freedom > 0)?;
    let variance = centred_products(values, values) / freedom as f64;
    Some(student(freedom) * (variance / values.len() as f64).sqrt())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn centred_products(first: &[f64], second: &[f64]) -> f64 {
    let (first_mean, second_mean) = (mean(first), mean(second));
    first.iter().zip(second).map(|(a, b)| (a - first_mean) * (b - second_mean)).sum()
}

#[cfg(test)]
mod tests {
    use starbench_datasets::random::{Sampler, stream};

    use super::*;

    /// How many of 1,000 intervals over six pairs cover the true ratio of 1, and their mean margin.
    fn simulate(sensitivity: f64, has_control: bool) -> (usize, f64) {
        let mut random = stream(3, 0);
        let (mut covered, mut margins) = (0, Vec::new());
        for _ in 0..1000 {
            let drifts = [(); 6].map(|()| random.log_normal(0.2).ln());
            let ratios = drifts.map(|drift| sensitivity * drift + random.log_normal(0.05).ln());
            let fit = OverRuns::of(&ratios, if has_control { &drifts } else { &[] }).unwrap();
            let figure = mean(&ratios) - fit.slope.unwrap_or(0.0) * mean(&drifts);
            covered += usize::from(figure.abs() <= fit.margin);
            margins.push(fit.margin);
        }
        (covered, mean(&margins))
    }

    #[test]
    fn intervals_cover_the_truth_however_much_a_strategy_feels_the_machine() {
        for (sensitivity, has_control) in [(0.0, true), (1.0, true), (2.0, true), (1.0, false)] {
            let (covered, _) = simulate(sensitivity, has_control);
            assert!((930..=970).contains(&covered), "{covered} at {sensitivity}, {has_control}");
        }
    }

    #[test]
    fn a_control_that_moved_one_way_clears_nothing() {
        let drifts = [0.3, 0.4, 0.2, 0.35, 0.25];
        assert!(OverRuns::of(&drifts, &drifts).unwrap().margin > 0.299);
    }

    #[test]
    fn a_control_narrows_the_interval_and_costs_little_where_it_is_useless() {
        let narrowing =
            |sensitivity| simulate(sensitivity, true).1 / simulate(sensitivity, false).1;
        assert!(narrowing(1.5) < 0.3, "{}", narrowing(1.5));
        assert!(narrowing(0.0) < 1.35, "{}", narrowing(0.0));
    }
}
