//! Notices boxes that cannot be in the unit they are taken for, which would shift every bucket.

use crate::rules::Unit;
use crate::warning::Warning;
use crate::{FrameSize, Rect};

/// Shares of the frame stay below this, even for a box that sticks out of it.
const LARGEST_SHARE: f64 = 2.0;

/// Where the boxes of one video lie.
#[derive(Default)]
pub(super) struct Extent {
    count: f64,
    sum_x: f64,
    sum_y: f64,
    largest: f64,
}

impl Extent {
    pub(super) fn add(&mut self, rect: Rect) {
        self.count += 1.0;
        self.sum_x += rect.x;
        self.sum_y += rect.y;
        let numbers = [rect.x.abs(), rect.y.abs(), rect.width, rect.height];
        self.largest = numbers.into_iter().fold(self.largest, f64::max);
    }

    /// `unit` is `None` where pixels were only assumed.
    pub(super) fn warning(&self, size: FrameSize, unit: Option<Unit>) -> Option<Warning> {
        let lies_outside = |width: f64, height: f64| {
            self.sum_x > width * self.count || self.sum_y > height * self.count
        };
        let (width, height) = (f64::from(size.width), f64::from(size.height));
        let is_tiny = self.count > 0.0 && self.largest < LARGEST_SHARE;
        match unit {
            None if is_tiny && width.min(height) > LARGEST_SHARE => Some(
                Warning::hashed(
                    "its coordinates look like shares of the frame; multiply them into pixels",
                )
                .and(", or pass --coordinates shares"),
            ),
            None | Some(Unit::Pixels) => lies_outside(width, height).then(|| {
                Warning::hashed(format!(
                    "its boxes lie on average outside a frame of {size}; check --frame-size"
                ))
            }),
            Some(unit) => {
                let whole = if unit == Unit::Percent { 100.0 } else { 1.0 };
                let text = "its boxes lie on average outside the frame; check --coordinates";
                lies_outside(whole, whole).then(|| Warning::new(text))
            }
        }
    }
}
