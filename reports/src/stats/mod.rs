//! Statistics over measurements, some of which are only lower bounds.

mod bootstrap;
mod machine;
mod over_runs;
mod paired;
#[cfg(test)]
mod simulation;
mod strata;

pub(crate) use bootstrap::{Estimate, Sums, student, units_needed};
pub(crate) use machine::{Margin, SeriesId, TimedCall, Timing, UNREPLICATED_MARGIN, Weighted};
pub(crate) use over_runs::OverRuns;
pub(crate) use paired::{Paired, Ratio, TIE};
pub(crate) use strata::Stratified;

/// A verdict must survive the timed-out queries taking this many times the limit.
const TIMEOUT_FACTOR: f64 = 10.0;

/// One measured value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    pub(crate) value: f64,
    /// Whether the work was stopped at a limit, so that the true value is this or more.
    pub(crate) at_least: bool,
}

impl Reading {
    pub(crate) fn exact(value: f64) -> Self {
        Self { value, at_least: false }
    }

    pub(crate) fn at_least(value: f64) -> Self {
        Self { value, at_least: true }
    }

    /// The reading as if a time-out had hidden a time of [`TIMEOUT_FACTOR`] times the limit.
    pub(crate) fn prolonged(self) -> Self {
        Self { value: self.value * if self.at_least { TIMEOUT_FACTOR } else { 1.0 }, ..self }
    }

    pub(crate) fn bound(self) -> Bound {
        Bound::of_ratio(self.at_least, false)
    }
}

/// How a figure relates to the true value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bound {
    Exact,
    AtLeast,
    AtMost,
    /// Stopped work pulls the figure both ways.
    Either,
}

impl Bound {
    /// The bound of a ratio, given which of its two parts are lower bounds.
    pub(crate) fn of_ratio(numerator_stopped: bool, denominator_stopped: bool) -> Self {
        match (numerator_stopped, denominator_stopped) {
            (false, false) => Self::Exact,
            (true, false) => Self::AtLeast,
            (false, true) => Self::AtMost,
            (true, true) => Self::Either,
        }
    }

    /// What stands before the figure.
    pub(crate) fn sign(self) -> &'static str {
        match self {
            Self::Exact => "",
            Self::AtLeast => "≥",
            Self::AtMost => "≤",
            Self::Either => "≈",
        }
    }
}

/// The value below which `share` of the sorted values lie, interpolated between neighbours.
pub(crate) fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let position = sorted.len().checked_sub(1)? as f64 * share;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    Some(below + (above - below) * position.fract())
}

/// The median, which is a lower bound if a larger true value for any reading could move it.
pub(crate) fn median(readings: impl IntoIterator<Item = Reading>) -> Option<Reading> {
    let mut sorted: Vec<Reading> = readings.into_iter().collect();
    sorted.sort_by(|a, b| a.value.total_cmp(&b.value).then(a.at_least.cmp(&b.at_least)));
    let (lower, upper) = (sorted.len().checked_sub(1)? / 2, sorted.len() / 2);
    Some(Reading {
        value: sorted[lower].value.midpoint(sorted[upper].value),
        at_least: sorted[..=upper].iter().any(|reading| reading.at_least),
    })
}

/// The arithmetic mean, which is a lower bound if any reading is.
pub(crate) fn mean(readings: &[Reading]) -> Option<Reading> {
    (!readings.is_empty()).then(|| Reading {
        value: readings.iter().map(|reading| reading.value).sum::<f64>() / readings.len() as f64,
        at_least: readings.iter().any(|reading| reading.at_least),
    })
}

/// The greatest reading, which is a lower bound if any reading is.
pub(crate) fn greatest(readings: &[Reading]) -> Option<Reading> {
    let value = readings.iter().map(|reading| reading.value).reduce(f64::max)?;
    Some(Reading { value, at_least: readings.iter().any(|reading| reading.at_least) })
}

#[cfg(test)]
mod tests {
    use super::*;

    const STOPPED: Reading = Reading { value: 10.0, at_least: true };

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(quantile(&[1.0, 2.0, 3.0, 5.0], 0.25), Some(1.75));
        assert_eq!(quantile(&[4.0], 0.75), Some(4.0));
        assert_eq!(quantile(&[], 0.5), None);
    }

    #[test]
    fn stopped_readings_count_in_a_median() {
        let [one, two] = [1.0, 2.0].map(Reading::exact);
        assert_eq!(median([STOPPED, one, two]), Some(two));
        assert_eq!(median([STOPPED, two]), Some(Reading { value: 6.0, at_least: true }));
        assert_eq!(median([STOPPED, one, STOPPED]), Some(STOPPED));
        assert_eq!(median([]), None);
    }
}
