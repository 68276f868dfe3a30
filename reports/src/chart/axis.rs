//! The range and the ticks of an axis.
//!
//! plotters maps the values and draws the ticks, but the range and the ticks are chosen here. Its
//! own never widen a range to round ends, and on a log axis they are powers of ten only, so that
//! times from 11 to 40 ms would have none. Nor has its log axis a place for zero.

use plotters::coord::ranged1d::Ranged;

use super::canvas::units;
use super::{Axis, font};
use crate::text::Unit;

const MOST_TICKS: usize = 7;

#[derive(Clone, Debug, Default)]
pub(super) struct Scale {
    pub(super) is_log: bool,
    pub(super) low: f64,
    pub(super) high: f64,
    /// Whether a logarithmic axis starts with a place for zero, as a counter may need.
    pub(super) has_zero: bool,
    /// The pixels left free before the lowest value and after the highest.
    pub(super) padding: (f64, f64),
    /// Each tick's value and label.
    pub(super) ticks: Vec<(f64, String)>,
    minor_ticks: Vec<f64>,
}

impl Scale {
    /// A scale that holds `values`. A linear one includes zero if the axis asks for that.
    pub(super) fn new(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let (mut least, mut least_positive, mut most) = (f64::MAX, f64::MAX, 0.0_f64);
        for value in values.map(|value| value.clamp(-1e300, 1e300)) {
            (least, most) = (least.min(value), most.max(value));
            if value > 0.0 {
                least_positive = least_positive.min(value.max(1e-300));
            }
        }
        let mut scale = if axis.is_log && least >= 0.0 && most > 0.0 {
            Self::logarithmic(least_positive, most.max(least_positive), least == 0.0)
        } else if axis.includes_zero || least >= most {
            Self::linear(least.min(0.0), most)
        } else {
            Self::linear(least, most)
        };
        let is_tiny = scale.is_log && axis.unit == Unit::Plain && scale.low < 1e-3;
        let label = |value| if is_tiny { scientific(value) } else { axis.unit.tick(value) };
        scale.ticks.iter_mut().for_each(|(value, text)| *text = label(*value));
        scale
    }

    /// A scale without ticks, with an equal slot around each of the positions from 0 up.
    pub(super) fn of_categories(slots: usize) -> Self {
        Self { low: -0.5, high: slots as f64 - 0.5, ..Self::default() }
    }

    /// About five steps of 1, 2 or 5 times a power of ten, with a tick at each end.
    fn linear(least: f64, most: f64) -> Self {
        let most = if most - least < 1e-300 { 1.0 } else { most };
        let rough = (most - least) / 5.0;
        let decade = power(rough.log10().floor() as i32);
        let steps = [1.0, 2.0, 5.0].map(|digit| digit * decade);
        let step = steps.into_iter().find(|step| *step >= rough * 0.999).unwrap_or(10.0 * decade);
        let (first, last) = ((least / step + 1e-9).floor(), (most / step - 1e-9).ceil());
        let ticks = (first as i32..=last as i32).map(|count| f64::from(count) * step);
        Self { low: first * step, high: last * step, ticks: unlabelled(ticks), ..Self::default() }
    }

    /// Ticks at 1, 2 and 5 times the powers of ten, or at the powers alone if those are too many.
    fn logarithmic(least: f64, most: f64, has_zero: bool) -> Self {
        let decades = least.log10().floor() as i32 - 1..=most.log10().ceil() as i32 + 1;
        let multiples = |digits: &[f64]| -> Vec<f64> {
            let decades = decades.clone().map(power);
            decades.flat_map(|decade| digits.iter().map(move |digit| digit * decade)).collect()
        };
        let round = multiples(&[1.0, 2.0, 5.0]);
        let low = round.iter().copied().rfind(|&at| at <= least * 1.000_001).unwrap_or(least);
        let high = round.iter().copied().find(|&at| at >= most * 0.999_999 && at > low);
        let high = high.unwrap_or(most * 2.0);
        let shown = |mut values: Vec<f64>| {
            values.retain(|value| (low..=high).contains(value));
            values
        };
        let (round, powers) = (shown(round), shown(multiples(&[1.0])));
        let labelled = if round.len() <= MOST_TICKS { round } else { powers };
        let stride = labelled.len().div_ceil(MOST_TICKS + 1).max(1);
        let minor_ticks = match stride {
            1 => multiples(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]),
            _ => multiples(&[1.0]),
        };
        let ticks = has_zero.then_some(0.0).into_iter().chain(labelled.into_iter().step_by(stride));
        let (ticks, minor_ticks) = (unlabelled(ticks), shown(minor_ticks));
        Self { is_log: true, low, high, has_zero, ticks, minor_ticks, ..Self::default() }
    }

    /// Moves the ticks to the values that were swept.
    pub(super) fn tick_at(&mut self, axis: &Axis, mut values: Vec<f64>) {
        values.sort_by(f64::total_cmp);
        values.dedup();
        self.ticks = values.into_iter().map(|value| (value, axis.unit.tick(value))).collect();
    }

    pub(super) fn padded(&self, before: f64, after: f64) -> Self {
        Self { padding: (before, after), ..self.clone() }
    }

    /// The same scale with only its minor ticks.
    pub(super) fn minor(&self) -> Self {
        Self { ticks: unlabelled(self.minor_ticks.iter().copied()), ..self.clone() }
    }

    pub(super) fn widest_label(&self) -> f64 {
        self.ticks.iter().map(|(_, label)| font::width(label)).fold(0.0, f64::max)
    }

    /// Blanks the labels that would touch another, or stick out, on a level axis of this width.
    pub(super) fn with_labels_fitted(mut self, width: f64) -> Self {
        let (spacing, mut last_label) = (self.widest_label() + 4.0, f64::MIN);
        for tick in 0..self.ticks.len() {
            let mapped = self.map(&self.ticks[tick].0.into(), (0, units(width)));
            let x = f64::from(mapped) / f64::from(units(1.0));
            let label = &mut self.ticks[tick].1;
            if x - last_label > spacing && font::width(label) / 2.0 - x.min(width - x) < 5.0 {
                last_label = x;
            } else {
                label.clear();
            }
        }
        self
    }

    pub(super) fn title(&self, axis: &Axis) -> String {
        if self.is_log { format!("{}, log\u{a0}scale", axis.title) } else { axis.title.clone() }
    }
}

/// Parsed, because `powi` may round differently from one platform to the next.
fn power(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().unwrap_or(1.0)
}

/// A tick of one digit as a power of ten, such as `2×10⁻⁵`.
fn scientific(value: f64) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |letter: char| letter.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    let text = format!("{value:.0e}");
    let (digit, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let raised: String = exponent.chars().map(raise).collect();
    match (digit, exponent) {
        (_, "0") => digit.to_owned(),
        ("1", _) => format!("10{raised}"),
        _ => format!("{digit}×10{raised}"),
    }
}

fn unlabelled(values: impl Iterator<Item = f64>) -> Vec<(f64, String)> {
    values.map(|value| (value, String::new())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(unit: Unit, is_log: bool, values: &[f64]) -> String {
        let scale = Scale::new(&Axis::new("", unit, is_log), values.iter().copied());
        let pixels = values.iter().map(|&value| scale.map(&value.into(), (0, 1000)));
        assert!(pixels.clone().is_sorted() && pixels.clone().all(|at| (0..=1000).contains(&at)));
        scale.ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn log_ticks_are_round_and_carry_their_unit() {
        assert_eq!(labels(Unit::Seconds, true, &[3e-4, 7.0]), "1 ms|10 ms|100 ms|1 s|10 s");
        assert_eq!(labels(Unit::Seconds, true, &[0.011, 0.04]), "10 ms|20 ms|50 ms");
        assert_eq!(labels(Unit::Plain, true, &[0.0, 10.0, 10.0]), "0|10|20");
        assert_eq!(labels(Unit::Plain, true, &[0.0, 6e-5, 2e-4]), "0|5×10⁻⁵|10⁻⁴|2×10⁻⁴");
    }

    #[test]
    fn values_without_logarithms_get_a_linear_scale() {
        assert_eq!(labels(Unit::Plain, true, &[-1.0, 3.0]), "-1|0|1|2|3");
        assert_eq!(labels(Unit::Plain, true, &[0.0]), "0|0.2|0.4|0.6|0.8|1");
        assert_eq!(labels(Unit::Bytes, false, &[2.5e6]), "0|500 kB|1 MB|1.5 MB|2 MB|2.5 MB");
    }

    #[test]
    fn extreme_values_get_few_ticks() {
        for is_log in [true, false] {
            let ticks = labels(Unit::Plain, is_log, &[5e-324, f64::MAX]).split('|').count();
            assert!((2..=MOST_TICKS + 1).contains(&ticks));
        }
    }
}
