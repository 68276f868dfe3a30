//! Graphs and costs in whole numbers.

use super::{Cost, Costs, to_cost};
use crate::Refusal;

/// A node, with its position in millionths and its label as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Point {
    pub(crate) x: Cost,
    pub(crate) y: Cost,
    pub(crate) label: u32,
}

/// A graph of [`Point`]s.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    points: Vec<Point>,
    edges: Vec<(usize, usize)>,
    /// A row of bits for each node.
    adjacency: Vec<u64>,
}

impl Shape {
    /// `edges` holds each edge once.
    pub(crate) fn new(points: Vec<Point>, edges: Vec<(usize, usize)>) -> Self {
        let words = points.len().div_ceil(64);
        let mut adjacency = vec![0; points.len() * words];
        for (from, to) in edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            adjacency[from * words + to / 64] |= 1 << (to % 64);
        }
        Self { points, edges, adjacency }
    }

    pub(crate) fn len(&self) -> usize {
        self.points.len()
    }

    pub(crate) fn points(&self) -> &[Point] {
        &self.points
    }

    pub(crate) fn edges(&self) -> &[(usize, usize)] {
        &self.edges
    }

    /// A bit for each neighbour of `node`.
    pub(crate) fn neighbours(&self, node: usize) -> &[u64] {
        let words = self.len().div_ceil(64);
        &self.adjacency[node * words..][..words]
    }

    pub(crate) fn has_edge(&self, from: usize, to: usize) -> bool {
        self.neighbours(from)[to / 64] >> (to % 64) & 1 == 1
    }

    pub(crate) fn degree(&self, node: usize) -> Cost {
        self.neighbours(node).iter().map(|word| Cost::from(word.count_ones())).sum()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.points) + size_of_val(&*self.edges) + size_of_val(&*self.adjacency)
    }
}

/// [`Costs`] in millionths.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prices {
    pub(crate) node: Cost,
    pub(crate) edge: Cost,
    pub(crate) label: Cost,
}

impl Prices {
    pub(super) fn of(costs: Costs) -> Result<Self, Refusal> {
        let price = |name: &str, cost: f64| {
            (0.0..=Costs::MAX).contains(&cost).then(|| to_cost(cost)).ok_or_else(|| {
                Refusal::Limit(format!("the {name} cost is {cost}; give 0 to {}", Costs::MAX))
            })
        };
        let (node, edge) = (price("node", costs.node)?, price("edge", costs.edge)?);
        Ok(Self { node, edge, label: price("label", costs.label)? })
    }

    pub(super) fn of_substitution(self, from: Point, to: Point) -> Cost {
        length_rounded_up(from.x - to.x, from.y - to.y)
            + self.label * Cost::from(from.label != to.label)
    }

    /// The cost of all the node and edge edits that `map` implies.
    pub(super) fn of_path(self, from: &Shape, to: &Shape, map: &[Option<usize>]) -> Cost {
        let pairs = from.points.iter().zip(map).filter_map(|(&a, &b)| Some((a, to.points[b?])));
        let substitutions: Cost = pairs.map(|(a, b)| self.of_substitution(a, b)).sum();
        let kept_nodes = map.iter().flatten().count();
        let is_kept =
            |&&(a, b): &&(usize, usize)| map[a].zip(map[b]).is_some_and(|(a, b)| to.has_edge(a, b));
        let kept_edges = from.edges.iter().filter(is_kept).count();
        substitutions
            + self.node * (from.len() + to.len() - 2 * kept_nodes) as Cost
            + self.edge * (from.edges.len() + to.edges.len() - 2 * kept_edges) as Cost
    }
}

fn length_rounded_up(dx: Cost, dy: Cost) -> Cost {
    let square = |side: Cost| i128::from(side) * i128::from(side);
    // At the coordinates that a graph may have, the floating-point root is off by far less than 1.
    let (x, y) = (dx as f64, dy as f64);
    let mut length = (x * x + y * y).sqrt() as Cost;
    while square(length) < square(dx) + square(dy) {
        length += 1;
    }
    length
}
