//! Following an object that the user has marked in one frame (section 5.3.1).

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{Answer, Occurrence, PlaneVideo};

/// A rectangle in one frame, in pixels from the top left corner. Its edges belong to it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct FrameArea {
    /// The frame's number.
    pub frame: u32,
    /// The lowest x.
    pub left: f64,
    /// The lowest y.
    pub top: f64,
    /// The extent across.
    pub width: f64,
    /// The extent down.
    pub height: f64,
}

/// Where an answer's trails are in one frame.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrailPosition {
    /// The smallest rectangle around the nodes.
    #[serde(flatten)]
    pub area: FrameArea,
    /// The nodes that the trails' occurrences hold, as ascending positions among the frame's.
    pub nodes: Vec<u32>,
}

impl FrameArea {
    /// Whether `occurrence` is in this frame, with all its nodes in the rectangle.
    pub fn holds(&self, video: &PlaneVideo, occurrence: &Occurrence) -> bool {
        let is_inside = |(x, y): (f64, f64)| {
            (self.left..=self.left + self.width).contains(&x)
                && (self.top..=self.top + self.height).contains(&y)
        };
        let mut positions = occurrence.nodes.iter().map(|&node| video.position(self.frame, node));
        occurrence.frame == self.frame && positions.all(|position| position.is_some_and(is_inside))
    }
}

impl Answer {
    /// Keeps the trails that have an occurrence in `area`, and the patterns of those (step 3).
    pub fn select(&mut self, video: &PlaneVideo, area: &FrameArea) {
        self.patterns.retain_mut(|pattern| {
            pattern.trails.retain(|trail| trail.occurrences.iter().any(|o| area.holds(video, o)));
            !pattern.trails.is_empty()
        });
    }

    /// Where the trails are, for each frame that one of them passes through (step 4).
    pub fn positions(&self, video: &PlaneVideo) -> Vec<TrailPosition> {
        let mut frames = BTreeMap::<u32, BTreeSet<u32>>::new();
        let trails = self.patterns.iter().flat_map(|pattern| &pattern.trails);
        for occurrence in trails.flat_map(|trail| &trail.occurrences) {
            frames.entry(occurrence.frame).or_default().extend(&occurrence.nodes);
        }
        let positions = frames.into_iter().filter_map(|(frame, nodes)| {
            let points = || nodes.iter().filter_map(|&node| video.position(frame, node));
            let (left, top) = points().reduce(|a, b| (a.0.min(b.0), a.1.min(b.1)))?;
            let (right, bottom) = points().reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))?;
            let area = FrameArea { frame, left, top, width: right - left, height: bottom - top };
            Some(TrailPosition { area, nodes: nodes.into_iter().collect() })
        });
        positions.collect()
    }
}
