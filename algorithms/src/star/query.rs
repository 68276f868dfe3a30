//! The minimum query graph sequence (section 4.1), in buckets.

use serde::{Deserialize, Serialize};

use super::Bucket;

/// A query that cannot be asked. Objects and frames are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum QueryError {
    #[error("k is 0; ask for at least one result")]
    ZeroK,
    #[error("a query takes 2 to {} objects, but this one has {count}", Query::MAX_OBJECTS)]
    ObjectCount { count: usize },
    #[error("a query takes 1 to {} frames, but this one has {count}", Query::MAX_FRAMES)]
    FrameCount { count: usize },
    #[error(
        "no frame of the query holds two of its objects; choose objects that are seen together"
    )]
    NoRelation,
    #[error("query frame {frame} has an anchor but no edge; leave such a frame empty")]
    NoEdge { frame: usize },
    #[error("query frame {frame} names object {object}, but the objects are 0 to {last}")]
    UnknownObject { frame: usize, object: usize, last: usize },
    #[error("query frame {frame} names object {object} twice; give each object one place")]
    RepeatedObject { frame: usize, object: usize },
    #[error("query frame {frame} has {found} positions; give one for each of {objects} objects")]
    PositionCount { frame: usize, found: usize, objects: usize },
    #[error("the position of object {object} in query frame {frame} is not finite; correct it")]
    NotFinite { frame: usize, object: usize },
    #[error("the query's frame size is zero; give a width and a height of at least 1")]
    EmptyFrameSize,
    #[error(
        "the clip runs past the end of {video}, which has {frames} frames; choose a shorter one"
    )]
    ClipOutside { video: String, frames: usize },
    #[error("{video} has no object at position {object}")]
    NotInVideo { video: String, object: u32 },
    #[error("id {id} is in no frame of the clip; choose other frames or another object")]
    NotInClip { id: String },
    #[error("id {id} is listed twice; name each object once")]
    RepeatedId { id: String },
}

/// An edge from a frame's anchor to another query object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct QueryEdge {
    /// The query object that the edge ends at.
    pub target: usize,
    /// The angle bucket.
    pub angle: u16,
    /// The distance bucket.
    pub distance: u16,
}

impl QueryEdge {
    /// The edge to `target` that lies in `bucket`.
    pub fn new(target: usize, bucket: Bucket) -> Self {
        Self { target, angle: bucket.angle, distance: bucket.distance }
    }

    /// Both buckets together.
    pub fn bucket(&self) -> Bucket {
        Bucket { angle: self.angle, distance: self.distance }
    }
}

/// One frame of a query: a star of edges from the anchor to each other object present.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct QueryGraph {
    /// The query object that every edge starts at.
    pub anchor: usize,
    /// The edges, each to a different object.
    pub edges: Vec<QueryEdge>,
}

impl QueryGraph {
    /// The anchor, then each target.
    pub fn objects(&self) -> impl Iterator<Item = usize> {
        std::iter::once(self.anchor).chain(self.edges.iter().map(|edge| edge.target))
    }

    fn validate(&self, frame: usize, object_count: usize) -> Result<(), QueryError> {
        if self.edges.is_empty() {
            return Err(QueryError::NoEdge { frame });
        }
        let mut seen = [false; Query::MAX_OBJECTS];
        for object in self.objects() {
            if object >= object_count {
                return Err(QueryError::UnknownObject { frame, object, last: object_count - 1 });
            }
            if std::mem::replace(&mut seen[object], true) {
                return Err(QueryError::RepeatedObject { frame, object });
            }
        }
        Ok(())
    }
}

/// What a strategy is asked. It is valid however it was made, deserializing included.
///
/// ```json
/// {"k": 100, "labels": [["car"], []],
///  "frames": [{"anchor": 0, "edges": [{"target": 1, "angle": 4, "distance": 2}]}, null]}
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "UncheckedQuery")]
pub struct Query {
    k: usize,
    labels: Vec<Vec<String>>,
    frames: Vec<Option<QueryGraph>>,
}

#[derive(Deserialize)]
struct UncheckedQuery {
    k: usize,
    labels: Vec<Vec<String>>,
    frames: Vec<Option<QueryGraph>>,
}

impl TryFrom<UncheckedQuery> for Query {
    type Error = QueryError;

    fn try_from(UncheckedQuery { k, labels, frames }: UncheckedQuery) -> Result<Self, QueryError> {
        Self::new(labels, frames, k)
    }
}

impl Query {
    /// The most objects in a query.
    pub const MAX_OBJECTS: usize = 32;
    /// The most frames in a query.
    pub const MAX_FRAMES: usize = 10_000;

    /// A query for the best `k` windows, from each object's `labels` and each frame's star.
    ///
    /// An edge whose buckets lie outside the index's granularity matches nothing.
    pub fn new(
        labels: Vec<Vec<String>>,
        frames: Vec<Option<QueryGraph>>,
        k: usize,
    ) -> Result<Self, QueryError> {
        check_size(labels.len(), frames.len())?;
        let query = Self { k, labels, frames };
        query.graphs().try_for_each(|(frame, graph)| graph.validate(frame, query.labels.len()))?;
        if query.graphs().next().is_none() {
            return Err(QueryError::NoRelation);
        }
        if k == 0 {
            return Err(QueryError::ZeroK);
        }
        Ok(query)
    }

    /// The most windows that an answer holds.
    pub fn k(&self) -> usize {
        self.k
    }

    /// For each query object, the labels that a data object must all have to stand for it.
    pub fn labels(&self) -> &[Vec<String>] {
        &self.labels
    }

    /// Each frame's star, or none where fewer than two objects are present.
    pub fn frames(&self) -> &[Option<QueryGraph>] {
        &self.frames
    }

    /// Each star, with the offset of its frame from the query's first.
    pub fn graphs(&self) -> impl Iterator<Item = (usize, &QueryGraph)> {
        self.frames.iter().enumerate().filter_map(|(offset, graph)| Some((offset, graph.as_ref()?)))
    }
}

pub(super) fn check_size(objects: usize, frames: usize) -> Result<(), QueryError> {
    if !(2..=Query::MAX_OBJECTS).contains(&objects) {
        return Err(QueryError::ObjectCount { count: objects });
    }
    if !(1..=Query::MAX_FRAMES).contains(&frames) {
        return Err(QueryError::FrameCount { count: frames });
    }
    Ok(())
}
