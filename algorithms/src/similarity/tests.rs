//! Holds the distances to brute force, and every registered strategy to the oracle.

use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::{Just, any, prop_oneof, proptest};
use proptest::sample::select;
use proptest::strategy::Strategy as Generator;
use proptest::test_runner::{Config as Cases, RngSeed};
use starbench_datasets::graphs::{Distortion, Graph, Node, letters};

use super::distance::{Space, to_distance};
use super::generalized_median::weighted_mean;
use super::*;
use crate::{Probe, Refusal};

pub(super) fn cases(cases: u32) -> Cases {
    Cases { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Cases::default() }
}

/// Most nodes sit on a coarse grid, so that equal distances and equal graphs are common.
pub(super) fn graphs(max_nodes: usize) -> impl Generator<Value = Graph> {
    let coordinate = || prop_oneof![3 => (0..3).prop_map(f64::from), 1 => -2.0..3.0];
    let node = (coordinate(), coordinate(), select(&["", "", "car"][..]))
        .prop_map(|(x, y, label)| Node { x, y, label: label.into() });
    let ends = vec((0..max_nodes as u32, 0..max_nodes as u32), 0..3 * max_nodes);
    (vec(node, 0..=max_nodes), ends).prop_map(|(nodes, mut edges)| {
        edges.retain(|&(a, b)| a != b && (a.max(b) as usize) < nodes.len());
        Graph::new(nodes, edges).unwrap()
    })
}

fn costs() -> impl Generator<Value = Costs> {
    let cost = || select(&[0.0, 0.3, 0.5, 1.0, 4.0][..]);
    (cost(), cost(), cost()).prop_map(|(node, edge, label)| Costs { node, edge, label })
}

pub(super) fn configs() -> impl Generator<Value = Config> {
    let radii = select(&[Radii::Paper, Radii::Recursive, Radii::Tight][..]);
    (prop_oneof![Just(Costs::default()), costs()], 0..13u32, radii).prop_map(
        |(costs, partitions, radii)| Config { distance: Distance::Exact, costs, partitions, radii },
    )
}

pub(super) fn point_at(x: f64) -> Graph {
    Graph::new(vec![Node { x, y: 0.0, label: String::new() }], []).unwrap()
}

/// The definition, in floating point: the least cost over every map, each priced from scratch.
fn brute_force(from: &Graph, to: &Graph, costs: Costs, map: &[Option<u32>]) -> f64 {
    if map.len() < from.nodes().len() {
        let free = (0..to.nodes().len() as u32).map(Some).filter(|image| !map.contains(image));
        let with = |image| brute_force(from, to, costs, &[map, &[image]].concat());
        return free.chain([None]).map(with).fold(f64::INFINITY, f64::min);
    }
    let mut cost = costs.node * (from.nodes().len() + to.nodes().len()) as f64
        + costs.edge * (from.edges().len() + to.edges().len()) as f64;
    for (a, image) in from.nodes().iter().zip(map) {
        if let Some(b) = image.map(|image| &to.nodes()[image as usize]) {
            let relabel = if a.label == b.label { 0.0 } else { costs.label };
            cost += (a.x - b.x).hypot(a.y - b.y) + relabel - 2.0 * costs.node;
        }
    }
    let images = from.edges().iter().filter_map(|&(a, b)| map[a as usize].zip(map[b as usize]));
    let kept = images.filter(|&(a, b)| to.edges().contains(&(a.min(b), a.max(b))));
    cost - 2.0 * costs.edge * kept.count() as f64
}

fn exact(from: &Graph, to: &Graph, costs: Costs) -> f64 {
    edit_distance(from, to, Distance::Exact, costs).unwrap()
}

fn assert_all_agree(data: Vec<Graph>, config: &Config, queries: &[Query]) {
    let data = Arc::new(data);
    for entry in strategies() {
        let index = entry.build(&data, config).unwrap();
        for query in queries {
            let expected = oracle::answer(&data, query, config.costs).hits;
            let mut found = index.answer(query, &mut Probe::default()).unwrap().hits;
            if let Search::Within(_) = query.search {
                for (hit, right) in found.iter_mut().zip(&expected) {
                    hit.distance = hit.distance.or(right.distance);
                }
            }
            assert_eq!(found, expected, "{} on {:?}", entry.name(), query.search);
        }
    }
}

proptest! {
    #![proptest_config(cases(250))]

    #[test]
    fn exact_distance_equals_brute_force(a in graphs(5), b in graphs(5), costs in costs()) {
        assert!((exact(&a, &b, costs) - brute_force(&a, &b, costs, &[])).abs() < 2e-5);
    }

    #[test]
    fn exact_distance_equals_the_oracle(a in graphs(8), b in graphs(8), costs in costs()) {
        let expected = oracle::distance_within(&a, &b, costs, f64::INFINITY);
        assert_eq!(Some(exact(&a, &b, costs)), expected);
    }

    #[test]
    fn exact_distance_is_a_metric(a in graphs(7), b in graphs(7), c in graphs(7), costs in costs()) {
        assert_eq!(exact(&a, &a, costs), 0.0);
        assert_eq!(exact(&a, &b, costs), exact(&b, &a, costs));
        assert!(exact(&a, &c, costs) <= exact(&a, &b, costs) + exact(&b, &c, costs) + 1e-9);
    }

    #[test]
    fn bipartite_bounds_the_distance_and_is_exact_when_edges_are_free(
        a in graphs(8), b in graphs(8), costs in costs(),
    ) {
        let bipartite = |costs| edit_distance(&a, &b, Distance::Bipartite, costs).unwrap();
        assert!(bipartite(costs) >= exact(&a, &b, costs));
        let free_edges = Costs { edge: 0.0, ..costs };
        assert_eq!(bipartite(free_edges), exact(&a, &b, free_edges));
    }

    #[test]
    fn a_weighted_mean_is_a_median_of_its_ends(a in graphs(6), b in graphs(6), share in 0.0..=1.0) {
        let space = Space::new(&[a, b], Distance::Exact, Costs::default()).unwrap();
        let ([a, b], mut meter) = ([0, 1].map(|at| &space.shapes()[at]), space.meter());
        let mean = weighted_mean(a, b, share, &mut meter);
        let [first, second, whole] =
            [(a, &mean), (&mean, b), (a, b)].map(|(x, y)| to_distance(meter.between(x, y)));
        assert!((first + second - whole).abs() < 1e-4);
        // It can miss its share by half of the dearest edit.
        assert!((first - share * whole).abs() < 0.5001);
        assert!(mean.len() <= a.len().max(b.len()));
    }

    #[test]
    fn every_strategy_gives_the_oracles_answer(
        data in vec(graphs(4), 0..30), graph in graphs(4), config in configs(),
        range in 0.0..8.0, k in 0..35u32, edge in any::<proptest::sample::Index>(),
    ) {
        let mut searches = vec![Search::Within(range), Search::Within(0.0), Search::Nearest(k)];
        if !data.is_empty() {
            // A range that ends exactly on a graph is where equation 3 goes wrong as printed.
            searches.push(Search::Within(exact(&graph, edge.get(&data), config.costs)));
        }
        let query = |search| Query { graph: graph.clone(), search };
        assert_all_agree(data, &config, &searches.into_iter().map(query).collect::<Vec<_>>());
    }
}

#[test]
fn trees_agree_on_letters_with_fewer_comparisons_than_a_scan() {
    let set = letters(Distortion::Medium, 2, 8);
    let data: Vec<Graph> = set.graphs.into_iter().map(|named| named.graph).collect();
    let queries = [Search::Within(2.0), Search::Nearest(3)]
        .map(|search| Query { graph: data[70].clone(), search });
    assert_all_agree(data.clone(), &Config::default(), &queries);
    for entry in strategies().iter().filter(|entry| entry.name().ends_with("median")) {
        let index = entry.build(&Arc::new(data.clone()), &Config::default()).unwrap();
        let mut probe = Probe::default();
        index.answer(&queries[0], &mut probe).unwrap();
        assert!(matches!(probe.counters()[0], ("comparisons", ..120)), "{:?}", probe.counters());
    }
}

#[test]
fn large_graphs_need_the_bipartite_distance() {
    let node = |at| Node { x: f64::from(at), y: 0.0, label: String::new() };
    let path = |n| Graph::new((0..n).map(node).collect(), (1..n).map(|at| (at - 1, at))).unwrap();
    let distance = |kind| edit_distance(&path(70), &path(71), kind, Costs::default());
    assert!(matches!(distance(Distance::Exact), Err(Refusal::Limit(_))));
    assert_eq!(edit_distance(&path(70), &path(70), Distance::Bipartite, Costs::default()), Ok(0.0));
    assert!(distance(Distance::Bipartite).is_ok_and(|found| (1.5..=4.0).contains(&found)));
}

#[test]
fn costs_that_would_break_the_metric_are_refused() {
    for node in [-1.0, f64::NAN, f64::INFINITY] {
        let costs = Costs { node, ..Costs::default() };
        assert!(edit_distance(&point_at(0.0), &point_at(1.0), Distance::Exact, costs).is_err());
    }
}
