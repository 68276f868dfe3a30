//! gSpan (Yan and Han): the general miner that the paper compares PLAGRAM with in section 5.1.
//!
//! It solves a wider problem. It finds every frequent connected subgraph, whether or not that is
//! 2-connected and however it lies in the plane, so it grows patterns by one edge at a time.

mod code;
mod graph;

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::code::{DfsCode, Extension};
use self::graph::{FrameGraphs, Neighbour};
use super::limits::{Excess, MAX_BYTES, MAX_STEPS};
use super::{Answer, Frequency, Mining, Pattern, PatternEdge, PlaneVideo, Query};
use crate::{Probe, Refusal, Strategy};

pub(super) struct GSpan {
    data: Arc<Vec<PlaneVideo>>,
    videos: Vec<FrameGraphs>,
}

impl Strategy<Mining> for GSpan {
    fn build(data: &Arc<Vec<PlaneVideo>>, (): &()) -> Result<Self, Refusal> {
        Ok(Self { data: Arc::clone(data), videos: data.iter().map(FrameGraphs::new).collect() })
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        let at = query.find_video(&self.data)?;
        let (video, host) = (&self.data[at], &self.videos[at]);
        let mut search = SubgraphSearch {
            labels: &video.labels,
            host,
            query,
            max_edges: query.edge_limit(video),
            probe,
            is_usable: vec![false; host.graph.neighbours.len()],
            patterns: Vec::new(),
            bytes: 0,
        };
        search.mine_each_edge()?;
        Ok(Answer { measure: Frequency::Subgraph, patterns: search.patterns })
    }

    fn index_bytes(&self) -> usize {
        self.videos.iter().map(FrameGraphs::bytes).sum()
    }
}

/// Where one extension occurs.
#[derive(Default)]
struct Projection {
    /// For each occurrence, in frame order: the embedding that it extends, and the node it leads
    /// to. For a first edge, they are the edge's first node and its position among the neighbours.
    occurrences: Vec<(u32, u32)>,
    /// How many frames hold one.
    frequency: u32,
    last_frame: Option<u32>,
}

impl Projection {
    fn add(&mut self, frame: u32, occurrence: (u32, u32)) {
        self.frequency += u32::from(self.last_frame.replace(frame) != Some(frame));
        self.occurrences.push(occurrence);
    }
}

struct SubgraphSearch<'a, 'p> {
    /// The text of each label.
    labels: &'a [String],
    host: &'a FrameGraphs,
    query: &'a Query,
    max_edges: usize,
    probe: &'a mut Probe<'p>,
    /// For each entry in the host's list of neighbours, whether a pattern may still use that edge.
    is_usable: Vec<bool>,
    patterns: Vec<Pattern>,
    /// The memory of the answer and of the occurrences that are stored at present.
    bytes: usize,
}

impl SubgraphSearch<'_, '_> {
    /// Mines the patterns that start with each frequent edge.
    ///
    /// A minimal code starts with its graph's lowest edge. So the edges are taken from the highest
    /// down, and each becomes usable only when its turn comes.
    fn mine_each_edge(&mut self) -> Result<(), Refusal> {
        self.probe.enter("extension");
        let (graph, mut edges) = (&self.host.graph, FxHashMap::<_, Projection>::default());
        for (from, &label) in (0..).zip(&graph.labels) {
            for at in graph.around(from) {
                let Neighbour { node, edge_label } = graph.neighbours[at];
                let other = graph.labels[node as usize];
                let edge = edges.entry((label.min(other), edge_label, label.max(other)));
                edge.or_default().add(self.host.frames[from as usize], (from, at as u32));
            }
        }
        edges.retain(|_, _| self.max_edges > 0);
        self.probe.count("occurrences", 0);
        for ((label, edge_label, node_label), edge) in self.frequent(edges).into_iter().rev() {
            self.probe.enter("matching");
            let mut embeddings = Vec::new();
            for &(from, at) in &edge.occurrences {
                self.is_usable[at as usize] = true;
                if graph.labels[from as usize] == label {
                    embeddings.extend([from, graph.neighbours[at as usize].node]);
                }
            }
            let first = Extension::Forward { from: Reverse(0), edge_label, node_label };
            self.mine(&DfsCode::new(label).extended(first), &embeddings, edge.frequency)?;
        }
        Ok(())
    }

    /// Reports a frequent, minimal code, and mines its extensions. `embeddings` holds the nodes of
    /// each embedding in turn.
    fn mine(&mut self, code: &DfsCode, embeddings: &[u32], frequency: u32) -> Result<(), Refusal> {
        let size = code.labels.len();
        self.probe.count("occurrences", (embeddings.len() / size) as u64);
        self.report(code, frequency)?;
        if code.edges.len() >= self.max_edges {
            return Ok(());
        }
        self.probe.enter("extension");
        let (mut extensions, mut bytes) =
            (FxHashMap::<_, Projection>::default(), size_of_val(embeddings));
        for (number, embedding) in (0..).zip(embeddings.chunks(size)) {
            let frame = self.host.frames[embedding[0] as usize];
            let is_usable = |at: usize| self.is_usable[at];
            code.for_each_extension(&self.host.graph, is_usable, embedding, |extension, node| {
                extensions.entry(extension).or_default().add(frame, (number, node));
                bytes += size_of::<(u32, u32)>();
            });
            self.check_memory(bytes)?;
        }
        self.bytes += bytes;
        for (extension, Projection { occurrences, frequency, .. }) in self.frequent(extensions) {
            self.probe.enter("canonical");
            let longer = code.extended(extension);
            if !longer.is_minimal() {
                continue;
            }
            self.probe.enter("matching");
            let length = occurrences.len() * longer.labels.len();
            self.check_memory(length * size_of::<u32>())?;
            let mut grown = Vec::with_capacity(length);
            for (number, node) in occurrences {
                grown.extend(&embeddings[number as usize * size..][..size]);
                grown.extend((longer.labels.len() > size).then_some(node));
            }
            self.mine(&longer, &grown, frequency)?;
        }
        self.bytes -= bytes;
        Ok(())
    }

    /// Counts `all` as built, and returns those that reach the minimum support, ascending.
    fn frequent<K: Ord + Copy>(&mut self, all: FxHashMap<K, Projection>) -> Vec<(K, Projection)> {
        self.probe.count("extensions", all.len() as u64);
        let occurrences = all.values().map(|projection| projection.occurrences.len() as u64);
        self.probe.count("extended_occurrences", occurrences.sum());
        let mut frequent = Vec::from_iter(all);
        frequent.retain(|(_, projection)| projection.frequency >= self.query.min_support);
        frequent.sort_unstable_by_key(|&(key, _)| key);
        self.probe.count("canonical_tests", frequent.len() as u64);
        frequent
    }

    fn report(&mut self, code: &DfsCode, frequency: u32) -> Result<(), Refusal> {
        if self.patterns.len() >= self.query.max_patterns as usize {
            return Err(Excess::Patterns.of(self.query));
        }
        if code.edges.len() > MAX_STEPS {
            return Err(Excess::Edges.of(self.query));
        }
        let text = |label: u32| self.labels[label as usize].clone();
        let edge = |&(from, to, label): &_| PatternEdge { from, to, label: text(label) };
        self.patterns.push(Pattern {
            labels: code.labels.iter().copied().map(text).collect(),
            edges: code.edges.iter().map(edge).collect(),
            faces: Vec::new(),
            frequency,
            trails: Vec::new(),
        });
        self.bytes += size_of::<Pattern>() + code.edges.len() * size_of::<(String, PatternEdge)>();
        self.check_memory(0)
    }

    fn check_memory(&self, pending: usize) -> Result<(), Refusal> {
        if self.bytes + pending <= MAX_BYTES { Ok(()) } else { Err(Excess::Memory.of(self.query)) }
    }
}
