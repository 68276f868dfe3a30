//! A [`Scale`] as a plotters coordinate, so that plotters can place marks and ticks on it.

use std::ops::Range;

use plotters::coord::combinators::{IntoLogRange, LogCoord};
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use super::axis::Scale;
use super::canvas::units;

/// The share of a logarithmic axis that sets its zero apart.
const ZERO_GAP: f64 = 0.12;

/// A value on an axis, moved by some pixels. Marks are placed by value but sized in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    value: f64,
    /// Rightwards or upwards.
    shift: f64,
}

impl Position {
    pub(super) fn shifted(self, pixels: f64) -> Self {
        Self { shift: self.shift + pixels, ..self }
    }
}

impl From<f64> for Position {
    fn from(value: f64) -> Self {
        Self { value, shift: 0.0 }
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = Position;

    fn map(&self, position: &Position, (start, end): (i32, i32)) -> i32 {
        // A y axis runs upwards, which is against the direction of the pixels.
        let along = |pixels: f64| units(pixels) * (end - start).signum();
        let (start, end) = (start + along(self.padding.0), end - along(self.padding.1));
        let (value, range) = (position.value.clamp(self.low, self.high), self.low..self.high);
        let unshifted = if !self.is_log {
            RangedCoordf64::from(range).map(&value, (start, end))
        } else if position.value <= 0.0 {
            start
        } else {
            let gap = if self.has_zero { ZERO_GAP * f64::from(end - start) } else { 0.0 };
            LogCoord::from(range.log_scale()).map(&value, (start + gap as i32, end))
        };
        unshifted + along(position.shift)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<Position> {
        // plotters asks a second time for the points of a finer grid, which figures do without.
        let ticks = self.ticks.iter().filter(|_| !hint.weight().allow_light_points());
        ticks.map(|&(value, _)| value.into()).collect()
    }

    fn range(&self) -> Range<Position> {
        self.low.into()..self.high.into()
    }
}

impl ValueFormatter<Position> for Scale {
    fn format_ext(&self, position: &Position) -> String {
        let tick = self.ticks.iter().find(|(value, _)| *value == position.value);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}
