//! Labelled graphs as lists of neighbours, with no order in the plane.

use std::ops::Range;

use crate::mining::graph::PlaneVideo;

/// One end of an edge, as seen from the other.
#[derive(Clone, Copy, Default)]
pub(super) struct Neighbour {
    pub(super) node: u32,
    pub(super) edge_label: u32,
}

pub(super) struct Graph {
    pub(super) labels: Vec<u32>,
    /// Where each node's neighbours start in `neighbours`, and one more entry for the end.
    starts: Vec<u32>,
    pub(super) neighbours: Vec<Neighbour>,
}

impl Graph {
    /// `edges` lists each edge once, as (node, node, label).
    pub(super) fn new(labels: Vec<u32>, edges: &[(u32, u32, u32)]) -> Self {
        let ends = || edges.iter().flat_map(|&(a, b, label)| [(a, b, label), (b, a, label)]);
        let mut starts = vec![0; labels.len() + 1];
        ends().for_each(|(from, ..)| starts[from as usize] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        // Each entry is now the end of its node's list, and moves to the start as that is filled.
        let mut neighbours = vec![Neighbour::default(); 2 * edges.len()];
        for (from, node, edge_label) in ends() {
            starts[from as usize] -= 1;
            neighbours[starts[from as usize] as usize] = Neighbour { node, edge_label };
        }
        Self { labels, starts, neighbours }
    }

    /// The positions in `neighbours` of one node's.
    pub(super) fn around(&self, node: u32) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }
}

/// All the frames of a video as the separate parts of one graph, in frame order.
pub(super) struct FrameGraphs {
    pub(super) graph: Graph,
    /// The position of each node's frame.
    pub(super) frames: Vec<u32>,
}

impl FrameGraphs {
    pub(super) fn new(video: &PlaneVideo) -> Self {
        let (mut labels, mut edges, mut frames) = (Vec::new(), Vec::new(), Vec::new());
        for (position, frame) in (0..).zip(&video.frames) {
            let first = labels.len() as u32;
            labels.extend(frame.nodes.iter().map(|node| node.label));
            frames.resize(labels.len(), position);
            let own = frame.edges().into_iter();
            edges.extend(own.map(|(a, b)| (first + a, first + b, frame.edge_label(a, b))));
        }
        Self { graph: Graph::new(labels, &edges), frames }
    }

    pub(super) fn bytes(&self) -> usize {
        let Graph { labels, starts, neighbours } = &self.graph;
        let numbers = labels.len() + starts.len() + self.frames.len();
        numbers * size_of::<u32>() + size_of_val(neighbours.as_slice())
    }
}
