//! Tracks in memory: what every reader produces and every method consumes.

use std::fmt;

use serde::{Deserialize, Serialize};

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
    /// A video from its stored parts, or `None` if they do not fit together.
    ///
    /// `frame_numbers` must ascend. `frame_starts` holds where each frame starts in `boxes`, and
    /// then the length of `boxes`. Within a frame, the boxes must ascend by object.
    pub fn from_parts(
        name: String,
        size: FrameSize,
        objects: Vec<Object>,
        frame_numbers: Vec<u32>,
        frame_starts: Vec<u32>,
        boxes: Vec<TrackedBox>,
    ) -> Option<Self> {
        let has_frames = frame_numbers.is_sorted_by(|a, b| a < b)
            && frame_starts.len() == frame_numbers.len() + 1
            && frame_starts.is_sorted()
            && frame_starts[0] == 0
            && frame_starts[frame_numbers.len()] as usize == boxes.len();
        let video = Self { name, size, objects, frame_numbers, frame_starts, boxes };
        let is_sound = |frame: &[TrackedBox]| {
            frame.is_sorted_by(|a, b| a.object < b.object)
                && frame.last().is_none_or(|last| (last.object as usize) < video.objects.len())
        };
        (has_frames && video.frames().all(is_sound)).then_some(video)
    }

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

    /// Whether `other` is the same video, whatever its name.
    pub fn has_same_tracks(&self, other: &Self) -> bool {
        self.size == other.size
            && (&self.frame_numbers, &self.frame_starts)
                == (&other.frame_numbers, &other.frame_starts)
            && (&self.objects, &self.boxes) == (&other.objects, &other.boxes)
    }

    /// How many boxes there are in all frames.
    pub fn box_count(&self) -> usize {
        self.boxes.len()
    }
}
