//! Turns boxes in any order into a [`Video`].

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::{FrameSize, Object, Rect, TrackedBox, Video};

/// Boxes that do not form valid tracks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum TrackError {
    #[error("id {id} occurs twice in frame {frame}; give each object an id of its own")]
    RepeatedId { frame: u32, id: String },
    #[error("the box of id {id} in frame {frame} is not finite; correct or remove it")]
    NotFinite { frame: u32, id: String },
    #[error("frame {frame} lies outside the video's frames {first} to {last}")]
    FrameOutside { frame: u32, first: u32, last: u32 },
    #[error("two videos are named {name}; rename one or read them separately")]
    RepeatedVideo { name: String },
}

/// Collects the boxes of one video, in any order.
#[derive(Debug, Default)]
pub struct VideoBuilder {
    positions: FxHashMap<String, u32>,
    tracks: Vec<Track>,
    boxes: Vec<(u32, TrackedBox)>,
}

#[derive(Debug, Default)]
struct Track {
    id: String,
    classes: Votes,
    attributes: BTreeMap<String, Votes>,
}

#[derive(Debug, Default)]
struct Votes(BTreeMap<String, u32>);

impl Votes {
    fn add(&mut self, value: &str) {
        match self.0.get_mut(value) {
            Some(count) => *count += 1,
            None => *self.0.entry(value.to_lowercase()).or_default() += 1,
        }
    }

    /// The most frequent value, and on a tie the first in alphabetical order.
    fn winner(self) -> String {
        let best = self.0.into_iter().rev().max_by_key(|&(_, count)| count);
        best.map(|(value, _)| value).unwrap_or_default()
    }
}

impl VideoBuilder {
    /// Adds the box of track `id` in the frame numbered `frame`.
    pub fn add(&mut self, frame: u32, id: &str, class: &str, rect: Rect) {
        let object = self.positions.get(id).copied().unwrap_or_else(|| {
            let object = self.tracks.len() as u32;
            self.positions.insert(id.to_owned(), object);
            self.tracks.push(Track { id: id.to_owned(), ..Track::default() });
            object
        });
        self.tracks[object as usize].classes.add(class);
        self.boxes.push((frame, TrackedBox { object, rect }));
    }

    /// Notes a static attribute of a track that has a box already. The most frequent value wins.
    pub fn add_attribute(&mut self, id: &str, key: &str, value: &str) {
        if let Some(&object) = self.positions.get(id) {
            let attributes = &mut self.tracks[object as usize].attributes;
            attributes.entry(key.to_lowercase()).or_default().add(value);
        }
    }

    /// The video whose frames are numbered `frames`.
    pub fn finish(
        mut self,
        name: &str,
        size: FrameSize,
        frames: RangeInclusive<u32>,
    ) -> Result<Video, TrackError> {
        self.boxes.sort_by_key(|(frame, tracked)| (*frame, tracked.object));
        self.validate(&frames)?;
        let frame_numbers: Vec<u32> = frames.collect();
        let starts = frame_numbers.iter().map(|n| self.boxes.partition_point(|(f, _)| f < n));
        let frame_starts = starts.chain([self.boxes.len()]).map(|at| at as u32).collect();
        Ok(Video {
            name: name.to_owned(),
            size,
            objects: self.tracks.into_iter().map(Track::into_object).collect(),
            frame_numbers,
            frame_starts,
            boxes: self.boxes.iter().map(|&(_, tracked)| tracked).collect(),
        })
    }

    fn validate(&self, frames: &RangeInclusive<u32>) -> Result<(), TrackError> {
        let mut previous = None;
        for &(frame, TrackedBox { object, rect }) in &self.boxes {
            let id = || self.tracks[object as usize].id.clone();
            if !frames.contains(&frame) {
                let (first, last) = (*frames.start(), *frames.end());
                return Err(TrackError::FrameOutside { frame, first, last });
            }
            if ![rect.x, rect.y, rect.width, rect.height].iter().all(|v| v.is_finite()) {
                return Err(TrackError::NotFinite { frame, id: id() });
            }
            if previous.replace((frame, object)) == Some((frame, object)) {
                return Err(TrackError::RepeatedId { frame, id: id() });
            }
        }
        Ok(())
    }
}

impl Track {
    fn into_object(self) -> Object {
        let attributes = self.attributes.into_iter();
        Object {
            id: self.id,
            class: self.classes.winner(),
            attributes: attributes.map(|(key, v)| format!("{key}={}", v.winner())).collect(),
        }
    }
}
