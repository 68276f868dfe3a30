//! The strategies against brute force, and the checker against wrong answers.

use std::collections::BTreeSet;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{load, mine, mine_all, random, seeded};
use crate::Refusal;
use crate::mining::oracle::FaceSet;
use crate::mining::{
    Answer, FrameArea, Frequency, Mismatch, PlaneVideo, Query, Reference, check_listed_patterns,
    mine_until,
};

/// Tries every set of faces of every frame.
fn brute_force(video: &PlaneVideo, query: &Query, measure: Frequency) -> Reference {
    let mut sets = Vec::new();
    for (frame, graph) in video.frames.iter().enumerate() {
        let count = graph.faces.len() as u32;
        let subsets =
            (1..1_u32 << count).filter(|set| set.count_ones() <= query.max_faces.unwrap_or(32));
        let faces = |set: u32| (0..count).filter(|face| set >> face & 1 == 1).collect();
        sets.extend(subsets.map(|set| FaceSet { frame, faces: faces(set) }));
    }
    let mut reference = Reference::empty(measure);
    reference.add_frequent(video, query, sets, &|| false);
    reference
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn strategies_and_oracle_equal_brute_force(seed: u64) {
        let (video, query) = random::case(seed);
        for answer in mine_all(&video, &query) {
            let answer = answer.unwrap();
            let expected = brute_force(&video, &query, answer.measure);
            prop_assert_eq!(expected.check(&video, &answer), Ok(()));
            prop_assert_eq!(check_listed_patterns(&video, &query, &answer), Ok(()));
            prop_assert_eq!(Reference::new(&video, &query, answer.measure), Ok(expected));
        }
    }

    #[test]
    fn a_selection_follows_the_trails_that_brute_force_finds_in_its_area(
        seed: u64,
        frame in 1..4_u32,
        [left, top, width, height] in [0..3_u32, 0..3_u32, 2..6_u32, 2..6_u32],
    ) {
        let (video, query) = random::case(seed);
        let [left, top, width, height] = [left, top, width, height].map(|n| f64::from(10 * n));
        let mut answer = mine(&video, &query);
        answer.select(&video, &FrameArea { frame, left, top, width, height });

        let nodes = |set: &FaceSet| {
            let graph = &video.frames[set.frame];
            let nodes = set.faces.iter().flat_map(|&face| &graph.faces[face as usize]);
            Vec::from_iter(nodes.map(|&at| (graph.number, at, graph.nodes[at as usize])))
        };
        let is_marked = |set: &FaceSet| nodes(set).iter().all(|(number, _, node)| {
            let (x, y) = (node.x - left, node.y - top);
            *number == frame && x >= 0.0 && y >= 0.0 && x <= width && y <= height
        });
        let reference = brute_force(&video, &query, answer.measure);
        let trails: Vec<_> = reference.trails().filter(|t| t.iter().any(is_marked)).collect();
        let expected = trails.iter().copied().flatten().flat_map(nodes).map(|(f, at, _)| (f, at));
        let positions = answer.positions(&video);
        let found = positions.iter().flat_map(|p| p.nodes.iter().map(|&node| (p.area.frame, node)));
        prop_assert_eq!(BTreeSet::from_iter(found), BTreeSet::from_iter(expected));
        prop_assert_eq!(answer.patterns.iter().map(|p| p.trails.len()).sum::<usize>(), trails.len());
    }

    #[test]
    fn strategies_end_in_the_same_trails(seed: u64) {
        let (video, query) = random::case(seed);
        let trails = mine_all(&video, &query).into_iter().map(|answer| {
            let patterns = answer.unwrap().patterns.into_iter().filter(|p| !p.trails.is_empty());
            patterns.map(|p| (p.labels, p.edges, p.trails)).collect::<Vec<_>>()
        });
        let trails: Vec<_> = trails.collect();
        prop_assert!(trails.iter().all(|other| *other == trails[0]));
    }
}

/// A hub with `spokes` nodes around it, all with one label.
fn wheel(spokes: u32) -> Value {
    let rim = (0..spokes).map(|at| {
        let (y, x) = libm::sincos(f64::from(at) / f64::from(spokes) * std::f64::consts::TAU);
        json!({"id": at, "x": x, "y": y})
    });
    let nodes: Vec<_> = rim.chain([json!({"id": "hub", "x": 0, "y": 0})]).collect();
    let edges = (0..spokes).flat_map(|at| [json!([at, "hub"]), json!([at, (at + 1) % spokes])]);
    json!({"nodes": nodes, "edges": edges.collect::<Vec<_>>()})
}

#[test]
fn a_wheel_holds_its_fans_and_itself() {
    let answer = mine(&load(json!([wheel(6)])).unwrap(), &Query::new("v", 1));
    let found = answer.patterns.iter().map(|p| (p.faces.len(), p.trails[0].occurrences.len()));
    let mut found: Vec<_> = found.collect();
    found.sort_unstable();
    assert_eq!(found, [(1, 6), (2, 6), (3, 6), (4, 6), (5, 6), (6, 1)]);
}

fn triangle(labels: [&str; 3], x: u32) -> Value {
    let corners = [(x, 0), (x + 9, 0), (x, 9)].into_iter().zip(labels).enumerate();
    let nodes =
        corners.map(|(id, ((x, y), label))| json!({"id": id, "label": label, "x": x, "y": y}));
    json!({"nodes": nodes.collect::<Vec<_>>(), "edges": [[0, 1], [1, 2], [2, 0]]})
}

#[test]
fn a_turned_pattern_is_the_same_and_a_mirrored_one_is_not() {
    let frames = [["a", "b", "c"], ["b", "c", "a"], ["a", "c", "b"]].map(|l| triangle(l, 0));
    let answer = mine(&load(json!(frames)).unwrap(), &Query::new("v", 1));
    let mut frequencies: Vec<_> = answer.patterns.iter().map(|p| p.frequency).collect();
    frequencies.sort_unstable();
    assert_eq!(frequencies, [1, 2]);
}

#[test]
fn a_gap_in_time_prunes_dyplagram_alone() {
    let seen = triangle(["a"; 3], 0);
    let video = load(json!([seen, seen, {}, seen])).unwrap();
    let counts = |time_gap| {
        let answers = mine_all(&video, &Query { time_gap, ..Query::new("v", 3) });
        answers.into_iter().map(|answer| answer.unwrap().patterns.len()).collect::<Vec<_>>()
    };
    assert_eq!((counts(1), counts(2)), (vec![1, 0], vec![1, 1]));
}

#[test]
fn a_jump_beyond_the_distance_splits_a_trail() {
    let video = load(json!([0, 30, 61, 91].map(|x| triangle(["a"; 3], x)))).unwrap();
    let lengths = |distance| {
        let answer = mine(&video, &Query { distance, ..Query::new("v", 2) });
        answer.patterns[0].trails.iter().map(|trail| trail.frequency()).collect::<Vec<_>>()
    };
    assert_eq!((lengths(29.0), lengths(30.0), lengths(31.0)), (vec![], vec![2, 2], vec![4]));
}

#[test]
fn an_explosion_ends_in_a_limit() {
    let limit = |spokes, max_patterns| {
        let query = Query { max_patterns, ..Query::new("v", 1) };
        match mine_all(&load(json!([wheel(spokes)])).unwrap(), &query).remove(0) {
            Err(Refusal::Limit(text)) => text,
            other => format!("{:?}", other.map(|answer| answer.patterns.len())),
        }
    };
    assert_eq!(limit(6, 6), "Ok(6)");
    assert!(limit(6, 5).contains("more than 5 patterns in v; raise the support"));
}

#[test]
fn the_miner_and_the_oracles_stop_when_asked() {
    let (video, query) = (load(json!([wheel(6)])).unwrap(), Query::new("v", 1));
    assert_eq!(mine_until(&video, &query, &|| false), mine_all(&video, &query).remove(1));
    assert!(matches!(mine_until(&video, &query, &|| true), Err(Refusal::Limit(_))));
    for measure in [Frequency::Frames, Frequency::Subgraph] {
        assert_eq!(Reference::new_until(&video, &query, measure, &|| true), Ok(None));
    }
}

#[test]
fn the_checker_names_each_kind_of_fault() {
    let video = load(json!([wheel(4), wheel(4)])).unwrap();
    let query = Query::new("v", 2);
    let reference = Reference::new(&video, &query, Frequency::Frames).unwrap();
    let fault_after = |damage: fn(&mut Answer)| {
        let mut answer = mine(&video, &query);
        damage(&mut answer);
        reference.check(&video, &answer).err()
    };
    assert_eq!(fault_after(|a| a.patterns.reverse()), None);
    assert_eq!(fault_after(|a| a.measure = Frequency::Subsequence), Some(Mismatch::Measure));
    assert_eq!(
        fault_after(|a| a.patterns.truncate(3)),
        Some(Mismatch::Missing { given: 3, expected: 4 })
    );
    assert_eq!(fault_after(|a| a.patterns[1] = a.patterns[0].clone()), Some(Mismatch::Repeated(2)));
    assert_eq!(fault_after(|a| a.patterns[0].faces[0][0] = 9), Some(Mismatch::Malformed(1)));
    assert_eq!(fault_after(|a| a.patterns[0].faces.push(Vec::new())), Some(Mismatch::Malformed(1)));
    assert_eq!(
        fault_after(|a| a.patterns[0].frequency = 3),
        Some(Mismatch::Frequency { pattern: 1, given: 3, expected: 2 })
    );
    assert_eq!(
        fault_after(|a| a.patterns[0].trails[0].occurrences[0].nodes.reverse()),
        Some(Mismatch::NoOccurrence { pattern: 1, frame: 1 })
    );
    assert_eq!(
        fault_after(|a| a.patterns[0].trails[0].occurrences.truncate(7)),
        Some(Mismatch::Trails { pattern: 1, given: 1, expected: 1 })
    );
    let mut false_occurrence = mine(&video, &query);
    false_occurrence.patterns[0].trails[0].occurrences[0].nodes.reverse();
    assert!(check_listed_patterns(&video, &query, &false_occurrence).is_err());
    let stricter = Reference::new(&video, &Query::new("v", 3), Frequency::Frames).unwrap();
    assert_eq!(stricter.check(&video, &mine(&video, &query)), Err(Mismatch::NotFrequent(1)));
}
