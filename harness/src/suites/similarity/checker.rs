//! Checks an answer.
//!
//! Under the exact distance it must hold the oracle's graphs. Under the bipartite distance a tree
//! may rightly miss or add some, so there the answer must be sound, and is scored.

use std::collections::BTreeMap;

use starbench_algorithms::similarity::oracle::Oracle;
use starbench_algorithms::similarity::{Config, Distance, Hit, Query, Search};
use starbench_datasets::graphs::Graph;

use crate::error::Result;
use crate::suite::{Measures, Ranking};

/// Leaves room for a program that works in floating point instead of millionths.
const TOLERANCE: f64 = 1e-4;
/// Under the bipartite distance the oracle is consulted only for graphs this small.
const ORACLE_NODES: usize = 9;

/// Distances by graph.
type Found = BTreeMap<u32, f64>;

pub(crate) struct Expected {
    /// The answer of a scan under the distance in use.
    reference: Found,
    /// Under the bipartite distance, the exact answer if it is within reach.
    exact: Option<Found>,
}

impl Expected {
    pub(super) fn len(&self) -> usize {
        self.reference.len()
    }
}

pub(super) struct Checker<'a> {
    pub(super) graphs: &'a [Graph],
    pub(super) config: &'a Config,
    pub(super) query: &'a Query,
    /// Once this has returned `true`, the checker's results mean nothing.
    pub(super) should_stop: &'a dyn Fn() -> bool,
}

impl Checker<'_> {
    pub(super) fn expect(&self) -> Result<Expected> {
        let exact = || {
            let hits = self.oracle().answer(self.graphs, self.query).hits;
            hits.into_iter().filter_map(|hit| Some((hit.graph, hit.distance?))).collect()
        };
        if self.config.distance == Distance::Exact {
            return Ok(Expected { reference: exact(), exact: None });
        }
        let is_small = self.graphs.iter().all(|graph| self.is_small_pair(graph));
        Ok(Expected { reference: self.bipartite_scan()?, exact: is_small.then(exact) })
    }

    pub(super) fn check(&self, expected: &Expected, hits: &[Hit]) -> Result<Measures, String> {
        let found = self.verify(hits, &expected.reference)?;
        let (is_nearest, farthest) = match self.query.search {
            Search::Within(range) => (false, range),
            _ => (true, expected.reference.values().copied().fold(0.0, f64::max)),
        };
        if is_nearest && hits.len() != expected.len() {
            return Err(format!("there are {} graphs instead of {}", hits.len(), expected.len()));
        }
        if self.config.distance != Distance::Exact {
            return Ok(scores(&found, expected, farthest));
        }
        if let Some((graph, _)) = found.iter().find(|&(_, &d)| d > farthest + TOLERANCE) {
            return Err(format!("graph {graph} is farther than {farthest}"));
        }
        // Of the graphs tied for a last place any will do, and the count was checked above.
        let may_be_tied = |distance: f64| is_nearest && distance >= farthest - TOLERANCE;
        let mut reference = expected.reference.iter();
        match reference.find(|&(graph, &d)| !found.contains_key(graph) && !may_be_tied(d)) {
            Some((graph, distance)) => Err(format!("graph {graph}, at {distance}, is missing")),
            None => Ok(Vec::new()),
        }
    }

    /// Checks the hits by themselves, without asking whether the list is complete.
    pub(super) fn check_hits(&self, hits: &[Hit]) -> Result<(), String> {
        self.verify(hits, &Found::new()).map(drop)
    }

    pub(super) fn ranking(&self, expected: &Expected, hits: &[Hit]) -> Option<Ranking> {
        let found = self.verify(hits, &expected.reference).ok()?;
        Some(Ranking::of_distances(found.into_values(), expected.reference.values().copied()))
    }

    /// The true distance of each hit, if all are sound. `known` saves computing some again.
    fn verify(&self, hits: &[Hit], known: &Found) -> Result<Found, String> {
        if let Search::Nearest(k) = self.query.search {
            check_order(hits, k as usize)?;
        }
        let mut found = Found::new();
        for hit in hits {
            if found.insert(hit.graph, self.true_distance(hit, known)?).is_some() {
                return Err(format!("graph {} is listed twice", hit.graph));
            }
        }
        Ok(found)
    }

    fn true_distance(&self, hit: &Hit, known: &Found) -> Result<f64, String> {
        let Hit { graph: number, distance: stated } = *hit;
        let graph =
            self.graphs.get(number as usize).ok_or(format!("there is no graph {number}"))?;
        let farthest = match self.query.search {
            Search::Within(range) => range,
            _ => stated.unwrap_or(f64::INFINITY),
        };
        let exact_within =
            |limit: f64| self.oracle().distance_within(&self.query.graph, graph, limit + TOLERANCE);
        let is_exact = self.config.distance == Distance::Exact;
        let distance = match known.get(&number) {
            Some(&distance) => Some(distance),
            None if is_exact => exact_within(farthest),
            None => self.bipartite(graph).ok(),
        };
        let too_far = || format!("graph {number} is farther than {farthest}");
        let distance = distance.ok_or_else(too_far)?;
        let Some(stated) = stated else { return Ok(distance) };
        if (stated - distance).abs() > TOLERANCE {
            Err(format!("graph {number} is at {distance}, not {stated}"))
        } else if stated > farthest + TOLERANCE {
            Err(too_far())
        } else if !is_exact && self.is_small_pair(graph) && exact_within(stated).is_none() {
            Err(format!("no edit path to graph {number} costs as little as {stated}"))
        } else {
            Ok(distance)
        }
    }

    fn oracle(&self) -> Oracle<'_> {
        Oracle::new(self.config.costs, self.config.attribute_costs, self.should_stop)
    }

    fn is_small_pair(&self, graph: &Graph) -> bool {
        graph.nodes().len().max(self.query.graph.nodes().len()) <= ORACLE_NODES
    }

    fn bipartite(&self, graph: &Graph) -> Result<f64> {
        Ok(self.config.edit_distance().between(&self.query.graph, graph)?)
    }

    fn bipartite_scan(&self) -> Result<Found> {
        let all = (0..)
            .zip(self.graphs)
            .take_while(|_| !(self.should_stop)())
            .map(|(number, graph)| Ok((number, self.bipartite(graph)?)));
        let mut all = all.collect::<Result<Vec<(u32, f64)>>>()?;
        all.sort_by(|a, b| a.1.total_cmp(&b.1));
        all.truncate(match self.query.search {
            Search::Nearest(k) => k as usize,
            Search::Within(range) => all.partition_point(|&(_, distance)| distance <= range),
            _ => all.len(),
        });
        Ok(all.into_iter().collect())
    }
}

fn check_order(hits: &[Hit], k: usize) -> Result<(), String> {
    let distances: Option<Vec<f64>> = hits.iter().map(|hit| hit.distance).collect();
    let distances = distances.ok_or("a nearest graph comes without its distance")?;
    if hits.len() > k {
        Err(format!("there are {} graphs, and only {k} were asked for", hits.len()))
    } else if !distances.is_sorted_by(|a, b| *a <= b + TOLERANCE) {
        Err("the graphs are not in the order of their distances".into())
    } else {
        Ok(())
    }
}

/// Recall and precision under the bipartite distance. One whose denominator is 0 is left out.
fn scores(found: &Found, expected: &Expected, farthest: f64) -> Measures {
    let right = found.values().filter(|&&distance| distance <= farthest).count();
    let exact = expected.exact.as_ref();
    let exactly_right = exact.map_or(0, |e| found.keys().filter(|g| e.contains_key(g)).count());
    let shares = [
        ("recall", right, expected.len()),
        ("precision", right, found.len()),
        ("exact_recall", exactly_right, exact.map_or(0, Found::len)),
    ];
    let defined = shares.into_iter().filter(|&(_, _, whole)| whole > 0);
    defined.map(|(name, part, whole)| (name, part as f64 / whole as f64)).collect()
}

#[cfg(test)]
mod tests;
