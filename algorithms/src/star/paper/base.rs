//! `base`: depth-first matching in each frame (section 5.3.1), then every mapping in each window.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use starbench_datasets::Dataset;

use super::graph_index::{DataEdge, GraphIndex};
use super::ranking::BestWindows;
use super::retrieval::Retrieved;
use super::windows::generate_windows;
use crate::star::{Grid, Hit, Query, QueryEdge, Star};
use crate::{Probe, Refusal, Strategy};

/// In a data graph, stands for a query vertex that the frame lacks. It sorts last.
const ABSENT: u32 = u32::MAX;

pub(in crate::star) struct Base(GraphIndex);

impl Strategy<Star> for Base {
    fn build(data: &Arc<Dataset>, grid: &Grid) -> Result<Self, Refusal> {
        GraphIndex::build(data, grid).map(Self)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        probe.enter("retrieve");
        let retrieved = Retrieved::new(&self.0, query, probe);
        probe.enter("windows");
        let frames = retrieved
            .sequence
            .iter()
            .map(|&(offset, at)| (offset, &retrieved.graphs[at].frames[..]));
        let windows = generate_windows(&self.0, query.frames().len(), frames, probe);
        probe.enter("match");
        let mut frames = FrameMatcher::new(&retrieved, query.labels().len());
        let mut ranking = BestWindows::new(query.k());
        let mut mappings = Mappings::default();
        for window in &windows {
            mappings.score = 0;
            mappings.enumerate(&mut frames.data_graphs(window.start), query.labels().len());
            ranking.offer(mappings.score, window.start, || mappings.best[..].into());
        }
        probe.count("windows_scored", windows.len() as u64);
        probe.count("candidates_expanded", mappings.expanded);
        probe.enter("rank");
        Ok(ranking.into_hits(&self.0))
    }

    fn index_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        self.0.metrics()
    }
}

/// Finds the data graphs of each frame once, and keeps them while windows overlap the frame.
struct FrameMatcher<'r> {
    retrieved: &'r Retrieved<'r>,
    vertex_count: usize,
    /// The data graphs of each frame and query graph, stored end to end. One data graph is a data
    /// vertex for each query vertex.
    known: FxHashMap<(u32, usize), Vec<u32>>,
}

impl<'r> FrameMatcher<'r> {
    fn new(retrieved: &'r Retrieved<'r>, vertex_count: usize) -> Self {
        Self { retrieved, vertex_count, known: FxHashMap::default() }
    }

    /// Every data graph in the window at `start` that matches the query graph it is aligned with.
    fn data_graphs(&mut self, start: u32) -> Vec<&[u32]> {
        self.known.retain(|&(frame, _), _| frame >= start);
        let aligned = self.retrieved.sequence.iter().map(|&(offset, at)| (start + offset, at));
        for (frame, at) in aligned.clone() {
            let graph = &self.retrieved.graphs[at];
            let Ok(place) = graph.frames.binary_search(&frame) else { continue };
            self.known.entry((frame, at)).or_insert_with(|| {
                let matched: Vec<_> = self.retrieved.matched_edges(graph, place).collect();
                let (mut partial, mut found) = (vec![ABSENT; self.vertex_count], Vec::new());
                for same_anchor in matched[0].chunk_by(|a, b| a.from == b.from) {
                    let anchor = same_anchor[0].from;
                    partial[graph.graph.anchor] = anchor;
                    depth_first(anchor, &graph.graph.edges, &matched, &mut partial, &mut found);
                }
                found
            });
        }
        let found = aligned.filter_map(|key| self.known.get(&key));
        found.flat_map(|graphs| graphs.chunks_exact(self.vertex_count)).collect()
    }
}

/// Completes `partial` in every way, with one matched edge from `anchor` for each of `edges`.
fn depth_first(
    anchor: u32,
    edges: &[QueryEdge],
    matched: &[&[DataEdge]],
    partial: &mut [u32],
    found: &mut Vec<u32>,
) {
    let Some((edge, later)) = edges.split_first() else { return found.extend(&*partial) };
    for choice in matched[0].iter().filter(|choice| choice.from == anchor) {
        if !partial.contains(&choice.to) {
            partial[edge.target] = choice.to;
            depth_first(anchor, later, &matched[1..], partial, found);
            partial[edge.target] = ABSENT;
        }
    }
}

/// Scores every mapping that some data graph supports, with no estimate and no early stop.
#[derive(Default)]
struct Mappings {
    partial: Vec<Option<u32>>,
    score: u32,
    best: Vec<Option<u32>>,
    expanded: u64,
}

impl Mappings {
    /// Maps the next query vertex in every way. `graphs` are those that agree with the mapping
    /// so far.
    fn enumerate(&mut self, graphs: &mut [&[u32]], vertex_count: usize) {
        let vertex = self.partial.len();
        if vertex == vertex_count {
            // A whole mapping agrees with at most one data graph in each frame.
            if graphs.len() as u32 > self.score {
                self.score = graphs.len() as u32;
                self.best.clone_from(&self.partial);
            }
            return;
        }
        self.expanded += 1;
        graphs.sort_unstable_by_key(|graph| graph[vertex]);
        let (present, absent) =
            graphs.split_at_mut(graphs.partition_point(|g| g[vertex] != ABSENT));
        for agreeing in present.chunk_by_mut(|a, b| a[vertex] == b[vertex]) {
            let choice = Some(agreeing[0][vertex]);
            if self.partial.contains(&choice) {
                continue;
            }
            if absent.is_empty() {
                self.try_choice(choice, agreeing, vertex_count);
            } else {
                self.try_choice(choice, &mut [&*agreeing, &*absent].concat(), vertex_count);
            }
        }
        if !absent.is_empty() {
            self.try_choice(None, absent, vertex_count);
        }
    }

    fn try_choice(&mut self, choice: Option<u32>, graphs: &mut [&[u32]], vertex_count: usize) {
        self.partial.push(choice);
        self.enumerate(graphs, vertex_count);
        self.partial.pop();
    }
}
