//! Algorithm 1, the Spatial Matching Algorithm (SMA, section 5.3).

use std::ops::Range;

use super::graph_index::DataEdge;
use super::retrieval::{Retrieved, RetrievedGraph};
use crate::star::QueryGraph;

/// The intermediate data graphs of one query graph, in every frame that has any.
///
/// An intermediate data graph is an anchor and a set of vertices for each query edge. Each set is
/// kept as the matched edges that end at its vertices, so nothing is copied.
pub(super) struct IntermediateGraphs<'r> {
    query_graph: &'r QueryGraph,
    /// The frames that have a graph, in ascending order.
    pub(super) frames: Vec<u32>,
    /// The number of each frame's first graph, and one more entry for the end.
    starts: Vec<u32>,
    /// For each graph, a set for each query edge.
    sets: Vec<&'r [DataEdge]>,
}

impl<'r> IntermediateGraphs<'r> {
    /// Runs Algorithm 1 once for each different query graph and each frame that retrieval left.
    /// All windows share the result.
    pub(super) fn of_each_graph(retrieved: &'r Retrieved<'_>) -> Vec<Self> {
        retrieved.graphs.iter().map(|graph| Self::new(retrieved, graph)).collect()
    }

    fn new(retrieved: &'r Retrieved<'_>, graph: &'r RetrievedGraph<'_>) -> Self {
        let (mut frames, mut starts, mut sets) = (Vec::new(), vec![0], Vec::new());
        let mut matched = Vec::new();
        for (at, &frame) in graph.frames.iter().enumerate() {
            matched.clear();
            matched.extend(retrieved.matched_edges(graph, at));
            let before = sets.len();
            spatial_matching(&mut matched, &mut sets);
            if sets.len() > before {
                frames.push(frame);
                starts.push((sets.len() / matched.len()) as u32);
            }
        }
        Self { query_graph: graph.graph, frames, starts, sets }
    }

    /// The numbers of the graphs in `frame`.
    pub(super) fn in_frame(&self, frame: u32) -> Range<u32> {
        self.frames.binary_search(&frame).map_or(0..0, |at| self.starts[at]..self.starts[at + 1])
    }

    /// Calls `visit` with each data vertex that graph `number` offers for the query's `vertex`.
    /// Returns false if the query graph does not hold that vertex.
    pub(super) fn vertices_for(
        &self,
        number: u32,
        vertex: usize,
        mut visit: impl FnMut(u32),
    ) -> bool {
        let QueryGraph { anchor, edges } = self.query_graph;
        let sets = &self.sets[number as usize * edges.len()..];
        if vertex == *anchor {
            visit(sets[0][0].from);
        } else if let Some(at) = edges.iter().position(|edge| edge.target == vertex) {
            sets[at].iter().for_each(|edge| visit(edge.to));
        } else {
            return false;
        }
        true
    }
}

/// Algorithm 1: appends the intermediate data graphs of one frame to `result`.
///
/// `matched` holds S_fe for each query edge e, in order (lines 1 and 5). The index returns these
/// sorted by anchor, so a merge does the grouping for which the paper uses a dictionary (line 2).
fn spatial_matching<'r>(matched: &mut [&'r [DataEdge]], result: &mut Vec<&'r [DataEdge]>) {
    // Lines 7 to 11: a new graph for each anchor. Only the anchors of the first query edge are
    // tried, since lines 14 and 15 would remove any other.
    while let Some(anchor) = matched[0].first().map(|edge| edge.from) {
        let graph_start = result.len();
        // Line 3.
        for edges in matched.iter_mut() {
            // Lines 6 and 12: the far ends of this anchor's edges form the next vertex set.
            let rest = &edges[edges.iter().take_while(|edge| edge.from < anchor).count()..];
            let set;
            (set, *edges) =
                rest.split_at(rest.iter().take_while(|edge| edge.from == anchor).count());
            // Lines 14 and 15.
            if set.is_empty() {
                result.truncate(graph_start);
                break;
            }
            result.push(set);
        }
    }
}
