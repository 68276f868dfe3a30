//! Graph edit distance.
//!
//! Positions and costs are whole millionths, and the length of a move is rounded up. That keeps
//! the triangle inequality exact, so a tree loses no graph at the edge of a range to rounding.

mod assignment;
mod bipartite;
mod coded;
mod costs;
mod diameter;
mod exact;
mod matrix;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use starbench_datasets::graphs::Graph;

pub(super) use coded::{CodedGraph, CodedNode, NodeSet, members};
pub(super) use costs::CodedCosts;
pub use costs::{AttributeCosts, Costs};
pub(super) use matrix::Matrix;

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

/// The distance from `from` to `to`. General attributes have their default costs.
pub fn edit_distance(
    from: &Graph,
    to: &Graph,
    distance: Distance,
    costs: Costs,
) -> Result<f64, Refusal> {
    EditDistance::new(distance, costs).between(from, to)
}

/// The greatest distance between two of `graphs`: the paper's D<sub>max</sub>. General attributes
/// have their default costs.
pub fn largest_distance(
    graphs: &[Graph],
    distance: Distance,
    costs: Costs,
) -> Result<f64, Refusal> {
    EditDistance::new(distance, costs).largest(graphs)
}

/// An edit distance with all of its costs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EditDistance {
    /// How it is computed.
    pub distance: Distance,
    /// What the edits of nodes and edges cost.
    pub costs: Costs,
    /// What the changes of their attributes cost.
    pub attribute_costs: AttributeCosts,
}

impl EditDistance {
    /// The distance with the default costs for general attributes.
    pub fn new(distance: Distance, costs: Costs) -> Self {
        Self { distance, costs, attribute_costs: AttributeCosts::default() }
    }

    /// The distance from `from` to `to`.
    pub fn between(self, from: &Graph, to: &Graph) -> Result<f64, Refusal> {
        let space = MetricSpace::new(std::slice::from_ref(to), self)?;
        Ok(to_distance(space.comparer().between(&space.encode(from)?, &space.graphs[0])))
    }

    /// The greatest distance between two of `graphs`.
    pub fn largest(self, graphs: &[Graph]) -> Result<f64, Refusal> {
        let space = MetricSpace::new(graphs, self)?;
        Ok(to_distance(match self.distance {
            Distance::Exact => diameter::of(&space),
            // Without the triangle inequality no pair can be skipped.
            Distance::Bipartite => Matrix::of(&space)?.largest(),
        }))
    }
}

/// A collection in the form that distances are computed on.
pub(super) struct MetricSpace {
    distance: Distance,
    costs: CodedCosts,
    labels: FxHashMap<String, u32>,
    graphs: Vec<CodedGraph>,
}

impl MetricSpace {
    pub(super) fn new(graphs: &[Graph], edit: EditDistance) -> Result<Self, Refusal> {
        let mut labels = FxHashMap::default();
        for node in graphs.iter().flat_map(Graph::nodes) {
            if !labels.contains_key(&node.label) {
                labels.insert(node.label.clone(), labels.len() as u32);
            }
        }
        let costs = CodedCosts::of(edit.costs, edit.attribute_costs)?;
        let mut space = Self { distance: edit.distance, costs, labels, graphs: Vec::new() };
        space.graphs = graphs.iter().map(|g| space.encode(g)).collect::<Result<_, _>>()?;
        Ok(space)
    }

    pub(super) fn encode(&self, graph: &Graph) -> Result<CodedGraph, Refusal> {
        let nodes = graph.nodes().len();
        if self.distance == Distance::Exact && nodes > MAX_EXACT_NODES {
            return Err(Refusal::Limit(format!(
                "a graph has {nodes} nodes, and the exact distance takes at most \
                 {MAX_EXACT_NODES}; use the bipartite distance"
            )));
        }
        // A query is never compared with a query, so its unknown labels can share one number.
        let nodes = graph.nodes().iter().map(|node| CodedNode {
            x: to_cost(node.x),
            y: to_cost(node.y),
            label: self.labels.get(&node.label).copied().unwrap_or(u32::MAX),
        });
        let edges = graph.edges().iter().map(|&(from, to)| (from as usize, to as usize));
        Ok(CodedGraph::new(nodes.collect(), edges.collect(), graph.attributes().cloned()))
    }

    pub(super) fn graphs(&self) -> &[CodedGraph] {
        &self.graphs
    }

    pub(super) fn distance(&self) -> Distance {
        self.distance
    }

    pub(super) fn comparer(&self) -> Comparer {
        let solver = assignment::Solver::default();
        Comparer { distance: self.distance, costs: self.costs, solver, computed: 0 }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let labels = self.labels.keys().map(|label| label.len() + size_of::<(String, u32)>());
        let graphs = self.graphs.iter().map(|coded| size_of::<CodedGraph>() + coded.heap_bytes());
        labels.chain(graphs).sum()
    }
}

/// Computes distances, and counts them.
pub(super) struct Comparer {
    distance: Distance,
    costs: CodedCosts,
    solver: assignment::Solver,
    computed: u64,
}

impl Comparer {
    /// The distance, if it is at most `limit`. A low limit ends an exact search early.
    pub(super) fn within(
        &mut self,
        from: &CodedGraph,
        to: &CodedGraph,
        limit: Cost,
    ) -> Option<Cost> {
        self.computed += 1;
        match self.distance {
            Distance::Exact => exact::cheapest(from, to, self.costs, limit).map(|path| path.cost),
            Distance::Bipartite => Some(self.upper_bound(from, to)).filter(|&cost| cost <= limit),
        }
    }

    pub(super) fn between(&mut self, from: &CodedGraph, to: &CodedGraph) -> Cost {
        self.within(from, to, UNLIMITED).expect("no distance reaches UNLIMITED")
    }

    /// The bipartite distance, which is never below the exact one.
    fn upper_bound(&mut self, from: &CodedGraph, to: &CodedGraph) -> Cost {
        self.costs.of_path(from, to, &bipartite::node_map(from, to, self.costs, &mut self.solver))
    }

    /// The edit path whose cost is the distance.
    pub(super) fn node_map(&mut self, from: &CodedGraph, to: &CodedGraph) -> NodeMap {
        match self.distance {
            Distance::Exact => exact::cheapest(from, to, self.costs, UNLIMITED)
                .expect("no distance reaches UNLIMITED")
                .node_map(from.len()),
            Distance::Bipartite => bipartite::node_map(from, to, self.costs, &mut self.solver),
        }
    }

    pub(super) fn costs(&self) -> CodedCosts {
        self.costs
    }

    pub(super) fn computed(&self) -> u64 {
        self.computed
    }
}
