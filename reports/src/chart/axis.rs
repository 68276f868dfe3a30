//! The range and ticks of a numeric axis.

use super::Axis;
use crate::text::Unit;

const MOST_TICKS: usize = 7;
/// The share of a logarithmic axis that sets its zero apart.
const ZERO_GAP: f64 = 0.12;

#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub(super) is_log: bool,
    low: f64,
    high: f64,
    /// Whether a logarithmic axis starts with a place for zero, as a counter may need.
    has_zero: bool,
    pub(super) ticks: Vec<(f64, String)>,
    pub(super) minor_ticks: Vec<f64>,
}

impl Scale {
    /// A scale that holds `values`. A linear one includes zero.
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
        } else {
            Self::linear(least.min(0.0), most)
        };
        let is_tiny = scale.is_log && axis.unit == Unit::Plain && scale.low < 1e-3;
        let label = |value| if is_tiny { scientific(value) } else { axis.unit.tick(value) };
        scale.ticks.iter_mut().for_each(|(value, text)| *text = label(*value));
        scale
    }

    fn linear(least: f64, most: f64) -> Self {
        let most = if most - least < 1e-300 { 1.0 } else { most };
        let rough = (most - least) / 5.0;
        let decade = power(rough.log10().floor() as i32);
        let steps = [1.0, 2.0, 5.0].map(|digit| digit * decade);
        let step = steps.into_iter().find(|step| *step >= rough * 0.999).unwrap_or(10.0 * decade);
        let (first, last) = ((least / step + 1e-9).floor(), (most / step - 1e-9).ceil());
        let ticks = (first as i32..=last as i32).map(|count| f64::from(count) * step);
        Self {
            is_log: false,
            low: first * step,
            high: last * step,
            has_zero: false,
            ticks: unlabelled(ticks),
            minor_ticks: Vec::new(),
        }
    }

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
        Self { is_log: true, low, high, has_zero, ticks, minor_ticks }
    }

    /// Moves the ticks to the values that were swept.
    pub(super) fn tick_at(&mut self, axis: &Axis, mut values: Vec<f64>) {
        values.sort_by(f64::total_cmp);
        values.dedup();
        self.ticks = values.into_iter().map(|value| (value, axis.unit.tick(value))).collect();
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        let share = match self.is_log {
            true if value <= 0.0 => 0.0,
            true => {
                let gap = if self.has_zero { ZERO_GAP } else { 0.0 };
                let along = (value.ln() - self.low.ln()) / (self.high.ln() - self.low.ln());
                gap + (1.0 - gap) * along
            }
            false => (value - self.low) / (self.high - self.low),
        };
        share.clamp(0.0, 1.0)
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
        assert!(values.iter().all(|&value| (0.0..=1.0).contains(&scale.share(value))));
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
