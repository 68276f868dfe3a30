//! General attributes of nodes and edges.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The value of an attribute. In JSON it is a plain number or string.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum AttributeValue {
    /// A quantity, where near values are alike.
    Number(f64),
    /// A name, which is either equal to another or not.
    Symbol(String),
}

impl AttributeValue {
    /// The largest magnitude of a number.
    pub const MAX_NUMBER: f64 = 1e9;
}

/// The attributes of one node or edge, by name.
pub type Attributes = BTreeMap<String, AttributeValue>;

/// The attributes of a whole graph.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GraphAttributes {
    /// One entry for each of the graph's nodes, in their order.
    pub nodes: Vec<Attributes>,
    /// One entry for each of the graph's edges, in their order.
    pub edges: Vec<Attributes>,
}

impl GraphAttributes {
    pub(super) fn values(&self) -> impl Iterator<Item = &AttributeValue> {
        self.nodes.iter().chain(&self.edges).flat_map(Attributes::values)
    }
}
