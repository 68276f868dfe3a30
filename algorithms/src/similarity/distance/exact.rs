//! The exact edit distance, by depth-first branch and bound over node maps.

use super::{Cost, MAX_EXACT_NODES, NodeMap, Prices, Shape};

/// A set of nodes.
type Nodes = u16;
/// For each node of the source, the set that holds its image. The empty set deletes it.
type Images = [Nodes; MAX_EXACT_NODES];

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
pub(super) fn cheapest(from: &Shape, to: &Shape, prices: Prices, limit: Cost) -> Option<EditPath> {
    let size_gap = prices.node * from.len().abs_diff(to.len()) as Cost
        + prices.edge * from.edges().len().abs_diff(to.edges().len()) as Cost;
    if size_gap > limit {
        return None;
    }
    let mut search = Search::new(from, to, prices, limit);
    search.extend(0, (1 << to.len()) - 1, 0);
    search.best
}

struct Search {
    prices: Prices,
    source_nodes: usize,
    source_neighbours: [Nodes; MAX_EXACT_NODES],
    target_neighbours: [Nodes; MAX_EXACT_NODES],
    substitution: [[Cost; MAX_EXACT_NODES]; MAX_EXACT_NODES],
    images: Images,
    /// The most that a path may cost and still be of use.
    limit: Cost,
    best: Option<EditPath>,
}

impl Search {
    fn new(from: &Shape, to: &Shape, prices: Prices, limit: Cost) -> Self {
        let neighbours = |shape: &Shape| {
            std::array::from_fn(
                |n| if n < shape.len() { shape.neighbours(n)[0] as Nodes } else { 0 },
            )
        };
        let mut substitution = [[0; MAX_EXACT_NODES]; MAX_EXACT_NODES];
        for (row, &a) in substitution.iter_mut().zip(from.points()) {
            for (cell, &b) in row.iter_mut().zip(to.points()) {
                *cell = prices.of_substitution(a, b);
            }
        }
        Self {
            prices,
            source_nodes: from.len(),
            source_neighbours: neighbours(from),
            target_neighbours: neighbours(to),
            substitution,
            images: [0; MAX_EXACT_NODES],
            limit,
            best: None,
        }
    }

    /// Tries each image for `node`. The nodes before it have theirs, which cost `spent`.
    fn extend(&mut self, node: usize, free: Nodes, spent: Cost) {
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

    /// Each possible image of `node`, after its cost with the edges to the nodes before it.
    fn steps<'a>(
        &self,
        node: usize,
        free: Nodes,
        steps: &'a mut [(Cost, Nodes)],
    ) -> &'a mut [(Cost, Nodes)] {
        let earlier = self.source_neighbours[node] & ((1 << node) - 1);
        let their_images = members(earlier).fold(0, |set, other| set | self.images[other]);
        steps[0] = (self.prices.node + self.prices.edge * count(earlier), 0);
        for (step, target) in steps[1..].iter_mut().zip(members(free)) {
            let taken = self.target_neighbours[target] & !free;
            let edits = count(earlier) + count(taken) - 2 * count(taken & their_images);
            *step = (self.substitution[node][target] + self.prices.edge * edits, 1 << target);
        }
        &mut steps[..=count(free) as usize]
    }

    /// The cost of deleting and inserting all that is left, less the most that substitutions can
    /// save. Each node is in at most one, so its best saving bounds its share.
    fn node_bound(&self, first: usize, free: Nodes) -> Cost {
        let mut by_source = 0;
        let mut by_target = [0; MAX_EXACT_NODES];
        for row in &self.substitution[first..self.source_nodes] {
            let mut best = 0;
            for target in members(free) {
                let saving = 2 * self.prices.node - row[target];
                best = best.max(saving);
                by_target[target] = by_target[target].max(saving);
            }
            by_source += best;
        }
        let left = (self.source_nodes - first) as Cost + count(free);
        self.prices.node * left - by_source.min(by_target.iter().sum())
    }

    /// Edges that are left can only pair up at the same mapped node, or among unmapped nodes.
    fn edge_bound(&self, first: usize, free: Nodes) -> Cost {
        let unmapped: Nodes = (1 << self.source_nodes) - (1 << first);
        let source = |node: usize| count(self.source_neighbours[node] & unmapped);
        let target = |node: usize| count(self.target_neighbours[node] & free);
        let gap_at =
            |node| (source(node) - members(self.images[node]).map(target).sum::<Cost>()).abs();
        let ends_gap =
            members(unmapped).map(source).sum::<Cost>() - members(free).map(target).sum::<Cost>();
        self.prices.edge * ((0..first).map(gap_at).sum::<Cost>() + ends_gap.abs() / 2)
    }
}

fn count(set: Nodes) -> Cost {
    set.count_ones().into()
}

fn members(mut set: Nodes) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
