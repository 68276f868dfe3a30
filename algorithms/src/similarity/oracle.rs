//! The right answers under the exact distance, found plainly and with none of the strategies' code.

use std::collections::BTreeSet;

use starbench_datasets::graphs::{AttributeValue, Attributes, Graph, Node};

use super::{Answer, AttributeCosts, Costs, Hit, Query, Search};

/// How many partial maps are tried between two calls of `should_stop`.
const STEPS_BETWEEN_CHECKS: u32 = 4096;

/// The right answer to `query`, with every distance. General attributes have their default costs.
pub fn answer(graphs: &[Graph], query: &Query, costs: Costs) -> Answer {
    Oracle::new(costs, AttributeCosts::default(), &|| false).answer(graphs, query)
}

/// The exact edit distance, if it is at most `limit`. General attributes have their default costs.
pub fn distance_within(from: &Graph, to: &Graph, costs: Costs, limit: f64) -> Option<f64> {
    Oracle::new(costs, AttributeCosts::default(), &|| false).distance_within(from, to, limit)
}

/// The oracle with all of its costs, and a way to stop it.
#[derive(Clone, Copy)]
pub struct Oracle<'a> {
    costs: Costs,
    attribute_costs: AttributeCosts,
    should_stop: &'a dyn Fn() -> bool,
}

impl<'a> Oracle<'a> {
    /// Once `should_stop` has returned `true`, the oracle returns quickly and its results mean
    /// nothing.
    pub fn new(
        costs: Costs,
        attribute_costs: AttributeCosts,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Self {
        Self { costs, attribute_costs, should_stop }
    }

    /// The right answer to `query`, with every distance.
    pub fn answer(self, graphs: &[Graph], query: &Query) -> Answer {
        let mut hits: Vec<Hit> = Vec::new();
        for (position, graph) in (0..).zip(graphs).take_while(|_| !(self.should_stop)()) {
            let limit = match query.search {
                Search::Within(range) => range,
                Search::Nearest(k) if hits.len() < k as usize => f64::INFINITY,
                Search::Nearest(_) => hits.last().and_then(|hit| hit.distance).unwrap_or(0.0),
            };
            let distance = self.distance_within(&query.graph, graph, limit);
            hits.extend(distance.map(|_| Hit { graph: position, distance }));
            if let Search::Nearest(k) = query.search {
                hits.sort_by(|a, b| a.distance.partial_cmp(&b.distance).expect("they are finite"));
                hits.truncate(k as usize);
            }
        }
        Answer { hits }
    }

    /// The exact edit distance, if it is at most `limit`.
    ///
    /// It tries every node map, and gives one up only when it is plainly going to cost too much.
    pub fn distance_within(self, from: &Graph, to: &Graph, limit: f64) -> Option<f64> {
        let cell = |a: usize, b: usize| {
            let (old, new) = (node_attributes(from, a), node_attributes(to, b));
            substitution(&from.nodes()[a], &to.nodes()[b], self.costs)
                + attribute_changes(old, new, self.attribute_costs)
        };
        let row = |a| (0..to.nodes().len()).map(|b| cell(a, b)).collect();
        let mut enumeration = MapEnumeration {
            oracle: self,
            steps: 0,
            substitution: (0..from.nodes().len()).map(row).collect(),
            from: adjacency(from),
            to: adjacency(to),
            node: millionths(self.costs.node),
            edge: millionths(self.costs.edge),
            map: Vec::new(),
            limit: millionths(limit),
            best: None,
        };
        enumeration.extend(0);
        enumeration.best.map(|cost| cost as f64 / 1e6)
    }
}

static NO_ATTRIBUTES: Attributes = Attributes::new();

/// For each two nodes, the attributes of the edge between them, if there is one.
type Adjacency<'a> = Vec<Vec<Option<&'a Attributes>>>;

struct MapEnumeration<'a> {
    oracle: Oracle<'a>,
    steps: u32,
    substitution: Vec<Vec<i64>>,
    from: Adjacency<'a>,
    to: Adjacency<'a>,
    node: i64,
    edge: i64,
    /// The image of each node so far. `None` deletes it.
    map: Vec<Option<usize>>,
    limit: i64,
    best: Option<i64>,
}

impl MapEnumeration<'_> {
    fn extend(&mut self, spent: i64) {
        self.steps = (self.steps + 1) % STEPS_BETWEEN_CHECKS;
        if self.steps == 0 && (self.oracle.should_stop)() {
            // No map costs less than nothing, so the enumeration unwinds.
            self.limit = -1;
        }
        if spent + self.least_to_come() > self.limit {
            return;
        }
        if self.map.len() == self.from.len() {
            let total = spent + self.insertions();
            if total <= self.limit {
                (self.best, self.limit) = (Some(total), total - 1);
            }
            return;
        }
        for image in (0..self.to.len()).map(Some).chain([None]) {
            if image.is_none() || !self.map.contains(&image) {
                let cost = self.next_step(image);
                self.map.push(image);
                self.extend(spent + cost);
                self.map.pop();
            }
        }
    }

    /// Each node that is left costs at least its cheapest substitution or its deletion, and the other graph's surplus of
    /// free nodes has to be inserted.
    fn least_to_come(&self) -> i64 {
        let rows = &self.substitution[self.map.len()..];
        let cheapest = rows.iter().map(|row| row.iter().fold(self.node, |a, &b| a.min(b)));
        let free = self.to.len() - self.map.iter().flatten().count();
        cheapest.sum::<i64>() + self.node * free.saturating_sub(rows.len()) as i64
    }

    /// The cost of giving the next node this image, with its edges to the nodes before it.
    fn next_step(&self, image: Option<usize>) -> i64 {
        let node = self.map.len();
        let mut cost = image.map_or(self.node, |image| self.substitution[node][image]);
        for (earlier, &its_image) in self.map.iter().enumerate() {
            let after = image.zip(its_image).and_then(|(a, b)| self.to[a][b]);
            cost += match (self.from[node][earlier], after) {
                (Some(old), Some(new)) => {
                    attribute_changes(old, new, self.oracle.attribute_costs).min(2 * self.edge)
                }
                (None, None) => 0,
                _ => self.edge,
            };
        }
        cost
    }

    /// The cost of the nodes that are no node's image, and of the edges at them.
    fn insertions(&self) -> i64 {
        let is_new = |node: usize| !self.map.contains(&Some(node));
        let mut cost = 0;
        for a in 0..self.to.len() {
            let edges = (0..a).filter(|&b| self.to[a][b].is_some() && (is_new(a) || is_new(b)));
            cost += self.node * i64::from(is_new(a)) + self.edge * edges.count() as i64;
        }
        cost
    }
}

fn node_attributes(graph: &Graph, node: usize) -> &Attributes {
    graph.attributes().map_or(&NO_ATTRIBUTES, |all| &all.nodes[node])
}

fn adjacency(graph: &Graph) -> Adjacency<'_> {
    let mut joined = vec![vec![None; graph.nodes().len()]; graph.nodes().len()];
    for (edge, &(a, b)) in graph.edges().iter().enumerate() {
        let attributes = graph.attributes().map_or(&NO_ATTRIBUTES, |all| &all.edges[edge]);
        joined[a as usize][b as usize] = Some(attributes);
        joined[b as usize][a as usize] = Some(attributes);
    }
    joined
}

fn attribute_changes(old: &Attributes, new: &Attributes, costs: AttributeCosts) -> i64 {
    if old.is_empty() && new.is_empty() {
        return 0;
    }
    let mut total = 0u128;
    for name in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
        let (mut numbers, mut symbols) = ([0; 2], [None; 2]);
        for (side, attributes) in [old, new].into_iter().enumerate() {
            match attributes.get(name) {
                Some(AttributeValue::Number(number)) => numbers[side] = millionths(*number),
                Some(AttributeValue::Symbol(symbol)) => symbols[side] = Some(symbol),
                None => {}
            }
        }
        let gap = u128::from(numbers[0].abs_diff(numbers[1]));
        total += (gap * millionths(costs.number) as u128).div_ceil(1_000_000);
        total += if symbols[0] == symbols[1] { 0 } else { millionths(costs.symbol) as u128 };
    }
    // No cheapest path pays this much for one substitution, and the sums must fit.
    total.min(1 << 55) as i64
}

fn substitution(a: &Node, b: &Node, costs: Costs) -> i64 {
    let apart = |a: f64, b: f64| u128::from(millionths(a).abs_diff(millionths(b)));
    let squared = apart(a.x, b.x).pow(2) + apart(a.y, b.y).pow(2);
    let length = squared.isqrt() + u128::from(squared.isqrt().pow(2) < squared);
    length as i64 + if a.label == b.label { 0 } else { millionths(costs.label) }
}

fn millionths(value: f64) -> i64 {
    (value * 1e6).round() as i64
}
