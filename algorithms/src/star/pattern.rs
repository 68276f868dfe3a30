//! A query before discretization: where its objects are, frame by frame.

use serde::{Deserialize, Serialize};
use starbench_datasets::{FrameSize, Video};

use super::query::check_size;
use super::{Grid, Point, Query, QueryEdge, QueryError, QueryGraph};

/// The labels and positions of a query's objects. One pattern serves every [`Grid`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UncheckedPattern")]
pub struct Pattern {
    size: FrameSize,
    labels: Vec<Vec<String>>,
    frames: Vec<Vec<Option<Point>>>,
}

#[derive(Deserialize)]
struct UncheckedPattern {
    size: FrameSize,
    labels: Vec<Vec<String>>,
    frames: Vec<Vec<Option<Point>>>,
}

impl TryFrom<UncheckedPattern> for Pattern {
    type Error = QueryError;

    fn try_from(
        UncheckedPattern { size, labels, frames }: UncheckedPattern,
    ) -> Result<Self, QueryError> {
        Self::new(size, labels, frames)
    }
}

impl Pattern {
    /// A pattern in which `frames[frame][object]` is a centre, or none where the object is absent.
    pub fn new(
        size: FrameSize,
        labels: Vec<Vec<String>>,
        frames: Vec<Vec<Option<Point>>>,
    ) -> Result<Self, QueryError> {
        let objects = labels.len();
        check_size(objects, frames.len())?;
        if size.width == 0 || size.height == 0 {
            return Err(QueryError::EmptyFrameSize);
        }
        for (frame, centres) in frames.iter().enumerate() {
            if centres.len() != objects {
                return Err(QueryError::PositionCount { frame, found: centres.len(), objects });
            }
            let is_bad = |centre: Point| !(centre.x.is_finite() && centre.y.is_finite());
            if let Some(object) = centres.iter().position(|centre| centre.is_some_and(is_bad)) {
                return Err(QueryError::NotFinite { frame, object });
            }
        }
        if frames.iter().all(|centres| centres.iter().flatten().count() < 2) {
            return Err(QueryError::NoRelation);
        }
        Ok(Self { size, labels, frames })
    }

    /// How `objects` move in the `frame_count` frames of `video` from position `first`.
    /// Each object asks for its class only.
    pub fn from_example(
        video: &Video,
        first: usize,
        frame_count: usize,
        objects: &[u32],
    ) -> Result<Self, QueryError> {
        check_size(objects.len(), frame_count)?;
        let name = || video.name().to_owned();
        let clip = first..first.saturating_add(frame_count);
        if clip.end > video.frame_count() {
            return Err(QueryError::ClipOutside { video: name(), frames: video.frame_count() });
        }
        let mut labels = Vec::new();
        for (listed, &object) in objects.iter().enumerate() {
            let Some(track) = video.objects().get(object as usize) else {
                return Err(QueryError::NotInVideo { video: name(), object });
            };
            if objects[..listed].contains(&object) {
                return Err(QueryError::RepeatedId { id: track.id.clone() });
            }
            if clip.clone().all(|position| video.rect_of(position, object).is_none()) {
                return Err(QueryError::NotInClip { id: track.id.clone() });
            }
            labels.push(vec![track.class.clone()]);
        }
        let centres = |position| {
            objects.iter().map(|&object| video.rect_of(position, object).map(Point::from)).collect()
        };
        Self::new(video.size(), labels, clip.map(centres).collect())
    }

    /// The size of the frame that the positions lie in.
    pub fn size(&self) -> FrameSize {
        self.size
    }

    /// The labels that each object asks for.
    pub fn labels(&self) -> &[Vec<String>] {
        &self.labels
    }

    /// For each frame, the centre of each object that is present.
    pub fn frames(&self) -> &[Vec<Option<Point>>] {
        &self.frames
    }

    /// The query for the best `k` windows under `grid`.
    pub fn to_query(&self, grid: &Grid, k: usize) -> Result<Query, QueryError> {
        let graphs = self.frames.iter().map(|centres| self.minimum_graph(centres, grid));
        Query::new(self.labels.clone(), graphs.collect(), k)
    }

    /// The minimum object graph of Definition 7. Its anchor is the object with the lowest
    /// `(x, y)`, and on a tie the one listed first.
    fn minimum_graph(&self, centres: &[Option<Point>], grid: &Grid) -> Option<QueryGraph> {
        let present =
            || centres.iter().enumerate().filter_map(|(at, centre)| Some((at, (*centre)?)));
        let (anchor, from) =
            present().reduce(|low, next| if next.1 < low.1 { next } else { low })?;
        let edges: Vec<QueryEdge> = present()
            .filter(|&(target, _)| target != anchor)
            .filter_map(|(target, to)| {
                Some(QueryEdge::new(target, grid.edge(from, to, self.size)?))
            })
            .collect();
        (!edges.is_empty()).then_some(QueryGraph { anchor, edges })
    }
}
