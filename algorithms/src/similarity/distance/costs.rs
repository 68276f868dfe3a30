//! What each edit costs.

use serde::{Deserialize, Serialize};
use starbench_datasets::graphs::{AttributeValue, Attributes};

use super::{CodedGraph, Cost, to_cost};
use crate::Refusal;

/// The most that the attributes of one node or edge add. It is above the cost of deleting and
/// inserting any node with all its edges, so it changes no exact distance, and sums cannot overflow.
const MAX_ATTRIBUTE_COST: i128 = 1_000_000_000_000_000;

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

/// What it costs to change a general attribute of a node or an edge.
///
/// A missing number counts as 0, and a missing symbol differs from every symbol.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AttributeCosts {
    /// Changing a number by 1.
    pub number: f64,
    /// Changing a symbol.
    pub symbol: f64,
}

impl Default for AttributeCosts {
    fn default() -> Self {
        Self { number: 1.0, symbol: 1.0 }
    }
}

/// [`Costs`] and [`AttributeCosts`] in millionths.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CodedCosts {
    pub(crate) node: Cost,
    pub(crate) edge: Cost,
    pub(crate) label: Cost,
    number: Cost,
    symbol: Cost,
}

impl CodedCosts {
    pub(super) fn of(costs: Costs, attributes: AttributeCosts) -> Result<Self, Refusal> {
        let encode = |name: &str, cost: f64| {
            (0.0..=Costs::MAX).contains(&cost).then(|| to_cost(cost)).ok_or_else(|| {
                Refusal::Limit(format!("the {name} cost is {cost}; give 0 to {}", Costs::MAX))
            })
        };
        Ok(Self {
            node: encode("node", costs.node)?,
            edge: encode("edge", costs.edge)?,
            label: encode("label", costs.label)?,
            number: encode("number", attributes.number)?,
            symbol: encode("symbol", attributes.symbol)?,
        })
    }

    /// The cost of turning node `a` of `from` into node `b` of `to`.
    #[inline]
    pub(super) fn of_node_substitution(
        self,
        from: &CodedGraph,
        a: usize,
        to: &CodedGraph,
        b: usize,
    ) -> Cost {
        let (source, target) = (from.nodes()[a], to.nodes()[b]);
        let cost = length_rounded_up(source.x - target.x, source.y - target.y)
            + self.label * Cost::from(source.label != target.label);
        if from.has_attributes() || to.has_attributes() {
            return cost + self.of_attributes(from.node_attributes(a), to.node_attributes(b));
        }
        cost
    }

    /// The cost of turning an edge with the attributes `from` into one with `to`. It is never
    /// above that of deleting the one edge and inserting the other.
    pub(crate) fn of_edge_substitution(self, from: &Attributes, to: &Attributes) -> Cost {
        self.of_attributes(from, to).min(2 * self.edge)
    }

    fn of_attributes(self, from: &Attributes, to: &Attributes) -> Cost {
        let names = from.keys().chain(to.keys().filter(|name| !from.contains_key(*name)));
        let change = |name| {
            let ((a, a_symbol), (b, b_symbol)) = (parts(from.get(name)), parts(to.get(name)));
            // Rounding up keeps the triangle inequality exact.
            let of_number = (u128::from(a.abs_diff(b)) * self.number as u128).div_ceil(1_000_000);
            of_number as i128 + i128::from(self.symbol) * i128::from(a_symbol != b_symbol)
        };
        names.map(change).sum::<i128>().min(MAX_ATTRIBUTE_COST) as Cost
    }

    /// The cost of all the node and edge edits that `map` implies.
    pub(super) fn of_path(self, from: &CodedGraph, to: &CodedGraph, map: &[Option<usize>]) -> Cost {
        let mut cost = self.node * (from.len() + to.len()) as Cost
            + self.edge * (from.edges().len() + to.edges().len()) as Cost;
        for (a, b) in map.iter().enumerate().filter_map(|(a, &image)| Some((a, image?))) {
            cost += self.of_node_substitution(from, a, to, b) - 2 * self.node;
        }
        let has_attributes = from.has_attributes() || to.has_attributes();
        for (edge, &(a, b)) in from.edges().iter().enumerate() {
            let Some((a, b)) = map[a].zip(map[b]).filter(|&(a, b)| to.has_edge(a, b)) else {
                continue;
            };
            cost -= 2 * self.edge;
            if let Some(image) = has_attributes.then(|| to.find_edge(a, b)).flatten() {
                cost += self
                    .of_edge_substitution(from.edge_attributes(edge), to.edge_attributes(image));
            }
        }
        cost
    }
}

/// A value as a number in millionths and a symbol, so that values of either kind can be compared.
fn parts(value: Option<&AttributeValue>) -> (Cost, Option<&str>) {
    match value {
        Some(AttributeValue::Number(number)) => (to_cost(*number), None),
        Some(AttributeValue::Symbol(symbol)) => (0, Some(symbol)),
        None => (0, None),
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
