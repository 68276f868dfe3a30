//! A sketch as a query of the `motion` ranking, which also looks at the sizes of boxes.

use starbench_algorithms::relevance::{Query, QueryError, QueryObject};
use starbench_datasets::Rect;

use super::file::ObjectEntry;
use super::timeline::Timeline;
use super::{DistanceUnit, Sketch};
use crate::yaml::{Fault, Under};

/// The width and height of an object's box in each frame. Both are 0 if the sketch gives none.
pub(super) fn extents(object: &ObjectEntry, frame_count: usize) -> Result<Vec<[f64; 2]>, Fault> {
    let check = |extent: &[f64; 2]| match extent.iter().all(|side| (1.0..=1e6).contains(side)) {
        true => Ok(*extent),
        false => Err("write a width and a height in pixels, such as [60, 120]".into()),
    };
    let timeline = match (&object.size, &object.sizes) {
        (None, None) => Timeline::Constant([0.0; 2]),
        (Some(extent), None) => Timeline::Constant(check(extent).under("size")?),
        (None, Some(keys)) => Timeline::keyed(keys, check).under("sizes")?,
        (Some(_), Some(_)) => return Err("this has both `size` and `sizes`; keep one".into()),
    };
    // Outside its key frames, a box keeps the size that it last had, or will first have.
    let last_key = timeline.last_key().unwrap_or(0);
    let mut held = (0..=last_key).find_map(|frame| timeline.at(frame)).unwrap_or_default();
    let extent = |frame| {
        held = timeline.at(frame).unwrap_or(held);
        held
    };
    Ok((0..frame_count as u32).map(extent).collect())
}

impl Sketch {
    /// The query of the `motion` ranking for the best `k` clips.
    pub fn to_motion_query(&self, k: usize) -> Result<Query, QueryError> {
        let frames = self.centres(DistanceUnit::Diagonal);
        let object = |(at, labels): (usize, &Vec<String>)| {
            let boxes = frames.iter().zip(&self.extents[at]).map(|(centres, &[width, height])| {
                centres[at].map(|centre| Rect { x: centre.x, y: centre.y, width, height })
            });
            QueryObject::new(labels, boxes.collect())
        };
        Query::new(self.size, self.labels.iter().enumerate().map(object).collect(), k)
    }
}
