//! Algorithm 2, a step in Temporal Matching (TM), and Algorithm 3, prioritizing match candidates
//! (sections 5.4.1 and 5.4.2).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::retrieval::Retrieved;
use super::spatial_matching::IntermediateGraphs;
use crate::star::{Assignment, Query};

/// An intermediate data graph in a window.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ActiveGraph {
    /// The place in the query graph sequence, which stands for the frame.
    step: u32,
    number: u32,
}

/// A match candidate. Its lists lie in the [`TemporalMatcher`].
#[derive(Clone)]
struct MatchCandidate {
    /// M_V: a data vertex, or none, for each of the first vertices of L_P.
    vertices: Range<usize>,
    /// M_I: the intermediate data graphs that agree with those vertices, in the order of frames.
    graphs: Range<usize>,
}

/// The state of the search in one window.
#[derive(Default)]
pub(super) struct WindowSearch {
    /// Q_M, as (estimated score, vertices matched, candidate). Among equal estimates, the candidate
    /// with more vertices matched goes first.
    queue: BinaryHeap<(u32, usize, usize)>,
    /// The best score of a complete match so far.
    pub(super) score: u32,
    best: Range<usize>,
}

impl WindowSearch {
    /// The highest score that the window may still turn out to have.
    pub(super) fn estimate(&self) -> u32 {
        self.queue.peek().map_or(0, |top| top.0).max(self.score)
    }
}

/// Matches the windows of one query.
pub(super) struct TemporalMatcher<'r> {
    /// The offset and the intermediate data graphs of each query graph in the sequence.
    sequence: Vec<(u32, &'r IntermediateGraphs<'r>)>,
    /// L_P: the order in which the query's vertices are matched (line 1 of Algorithm 2).
    order: Vec<usize>,
    /// The candidates of all open windows. Their lists are ranges of the next two fields, which
    /// saves two allocations for each.
    candidates: Vec<MatchCandidate>,
    vertices: Vec<Option<u32>>,
    graphs: Vec<ActiveGraph>,
    /// During a step: each data vertex with each graph that offers it.
    offers: Vec<(u32, ActiveGraph)>,
    /// During a step: the graphs of the frames from which the query vertex is absent.
    unaffected: Vec<ActiveGraph>,
    pub(super) candidates_expanded: u64,
}

impl<'r> TemporalMatcher<'r> {
    pub(super) fn new(
        query: &Query,
        retrieved: &Retrieved<'_>,
        graphs: &'r [IntermediateGraphs<'r>],
    ) -> Self {
        // The vertex in the most frames goes first, as in the paper. On a tie the more frequent
        // anchor does, because choosing an anchor leaves only one graph in each frame.
        let mut counts = vec![(0, 0); query.labels().len()];
        for (_, graph) in query.graphs() {
            graph.objects().for_each(|vertex| counts[vertex].0 += 1);
            counts[graph.anchor].1 += 1;
        }
        let mut order: Vec<usize> = (0..counts.len()).collect();
        order.sort_by_key(|&vertex| Reverse(counts[vertex]));
        Self {
            sequence: retrieved
                .sequence
                .iter()
                .map(|&(offset, at)| (offset, &graphs[at]))
                .collect(),
            order,
            candidates: Vec::new(),
            vertices: Vec::new(),
            graphs: Vec::new(),
            offers: Vec::new(),
            unaffected: Vec::new(),
            candidates_expanded: 0,
        }
    }

    /// Each query graph's offset, with the frames in which it has intermediate data graphs.
    pub(super) fn matching_frames(&self) -> impl Iterator<Item = (u32, &'r [u32])> {
        self.sequence.iter().map(|&(offset, graphs)| (offset, &graphs.frames[..]))
    }

    /// Begins the search of the window at `start`. Its only candidate has no vertex matched yet,
    /// so all the window's graphs agree with it.
    pub(super) fn open(&mut self, start: u32, window: &mut WindowSearch) {
        let first = self.graphs.len();
        for (step, &(offset, graphs)) in (0..).zip(&self.sequence) {
            self.graphs
                .extend(graphs.in_frame(start + offset).map(|number| ActiveGraph { step, number }));
        }
        window.queue.clear();
        window.queue.push((relevant_frames(&self.graphs[first..]), 0, self.candidates.len()));
        window.score = 0;
        self.candidates.push(MatchCandidate { vertices: 0..0, graphs: first..self.graphs.len() });
    }

    /// Frees the candidates of every window opened so far.
    pub(super) fn forget_windows(&mut self) {
        self.candidates.clear();
        self.vertices.clear();
        self.graphs.clear();
    }

    /// Algorithm 3: steps until no candidate can beat the window's score. It pauses earlier once
    /// the window's estimate is below `pause_below`, so that another window can take its turn.
    pub(super) fn prioritize_match_candidates(
        &mut self,
        window: &mut WindowSearch,
        pause_below: u32,
    ) {
        // Line 2.
        while window.score < window.estimate() && window.estimate() >= pause_below {
            // Line 3.
            self.temporal_matching_step(window);
        }
    }

    /// Algorithm 2: matches one more vertex of the most promising candidate.
    fn temporal_matching_step(&mut self, window: &mut WindowSearch) {
        // Lines 2 and 3.
        let Some((_, matched, candidate)) = window.queue.pop() else { return };
        let MatchCandidate { vertices, graphs } = self.candidates[candidate].clone();
        self.candidates_expanded += 1;
        // Lines 4 and 5.
        self.find_matching_vertices(graphs, self.order[matched]);
        let offers = std::mem::take(&mut self.offers);
        // Line 6.
        for offered in offers.chunk_by(|a, b| a.0 == b.0) {
            let vertex = Some(offered[0].0);
            // Line 7.
            if !self.vertices[vertices.clone()].contains(&vertex) {
                self.extend(window, vertices.clone(), vertex, offered);
            }
        }
        self.offers = offers;
        // Beyond the paper: the frames that lack the vertex can match without it.
        if !self.unaffected.is_empty() {
            self.extend(window, vertices, None, &[]);
        }
    }

    fn find_matching_vertices(&mut self, graphs: Range<usize>, vertex: usize) {
        self.offers.clear();
        self.unaffected.clear();
        for &active in &self.graphs[graphs] {
            let (_, intermediate) = self.sequence[active.step as usize];
            let offer = |data_vertex| self.offers.push((data_vertex, active));
            if !intermediate.vertices_for(active.number, vertex, offer) {
                self.unaffected.push(active);
            }
        }
        self.offers.sort_by_key(|&(data_vertex, _)| data_vertex);
    }

    /// Lines 8 to 16 of Algorithm 2.
    fn extend(
        &mut self,
        window: &mut WindowSearch,
        matched: Range<usize>,
        vertex: Option<u32>,
        offered: &[(u32, ActiveGraph)],
    ) {
        // Line 9.
        let first_graph = self.graphs.len();
        self.graphs.extend(offered.iter().map(|&(_, active)| active));
        if !self.unaffected.is_empty() {
            self.graphs.extend(&self.unaffected);
            self.graphs[first_graph..].sort();
        }
        let estimate = relevant_frames(&self.graphs[first_graph..]);
        if estimate <= window.score {
            // Algorithm 3 would never take this candidate.
            return self.graphs.truncate(first_graph);
        }
        // Line 8.
        let vertices = self.vertices.len()..self.vertices.len() + matched.len() + 1;
        self.vertices.extend_from_within(matched);
        self.vertices.push(vertex);
        if vertices.len() == self.order.len() {
            // Lines 10 to 13.
            (window.score, window.best) = (estimate, vertices);
            self.graphs.truncate(first_graph);
        } else {
            // Lines 15 and 16.
            window.queue.push((estimate, vertices.len(), self.candidates.len()));
            self.candidates
                .push(MatchCandidate { vertices, graphs: first_graph..self.graphs.len() });
        }
    }

    /// The assignment that reaches the window's score, in the query's order.
    pub(super) fn assignment(&self, window: &WindowSearch) -> Assignment {
        let mut objects: Assignment = self.order.iter().map(|_| None).collect();
        for (&vertex, &matched) in self.order.iter().zip(&self.vertices[window.best.clone()]) {
            objects[vertex] = matched;
        }
        objects
    }
}

/// |M_F|: how many frames have an active graph.
fn relevant_frames(graphs: &[ActiveGraph]) -> u32 {
    graphs.chunk_by(|a, b| a.step == b.step).count() as u32
}
