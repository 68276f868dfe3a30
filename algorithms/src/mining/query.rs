//! What to mine, and what comes back.

use serde::{Deserialize, Serialize};

use super::graph::PlaneVideo;
use crate::Refusal;

/// The thresholds for mining one video (section 3.4).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Query {
    /// The video's name.
    pub video: String,
    /// The fewest frames of a frequent pattern or trail: the paper's σ.
    pub min_support: u32,
    /// How many pixels apart two close occurrences may be: ε.
    pub distance: f64,
    /// How many frames apart they may be: τ.
    pub time_gap: u32,
    /// Leaves out patterns of more faces than this.
    pub max_faces: Option<u32>,
    /// Mining stops with [`Refusal::Limit`] past this many patterns.
    pub max_patterns: u32,
    /// Leaves out subgraphs of more edges than this. It applies to [`Frequency::Subgraph`] only.
    /// Without it, `max_faces` allows as many edges as a plane pattern of that size can have.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_edges: Option<u32>,
}

impl Query {
    /// Patterns of any size, up to 100,000 of them, in trails that move at most 20 pixels from
    /// one frame to the next.
    pub fn new(video: &str, min_support: u32) -> Self {
        Self {
            video: video.to_owned(),
            min_support,
            distance: 20.0,
            time_gap: 1,
            max_faces: None,
            max_patterns: 100_000,
            max_edges: None,
        }
    }

    /// The most edges in a subgraph of `video`.
    pub(super) fn edge_limit(&self, video: &PlaneVideo) -> usize {
        let faces = video.frames.iter().flat_map(|frame| &frame.faces);
        let sides = faces.map(Vec::len).max().unwrap_or(3);
        match (self.max_edges, self.max_faces) {
            (Some(edges), _) => edges as usize,
            (None, None) => usize::MAX,
            (None, Some(0)) => 0,
            // Each face after the first shares at least one edge with an earlier one.
            (None, Some(faces)) => (faces as usize).saturating_mul(sides - 1).saturating_add(1),
        }
    }

    /// The position of the query's video.
    pub(super) fn find_video(&self, videos: &[PlaneVideo]) -> Result<usize, Refusal> {
        let at = videos.iter().position(|video| video.name == self.video);
        at.ok_or_else(|| Refusal::Declined(format!("no video is named {}", self.video)))
    }
}

/// How a pattern's frequency is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Frequency {
    /// The frames that hold an occurrence (Definition 8).
    Frames,
    /// The most such frames in a row, each within the time gap of the last (Definition 11).
    Subsequence,
    /// The frames that hold the pattern as a subgraph, however it lies in the plane. This is
    /// gSpan's wider problem: a pattern is any connected graph, and has no faces and no trails.
    Subgraph,
}

/// The frequent patterns of a video.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// The measure by which they are frequent.
    pub measure: Frequency,
    /// Each of them once.
    pub patterns: Vec<Pattern>,
}

/// A frequent graph, whose nodes are numbered from 0. It is a 2-connected plane graph unless the
/// measure is [`Frequency::Subgraph`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pattern {
    /// The label of each node.
    pub labels: Vec<String>,
    /// Each edge once. The built-in strategies list them as the canonical code does.
    pub edges: Vec<PatternEdge>,
    /// The nodes around each inner face, anticlockwise on the screen.
    pub faces: Vec<Vec<u32>>,
    /// Its frequency, by the answer's measure.
    pub frequency: u32,
    /// Its trails that reach the minimum support, which may be none.
    pub trails: Vec<Trail>,
}

/// An edge of a [`Pattern`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PatternEdge {
    /// One end.
    pub from: u32,
    /// The other end.
    pub to: u32,
    /// Empty unless the plane graphs label their edges.
    #[serde(default)]
    pub label: String,
}

/// A spatiotemporal pattern: one component of the occurrence graph (Definition 9).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trail {
    /// In frame order. Where a symmetric pattern fits the same faces in several ways, only one is
    /// listed.
    pub occurrences: Vec<Occurrence>,
}

impl Trail {
    /// How many frames hold one of the occurrences (Definition 10).
    pub fn frequency(&self) -> usize {
        self.occurrences.chunk_by(|a, b| a.frame == b.frame).count()
    }
}

/// One place of a pattern in one frame.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Occurrence {
    /// The frame's number.
    pub frame: u32,
    /// For each node of the pattern, the position of its image among the frame's nodes.
    pub nodes: Vec<u32>,
}
