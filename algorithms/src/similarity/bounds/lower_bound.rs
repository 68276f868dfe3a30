//! A lower bound on the edit distance, from the dual of an assignment problem.
//!
//! Start from the path that deletes all of the query and inserts all of the other graph. To
//! substitute one node for another instead *saves* two node costs, less the substitution itself,
//! and at best one edge cost for each edge that both nodes have. (An edge that is kept saves two
//! edge costs, one at each end.)
//!
//! Now give every node of both graphs a *potential* of 0 or more, such that no saving is above the
//! sum of its two nodes' potentials. A node is in at most one substitution, so no path saves more
//! than the sum of all potentials.

use wide::f32x8;

use super::batch::{Batch, FloatNode, Group, LANES, extent};
use crate::similarity::distance::{CodedCosts, CodedGraph, Cost, to_distance};

/// The bounds between one query and the graphs of a collection.
pub(super) struct LowerBound {
    query: Vec<FloatNode<f32x8>>,
    query_edges: usize,
    query_extent: f64,
    costs: CodedCosts,
    /// The last batch's savings, with a row for each query node and a column for each other node.
    savings: Vec<f32x8>,
    row_potentials: Vec<f32x8>,
    column_potentials: Vec<f32x8>,
}

/// The savings and potentials of one graph of the last batch.
#[derive(Clone, Copy)]
pub(super) struct Lane<'a>(&'a LowerBound, usize);

impl Lane<'_> {
    pub(super) fn saving(self, row: usize, column: usize) -> f32 {
        self.0.savings[row * self.0.column_potentials.len() + column].as_array()[self.1]
    }

    pub(super) fn row_potential(self, row: usize) -> f32 {
        self.0.row_potentials[row].as_array()[self.1]
    }

    pub(super) fn column_potential(self, column: usize) -> f32 {
        self.0.column_potentials[column].as_array()[self.1]
    }
}

impl LowerBound {
    pub(super) fn new(query: &CodedGraph, costs: CodedCosts) -> Self {
        let in_every_lane = |node| FloatNode::of_lanes([FloatNode::of(query, node); LANES]);
        Self {
            query: (0..query.len()).map(in_every_lane).collect(),
            query_edges: query.edges().len(),
            query_extent: extent(query),
            costs,
            savings: Vec::new(),
            row_potentials: vec![f32x8::ZERO; query.len()],
            column_potentials: Vec::new(),
        }
    }

    /// The bound for a whole group: a surplus of nodes or edges must be deleted or inserted.
    pub(super) fn of_sizes(&self, group: &Group) -> Cost {
        self.costs.node * self.query.len().abs_diff(group.nodes) as Cost
            + self.costs.edge * self.query_edges.abs_diff(group.edges) as Cost
    }

    /// The most by which rounding can move a bound, or the cost of a path, within `group`.
    pub(super) fn margin(&self, group: &Group) -> f64 {
        let nodes = (self.query.len() + group.nodes) as f64;
        let for_each_node = self.query_extent + group.extent + to_distance(self.costs.label);
        let largest_sum = self.replacement(group) + nodes * for_each_node;
        // Each node adds a few roundings of such a sum, and the exact distance rounds each move
        // up to a millionth.
        (4.0 * nodes + 16.0) * f64::from(f32::EPSILON) * largest_sum + (nodes + 2.0) * 1e-6
    }

    /// The bound for each graph of `batch`.
    pub(super) fn of_batch(&mut self, group: &Group, batch: &Batch<'_>) -> [f32; LANES] {
        self.fill_savings(batch);
        self.fill_potentials(batch.nodes.len());
        let potentials = self.row_potentials.iter().chain(&self.column_potentials);
        let replacement = f32x8::splat(self.replacement(group) as f32);
        potentials.fold(replacement, |bound, &potential| bound - potential).to_array()
    }

    pub(super) fn lane(&self, lane: usize) -> Lane<'_> {
        Lane(self, lane)
    }

    /// The cost of deleting the whole query and inserting a whole graph of `group`.
    fn replacement(&self, group: &Group) -> f64 {
        to_distance(
            self.costs.node * (self.query.len() + group.nodes) as Cost
                + self.costs.edge * (self.query_edges + group.edges) as Cost,
        )
    }

    fn fill_savings(&mut self, batch: &Batch<'_>) {
        let CodedCosts { node, edge, label, .. } = self.costs;
        let [two_nodes, edge, label] =
            [2 * node, edge, label].map(|cost| f32x8::splat(to_distance(cost) as f32));
        self.savings.clear();
        for a in &self.query {
            self.savings.extend(batch.nodes.iter().map(|b| {
                let (dx, dy) = (a.x - b.x, a.y - b.y);
                let substitution = (dx * dx + dy * dy).sqrt() + (a.label.simd_ne(b.label) & label);
                two_nodes + edge * a.degree.fast_min(b.degree) - substitution
            }));
        }
    }

    fn fill_potentials(&mut self, columns: usize) {
        let rows = self.query.len();
        self.column_potentials.resize(columns, f32x8::ZERO);
        let (by_row, by_column) = (&mut self.row_potentials[..], &mut self.column_potentials[..]);
        let savings = &self.savings;
        if rows <= columns {
            choose_potentials(by_row, by_column, |row, column| savings[row * columns + column]);
        } else {
            choose_potentials(by_column, by_row, |column, row| savings[row * columns + column]);
        }
    }
}

/// Chooses low potentials for the graph with fewer nodes, `few`, and for the other one, `many`.
/// These are the row and column reductions that start the Hungarian method.
#[inline]
fn choose_potentials(
    few: &mut [f32x8],
    many: &mut [f32x8],
    saving: impl Fn(usize, usize) -> f32x8,
) {
    for (a, potential) in few.iter_mut().enumerate() {
        *potential = (0..many.len()).map(|b| saving(a, b)).fold(f32x8::ZERO, f32x8::fast_max);
    }
    if few.len() < many.len() {
        return many.fill(f32x8::ZERO);
    }
    // A node that is nobody's best partner can have a potential below 0.
    let mut lowest = f32x8::ZERO;
    for (b, potential) in many.iter_mut().enumerate() {
        let uncovered = |a: usize| saving(a, b).fast_max(f32x8::ZERO) - few[a];
        *potential = (0..few.len()).map(uncovered).fold(f32x8::splat(f32::MIN), f32x8::fast_max);
        lowest = lowest.fast_min(*potential);
    }
    // Both sides have as many nodes, so this changes neither the total nor any sum of two
    // potentials, and it makes them all 0 or more again.
    many.iter_mut().for_each(|potential| *potential -= lowest);
    few.iter_mut().for_each(|potential| *potential += lowest);
}
