//! Graph edit distance.
//!
//! Positions and costs are whole millionths, and the length of a move is rounded up. That keeps
//! the triangle inequality exact, so a tree loses no graph at the edge of a range to rounding.

mod assignment;
mod bipartite;
mod exact;
mod matrix;
mod shape;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use starbench_datasets::graphs::Graph;

pub(super) use matrix::Matrix;
pub(super) use shape::{Point, Prices, Shape};

use crate::Refusal;

/// A distance in millionths.
pub(super) type Cost = i64;
/// For each node of one graph, the node of the other that it becomes, or `None` if it is deleted.
pub(super) type NodeMap = Vec<Option<usize>>;

/// Above any distance, yet safe to add to.
pub(super) const UNLIMITED: Cost = Cost::MAX / 4;
const MILLION: f64 = 1e6;

/// The most nodes for which [`Distance::Exact`] is offered. Its time grows exponentially.
pub const MAX_EXACT_NODES: usize = 12;

pub(super) fn to_cost(distance: f64) -> Cost {
    ((distance * MILLION).round() as Cost).clamp(-UNLIMITED, UNLIMITED)
}

pub(super) fn to_distance(cost: Cost) -> f64 {
    cost as f64 / MILLION
}

/// How the edit distance is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Distance {
    /// The cost of the cheapest edit path. It is a metric.
    Exact,
    /// The cost of the edit path that an optimal assignment of nodes implies. It takes cubic time
    /// and is never below the exact distance, but it is no metric.
    Bipartite,
}

/// What edits cost. Moving a node costs the length of the move.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Costs {
    /// Inserting or deleting a node.
    pub node: f64,
    /// Inserting or deleting an edge.
    pub edge: f64,
    /// Changing a node's label.
    pub label: f64,
}

impl Costs {
    /// The most that one edit may cost.
    pub const MAX: f64 = 1e5;
}

impl Default for Costs {
    fn default() -> Self {
        Self { node: 1.0, edge: 0.5, label: 1.0 }
    }
}

/// The distance from `from` to `to`.
pub fn edit_distance(
    from: &Graph,
    to: &Graph,
    distance: Distance,
    costs: Costs,
) -> Result<f64, Refusal> {
    let space = Space::new(std::slice::from_ref(to), distance, costs)?;
    Ok(to_distance(space.meter().between(&space.shape_of(from)?, &space.shapes[0])))
}

/// The greatest distance between two of `graphs`: the paper's D<sub>max</sub>.
pub fn largest_distance(
    graphs: &[Graph],
    distance: Distance,
    costs: Costs,
) -> Result<f64, Refusal> {
    Ok(to_distance(Matrix::of(&Space::new(graphs, distance, costs)?)?.largest()))
}

/// A collection in the form that distances are computed on.
pub(super) struct Space {
    distance: Distance,
    prices: Prices,
    labels: FxHashMap<String, u32>,
    shapes: Vec<Shape>,
}

impl Space {
    pub(super) fn new(graphs: &[Graph], distance: Distance, costs: Costs) -> Result<Self, Refusal> {
        let mut labels = FxHashMap::default();
        for node in graphs.iter().flat_map(Graph::nodes) {
            if !labels.contains_key(&node.label) {
                labels.insert(node.label.clone(), labels.len() as u32);
            }
        }
        let mut space = Self { distance, prices: Prices::of(costs)?, labels, shapes: Vec::new() };
        space.shapes = graphs.iter().map(|g| space.shape_of(g)).collect::<Result<_, _>>()?;
        Ok(space)
    }

    pub(super) fn shape_of(&self, graph: &Graph) -> Result<Shape, Refusal> {
        let nodes = graph.nodes().len();
        if self.distance == Distance::Exact && nodes > MAX_EXACT_NODES {
            return Err(Refusal::Limit(format!(
                "a graph has {nodes} nodes, and the exact distance takes at most \
                 {MAX_EXACT_NODES}; use the bipartite distance"
            )));
        }
        // A query is never compared with a query, so its unknown labels can share one number.
        let points = graph.nodes().iter().map(|node| Point {
            x: to_cost(node.x),
            y: to_cost(node.y),
            label: self.labels.get(&node.label).copied().unwrap_or(u32::MAX),
        });
        let edges = graph.edges().iter().map(|&(from, to)| (from as usize, to as usize));
        Ok(Shape::new(points.collect(), edges.collect()))
    }

    pub(super) fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    pub(super) fn meter(&self) -> Meter {
        let solver = assignment::Solver::default();
        Meter { distance: self.distance, prices: self.prices, solver, computed: 0 }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let labels = self.labels.keys().map(|label| label.len() + size_of::<(String, u32)>());
        let shapes = self.shapes.iter().map(|shape| size_of::<Shape>() + shape.heap_bytes());
        labels.chain(shapes).sum()
    }
}

/// Computes distances, and counts them.
pub(super) struct Meter {
    distance: Distance,
    prices: Prices,
    solver: assignment::Solver,
    computed: u64,
}

impl Meter {
    /// The distance, if it is at most `limit`. A low limit ends an exact search early.
    pub(super) fn within(&mut self, from: &Shape, to: &Shape, limit: Cost) -> Option<Cost> {
        self.computed += 1;
        match self.distance {
            Distance::Exact => exact::cheapest(from, to, self.prices, limit).map(|path| path.cost),
            Distance::Bipartite => {
                let map = self.node_map(from, to);
                Some(self.prices.of_path(from, to, &map)).filter(|&cost| cost <= limit)
            }
        }
    }

    pub(super) fn between(&mut self, from: &Shape, to: &Shape) -> Cost {
        self.within(from, to, UNLIMITED).expect("no distance reaches UNLIMITED")
    }

    /// The edit path whose cost is the distance.
    pub(super) fn node_map(&mut self, from: &Shape, to: &Shape) -> NodeMap {
        match self.distance {
            Distance::Exact => exact::cheapest(from, to, self.prices, UNLIMITED)
                .expect("no distance reaches UNLIMITED")
                .node_map(from.len()),
            Distance::Bipartite => bipartite::node_map(from, to, self.prices, &mut self.solver),
        }
    }

    pub(super) fn prices(&self) -> Prices {
        self.prices
    }

    pub(super) fn computed(&self) -> u64 {
        self.computed
    }
}
