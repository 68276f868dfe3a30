//! Labelled events: which objects did what, and in which frames.
//!
//! They are the ground truth of the `relevance` suite. People's labels come from a table
//! ([`read_table`]) or from CAVIAR's and VIRAT's files. Traffic events are *rule-derived*: they
//! follow from positions and headings on the ground, as KITTI's 3D labels and the
//! [simulator](crate::synthetic::generate_with_events) give them.

mod caviar;
mod error;
mod find;
mod kitti;
mod rules;
mod split;
mod table;
#[cfg(test)]
mod tests;
mod virat;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::Dataset;
pub use error::{EventError, EventProblem};
pub use find::{EventOrigin, find_events};
pub(crate) use rules::{GroundTrack, Pose, derive};
pub use split::Split;
pub use table::read_table;

/// Something that happened, in the terms of the annotation files.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// The name of the video.
    pub video: String,
    /// The number of its first frame.
    pub first: u32,
    /// The number of its last frame.
    pub last: u32,
    /// What happened.
    pub label: String,
    /// The track ids of the objects that took part.
    pub objects: Vec<String>,
}

/// Where an [`Event`] is in a [`Dataset`], by positions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EventPosition {
    /// The position of its video.
    pub video: usize,
    /// The positions of its frames. There is at least one.
    pub frames: Range<usize>,
    /// The positions of its objects, in the event's order. Each has a box in some of the frames.
    pub objects: Vec<u32>,
}

impl Event {
    /// Finds the event's video, frames and objects in `data`.
    pub fn locate(&self, data: &Dataset) -> Result<EventPosition, EventProblem> {
        let Self { video: name, first, last, .. } = self;
        let position = data.find_video(name).ok_or_else(|| EventProblem::Video(name.clone()))?;
        let video = &data.videos()[position];
        if first > last {
            return Err(EventProblem::Backwards { first: *first, last: *last });
        }
        // An event may reach past the last box, where a file of tracks seems to end.
        let numbers = video.frame_numbers();
        let frames = numbers.partition_point(|n| n < first)..numbers.partition_point(|n| n <= last);
        let mut objects = Vec::new();
        for id in &self.objects {
            let is_seen =
                |&object: &u32| frames.clone().any(|at| video.rect_of(at, object).is_some());
            let object =
                video.find_object(id).filter(is_seen).ok_or_else(|| EventProblem::Object {
                    id: id.clone(),
                    video: name.clone(),
                    first: *first,
                    last: *last,
                })?;
            if objects.contains(&object) {
                return Err(EventProblem::RepeatedObject(id.clone()));
            }
            objects.push(object);
        }
        match objects.is_empty() {
            true => Err(EventProblem::Empty("objects")),
            false => Ok(EventPosition { video: position, frames, objects }),
        }
    }
}
