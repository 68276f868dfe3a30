//! What to mine, and what comes back.

use serde::{Deserialize, Serialize};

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
    /// Mining stops with [`Refusal::Limit`](crate::Refusal::Limit) past this many patterns.
    pub max_patterns: u32,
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
        }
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
}

/// The frequent patterns of a video.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// The measure by which they are frequent.
    pub measure: Frequency,
    /// Each of them once.
    pub patterns: Vec<Pattern>,
}

/// A frequent 2-connected plane graph, whose nodes are numbered from 0.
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
    /// In frame order. A symmetric pattern fits one place in several ways; one stands for all.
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
