//! Attributed graphs in memory.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{AttributeValue, GraphAttributes};

/// A point in the plane, with a label.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    /// The position across.
    pub x: f64,
    /// The position up or down.
    pub y: f64,
    /// What the node is. Empty in graphs whose nodes are only points.
    #[serde(default)]
    pub label: String,
}

/// Nodes and edges that form no [`Graph`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum GraphError {
    #[error("the graph has {nodes} nodes, and the limit is {}; split it", Graph::MAX_NODES)]
    TooLarge { nodes: usize },
    #[error("node {node} lies beyond ±{:e}; scale the graph down", Graph::MAX_COORDINATE)]
    TooFar { node: usize },
    #[error("the edge from {from} to {to} must join two different nodes of the graph")]
    BadEdge { from: u32, to: u32 },
    #[error(
        "the attributes need one entry for each node and one for each edge, in ascending order"
    )]
    AttributeCount,
    #[error("an attribute lies beyond ±{:e}; scale it down", AttributeValue::MAX_NUMBER)]
    AttributeTooLarge,
}

/// An undirected graph without loops, whose nodes have positions and labels. Its nodes and edges
/// may have general attributes too.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Graph {
    nodes: Vec<Node>,
    edges: Vec<(u32, u32)>,
    /// Left out when there are none, so that such a graph keeps its hash.
    #[serde(skip_serializing_if = "Option::is_none")]
    attributes: Option<Box<GraphAttributes>>,
}

#[derive(Deserialize)]
struct Unchecked {
    nodes: Vec<Node>,
    edges: Vec<(u32, u32)>,
    #[serde(default)]
    attributes: Option<GraphAttributes>,
}

impl TryFrom<Unchecked> for Graph {
    type Error = GraphError;

    fn try_from(parts: Unchecked) -> Result<Self, GraphError> {
        let graph = Self::new(parts.nodes, parts.edges.iter().copied())?;
        match parts.attributes {
            None => Ok(graph),
            // Sorting the edges would have parted them from their attributes.
            Some(_) if graph.edges != parts.edges => Err(GraphError::AttributeCount),
            Some(attributes) => graph.with_attributes(attributes),
        }
    }
}

impl Graph {
    /// The most nodes that a graph may have.
    pub const MAX_NODES: usize = 500;
    /// How far from the origin a node may lie along each axis.
    pub const MAX_COORDINATE: f64 = 1e6;

    /// The graph with `edges` between positions in `nodes`. An edge given twice counts once.
    pub fn new(
        nodes: Vec<Node>,
        edges: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self, GraphError> {
        if nodes.len() > Self::MAX_NODES {
            return Err(GraphError::TooLarge { nodes: nodes.len() });
        }
        let in_range = |value: f64| value.abs() <= Self::MAX_COORDINATE;
        if let Some(node) = nodes.iter().position(|node| !(in_range(node.x) && in_range(node.y))) {
            return Err(GraphError::TooFar { node });
        }
        let mut distinct = BTreeSet::new();
        for (from, to) in edges {
            if from == to || from.max(to) as usize >= nodes.len() {
                return Err(GraphError::BadEdge { from, to });
            }
            distinct.insert((from.min(to), from.max(to)));
        }
        Ok(Self { nodes, edges: distinct.into_iter().collect(), attributes: None })
    }

    /// The same graph with these attributes, which follow the order of [`nodes`](Self::nodes)
    /// and [`edges`](Self::edges).
    pub fn with_attributes(self, attributes: GraphAttributes) -> Result<Self, GraphError> {
        if (attributes.nodes.len(), attributes.edges.len()) != (self.nodes.len(), self.edges.len())
        {
            return Err(GraphError::AttributeCount);
        }
        let in_range = |value: &AttributeValue| match value {
            AttributeValue::Number(number) => number.abs() <= AttributeValue::MAX_NUMBER,
            AttributeValue::Symbol(_) => true,
        };
        if !attributes.values().all(in_range) {
            return Err(GraphError::AttributeTooLarge);
        }
        let has_any = attributes.values().next().is_some();
        Ok(Self { attributes: has_any.then(|| Box::new(attributes)), ..self })
    }

    /// The attributes of the nodes and edges, if any of them has one.
    pub fn attributes(&self) -> Option<&GraphAttributes> {
        self.attributes.as_deref()
    }

    /// The nodes.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The edges in ascending order, each with its lower node first.
    pub fn edges(&self) -> &[(u32, u32)] {
        &self.edges
    }
}

/// A graph, and where it comes from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NamedGraph {
    /// Its file without the extension, or `VIDEO:FRAME`.
    pub name: String,
    /// The class that a CXL file gives it, or its video. Empty if it has neither.
    pub class: String,
    /// The graph itself.
    pub graph: Graph,
}

/// The graphs of one source.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GraphSet {
    /// The graphs, in an order that depends on the source alone.
    pub graphs: Vec<NamedGraph>,
    /// How many things each input rule left out, by the rule's description.
    pub left_out: BTreeMap<String, u64>,
    /// Whether a generator made the graphs, or the tracks behind them.
    pub synthetic: bool,
}

impl GraphSet {
    /// The distinct classes, in byte order.
    pub fn classes(&self) -> Vec<&str> {
        let classes: BTreeSet<_> = self.graphs.iter().map(|named| named.class.as_str()).collect();
        classes.into_iter().collect()
    }

    pub(super) fn leave_out(&mut self, rule: &str, count: usize) {
        if count > 0 {
            *self.left_out.entry(rule.to_owned()).or_default() += count as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(count: usize) -> Vec<Node> {
        vec![Node { x: 0.0, y: 0.0, label: String::new() }; count]
    }

    #[test]
    fn edges_are_undirected_and_distinct() {
        let graph = Graph::new(points(3), [(2, 1), (0, 1), (1, 2)]).unwrap();
        assert_eq!(graph.edges(), [(0, 1), (1, 2)]);
    }

    #[test]
    fn json_is_checked_like_any_other_source() {
        let text = r#"{"nodes": [{"x": 0, "y": 1}], "edges": [[0, 1]]}"#;
        let error = serde_json::from_str::<Graph>(text).unwrap_err();
        assert!(error.to_string().contains("the edge from 0 to 1"), "{error}");
    }

    #[test]
    fn limits_are_enforced() {
        assert_eq!(Graph::new(points(501), []), Err(GraphError::TooLarge { nodes: 501 }));
        let lost = Node { x: f64::NAN, y: 0.0, label: String::new() };
        assert_eq!(Graph::new(vec![lost], []), Err(GraphError::TooFar { node: 0 }));
    }
}
