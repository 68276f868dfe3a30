//! The exact edit distance, by depth-first branch and bound over node maps.

use super::{CodedCosts, CodedGraph, Cost, MAX_EXACT_NODES, NodeMap, NodeSet, members};

/// For each node of the source, the set that holds its image. The empty set deletes it.
type Images = [NodeSet; MAX_EXACT_NODES];

pub(super) struct EditPath {
    pub(super) cost: Cost,
    images: Images,
}

impl EditPath {
    pub(super) fn node_map(&self, nodes: usize) -> NodeMap {
        self.images[..nodes].iter().map(|&image| members(image).next()).collect()
    }
}

/// The cheapest edit path, if it costs at most `limit`.
pub(super) fn cheapest(
    from: &CodedGraph,
    to: &CodedGraph,
    costs: CodedCosts,
    limit: Cost,
) -> Option<EditPath> {
    let size_gap = costs.node * from.len().abs_diff(to.len()) as Cost
        + costs.edge * from.edges().len().abs_diff(to.edges().len()) as Cost;
    if size_gap > limit {
        return None;
    }
    let mut search = Search::new(from, to, costs, limit);
    search.extend(0, (1 << to.len()) - 1, 0);
    search.best
}

struct Search {
    costs: CodedCosts,
    source_nodes: usize,
    source_neighbours: [NodeSet; MAX_EXACT_NODES],
    target_neighbours: [NodeSet; MAX_EXACT_NODES],
    substitution: [[Cost; MAX_EXACT_NODES]; MAX_EXACT_NODES],
    /// Absent if neither graph has attributes, because keeping an edge is then free.
    edge_substitution: Option<Box<EdgeSubstitution>>,
    images: Images,
    /// The most that a path may cost and still be of use.
    limit: Cost,
    best: Option<EditPath>,
}

impl Search {
    fn new(from: &CodedGraph, to: &CodedGraph, costs: CodedCosts, limit: Cost) -> Self {
        let mut substitution = [[0; MAX_EXACT_NODES]; MAX_EXACT_NODES];
        for (a, row) in substitution[..from.len()].iter_mut().enumerate() {
            for (b, cell) in row[..to.len()].iter_mut().enumerate() {
                *cell = costs.of_node_substitution(from, a, to, b);
            }
        }
        Self {
            costs,
            source_nodes: from.len(),
            source_neighbours: from.neighbour_sets(),
            target_neighbours: to.neighbour_sets(),
            substitution,
            edge_substitution: (from.has_attributes() || to.has_attributes())
                .then(|| Box::new(EdgeSubstitution::new(from, to, costs))),
            images: [0; MAX_EXACT_NODES],
            limit,
            best: None,
        }
    }

    /// Tries each image for `node`. The nodes before it have theirs, which cost `spent`.
    fn extend(&mut self, node: usize, free: NodeSet, spent: Cost) {
        let at_least = spent + self.node_bound(node, free) + self.edge_bound(node, free);
        if at_least > self.limit {
            return;
        }
        if node == self.source_nodes {
            // Only insertions are left, and for those the bounds are exact.
            self.best = Some(EditPath { cost: at_least, images: self.images });
            self.limit = at_least - 1;
            return;
        }
        let mut steps = [(0, 0); MAX_EXACT_NODES + 1];
        let steps = self.steps(node, free, &mut steps);
        steps.sort_unstable();
        for &(cost, image) in &*steps {
            if spent + cost > self.limit {
                break;
            }
            self.images[node] = image;
            self.extend(node + 1, free & !image, spent + cost);
        }
    }

    /// Lists each possible image of `node` with its cost, which includes the edits of the edges
    /// between `node` and the nodes before it.
    fn steps<'a>(
        &self,
        node: usize,
        free: NodeSet,
        steps: &'a mut [(Cost, NodeSet)],
    ) -> &'a mut [(Cost, NodeSet)] {
        let earlier = self.source_neighbours[node] & ((1 << node) - 1);
        let their_images = members(earlier).fold(0, |set, other| set | self.images[other]);
        steps[0] = (self.costs.node + self.costs.edge * count(earlier), 0);
        for (step, target) in steps[1..].iter_mut().zip(members(free)) {
            let taken = self.target_neighbours[target] & !free;
            let edits = count(earlier) + count(taken) - 2 * count(taken & their_images);
            *step = (self.substitution[node][target] + self.costs.edge * edits, 1 << target);
        }
        let steps = &mut steps[..=count(free) as usize];
        if let Some(edges) = &self.edge_substitution {
            for ((cost, _), target) in steps[1..].iter_mut().zip(members(free)) {
                for other in members(earlier) {
                    let kept = members(self.images[other] & self.target_neighbours[target]);
                    *cost +=
                        kept.map(|image| edges.cost((node, other), (target, image))).sum::<Cost>();
                }
            }
        }
        steps
    }

    /// A lower bound on the node edits to come: the cost of deleting and inserting every node that
    /// is left, less the most that substitutions can save. A node is in at most one substitution,
    /// so the sum of each node's best saving is enough, on either side.
    fn node_bound(&self, first: usize, free: NodeSet) -> Cost {
        let mut by_source = 0;
        let mut by_target = [0; MAX_EXACT_NODES];
        for row in &self.substitution[first..self.source_nodes] {
            let mut best = 0;
            for target in members(free) {
                let saving = 2 * self.costs.node - row[target];
                best = best.max(saving);
                by_target[target] = by_target[target].max(saving);
            }
            by_source += best;
        }
        let left = (self.source_nodes - first) as Cost + count(free);
        self.costs.node * left - by_source.min(by_target.iter().sum())
    }

    /// A lower bound on the edge edits to come. An edge at a mapped node can only become an edge at
    /// that node's image, and an edge between unmapped nodes only another such edge. Any
    /// difference in their numbers must be deleted or inserted.
    fn edge_bound(&self, first: usize, free: NodeSet) -> Cost {
        let unmapped: NodeSet = (1 << self.source_nodes) - (1 << first);
        let source = |node: usize| count(self.source_neighbours[node] & unmapped);
        let target = |node: usize| count(self.target_neighbours[node] & free);
        let gap_at =
            |node| (source(node) - members(self.images[node]).map(target).sum::<Cost>()).abs();
        let ends_gap =
            members(unmapped).map(source).sum::<Cost>() - members(free).map(target).sum::<Cost>();
        self.costs.edge * ((0..first).map(gap_at).sum::<Cost>() + ends_gap.abs() / 2)
    }
}

/// The cost of turning each edge of the source into each edge of the target.
struct EdgeSubstitution {
    /// For the source and for the target, the position of the edge between each two nodes.
    positions: [[[u8; MAX_EXACT_NODES]; MAX_EXACT_NODES]; 2],
    target_edges: usize,
    costs: Vec<Cost>,
}

impl EdgeSubstitution {
    fn new(from: &CodedGraph, to: &CodedGraph, costs: CodedCosts) -> Self {
        let positions = [from, to].map(|graph| {
            let mut positions = [[0; MAX_EXACT_NODES]; MAX_EXACT_NODES];
            for (position, &(a, b)) in (0..).zip(graph.edges()) {
                (positions[a][b], positions[b][a]) = (position, position);
            }
            positions
        });
        let target_edges = to.edges().len();
        let cost = |pair: usize| {
            let (a, b) = (pair / target_edges, pair % target_edges);
            costs.of_edge_substitution(from.edge_attributes(a), to.edge_attributes(b))
        };
        let costs = (0..from.edges().len() * target_edges).map(cost).collect();
        Self { positions, target_edges, costs }
    }

    fn cost(&self, (a, b): (usize, usize), (c, d): (usize, usize)) -> Cost {
        let [source, target] = &self.positions;
        self.costs[usize::from(source[a][b]) * self.target_edges + usize::from(target[c][d])]
    }
}

fn count(set: NodeSet) -> Cost {
    set.count_ones().into()
}
