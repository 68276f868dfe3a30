//! The right answers under the exact distance, found plainly and with none of the strategies' code.

use starbench_datasets::graphs::{Graph, Node};

use super::{Answer, Costs, Hit, Query, Search};

/// The right answer to `query`, with every distance.
pub fn answer(graphs: &[Graph], query: &Query, costs: Costs) -> Answer {
    let mut hits: Vec<Hit> = Vec::new();
    for (position, graph) in (0..).zip(graphs) {
        let limit = match query.search {
            Search::Within(range) => range,
            Search::Nearest(k) if hits.len() < k as usize => f64::INFINITY,
            Search::Nearest(_) => hits.last().and_then(|hit| hit.distance).unwrap_or(0.0),
        };
        let distance = distance_within(&query.graph, graph, costs, limit);
        hits.extend(distance.map(|_| Hit { graph: position, distance }));
        if let Search::Nearest(k) = query.search {
            hits.sort_by(|a, b| a.distance.partial_cmp(&b.distance).expect("distances are finite"));
            hits.truncate(k as usize);
        }
    }
    Answer { hits }
}

/// The exact edit distance, if it is at most `limit`.
///
/// It tries every node map, and gives one up only when it is plainly going to cost too much.
pub fn distance_within(from: &Graph, to: &Graph, costs: Costs, limit: f64) -> Option<f64> {
    let row = |a| to.nodes().iter().map(|b| substitution(a, b, costs)).collect();
    let mut trial = Trial {
        substitution: from.nodes().iter().map(row).collect(),
        from: adjacency(from),
        to: adjacency(to),
        node: millionths(costs.node),
        edge: millionths(costs.edge),
        map: Vec::new(),
        limit: millionths(limit),
        best: None,
    };
    trial.extend(0);
    trial.best.map(|cost| cost as f64 / 1e6)
}

struct Trial {
    substitution: Vec<Vec<i64>>,
    from: Vec<Vec<bool>>,
    to: Vec<Vec<bool>>,
    node: i64,
    edge: i64,
    /// The image of each node so far. `None` deletes it.
    map: Vec<Option<usize>>,
    limit: i64,
    best: Option<i64>,
}

impl Trial {
    fn extend(&mut self, spent: i64) {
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

    /// Each node that is left costs at least its cheapest fate, and the other graph's surplus of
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
            let joined_after = image.zip(its_image).is_some_and(|(a, b)| self.to[a][b]);
            cost += self.edge * i64::from(self.from[node][earlier] != joined_after);
        }
        cost
    }

    /// The cost of the nodes that are no node's image, and of the edges at them.
    fn insertions(&self) -> i64 {
        let is_new = |node: usize| !self.map.contains(&Some(node));
        let mut cost = 0;
        for a in 0..self.to.len() {
            let edges = (0..a).filter(|&b| self.to[a][b] && (is_new(a) || is_new(b)));
            cost += self.node * i64::from(is_new(a)) + self.edge * edges.count() as i64;
        }
        cost
    }
}

fn adjacency(graph: &Graph) -> Vec<Vec<bool>> {
    let mut joined = vec![vec![false; graph.nodes().len()]; graph.nodes().len()];
    for &(a, b) in graph.edges() {
        joined[a as usize][b as usize] = true;
        joined[b as usize][a as usize] = true;
    }
    joined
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
