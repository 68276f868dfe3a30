//! Turns boxes in any order into a [`Video`].

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::{FrameSize, Object, Rect, TrackedBox, Video, limits};

/// Boxes that do not form valid tracks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum TrackError {
    #[error(
        "id {id} occurs twice in frame {frame}; remove the repeated row, or give each object an \
         id of its own (if ids restart for each class, add an offset for each class)"
    )]
    RepeatedId { frame: u32, id: String },
    #[error("the box of id {id} in frame {frame} is not finite; correct or remove it")]
    NotFinite { frame: u32, id: String },
    #[error("frame {frame} lies outside the video's frames {first} to {last}")]
    FrameOutside { frame: u32, first: u32, last: u32 },
    #[error(
        "frame {frame} passes the limit of {} boxes in a frame; check the frame numbers",
        limits::FRAME_BOXES
    )]
    Crowded { frame: u32 },
    #[error("the video passes the limit of {} frames; split it", limits::VIDEO_FRAMES)]
    TooLong,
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

/// How often each value of a label occurs along a track.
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
        let mut end = 0;
        let ends = frame_numbers.iter().map(|number| {
            end += self.boxes[end..].iter().take_while(|(frame, _)| frame == number).count();
            end as u32
        });
        let frame_starts = std::iter::once(0).chain(ends).collect();
        Ok(Video {
            name: name.to_owned(),
            size,
            objects: self.tracks.into_iter().map(Track::into_object).collect(),
            frame_numbers,
            frame_starts,
            boxes: self.boxes.iter().map(|&(_, tracked)| tracked).collect(),
        })
    }

    /// Multiplies every box by one factor across and another down.
    pub(crate) fn scale(&mut self, across: f64, down: f64) {
        for (_, TrackedBox { rect, .. }) in &mut self.boxes {
            let Rect { x, y, width, height } = *rect;
            *rect =
                Rect { x: x * across, y: y * down, width: width * across, height: height * down };
        }
    }

    /// Takes `offset` off the frame of every box. None may be lower than it.
    pub(crate) fn move_frames_back(&mut self, offset: u32) {
        self.boxes.iter_mut().for_each(|(frame, _)| *frame -= offset);
    }

    /// Each box with its frame.
    pub(crate) fn boxes(&self) -> &[(u32, TrackedBox)] {
        &self.boxes
    }

    /// The frame and the id of each box that has those of another.
    pub(crate) fn repeats(&mut self) -> impl Iterator<Item = (u32, &str)> {
        let key = |(frame, tracked): &(u32, TrackedBox)| (*frame, tracked.object);
        self.boxes.sort_by_key(key);
        let repeats = self.boxes.windows(2).filter(move |pair| key(&pair[0]) == key(&pair[1]));
        repeats.map(|pair| (pair[0].0, self.tracks[pair[0].1.object as usize].id.as_str()))
    }

    pub(crate) fn track_count(&self) -> usize {
        self.tracks.len()
    }

    /// Orders the tracks by first frame and then id, so that the order of a file's rows leaves
    /// no trace. No box may be added afterwards.
    pub(crate) fn sort_tracks(&mut self) {
        let mut firsts = vec![u32::MAX; self.tracks.len()];
        for &(frame, TrackedBox { object, .. }) in &self.boxes {
            firsts[object as usize] = frame.min(firsts[object as usize]);
        }
        let mut tracks: Vec<_> = self.tracks.drain(..).enumerate().collect();
        let key = |(old, track): &(usize, Track)| (firsts[*old], track.id.len());
        tracks.sort_by(|a, b| key(a).cmp(&key(b)).then_with(|| a.1.id.cmp(&b.1.id)));
        let mut new_positions = vec![0; tracks.len()];
        for (old, track) in tracks {
            new_positions[old] = self.tracks.len() as u32;
            self.tracks.push(track);
        }
        for (_, tracked) in &mut self.boxes {
            tracked.object = new_positions[tracked.object as usize];
        }
    }

    fn validate(&self, frames: &RangeInclusive<u32>) -> Result<(), TrackError> {
        if u64::from(frames.end().saturating_sub(*frames.start())) >= limits::VIDEO_FRAMES {
            return Err(TrackError::TooLong);
        }
        let mut by_frame = self.boxes.chunk_by(|a, b| a.0 == b.0);
        if let Some(crowd) = by_frame.find(|boxes| boxes.len() as u64 > limits::FRAME_BOXES) {
            return Err(TrackError::Crowded { frame: crowd[0].0 });
        }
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
