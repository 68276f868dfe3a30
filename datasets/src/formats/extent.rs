//! Notices boxes that cannot be in the unit they are taken for, which would shift every bucket.

use crate::error::excerpt;
use crate::rules::Unit;
use crate::warning::Warning;
use crate::{FrameSize, TrackedBox};

/// Shares of the frame stay below this, even for a box that sticks out of it.
const LARGEST_SHARE: f64 = 2.0;

/// Objects that enter and leave put some centres outside the frame, but not this share of them.
const MANY_OUTSIDE: f64 = 0.2;

/// Fewer centres than this may lie outside by chance.
const FEW_OUTSIDE: u64 = 3;

/// Where the boxes of one video lie.
pub(super) struct Extent {
    size: FrameSize,
    unit: Option<Unit>,
    /// The frame's width and height in that unit.
    sides: [f64; 2],
    count: f64,
    sums: [f64; 2],
    largest: f64,
    outside: u64,
}

impl Extent {
    /// `unit` is `None` where pixels were only assumed.
    pub(super) fn of(boxes: &[(u32, TrackedBox)], size: FrameSize, unit: Option<Unit>) -> Self {
        let sides = match unit.unwrap_or_default() {
            Unit::Pixels => [size.width, size.height].map(f64::from),
            Unit::Shares => [1.0; 2],
            Unit::Percent => [100.0; 2],
        };
        let (mut sums, mut largest, mut outside) = ([0.0; 2], 0.0, 0);
        for (_, TrackedBox { rect, .. }) in boxes {
            sums = [sums[0] + rect.x, sums[1] + rect.y];
            let numbers = [rect.x.abs(), rect.y.abs(), rect.width, rect.height];
            largest = numbers.into_iter().fold(largest, f64::max);
            let is_inside =
                (0.0..=sides[0]).contains(&rect.x) && (0.0..=sides[1]).contains(&rect.y);
            outside += u64::from(!is_inside);
        }
        Self { size, unit, sides, count: boxes.len() as f64, sums, largest, outside }
    }

    /// The warning about boxes that as a whole do not fit the frame.
    pub(super) fn misfit(&self) -> Option<Warning> {
        let &Self { size, sides: [width, height], sums: [across, down], count, .. } = self;
        let lies_outside = across > width * count || down > height * count;
        let is_tiny = count > 0.0 && self.largest < LARGEST_SHARE;
        match self.unit {
            None if is_tiny && width.min(height) > LARGEST_SHARE => Some(
                Warning::hashed(
                    "its coordinates look like shares of the frame; multiply them into pixels",
                )
                .and(", or pass --coordinates shares"),
            ),
            None | Some(Unit::Pixels) => lies_outside.then(|| {
                Warning::hashed(format!(
                    "its boxes lie on average outside a frame of {size}; check --frame-size"
                ))
            }),
            Some(_) => {
                let text = "its boxes lie on average outside the frame; check --coordinates";
                lies_outside.then(|| Warning::new(text))
            }
        }
    }

    /// The warning about a frame that holds only a part of the boxes.
    pub(super) fn overhang(&self, video: &str) -> Option<Warning> {
        let share = self.outside as f64 / self.count;
        let is_pixels = self.unit.unwrap_or_default() == Unit::Pixels;
        let option = if is_pixels { "--frame-size" } else { "--coordinates" };
        (self.outside >= FEW_OUTSIDE && share >= MANY_OUTSIDE).then(|| {
            Warning::new(format!(
                "in video {}, {:.0}% of the box centres lie outside a frame of {}; check {option}",
                excerpt(video),
                share * 100.0,
                self.size
            ))
        })
    }
}
