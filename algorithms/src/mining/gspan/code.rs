//! DFS codes: a graph as the list of its edges in the order of one depth-first search.
//!
//! Nodes are numbered as the search finds them. A *forward* edge finds a new node, and a *backward*
//! edge closes a cycle. The *rightmost path* leads along forward edges from node 0 to the last node.
//! An *embedding* lists the host graph's node under each node of a code.

use std::cmp::Reverse;

use super::graph::{Graph, Neighbour};

/// An edge that can be added to a code. The derived order is gSpan's, among those of one code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Extension {
    /// From the last node to one on the rightmost path.
    Backward { to: u32, edge_label: u32 },
    /// From a node on the rightmost path to a new one.
    Forward { from: Reverse<u32>, edge_label: u32, node_label: u32 },
}

#[derive(Clone)]
pub(super) struct DfsCode {
    pub(super) labels: Vec<u32>,
    /// Each edge as (from, to, label). It is forward if `from < to`.
    pub(super) edges: Vec<(u32, u32, u32)>,
    rightmost_path: Vec<PathNode>,
}

#[derive(Clone, Copy)]
struct PathNode {
    node: u32,
    /// The labels of the path's next edge and node. The last node has the lowest pair.
    onward: (u32, u32),
    /// Whether the code has no edge between this node and the last one, and it is not the last.
    can_close_cycle: bool,
}

impl DfsCode {
    /// The code of one node.
    pub(super) fn new(label: u32) -> Self {
        let only = PathNode { node: 0, onward: (0, 0), can_close_cycle: false };
        Self { labels: vec![label], edges: Vec::new(), rightmost_path: vec![only] }
    }

    pub(super) fn extended(&self, extension: Extension) -> Self {
        let mut code = self.clone();
        let (last, path) = (self.labels.len() as u32 - 1, &mut code.rightmost_path);
        match extension {
            Extension::Backward { to, edge_label } => {
                code.edges.push((last, to, edge_label));
                // A node's backward edges are listed in ascending order.
                path.iter_mut().for_each(|step| step.can_close_cycle &= step.node > to);
            }
            Extension::Forward { from: Reverse(from), edge_label, node_label } => {
                code.edges.push((from, last + 1, edge_label));
                code.labels.push(node_label);
                path.retain(|step| step.node <= from);
                for step in path.iter_mut() {
                    step.can_close_cycle = step.node != from;
                    if step.node == from {
                        step.onward = (edge_label, node_label);
                    }
                }
                path.push(PathNode { node: last + 1, onward: (0, 0), can_close_cycle: false });
            }
        }
        code
    }

    /// Calls `visit` with each rightmost extension of one embedding, and the host node that it leads
    /// to. `is_usable` says which positions in the host's list of neighbours may be taken.
    pub(super) fn for_each_extension(
        &self,
        host: &Graph,
        is_usable: impl Fn(usize) -> bool,
        embedding: &[u32],
        mut visit: impl FnMut(Extension, u32),
    ) {
        let last = self.labels.len() - 1;
        for &PathNode { node: from, onward, .. } in &self.rightmost_path {
            for at in host.around(embedding[from as usize]).filter(|&at| is_usable(at)) {
                let Neighbour { node, edge_label } = host.neighbours[at];
                // If an edge with lower labels left the path where the code goes on, a search that
                // took that edge first would give a lower code. So such an edge is never added.
                if !embedding.contains(&node) {
                    let node_label = host.labels[node as usize];
                    if (edge_label, node_label) >= onward {
                        visit(
                            Extension::Forward { from: Reverse(from), edge_label, node_label },
                            node,
                        );
                    }
                } else if from as usize == last {
                    let mut path = self.rightmost_path.iter();
                    let target = path.find(|step| embedding[step.node as usize] == node);
                    let is_new = |step: &&PathNode| {
                        step.can_close_cycle && (edge_label, self.labels[last]) >= step.onward
                    };
                    if let Some(step) = target.filter(is_new) {
                        visit(Extension::Backward { to: step.node, edge_label }, node);
                    }
                }
            }
        }
    }

    /// Whether no other search of the same graph gives a lower code.
    ///
    /// It follows every embedding of each prefix of the code in the code's own graph, and looks
    /// for an extension that is lower than the code's next edge.
    pub(super) fn is_minimal(&self) -> bool {
        if self.labels.iter().any(|&label| label < self.labels[0]) {
            return false;
        }
        let graph = Graph::new(self.labels.clone(), &self.edges);
        let mut prefix = Self::new(self.labels[0]);
        let nodes = 0..self.labels.len() as u32;
        let mut embeddings: Vec<_> =
            nodes.filter(|&n| self.labels[n as usize] == self.labels[0]).collect();
        for &(from, to, edge_label) in &self.edges {
            let own = match from < to {
                true => Extension::Forward {
                    from: Reverse(from),
                    edge_label,
                    node_label: self.labels[to as usize],
                },
                false => Extension::Backward { to, edge_label },
            };
            let (mut longer, mut has_lower) = (Vec::new(), false);
            for embedding in embeddings.chunks(prefix.labels.len()) {
                prefix.for_each_extension(
                    &graph,
                    |_| true,
                    embedding,
                    |extension, node| {
                        has_lower |= extension < own;
                        if extension == own {
                            longer.extend(
                                embedding.iter().copied().chain((from < to).then_some(node)),
                            );
                        }
                    },
                );
                if has_lower {
                    return false;
                }
            }
            (prefix, embeddings) = (prefix.extended(own), longer);
        }
        true
    }
}
