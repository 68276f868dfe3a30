//! Edge retrieval (section 5.2.1): the matched edges of each query edge, grouped by frame.

use rustc_hash::FxHashMap;

use super::graph_index::{DataEdge, GraphIndex};
use super::matched_edges::{FrameGrouper, MatchedEdges};
use crate::Probe;
use crate::star::{Query, QueryGraph};

/// What the index holds for one query. Equal edges and equal query graphs are looked up once.
pub(super) struct Retrieved<'q> {
    matched: Vec<MatchedEdges>,
    /// The different query graphs.
    pub(super) graphs: Vec<RetrievedGraph<'q>>,
    /// For each query frame with a graph: its offset, and its place in `graphs`.
    pub(super) sequence: Vec<(u32, usize)>,
}

/// A query graph, and the frames that have a matched edge for each of its edges.
pub(super) struct RetrievedGraph<'q> {
    pub(super) graph: &'q QueryGraph,
    /// Those frames, in ascending order.
    pub(super) frames: Vec<u32>,
    /// For each edge, its place in [`Retrieved::matched`].
    lists: Vec<usize>,
    /// For each of `frames` and each edge, the frame's place in that edge's list.
    places: Vec<u32>,
}

impl<'q> Retrieved<'q> {
    pub(super) fn new(index: &GraphIndex, query: &'q Query, probe: &mut Probe<'_>) -> Self {
        let mut found = Self { matched: Vec::new(), graphs: Vec::new(), sequence: Vec::new() };
        let (mut known_graphs, mut known_edges) = (FxHashMap::default(), FxHashMap::default());
        let mut grouper = FrameGrouper::new(index.frame_count());
        for (offset, graph) in query.graphs() {
            let place = *known_graphs.entry(graph).or_insert_with(|| {
                let lists = graph.edges.iter().map(|edge| {
                    let labels = [graph.anchor, edge.target].map(|end| &query.labels()[end][..]);
                    *known_edges.entry((labels, edge.bucket())).or_insert_with(|| {
                        let pairs = index.lookup(labels, edge.bucket());
                        found.matched.push(grouper.group(&pairs));
                        found.matched.len() - 1
                    })
                });
                let lists = lists.collect();
                found.graphs.push(RetrievedGraph::new(graph, lists, &found.matched));
                found.graphs.len() - 1
            });
            found.sequence.push((offset as u32, place));
        }
        probe.count("edges_retrieved", found.matched.iter().map(|m| m.edges.len() as u64).sum());
        found
    }

    /// For each edge of `graph`, its matched edges in the frame `graph.frames[at]`. The paper
    /// calls these S_fe.
    pub(super) fn matched_edges(
        &self,
        graph: &RetrievedGraph<'_>,
        at: usize,
    ) -> impl Iterator<Item = &[DataEdge]> {
        let places = &graph.places[at * graph.lists.len()..];
        graph.lists.iter().zip(places).map(|(&list, &place)| {
            let MatchedEdges { starts, edges, .. } = &self.matched[list];
            &edges[starts[place as usize]..starts[place as usize + 1]]
        })
    }
}

impl<'q> RetrievedGraph<'q> {
    /// Prunes the frames in which some edge has no match.
    fn new(graph: &'q QueryGraph, lists: Vec<usize>, matched: &[MatchedEdges]) -> Self {
        let (mut frames, mut places) = (Vec::new(), Vec::new());
        let mut cursors: Vec<_> =
            lists.iter().map(|&list| (&matched[list].frames[..], 0)).collect();
        let rarest = cursors.iter().map(|&(frames, _)| frames).min_by_key(|frames| frames.len());
        for &frame in rarest.unwrap_or_default() {
            let is_everywhere = cursors.iter_mut().all(|(frames, at)| {
                while frames.get(*at).is_some_and(|&other| other < frame) {
                    *at += 1;
                }
                frames.get(*at) == Some(&frame)
            });
            if is_everywhere {
                frames.push(frame);
                places.extend(cursors.iter().map(|&(_, at)| at as u32));
            }
        }
        Self { graph, frames, lists, places }
    }
}
