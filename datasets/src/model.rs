//! Tracks in memory: what every reader produces and every method consumes.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::TrackError;

/// The size of a video's frames, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FrameSize {
    /// Pixels across.
    pub width: u32,
    /// Pixels down.
    pub height: u32,
}

impl FrameSize {
    /// A size of `width` by `height` pixels.
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// The length of the frame's diagonal.
    pub fn diagonal(self) -> f64 {
        libm::hypot(self.width.into(), self.height.into())
    }
}

impl fmt::Display for FrameSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// A box, by its centre and extent in pixels. The origin is the frame's top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rect {
    /// The centre, across.
    pub x: f64,
    /// The centre, down.
    pub y: f64,
    /// The extent across.
    pub width: f64,
    /// The extent down.
    pub height: f64,
}

// The two forms round differently, so each reader uses the one that its file gives.
impl Rect {
    /// The box with this top left corner and extent.
    pub fn from_origin(left: f64, top: f64, width: f64, height: f64) -> Self {
        Self {
            x: left + width / 2.0,
            y: top + height / 2.0,
            width: width.abs(),
            height: height.abs(),
        }
    }

    /// The box between two opposite corners.
    pub fn from_corners(x1: f64, y1: f64, x2: f64, y2: f64) -> Self {
        Self {
            x: (x1 + x2) / 2.0,
            y: (y1 + y2) / 2.0,
            width: (x2 - x1).abs(),
            height: (y2 - y1).abs(),
        }
    }
}

/// Where one object is in one frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrackedBox {
    /// The object's position in [`Video::objects`].
    pub object: u32,
    /// Its box.
    pub rect: Rect,
}

/// One track within one video.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Object {
    /// The track id, as the file gives it.
    pub id: String,
    /// The most frequent class along the track, in lower case.
    pub class: String,
    /// Static attributes as sorted `key=value` texts.
    pub attributes: Vec<String>,
}

impl Object {
    /// The class, then each attribute.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.class.as_str()).chain(self.attributes.iter().map(String::as_str))
    }

    /// Whether the object has every one of `labels`.
    pub fn has_labels(&self, labels: &[String]) -> bool {
        labels.iter().all(|wanted| self.labels().any(|label| label == wanted))
    }
}

/// The tracks of one video. Make one with [`VideoBuilder`](crate::VideoBuilder).
///
/// A frame has a *position*, counted from 0, and a *number*, which is the file's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Video {
    pub(crate) name: String,
    pub(crate) size: FrameSize,
    pub(crate) objects: Vec<Object>,
    pub(crate) frame_numbers: Vec<u32>,
    /// Where each frame starts in `boxes`, and one more entry for the end.
    pub(crate) frame_starts: Vec<u32>,
    pub(crate) boxes: Vec<TrackedBox>,
}

impl Video {
    /// The name, unique within a dataset.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The size of the frames.
    pub fn size(&self) -> FrameSize {
        self.size
    }

    /// Every object with at least one box.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// The position in [`objects`](Self::objects) of the track with this id.
    pub fn find_object(&self, id: &str) -> Option<u32> {
        self.objects.iter().position(|object| object.id == id).map(|at| at as u32)
    }

    /// How many frames there are, empty ones included.
    pub fn frame_count(&self) -> usize {
        self.frame_numbers.len()
    }

    /// The number of each frame, ascending.
    pub fn frame_numbers(&self) -> &[u32] {
        &self.frame_numbers
    }

    /// The position of the frame with this number.
    pub fn find_frame(&self, number: u32) -> Option<usize> {
        self.frame_numbers.binary_search(&number).ok()
    }

    /// The boxes of the frame at `position`, ordered by object.
    ///
    /// # Panics
    /// If `position` is not below [`frame_count`](Self::frame_count).
    pub fn frame(&self, position: usize) -> &[TrackedBox] {
        &self.boxes[self.frame_starts[position] as usize..self.frame_starts[position + 1] as usize]
    }

    /// The boxes of each frame in turn.
    pub fn frames(&self) -> impl ExactSizeIterator<Item = &[TrackedBox]> {
        (0..self.frame_count()).map(|position| self.frame(position))
    }

    /// The box of `object` in the frame at `position`, if it is there.
    pub fn rect_of(&self, position: usize, object: u32) -> Option<Rect> {
        let frame = self.frame(position);
        let at = frame.binary_search_by_key(&object, |tracked| tracked.object).ok()?;
        Some(frame[at].rect)
    }

    /// How many boxes there are in all frames.
    pub fn box_count(&self) -> usize {
        self.boxes.len()
    }
}

/// Videos in the byte order of their names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dataset {
    pub(crate) videos: Vec<Video>,
    pub(crate) left_out: BTreeMap<String, u64>,
    pub(crate) warnings: Vec<String>,
    pub(crate) synthetic: bool,
}

impl Dataset {
    /// Sorts `videos` by name, and refuses two of one name.
    pub fn new(mut videos: Vec<Video>) -> Result<Self, TrackError> {
        videos.sort_by(|a, b| a.name.cmp(&b.name));
        if let Some(pair) = videos.windows(2).find(|pair| pair[0].name == pair[1].name) {
            return Err(TrackError::RepeatedVideo { name: pair[0].name.clone() });
        }
        Ok(Self { videos, ..Self::default() })
    }

    /// The videos, so that a lower position means an earlier name.
    pub fn videos(&self) -> &[Video] {
        &self.videos
    }

    /// The position of the video with this name.
    pub fn find_video(&self, name: &str) -> Option<usize> {
        self.videos.binary_search_by(|video| video.name.as_str().cmp(name)).ok()
    }

    /// How many frames there are in all videos.
    pub fn frame_count(&self) -> usize {
        self.videos.iter().map(Video::frame_count).sum()
    }

    /// How many rows or files each input rule left out, by the rule's description.
    pub fn left_out(&self) -> &BTreeMap<String, u64> {
        &self.left_out
    }

    /// What the readers had to assume, for the user to see.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether the generator made these tracks.
    pub fn is_synthetic(&self) -> bool {
        self.synthetic
    }
}
