//! Holds the distances to brute force, and every registered strategy to the oracle.

use std::sync::Arc;

use proptest::collection::{btree_map, vec};
use proptest::option;
use proptest::prelude::{Just, any, prop_oneof, proptest};
use proptest::sample::select;
use proptest::strategy::Strategy as Generator;
use proptest::test_runner::{Config as Cases, RngSeed};
use starbench_datasets::graphs::{
    AttributeValue, Attributes, Distortion, Graph, GraphAttributes, Node, letters,
};

use super::distance::{MetricSpace, to_distance};
use super::generalized_median::weighted_mean;
use super::*;
use crate::{Probe, Refusal, Strategy};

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

/// Most of these have attributes. One name is a number in some places and a symbol in others.
fn attributed_graphs(max_nodes: usize) -> impl Generator<Value = Graph> {
    let number = prop_oneof![Just(0.25), -1.0..1.0].prop_map(AttributeValue::Number);
    let symbol = select(&["a", "b"][..]).prop_map(|text| AttributeValue::Symbol(text.into()));
    let name = select(&["weight", "kind"][..]).prop_map(String::from);
    let attributes = btree_map(name, prop_oneof![number, symbol], 0..3);
    (graphs(max_nodes), option::of(vec(attributes, 4 * max_nodes))).prop_map(move |(graph, all)| {
        let Some(all) = all else { return graph };
        let nodes = all[..graph.nodes().len()].to_vec();
        let edges = all[max_nodes..][..graph.edges().len()].to_vec();
        graph.with_attributes(GraphAttributes { nodes, edges }).unwrap()
    })
}

/// The default costs of changing attributes, in floating point.
fn attribute_cost(a: Option<&Attributes>, b: Option<&Attributes>) -> f64 {
    let change = |name: &str| match [a, b].map(|all| all.and_then(|all| all.get(name))) {
        [x, y] if x == y => 0.0,
        values => {
            let [x, y] = values.map(|value| match value {
                Some(&AttributeValue::Number(number)) => number,
                _ => 0.0,
            });
            let is_symbol = |value| matches!(value, Some(&AttributeValue::Symbol(_)));
            (x - y).abs() + f64::from(values.into_iter().any(is_symbol))
        }
    };
    change("weight") + change("kind")
}

fn costs() -> impl Generator<Value = Costs> {
    let cost = || select(&[0.0, 0.3, 0.5, 1.0, 4.0][..]);
    (cost(), cost(), cost()).prop_map(|(node, edge, label)| Costs { node, edge, label })
}

pub(super) fn configs() -> impl Generator<Value = Config> {
    let radii = select(&[Radii::Paper, Radii::Recursive, Radii::Tight][..]);
    (prop_oneof![Just(Costs::default()), costs()], 0..13u32, radii).prop_map(
        |(costs, partitions, radii)| Config {
            distance: Distance::Exact,
            costs,
            partitions,
            radii,
            ..Config::default()
        },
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
    for (a, b) in map.iter().enumerate().filter_map(|(a, &b)| Some((a, b? as usize))) {
        let (old, new) = (&from.nodes()[a], &to.nodes()[b]);
        let relabel = if old.label == new.label { 0.0 } else { costs.label };
        cost += (old.x - new.x).hypot(old.y - new.y) + relabel - 2.0 * costs.node;
        cost += attribute_cost(
            from.attributes().map(|all| &all.nodes[a]),
            to.attributes().map(|all| &all.nodes[b]),
        );
    }
    for (old, &(a, b)) in from.edges().iter().enumerate() {
        let image = map[a as usize].zip(map[b as usize]).map(|(a, b)| (a.min(b), a.max(b)));
        if let Some(new) = to.edges().iter().position(|&edge| Some(edge) == image) {
            let change = attribute_cost(
                from.attributes().map(|all| &all.edges[old]),
                to.attributes().map(|all| &all.edges[new]),
            );
            cost += (change - 2.0 * costs.edge).min(0.0);
        }
    }
    cost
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
    fn exact_distance_equals_brute_force(
        a in attributed_graphs(5), b in attributed_graphs(5), costs in costs(),
    ) {
        assert!((exact(&a, &b, costs) - brute_force(&a, &b, costs, &[])).abs() < 5e-5);
    }

    #[test]
    fn exact_distance_equals_the_oracle(
        a in attributed_graphs(8), b in attributed_graphs(8), costs in costs(),
    ) {
        let expected = oracle::distance_within(&a, &b, costs, f64::INFINITY);
        assert_eq!(Some(exact(&a, &b, costs)), expected);
    }

    #[test]
    fn exact_distance_is_a_metric(
        a in attributed_graphs(7), b in attributed_graphs(7), c in attributed_graphs(7),
        costs in costs(),
    ) {
        assert_eq!(exact(&a, &a, costs), 0.0);
        assert_eq!(exact(&a, &b, costs), exact(&b, &a, costs));
        assert!(exact(&a, &c, costs) <= exact(&a, &b, costs) + exact(&b, &c, costs) + 1e-9);
    }

    #[test]
    fn bipartite_bounds_the_distance_and_is_exact_when_edges_are_free(
        a in attributed_graphs(8), b in attributed_graphs(8), costs in costs(),
    ) {
        let bipartite = |costs| edit_distance(&a, &b, Distance::Bipartite, costs).unwrap();
        assert!(bipartite(costs) >= exact(&a, &b, costs));
        let free_edges = Costs { edge: 0.0, ..costs };
        assert_eq!(bipartite(free_edges), exact(&a, &b, free_edges));
    }

    #[test]
    fn a_weighted_mean_is_a_median_of_its_ends(a in graphs(6), b in graphs(6), share in 0.0..=1.0) {
        let space = MetricSpace::new(&[a, b], Config::default().edit_distance()).unwrap();
        let ([a, b], mut comparer) = ([0, 1].map(|at| &space.graphs()[at]), space.comparer());
        let mean = weighted_mean(a, b, share, &mut comparer);
        let [first, second, whole] =
            [(a, &mean), (&mean, b), (a, b)].map(|(x, y)| to_distance(comparer.between(x, y)));
        assert!((first + second - whole).abs() < 1e-4);
        // It can miss its share by half of the dearest edit.
        assert!((first - share * whole).abs() < 0.5001);
        assert!(mean.len() <= a.len().max(b.len()));
    }

    #[test]
    fn the_largest_distance_is_that_of_the_farthest_pair(
        data in vec(attributed_graphs(4), 0..40), costs in costs(),
    ) {
        let pairs = data.iter().flat_map(|a| data.iter().map(move |b| exact(a, b, costs)));
        assert_eq!(largest_distance(&data, Distance::Exact, costs), Ok(pairs.fold(0.0, f64::max)));
    }

    /// Far from the origin, single precision cannot tell the nodes apart.
    #[test]
    fn bounds_gives_the_scans_answer_at_and_just_below_each_distance(
        data in vec(graphs(7), 1..12), graph in graphs(7), costs in costs(),
        offset in select(&[0.0, 100.0, 9e5][..]),
        distance in select(&[Distance::Exact, Distance::Bipartite][..]),
    ) {
        let shifted = |graph: &Graph| {
            let nodes = graph.nodes().iter().map(|node| Node { x: node.x + offset, ..node.clone() });
            Graph::new(nodes.collect(), graph.edges().to_vec()).unwrap()
        };
        let (data, graph) = (Arc::new(data.iter().map(shifted).collect()), shifted(&graph));
        let config = Config { distance, costs, ..Config::default() };
        let scan = scan::Scan::build(&data, &config).unwrap();
        let bounds = bounds::Bounds::build(&data, &config).unwrap();
        let ranges = data.iter().flat_map(|other| {
            let apart = edit_distance(&graph, other, distance, costs).unwrap();
            [-0.01, -1e-6, 0.0, 0.01].map(|step| Search::Within(apart + step))
        });
        for search in ranges.chain([1, 3].map(Search::Nearest)) {
            let query = Query { graph: graph.clone(), search };
            let found = |index: &dyn Strategy<Similarity>| -> Vec<u32> {
                let hits = index.answer(&query, &mut Probe::default()).unwrap().hits;
                hits.iter().map(|hit| hit.graph).collect()
            };
            assert_eq!(found(&bounds), found(&scan), "{search:?}");
        }
    }

    #[test]
    fn every_strategy_gives_the_oracles_answer(
        data in prop_oneof![vec(graphs(4), 0..30), vec(attributed_graphs(4), 0..30)],
        graph in prop_oneof![graphs(4), attributed_graphs(4)], config in configs(),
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
