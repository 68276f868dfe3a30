//! A video as a series of plane graphs (Definitions 2, 3 and 6).

use serde::{Deserialize, Serialize};

/// The label of a node or edge that has none. Its text is empty.
pub(super) const BLANK: u32 = 0;
/// Coordinates stay within this, so that weighted sums of them are finite.
pub(super) const MAX_COORDINATE: f64 = 1e9;
/// The same for weights.
pub(super) const MAX_WEIGHT: f64 = 1e18;

/// One plane graph for each frame of a video.
///
/// Make one from tracks with [`triangulate`](Self::triangulate), or from a
/// [`PlaneVideoFile`](super::PlaneVideoFile) with `try_from`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PlaneVideo {
    pub(super) name: String,
    /// The text of each node and edge label.
    pub(super) labels: Vec<String>,
    /// The id of each true object. Mining never reads these; scoring does.
    pub(super) objects: Vec<String>,
    /// In ascending order of number.
    pub(super) frames: Vec<PlaneGraph>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct PlaneGraph {
    pub(super) number: u32,
    pub(super) nodes: Vec<Node>,
    /// Each edge that has a label, as (lower node, higher node, label), ascending.
    pub(super) edge_labels: Vec<(u32, u32, u32)>,
    /// The inner faces that are simple cycles, anticlockwise on the screen. No other face can be
    /// part of a 2-connected pattern.
    pub(super) faces: Vec<Vec<u32>>,
    /// The edges that border none of `faces`, as (lower node, higher node). Only gSpan sees them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) loose_edges: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Node {
    pub(super) label: u32,
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) weight: f64,
    pub(super) object: Option<u32>,
}

impl PlaneVideo {
    /// The video's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many frames there are.
    pub fn frame_count(&self) -> usize {
        self.frames.len()
    }

    /// The numbers of the first and the last frame, unless there is none.
    pub fn frame_range(&self) -> Option<(u32, u32)> {
        Some((self.frames.first()?.number, self.frames.last()?.number))
    }

    /// Keeps the first `frames` frames.
    pub fn truncate(&mut self, frames: usize) {
        self.frames.truncate(frames);
    }

    /// This video without the edges that border no inner face, which no plane pattern can hold.
    #[must_use]
    pub fn without_loose_edges(mut self) -> Self {
        self.frames.iter_mut().for_each(|frame| frame.loose_edges.clear());
        self
    }

    /// Where a node of the frame with this number lies, in pixels from the top left corner.
    pub fn position(&self, frame: u32, node: u32) -> Option<(f64, f64)> {
        self.node(frame, node).map(|node| (node.x, node.y))
    }

    /// The id of the true object that a node belongs to, where that is known.
    pub fn object(&self, frame: u32, node: u32) -> Option<&str> {
        Some(&self.objects[self.node(frame, node)?.object? as usize])
    }

    pub(super) fn node(&self, frame: u32, node: u32) -> Option<&Node> {
        self.frames[self.find_frame(frame)?].nodes.get(node as usize)
    }

    pub(super) fn find_frame(&self, number: u32) -> Option<usize> {
        self.frames.binary_search_by_key(&number, |frame| frame.number).ok()
    }
}

impl PlaneGraph {
    /// Every edge once, as (lower node, higher node), ascending.
    pub(super) fn edges(&self) -> Vec<(u32, u32)> {
        let sides =
            self.faces.iter().flat_map(|face| sides(face)).map(|(a, b)| (a.min(b), a.max(b)));
        let mut edges: Vec<_> = sides.chain(self.loose_edges.iter().copied()).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    /// Adds those of `edges`, each as (lower node, higher node), that the graph does not yet have.
    pub(super) fn add_loose_edges(&mut self, edges: impl Iterator<Item = (u32, u32)>) {
        let known = self.edges();
        self.loose_edges.extend(edges.filter(|edge| known.binary_search(edge).is_err()));
    }

    pub(super) fn edge_label(&self, a: u32, b: u32) -> u32 {
        let found = self.edge_labels.binary_search_by_key(&(a.min(b), a.max(b)), |e| (e.0, e.1));
        found.map_or(BLANK, |at| self.edge_labels[at].2)
    }
}

/// Each step around a face, as (from, to).
pub(super) fn sides(face: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    face.iter().copied().zip(face.iter().copied().cycle().skip(1))
}
