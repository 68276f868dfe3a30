//! A graph in whole numbers, which is the form that distances are computed on.

use starbench_datasets::graphs::{AttributeValue, Attributes, GraphAttributes};

use super::{Cost, MAX_EXACT_NODES};

/// A set of the nodes of a small graph, with a bit for each.
pub(crate) type NodeSet = u16;

static NO_ATTRIBUTES: Attributes = Attributes::new();

/// A node, with its position in millionths and its label as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CodedNode {
    pub(crate) x: Cost,
    pub(crate) y: Cost,
    pub(crate) label: u32,
}

/// A graph of [`CodedNode`]s.
#[derive(Clone, Debug)]
pub(crate) struct CodedGraph {
    nodes: Vec<CodedNode>,
    edges: Vec<(usize, usize)>,
    /// A row of bits for each node.
    adjacency: Vec<u64>,
    attributes: Option<Box<GraphAttributes>>,
}

impl CodedGraph {
    /// `edges` holds each edge once. `attributes` follow the order of `nodes` and `edges`.
    pub(crate) fn new(
        nodes: Vec<CodedNode>,
        edges: Vec<(usize, usize)>,
        attributes: Option<GraphAttributes>,
    ) -> Self {
        let words = nodes.len().div_ceil(64);
        let mut adjacency = vec![0; nodes.len() * words];
        for (from, to) in edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            adjacency[from * words + to / 64] |= 1 << (to % 64);
        }
        Self { nodes, edges, adjacency, attributes: attributes.map(Box::new) }
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn nodes(&self) -> &[CodedNode] {
        &self.nodes
    }

    pub(crate) fn edges(&self) -> &[(usize, usize)] {
        &self.edges
    }

    /// A bit for each neighbour of `node`.
    pub(crate) fn neighbours(&self, node: usize) -> &[u64] {
        let words = self.len().div_ceil(64);
        &self.adjacency[node * words..][..words]
    }

    /// The neighbours of each node of a graph of at most [`MAX_EXACT_NODES`].
    pub(crate) fn neighbour_sets(&self) -> [NodeSet; MAX_EXACT_NODES] {
        std::array::from_fn(|node| self.adjacency.get(node).map_or(0, |&row| row as NodeSet))
    }

    pub(crate) fn has_edge(&self, from: usize, to: usize) -> bool {
        self.neighbours(from)[to / 64] >> (to % 64) & 1 == 1
    }

    pub(crate) fn degree(&self, node: usize) -> Cost {
        self.neighbours(node).iter().map(|word| Cost::from(word.count_ones())).sum()
    }

    /// The position in [`edges`](Self::edges) of the edge between two nodes.
    pub(crate) fn find_edge(&self, a: usize, b: usize) -> Option<usize> {
        self.edges.iter().position(|&edge| edge == (a, b) || edge == (b, a))
    }

    pub(crate) fn has_attributes(&self) -> bool {
        self.attributes.is_some()
    }

    pub(crate) fn node_attributes(&self, node: usize) -> &Attributes {
        self.attributes.as_ref().map_or(&NO_ATTRIBUTES, |all| &all.nodes[node])
    }

    pub(crate) fn edge_attributes(&self, edge: usize) -> &Attributes {
        self.attributes.as_ref().map_or(&NO_ATTRIBUTES, |all| &all.edges[edge])
    }

    /// The texts of attributes are not counted.
    pub(crate) fn heap_bytes(&self) -> usize {
        let maps = self.attributes.iter().flat_map(|all| all.nodes.iter().chain(&all.edges));
        let entry = size_of::<(String, AttributeValue)>();
        maps.map(|map| size_of_val(map) + map.len() * entry).sum::<usize>()
            + size_of_val(&*self.nodes)
            + size_of_val(&*self.edges)
            + size_of_val(&*self.adjacency)
    }
}

/// The nodes of `set`, in ascending order.
pub(crate) fn members(mut set: NodeSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
