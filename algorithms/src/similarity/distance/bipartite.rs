//! The bipartite approximation: match nodes by position, label and degree, ignoring which
//! neighbours their edges lead to.

use super::assignment::Solver;
use super::{Cost, NodeMap, Prices, Shape};

/// The node map that is cheapest when each node pays for the edges at it.
pub(super) fn node_map(from: &Shape, to: &Shape, prices: Prices, solver: &mut Solver) -> NodeMap {
    // What substituting costs beyond deleting the one node and inserting the other. Capped at 0,
    // it poses the usual (n + m) by (n + m) problem in an n by m matrix.
    let extra = |a: usize, b: usize| -> Cost {
        let shared_edges = from.degree(a).min(to.degree(b));
        prices.of_substitution(from.points()[a], to.points()[b])
            - 2 * (prices.node + prices.edge * shared_edges)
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
