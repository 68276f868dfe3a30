//! Checks an answer.
//!
//! Under the exact distance it must hold the oracle's graphs. Under the bipartite distance a tree
//! may rightly miss or add some, so there the answer must be sound, and is scored.

use std::collections::BTreeMap;

use starbench_algorithms::similarity::{
    Config, Distance, Hit, Query, Search, edit_distance, oracle,
};
use starbench_datasets::graphs::Graph;

use crate::error::Result;
use crate::suite::Measures;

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

pub(super) struct Referee<'a> {
    pub(super) graphs: &'a [Graph],
    pub(super) config: &'a Config,
    pub(super) query: &'a Query,
}

impl Referee<'_> {
    pub(super) fn expect(&self) -> Result<Expected> {
        let exact = || {
            let hits = oracle::answer(self.graphs, self.query, self.config.costs).hits;
            hits.into_iter().filter_map(|hit| Some((hit.graph, hit.distance?))).collect()
        };
        if self.config.distance == Distance::Exact {
            return Ok(Expected { reference: exact(), exact: None });
        }
        let mut graphs = self.graphs.iter().chain([&self.query.graph]);
        let is_small = graphs.all(|graph| graph.nodes().len() <= ORACLE_NODES);
        Ok(Expected { reference: self.bipartite_scan()?, exact: is_small.then(exact) })
    }

    pub(super) fn check(&self, expected: &Expected, hits: &[Hit]) -> Result<Measures, String> {
        let edge = match self.query.search {
            Search::Within(range) => range,
            _ => expected.reference.values().copied().fold(0.0, f64::max),
        };
        let mut found = Found::new();
        for hit in hits {
            if found.insert(hit.graph, self.true_distance(hit, expected, edge)?).is_some() {
                return Err(format!("graph {} is listed twice", hit.graph));
            }
        }
        if let Search::Nearest(_) = self.query.search {
            check_ranking(hits, expected.len())?;
        }
        if self.config.distance != Distance::Exact {
            return Ok(scores(&found, expected, edge));
        }
        // Of the graphs tied for a last place any will do, and the count was checked above.
        let may_be_tied = |distance: f64| {
            matches!(self.query.search, Search::Nearest(_)) && distance >= edge - TOLERANCE
        };
        let mut reference = expected.reference.iter();
        match reference.find(|&(graph, &d)| !found.contains_key(graph) && !may_be_tied(d)) {
            Some((graph, distance)) => Err(format!("graph {graph}, at {distance}, is missing")),
            None => Ok(Vec::new()),
        }
    }

    /// The hit's distance, if the hit is sound. `edge` is the farthest that a right one lies.
    fn true_distance(&self, hit: &Hit, expected: &Expected, edge: f64) -> Result<f64, String> {
        let Hit { graph: number, distance: stated } = *hit;
        let graph =
            self.graphs.get(number as usize).ok_or(format!("there is no graph {number}"))?;
        let exact_within =
            |limit| oracle::distance_within(&self.query.graph, graph, self.config.costs, limit);
        let is_exact = self.config.distance == Distance::Exact;
        let distance = match expected.reference.get(&number) {
            Some(&distance) => Some(distance),
            None if is_exact => exact_within(edge + TOLERANCE),
            None => self.bipartite(graph).ok(),
        };
        let too_far = || format!("graph {number} is farther than {edge}");
        let distance = distance.ok_or_else(too_far)?;
        let Some(stated) = stated else { return Ok(distance) };
        if (stated - distance).abs() > TOLERANCE {
            Err(format!("graph {number} is at {distance}, not {stated}"))
        } else if matches!(self.query.search, Search::Within(_)) && stated > edge + TOLERANCE {
            Err(too_far())
        } else if expected.exact.is_some() && exact_within(stated + TOLERANCE).is_none() {
            Err(format!("no edit path to graph {number} costs as little as {stated}"))
        } else {
            Ok(distance)
        }
    }

    fn bipartite(&self, graph: &Graph) -> Result<f64> {
        let Config { distance, costs, .. } = *self.config;
        Ok(edit_distance(&self.query.graph, graph, distance, costs)?)
    }

    fn bipartite_scan(&self) -> Result<Found> {
        let all =
            (0..).zip(self.graphs).map(|(number, graph)| Ok((number, self.bipartite(graph)?)));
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

fn check_ranking(hits: &[Hit], wanted: usize) -> Result<(), String> {
    let distances: Option<Vec<f64>> = hits.iter().map(|hit| hit.distance).collect();
    let distances = distances.ok_or("a nearest graph comes without its distance")?;
    if hits.len() != wanted {
        Err(format!("there are {} graphs instead of {wanted}", hits.len()))
    } else if !distances.is_sorted_by(|a, b| *a <= b + TOLERANCE) {
        Err("the graphs are not in the order of their distances".into())
    } else {
        Ok(())
    }
}

/// A share of nothing is left out.
fn scores(found: &Found, expected: &Expected, edge: f64) -> Measures {
    let right = found.values().filter(|&&distance| distance <= edge).count();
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
mod tests {
    use starbench_datasets::graphs::Node;

    use super::*;

    /// Judges `hits` for a point at 0 among points at 0.5, 1, 1 and 1.5.
    fn judge(
        distance: Distance,
        search: Search,
        hits: &[(u32, Option<f64>)],
    ) -> Result<Measures, String> {
        let point = |x| Graph::new(vec![Node { x, y: 0.0, label: String::new() }], []).unwrap();
        let mut config = Config::default();
        config.distance = distance;
        let (graphs, query) =
            ([0.5, 1.0, 1.0, 1.5].map(point), Query { graph: point(0.0), search });
        let referee = Referee { graphs: &graphs, config: &config, query: &query };
        let hits: Vec<_> = hits.iter().map(|&(graph, distance)| Hit { graph, distance }).collect();
        referee.check(&referee.expect().unwrap(), &hits)
    }

    #[test]
    fn each_way_to_get_a_range_wrong_is_caught() {
        let verdict = |hits: &[_]| judge(Distance::Exact, Search::Within(1.0), hits);
        assert_eq!(verdict(&[(2, None), (0, Some(0.5)), (1, None)]), Ok(Vec::new()));
        for (last, fault) in [
            ((1, None), "graph 1 is listed twice"),
            ((3, None), "graph 3 is farther than 1"),
            ((9, None), "there is no graph 9"),
            ((2, Some(0.9)), "graph 2 is at 1, not 0.9"),
        ] {
            assert_eq!(verdict(&[(0, None), (1, None), last]), Err(fault.into()));
        }
        assert_eq!(verdict(&[(0, None), (1, None)]), Err("graph 2, at 1, is missing".into()));
    }

    #[test]
    fn a_tie_for_last_place_may_go_either_way_but_nothing_else_may() {
        let verdict = |hits: &[_]| judge(Distance::Exact, Search::Nearest(2), hits);
        let [a, b, c, d] = [(0, Some(0.5)), (1, Some(1.0)), (2, Some(1.0)), (3, Some(1.5))];
        assert!(verdict(&[a, b]).is_ok() && verdict(&[a, c]).is_ok());
        for wrong in [&[b, c][..], &[b, a], &[a, d], &[a], &[a, b, c], &[a, (1, None)]] {
            assert!(verdict(wrong).is_err(), "{wrong:?}");
        }
    }

    #[test]
    fn a_bipartite_answer_is_scored_but_must_be_sound() {
        let verdict = |hits: &[_]| judge(Distance::Bipartite, Search::Within(1.0), hits);
        let scores = vec![("recall", 1.0 / 3.0), ("precision", 0.5), ("exact_recall", 1.0 / 3.0)];
        assert_eq!(verdict(&[(0, Some(0.5)), (3, None)]), Ok(scores));
        assert!(verdict(&[(3, Some(1.5))]).is_err() && verdict(&[(3, Some(1.0))]).is_err());
    }
}
