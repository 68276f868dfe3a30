//! The oracle for gSpan's problem. It has no codes and stores no occurrences.
//!
//! It searches each frequent pattern in the frames by backtracking, and tries every edge that can
//! be added to it there. A candidate is new unless the same search finds it in a known pattern.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::mining::graph::{PlaneGraph, PlaneVideo};
use crate::mining::query::Query;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct LabelledGraph {
    labels: Vec<u32>,
    /// For each node, its neighbours, each with the label of their edge.
    around: Vec<Vec<(usize, u32)>>,
}

/// For each node in ascending order, its label and the sorted labels of its edges and neighbours.
/// Isomorphic graphs have the same, so only those need to be compared.
type Invariant = Vec<(u32, Vec<(u32, u32)>)>;

impl LabelledGraph {
    pub(super) fn of(graph: &PlaneGraph, edges: &[(u32, u32)]) -> Self {
        let labels: Vec<u32> = graph.nodes.iter().map(|node| node.label).collect();
        let mut labelled = Self { around: vec![Vec::new(); labels.len()], labels };
        edges
            .iter()
            .for_each(|&(a, b)| labelled.join(a as usize, b as usize, graph.edge_label(a, b)));
        labelled
    }

    pub(super) fn frames_of(video: &PlaneVideo) -> Vec<Self> {
        video.frames.iter().map(|frame| Self::of(frame, &frame.edges())).collect()
    }

    fn join(&mut self, a: usize, b: usize, label: u32) {
        self.around[a].push((b, label));
        self.around[b].push((a, label));
    }

    pub(super) fn edge_count(&self) -> usize {
        self.around.iter().map(Vec::len).sum::<usize>() / 2
    }

    fn invariant(&self) -> Invariant {
        let nodes = self.labels.iter().zip(&self.around).map(|(&label, around)| {
            let mut around: Vec<_> =
                around.iter().map(|&(n, edge)| (edge, self.labels[n])).collect();
            around.sort_unstable();
            (label, around)
        });
        let mut nodes: Invariant = nodes.collect();
        nodes.sort_unstable();
        nodes
    }

    /// The same graph, numbered so that each node after the first has a lower neighbour. `None` if
    /// it is not connected.
    pub(super) fn in_connected_order(&self) -> Option<Self> {
        let mut order = vec![0];
        for done in 0..self.labels.len() {
            for &(node, _) in &self.around[*order.get(done)?] {
                order.extend((!order.contains(&node)).then_some(node));
            }
        }
        let number = |node| order.iter().take_while(|&&other| other != node).count();
        let around =
            |&node: &usize| self.around[node].iter().map(|&(n, l)| (number(n), l)).collect();
        let labels = order.iter().map(|&node| self.labels[node]).collect();
        Some(Self { labels, around: order.iter().map(around).collect() })
    }

    pub(super) fn occurs_in(&self, host: &Self) -> bool {
        self.any_image(host, &mut Vec::new(), &mut |_| true)
    }

    /// Whether `accept` takes some way to complete `image`, the host's nodes for this graph's first
    /// ones. Each node of this graph after the first must have a lower neighbour.
    fn any_image(
        &self,
        host: &Self,
        image: &mut Vec<usize>,
        accept: &mut dyn FnMut(&[usize]) -> bool,
    ) -> bool {
        let next = image.len();
        let Some(around) = self.around.get(next) else { return accept(image) };
        let earlier = || around.iter().filter(|&&(node, _)| node < next);
        let anchor = earlier().next().map(|&(node, _)| image[node]);
        let mut try_node = |node: usize| {
            let fits = host.labels[node] == self.labels[next]
                && !image.contains(&node)
                && earlier()
                    .all(|&(other, label)| host.around[node].contains(&(image[other], label)));
            image.push(node);
            let found = fits && self.any_image(host, image, accept);
            image.pop();
            found
        };
        match anchor {
            Some(anchor) => host.around[anchor].iter().any(|&(node, _)| try_node(node)),
            None => (0..host.labels.len()).any(try_node),
        }
    }
}

/// One more edge for a pattern: its two ends, its label, and the label of the second end, which
/// is a new node if it is numbered after the pattern's last.
type Addition = (usize, usize, u32, u32);

/// The frequent connected subgraphs of a video.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Subgraphs {
    /// Each pattern with its frequency.
    pub(super) patterns: Vec<(LabelledGraph, u32)>,
    /// Positions in `patterns`.
    by_invariant: BTreeMap<Invariant, Vec<usize>>,
}

impl Subgraphs {
    /// The result is unfinished if it passes `max_patterns`, or if `stop` has returned true.
    pub(super) fn new(video: &PlaneVideo, query: &Query, stop: &dyn Fn() -> bool) -> Self {
        let (frames, max_edges) = (LabelledGraph::frames_of(video), query.edge_limit(video));
        let single = |label| LabelledGraph { labels: vec![label], around: vec![Vec::new()] };
        let everywhere: Vec<usize> = (0..frames.len()).collect();
        let labels = 0..video.labels.len() as u32;
        let mut pending: Vec<_> = labels.map(|label| (single(label), everywhere.clone())).collect();
        let mut found = Self::default();
        while let Some((pattern, holders)) = pending.pop() {
            if found.patterns.len() > query.max_patterns as usize || stop() {
                break;
            }
            if pattern.edge_count() >= max_edges {
                continue;
            }
            for ((from, to, edge, label), holders) in additions(&pattern, &frames, &holders, stop) {
                let mut grown = pattern.clone();
                if to == grown.labels.len() {
                    grown.labels.push(label);
                    grown.around.push(Vec::new());
                }
                grown.join(from, to, edge);
                if holders.len() >= query.min_support as usize && found.position(&grown).is_none() {
                    found.add(grown.clone(), holders.len() as u32);
                    pending.push((grown, holders));
                }
            }
        }
        found
    }

    /// `pattern` is in connected order.
    pub(super) fn add(&mut self, pattern: LabelledGraph, frequency: u32) {
        self.by_invariant.entry(pattern.invariant()).or_default().push(self.patterns.len());
        self.patterns.push((pattern, frequency));
    }

    /// Where the pattern is that is isomorphic to `graph`. With equal invariants the two have as
    /// many nodes and edges, so it is enough that one occurs in the other.
    pub(super) fn position(&self, graph: &LabelledGraph) -> Option<usize> {
        let mut alike = self.by_invariant.get(&graph.invariant())?.iter().copied();
        alike.find(|&at| self.patterns[at].0.occurs_in(graph))
    }
}

/// Each edge that some occurrence of `pattern` in the frames `holders` can take, with the frames
/// in which it can.
fn additions(
    pattern: &LabelledGraph,
    frames: &[LabelledGraph],
    holders: &[usize],
    stop: &dyn Fn() -> bool,
) -> FxHashMap<Addition, Vec<usize>> {
    let mut additions = FxHashMap::<Addition, Vec<usize>>::default();
    for &frame in holders {
        let host = &frames[frame];
        pattern.any_image(host, &mut Vec::new(), &mut |image| {
            for (from, &node) in image.iter().enumerate() {
                for &(other, edge) in &host.around[node] {
                    let to = image.iter().position(|&known| known == other).unwrap_or(image.len());
                    if from < to && pattern.around[from].iter().all(|&(known, _)| known != to) {
                        let list =
                            additions.entry((from, to, edge, host.labels[other])).or_default();
                        list.extend((list.last() != Some(&frame)).then_some(frame));
                    }
                }
            }
            stop()
        });
    }
    additions
}
