//! The bipartite approximation: match nodes by position, label and degree, ignoring which
//! neighbours their edges lead to.

use super::assignment::Solver;
use super::{CodedCosts, CodedGraph, Cost, NodeMap};

/// The node map that is cheapest when each node pays for the edges at it.
pub(super) fn node_map(
    from: &CodedGraph,
    to: &CodedGraph,
    costs: CodedCosts,
    solver: &mut Solver,
) -> NodeMap {
    // This is what a substitution costs beyond deleting the one node and inserting the other. With
    // it capped at 0, an n by m matrix poses the same problem as the usual (n + m) by (n + m) one.
    let extra = |a: usize, b: usize| -> Cost {
        let shared_edges = from.degree(a).min(to.degree(b));
        costs.of_node_substitution(from, a, to, b) - 2 * (costs.node + costs.edge * shared_edges)
    };
    let flipped = from.len() > to.len();
    let orient = |row, column| if flipped { (column, row) } else { (row, column) };
    let (rows, columns) = orient(from.len(), to.len());
    let pairs = solver.solve(rows, columns, |row, column| {
        let (a, b) = orient(row, column);
        extra(a, b).min(0)
    });
    let mut map = vec![None; from.len()];
    for (a, b) in pairs.map(|(row, column)| orient(row, column)) {
        map[a] = (extra(a, b) <= 0).then_some(b);
    }
    map
}
