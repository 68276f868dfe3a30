//! The bucket of every edge of a video, straight from the definition.

use rayon::prelude::*;
use starbench_datasets::{TrackedBox, Video};

use crate::star::{Grid, Point};

/// Marks a pair of boxes with no edge in that direction.
pub(super) const NO_EDGE: u16 = u16::MAX;

/// For each frame, a square table of bucket codes: a row for each box that an edge may start at.
#[derive(Debug)]
pub(super) struct EdgeTable {
    frames: Vec<Vec<u16>>,
}

impl EdgeTable {
    pub(super) fn new(video: &Video, grid: &Grid) -> Self {
        let unit = grid.distance_unit.length(video.size());
        let code = |from: &TrackedBox, to: &TrackedBox| {
            let (u, v) = (Point::from(from.rect), Point::from(to.rect));
            (from.object != to.object && u <= v)
                .then(|| grid.bucket_of_offset(v.x - u.x, v.y - u.y, unit))
                .and_then(|bucket| grid.granularity.code(bucket))
                .unwrap_or(NO_EDGE)
        };
        let table = |position| {
            let boxes = video.frame(position);
            let mut codes = Vec::with_capacity(boxes.len() * boxes.len());
            for from in boxes {
                codes.extend(boxes.iter().map(|to| code(from, to)));
            }
            codes
        };
        Self { frames: (0..video.frame_count()).into_par_iter().map(table).collect() }
    }

    /// The codes of the edges from box `from` to each of the `count` boxes of its frame.
    pub(super) fn row(&self, position: usize, from: usize, count: usize) -> &[u16] {
        &self.frames[position][from * count..][..count]
    }

    pub(super) fn edge_count(&self) -> u64 {
        self.frames.iter().flatten().filter(|&&code| code != NO_EDGE).count() as u64
    }
}
