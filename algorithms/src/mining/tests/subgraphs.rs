//! gSpan and its oracle against a search over every set of edges.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use proptest::prelude::*;
use serde_json::json;

use super::{load, mine, random, seeded};
use crate::mining::{
    Answer, Frequency, Mismatch, Pattern, PlaneVideo, Query, Reference, check_listed_patterns,
    gspan,
};
use crate::{Probe, Refusal};

fn mine_subgraphs(video: &PlaneVideo, query: &Query) -> Result<Answer, Refusal> {
    gspan().build(&Arc::new(vec![video.clone()]), &()).unwrap().answer(query, &mut Probe::default())
}

/// An edge as its two ends, each a number with its label, and its own label.
type Edge<'a> = ([(u32, &'a str); 2], &'a str);

/// The least list of edges over every numbering in which each node is joined to a lower one.
/// `None` if there is no such numbering, because the graph is not connected.
fn canonical<'a>(edges: &[Edge<'a>], order: &mut Vec<u32>) -> Option<Vec<Edge<'a>>> {
    let ends = edges.iter().flat_map(|([a, b], _)| [(a.0, b.0), (b.0, a.0)]);
    let unnumbered: Vec<_> = ends.filter(|(node, _)| !order.contains(node)).collect();
    if unnumbered.is_empty() {
        let number = |(node, label)| (order.iter().position(|&n| n == node).unwrap() as u32, label);
        let sorted = |[a, b]: [(u32, &'a str); 2]| [a.min(b), a.max(b)];
        let mut edges: Vec<_> =
            edges.iter().map(|&(ends, l)| (sorted(ends.map(number)), l)).collect();
        edges.sort_unstable();
        return Some(edges);
    }
    let next = unnumbered.iter().filter(|(_, other)| order.is_empty() || order.contains(other));
    let next = BTreeSet::from_iter(next.map(|&(node, _)| node));
    let with = |node| {
        order.push(node);
        let found = canonical(edges, order);
        order.pop();
        found
    };
    next.into_iter().filter_map(with).min()
}

fn canonical_of(pattern: &Pattern) -> Vec<Edge<'_>> {
    let end = |node: u32| (node, pattern.labels[node as usize].as_str());
    let edges = pattern.edges.iter().map(|e| ([end(e.from), end(e.to)], e.label.as_str()));
    canonical(&Vec::from_iter(edges), &mut Vec::new()).unwrap()
}

fn brute_force<'a>(video: &'a PlaneVideo, query: &Query) -> Vec<(Vec<Edge<'a>>, u32)> {
    let (text, mut counts) = (|label: u32| video.labels[label as usize].as_str(), BTreeMap::new());
    for frame in &video.frames {
        let end = |node: u32| (node, text(frame.nodes[node as usize].label));
        let edges = frame
            .edges()
            .into_iter()
            .map(|(a, b)| ([end(a), end(b)], text(frame.edge_label(a, b))));
        let edges: Vec<_> = edges.collect();
        let sets =
            (1..1_u32 << edges.len()).filter(|set| Some(set.count_ones()) <= query.max_edges);
        let chosen = |set: u32| {
            Vec::from_iter((0..edges.len()).filter(|at| set >> at & 1 == 1).map(|at| edges[at]))
        };
        let graphs = sets.filter_map(|set| canonical(&chosen(set), &mut Vec::new()));
        BTreeSet::from_iter(graphs)
            .into_iter()
            .for_each(|graph| *counts.entry(graph).or_insert(0) += 1);
    }
    counts.into_iter().filter(|&(_, frames)| frames >= query.min_support).collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn gspan_and_its_oracle_equal_brute_force(seed: u64) {
        let (video, mut query) = random::case(seed);
        // The brute force is slow, so only small frames get patterns of any size.
        let most = video.frames.iter().map(|frame| frame.edges().len()).max().unwrap();
        query.max_edges = Some(match most { ..=8 => 8, 9..=10 => 5, _ => 3 });
        let answer = mine_subgraphs(&video, &query).unwrap();
        let mut found: Vec<_> = answer.patterns.iter().map(|p| (canonical_of(p), p.frequency)).collect();
        found.sort_unstable();
        prop_assert_eq!(found, brute_force(&video, &query));
        let reference = Reference::new(&video, &query, Frequency::Subgraph).unwrap();
        prop_assert_eq!(reference.check(&video, &answer), Ok(()));
        prop_assert_eq!(check_listed_patterns(&video, &query, &answer), Ok(()));
    }

    #[test]
    fn gspan_equals_its_oracle_and_includes_each_plane_pattern(seed: u64) {
        let (mut video, mut query) = random::case(seed);
        video.truncate(2);
        query.max_faces = Some(2);
        let answer = mine_subgraphs(&video, &query).unwrap();
        let reference = Reference::new(&video, &query, Frequency::Subgraph).unwrap();
        prop_assert_eq!(reference.check(&video, &answer), Ok(()));
        for plane in &mine(&video, &query).patterns {
            let size = |p: &Pattern| (p.labels.len(), p.edges.len());
            let (graph, mut alike) = (canonical_of(plane), answer.patterns.iter().filter(|p| size(p) == size(plane)));
            prop_assert!(alike.any(|p| p.frequency >= plane.frequency && canonical_of(p) == graph));
        }
    }
}

/// A path of three edges, which has no face.
fn path() -> PlaneVideo {
    let nodes = [0, 1, 2, 3].map(|id| json!({"id": id, "x": id, "y": 0}));
    load(json!([{"nodes": nodes, "edges": [[0, 1], [1, 2], [2, 3]]}])).unwrap()
}

#[test]
fn edges_that_border_no_face_are_mined_up_to_the_limit() {
    let count = |max_patterns| {
        mine_subgraphs(&path(), &Query { max_patterns, ..Query::new("v", 1) })
            .map(|a| a.patterns.len())
    };
    assert_eq!(count(3), Ok(3));
    assert!(matches!(count(2), Err(Refusal::Limit(_))));
}

#[test]
fn the_checker_names_each_kind_of_fault() {
    let (video, query) = (path(), Query::new("v", 1));
    let reference = Reference::new(&video, &query, Frequency::Subgraph).unwrap();
    let fault_after = |damage: fn(&mut Vec<Pattern>)| {
        let mut answer = mine_subgraphs(&video, &query).unwrap();
        damage(&mut answer.patterns);
        let listed = check_listed_patterns(&video, &query, &answer);
        (reference.check(&video, &answer).unwrap_err(), listed.is_err())
    };
    assert_eq!(
        fault_after(|p| p.truncate(2)),
        (Mismatch::Missing { given: 2, expected: 3 }, false)
    );
    assert_eq!(fault_after(|p| p[1] = p[0].clone()), (Mismatch::Repeated(2), true));
    assert_eq!(fault_after(|p| p[2].edges[2].from = 1), (Mismatch::NotFrequent(3), true));
    assert_eq!(fault_after(|p| p[0].edges[0].to = 7), (Mismatch::MalformedSubgraph(1), true));
    assert_eq!(fault_after(|p| drop(p[2].edges.remove(1))), (Mismatch::MalformedSubgraph(3), true));
    let wrong_frequency = Mismatch::Frequency { pattern: 1, given: 2, expected: 1 };
    assert_eq!(fault_after(|p| p[0].frequency = 2), (wrong_frequency, true));
}
