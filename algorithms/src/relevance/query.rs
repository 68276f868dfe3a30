//! A query: the boxes of a few objects, frame by frame.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use starbench_datasets::{FrameSize, Object, Rect, Video};

use super::camera::{self, CameraStep};

/// A clip to find the likes of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Query {
    /// How many hits are wanted.
    pub k: usize,
    /// The position of a video that no hit may come from.
    pub skip_video: Option<usize>,
    /// The size of the frame that the boxes lie in.
    pub size: FrameSize,
    /// The objects, which all have the same number of frames.
    pub objects: Vec<QueryObject>,
    /// How the camera moved on the way to each frame. It is empty for a camera that stands still.
    #[serde(default)]
    pub camera: Vec<CameraStep>,
}

/// One object of a [`Query`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct QueryObject {
    /// A matching object has one label out of each list. With no lists, any object matches.
    pub labels: Vec<Vec<String>>,
    /// Its box in each frame that it is in. Boxes without any extent say only where it is.
    pub boxes: Vec<Option<Rect>>,
}

/// Why a [`Query`] cannot be searched for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum QueryError {
    #[error("this ranking takes 1 to {most} objects, but the query has {0}", most = Query::MAX_OBJECTS)]
    ObjectCount(usize),
    #[error("object {number} of the query has no box in any frame; remove it", number = .0 + 1)]
    Absent(usize),
    #[error("the objects of the query have different numbers of frames")]
    FrameCount,
    #[error("the query has a box that is not finite, or a frame without extent")]
    NotFinite,
}

impl QueryObject {
    /// An object that must have each of `labels`. One label may offer a choice, written as
    /// `car or truck` or as `car|truck`.
    pub fn new(labels: &[String], boxes: Vec<Option<Rect>>) -> Self {
        let choices = |label: &String| {
            let choices = label.split('|').flat_map(|part| part.split(" or "));
            choices.map(|choice| choice.trim().to_owned()).collect()
        };
        Self { labels: labels.iter().map(choices).collect(), boxes }
    }

    /// Whether `object` has the labels that this one asks for.
    pub fn accepts(&self, object: &Object) -> bool {
        let has = |wanted: &String| object.labels().any(|label| label == wanted);
        self.labels.iter().all(|choices| choices.iter().any(has))
    }

    /// The frames from its first box to its last.
    pub(super) fn presence(&self) -> Range<usize> {
        let first = self.boxes.iter().position(Option::is_some).unwrap_or(0);
        first..self.boxes.iter().rposition(Option::is_some).map_or(0, |last| last + 1)
    }
}

impl Query {
    /// The most objects in a query.
    pub const MAX_OBJECTS: usize = 8;

    /// A query for the best `k` clips of any video.
    pub fn new(size: FrameSize, objects: Vec<QueryObject>, k: usize) -> Result<Self, QueryError> {
        let query = Self { k, skip_video: None, size, objects, camera: Vec::new() };
        query.check().map(|()| query)
    }

    /// How `objects` move in these `frames` of `video`. Each object asks for its class only.
    ///
    /// # Panics
    /// If a frame or an object is not in the video.
    pub fn from_example(
        video: &Video,
        frames: Range<usize>,
        objects: &[u32],
        k: usize,
    ) -> Result<Self, QueryError> {
        let query_object = |&object: &u32| QueryObject {
            labels: vec![vec![video.objects()[object as usize].class.clone()]],
            boxes: frames.clone().map(|position| video.rect_of(position, object)).collect(),
        };
        let query = Self::new(video.size(), objects.iter().map(query_object).collect(), k)?;
        let camera = camera::steps(video).get(frames).unwrap_or_default().to_vec();
        Ok(Self { camera, ..query })
    }

    /// How many frames the query lasts.
    pub fn frame_count(&self) -> usize {
        self.objects.first().map_or(0, |object| object.boxes.len())
    }

    /// The fields are public and may come from JSON, so each strategy checks them again.
    pub(super) fn check(&self) -> Result<(), QueryError> {
        if !(1..=Self::MAX_OBJECTS).contains(&self.objects.len()) {
            return Err(QueryError::ObjectCount(self.objects.len()));
        }
        if let Some(absent) = self.objects.iter().position(|object| object.presence().is_empty()) {
            return Err(QueryError::Absent(absent));
        }
        if self.objects.iter().any(|object| object.boxes.len() != self.frame_count()) {
            return Err(QueryError::FrameCount);
        }
        let mut boxes = self.objects.iter().flat_map(|object| object.boxes.iter().flatten());
        let is_finite = |r: &Rect| [r.x, r.y, r.width, r.height].iter().all(|v| v.is_finite());
        let has_extent = self.size.width > 0 && self.size.height > 0;
        (has_extent && boxes.all(is_finite)).then_some(()).ok_or(QueryError::NotFinite)
    }

    /// For each object of `video`, a bit for each query object that accepts it.
    pub(super) fn accepted(&self, video: &Video) -> Vec<u8> {
        let bits = |object: &Object| {
            let asked = self.objects.iter().enumerate();
            asked.map(|(bit, asked)| u8::from(asked.accepts(object)) << bit).sum()
        };
        video.objects().iter().map(bits).collect()
    }
}

impl From<QueryError> for crate::Refusal {
    fn from(error: QueryError) -> Self {
        Self::Declined(error.to_string())
    }
}
