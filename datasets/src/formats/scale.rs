//! Notices boxes that cannot be in the pixels of their frames, which would shift every bucket.

use crate::{FrameSize, Rect};

/// Shares of the frame stay below this, even for a box that sticks out of it.
const LARGEST_SHARE: f64 = 2.0;

/// Where the boxes of one video lie.
#[derive(Default)]
pub(super) struct Scale {
    count: f64,
    sum_x: f64,
    sum_y: f64,
    largest: f64,
}

impl Scale {
    pub(super) fn add(&mut self, rect: Rect) {
        self.count += 1.0;
        self.sum_x += rect.x;
        self.sum_y += rect.y;
        let numbers = [rect.x.abs(), rect.y.abs(), rect.width, rect.height];
        self.largest = numbers.into_iter().fold(self.largest, f64::max);
    }

    pub(super) fn doubt(&self, size: FrameSize) -> Option<String> {
        let (width, height) = (f64::from(size.width), f64::from(size.height));
        if self.count > 0.0 && self.largest < LARGEST_SHARE && width.min(height) > LARGEST_SHARE {
            Some("its coordinates look like shares of the frame; multiply them into pixels".into())
        } else if self.sum_x > width * self.count || self.sum_y > height * self.count {
            Some(format!("its boxes lie on average outside a frame of {size}; check --frame-size"))
        } else {
            None
        }
    }
}
