//! Box sizes for query objects that are drawn as points.

use starbench_datasets::{Dataset, Rect};

use crate::relevance::{Query, QueryObject};

/// About this many frames of the data are looked at.
const SAMPLED_FRAMES: usize = 2_000;

/// Whether any box of `object` has an extent.
pub(super) fn has_size(object: &QueryObject) -> bool {
    object.boxes.iter().flatten().any(|rect| rect.width > 0.0 || rect.height > 0.0)
}

/// Gives each object without a size the median size of the boxes that it could match.
pub(super) fn with_usual_sizes(query: &Query, data: &Dataset) -> Query {
    let mut sized = query.clone();
    for object in sized.objects.iter_mut().filter(|object| !has_size(object)) {
        let [width, height] =
            median_extent(object, data).map(|share| share * query.size.diagonal());
        for rect in object.boxes.iter_mut().flatten() {
            *rect = Rect { width, height, ..*rect };
        }
    }
    sized
}

/// A width and a height, as shares of the frame's diagonal.
fn median_extent(object: &QueryObject, data: &Dataset) -> [f64; 2] {
    let mut extents = [Vec::new(), Vec::new()];
    // A rare class may be in none of the sampled frames.
    for step in [(data.frame_count() / SAMPLED_FRAMES).max(1), 1] {
        for video in data.videos() {
            let diagonal = video.size().diagonal();
            for tracked in video.frames().step_by(step).flatten() {
                if object.accepts(&video.objects()[tracked.object as usize]) {
                    extents[0].push(tracked.rect.width / diagonal);
                    extents[1].push(tracked.rect.height / diagonal);
                }
            }
        }
        if !extents[0].is_empty() {
            let middle = extents[0].len() / 2;
            return extents.map(|mut all| *all.select_nth_unstable_by(middle, f64::total_cmp).1);
        }
    }
    [0.0; 2]
}
