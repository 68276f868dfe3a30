//! The collection laid out so that one vector instruction serves eight graphs.

use std::collections::BTreeMap;

use wide::f32x8;

use crate::similarity::distance::{CodedGraph, to_distance};

pub(super) const LANES: usize = 8;

/// A node in single precision. `T` is one number, or a vector with a lane for each of eight graphs.
#[derive(Clone, Copy, Default)]
pub(super) struct FloatNode<T> {
    pub(super) x: T,
    pub(super) y: T,
    /// Two labels that round to one number count as equal, which can only lower a bound.
    pub(super) label: T,
    pub(super) degree: T,
}

impl FloatNode<f32> {
    pub(super) fn of(graph: &CodedGraph, node: usize) -> Self {
        let coded = graph.nodes()[node];
        Self {
            x: to_distance(coded.x) as f32,
            y: to_distance(coded.y) as f32,
            label: coded.label as f32,
            degree: graph.degree(node) as f32,
        }
    }
}

impl FloatNode<f32x8> {
    pub(super) fn of_lanes(lanes: [FloatNode<f32>; LANES]) -> Self {
        Self {
            x: lanes.map(|node| node.x).into(),
            y: lanes.map(|node| node.y).into(),
            label: lanes.map(|node| node.label).into(),
            degree: lanes.map(|node| node.degree).into(),
        }
    }
}

/// The largest magnitude of a coordinate, which decides the rounding error.
pub(super) fn extent(graph: &CodedGraph) -> f64 {
    let magnitudes = graph.nodes().iter().map(|node| node.x.abs().max(node.y.abs()));
    to_distance(magnitudes.max().unwrap_or(0))
}

/// The graphs that have the same number of nodes and the same number of edges.
pub(super) struct Group {
    pub(super) nodes: usize,
    pub(super) edges: usize,
    pub(super) extent: f64,
    graphs: Vec<u32>,
    /// The nodes of the first batch, then those of the second, and so on.
    vectors: Vec<FloatNode<f32x8>>,
}

/// Up to eight graphs of a group. Any further lanes repeat the last graph.
pub(super) struct Batch<'a> {
    pub(super) graphs: &'a [u32],
    pub(super) nodes: &'a [FloatNode<f32x8>],
}

impl Group {
    pub(super) fn batches(&self) -> impl Iterator<Item = Batch<'_>> {
        self.graphs.chunks(LANES).enumerate().map(|(position, graphs)| Batch {
            graphs,
            nodes: &self.vectors[position * self.nodes..][..self.nodes],
        })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.graphs) + size_of_val(&*self.vectors)
    }
}

pub(super) fn groups(collection: &[CodedGraph]) -> Vec<Group> {
    let mut by_size: BTreeMap<(usize, usize), Vec<u32>> = BTreeMap::new();
    for (position, graph) in (0..).zip(collection) {
        by_size.entry((graph.len(), graph.edges().len())).or_default().push(position);
    }
    let group = |((nodes, edges), graphs): ((usize, usize), Vec<u32>)| {
        let mut vectors = Vec::with_capacity(graphs.len().div_ceil(LANES) * nodes);
        for batch in graphs.chunks(LANES) {
            let in_lane = |lane: usize| &collection[batch[lane.min(batch.len() - 1)] as usize];
            vectors.extend((0..nodes).map(|node| {
                FloatNode::of_lanes(std::array::from_fn(|lane| FloatNode::of(in_lane(lane), node)))
            }));
        }
        let extents = graphs.iter().map(|&graph| extent(&collection[graph as usize]));
        Group { nodes, edges, extent: extents.fold(0.0, f64::max), graphs, vectors }
    };
    by_size.into_iter().map(group).collect()
}
