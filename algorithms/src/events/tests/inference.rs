//! Refinement against the paper, against the truth, and against brute force.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::random::{Generator, Span, relation};
use super::{ask, load, seeded};
use crate::events::{Answer, Segment, Timed, VideoGraph, VideoGraphError};

fn all_times(graph: &VideoGraph) -> Vec<Timed> {
    let Answer::Time(times) = ask(graph, "TIME <= o, video") else { panic!("no times") };
    times
}

fn times_as_text(file: Value) -> Vec<String> {
    all_times(&load(file).unwrap()).iter().map(|timed| timed.time.to_string()).collect()
}

#[test]
fn the_ship_sinks_between_the_collision_and_the_captains_death() {
    let sinking = |after_collision| {
        times_as_text(json!({
            "objects": [{"id": "hit", "time": [35, 37]}, {"id": "sink"}, {"id": "die", "time": [48, 49]}],
            "relations": [["hit", after_collision, "sink"], ["sink", "ABCD", "die"]],
        }))
    };
    assert_eq!(sinking("ABBD"), ["[35, 37]", "[37, 47]", "[48, 49]"]);
    assert_eq!(sinking("ABCD")[1], "[38, 47]");
}

#[test]
fn a_choice_is_narrowed_and_parts_bound_their_whole() {
    let times = times_as_text(json!({
        "objects": [
            {"id": "known", "time": "[30, 35] & [2, 4]"},
            {"id": "vague", "time": "[12, 30] | [20, 40]", "parts": {"P": "part"}},
            {"id": "part"},
            {"id": "last"},
        ],
        "relations": [["known", "before", "vague"], ["part", "before", "last"]],
    }));
    assert_eq!(times, ["[2, 4] & [30, 35]", "[36, 40]", "[36, 40]", "[37, inf]"]);
}

#[test]
fn a_contradiction_names_just_the_links_that_clash() {
    let error = load(json!({
        "objects": [
            {"id": "a", "time": [10, 20]}, {"id": "b", "parts": {"P": "c"}}, {"id": "c"},
            {"id": "d", "time": [15, 30]}, {"id": "bystander"},
        ],
        "relations": [["a", "before", "b"], ["a", "before", "bystander"], ["c", "before", "d"]],
    }));
    assert_eq!(
        error.unwrap_err().to_string(),
        "these links cannot all hold; correct or remove one of them:\n  `a` before (ABCD) `b`\n  \
         `c` is a part of `b`, and so lies within it\n  `c` before (ABCD) `d`\n  \
         given that `a` is at [10, 20]\n  given that `d` is at [15, 30]"
    );
}

fn chain(length: u32, closed: bool) -> Value {
    // A stride scatters the chain over the file, which is the worst order for plain sweeps.
    let objects: Vec<_> = (0..length).map(|at| json!({"id": at * 7919 % length})).collect();
    let links = (0..length - u32::from(!closed)).map(|at| json!([at, "before", (at + 1) % length]));
    json!({"objects": objects, "relations": links.collect::<Vec<_>>()})
}

#[test]
fn a_circle_of_events_with_no_times_is_a_contradiction() {
    for (length, named) in [(1, 1), (3, 3), (500, 13)] {
        let error = load(chain(length, true)).unwrap_err();
        let VideoGraphError::Contradiction { links, .. } = error else { panic!("{error}") };
        assert_eq!(links.len(), named);
    }
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let graph = load(chain(50_000, false)).unwrap();
    let refined = crate::events::refine::refine(&graph, &graph.links).unwrap();
    assert_eq!(refined.map(|(_, bounds)| bounds.earliest[0]).max(), Some(49_999));
}

#[test]
fn faults_in_a_file_name_their_place() {
    for (objects, relations, start) in [
        (json!([{"id": 1}, {"id": "1"}]), json!([]), "two objects have the id `1`"),
        (json!([{"id": 1}]), json!([[1, "before", 2]]), "relation 1 names `2`"),
        (json!([{"id": 1}]), json!([[1, "later", 1]]), "relation 1 is `later`; use one of before"),
        (json!([{"id": 1, "parts": {"P": 2}}]), json!([]), "the part P of `1` names `2`"),
        (json!([{"id": 1, "parts": {"P": 1}}]), json!([]), "`1` has the part `1`"),
        (json!([{"id": 1, "time": "[1, 2] + [3, 4]"}]), json!([]), "the time of `1`, column 8"),
        (json!([{"id": 1, "time": [5, 2]}]), json!([]), "the time of `1`, column 1: this segment"),
        (json!([{"id": 1, "time": [5, 100]}]), json!([]), "the time of `1` has no end, or runs"),
        (json!([{"id": 1, "values": {"TIME": 3}}]), json!([]), "`1` has a component labelled TIME"),
    ] {
        let error =
            load(json!({"end": 99, "objects": objects, "relations": relations})).unwrap_err();
        assert!(error.to_string().starts_with(start), "{error}");
    }
}

/// Three events up to time 5 with arbitrary links, and every placement of them that fits.
fn three_events(seed: u64) -> (Value, Vec<[Span; 3]>) {
    let mut random = Generator::new(seed, 3, 5);
    let windows = [(); 3].map(|()| (0..random.below(3)).map(|_| random.span()).collect::<Vec<_>>());
    let links = (0..random.below(3)).map(|_| (random.below(3), random.relation(), random.below(3)));
    let links: Vec<_> = links.collect();
    let has_part = random.below(2) == 0;

    let spans = || (0..=5).flat_map(|start| (start..=5).map(move |end| (start, end)));
    let [xs, ys, zs] = windows.each_ref().map(|windows| {
        let fits = |span: &Span| match windows.as_slice() {
            [] => true,
            [exact] => span == exact,
            choice => choice.iter().any(|window| window.0 <= span.0 && span.1 <= window.1),
        };
        spans().filter(fits).collect::<Vec<_>>()
    });
    let pairs = xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y)));
    let placements = pairs.flat_map(|(x, y)| zs.iter().map(move |&z| [x, y, z])).filter(|p| {
        links.iter().all(|&(a, name, b)| relation(p[a as usize], p[b as usize]) == Some(name))
            && (!has_part || (p[0].0 <= p[1].0 && p[1].1 <= p[0].1))
    });

    let objects = windows.iter().enumerate().map(|(id, windows)| {
        let text: Vec<_> = windows.iter().map(|(a, b)| format!("[{a}, {b}]")).collect();
        let parts = (has_part && id == 0).then(|| json!({"P": 1}));
        json!({"id": id, "time": (!text.is_empty()).then(|| text.join("|")), "parts": parts})
    });
    let objects: Vec<_> = objects.collect();
    (json!({"end": 5, "objects": objects, "relations": links}), placements.collect())
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn an_inferred_time_contains_the_truth(seed: u64, objects in 1..12_u64, end in 1..30_u64) {
        let (file, truth) = Generator::new(seed, objects, end).graph();
        for (timed, (start, end)) in all_times(&load(file).unwrap()).iter().zip(truth) {
            let mut spans = timed.time.alternatives().iter().map(|s| Segment::span(s));
            prop_assert!(spans.any(|span| span.start <= start && end <= span.end), "{timed:?}");
        }
    }

    #[test]
    fn a_relation_that_is_reported_is_true(seed: u64) {
        let mut random = Generator::new(seed, 6, 8);
        let (file, truth) = random.graph();
        let (name, other) = (random.relation(), random.below(6) as usize);
        let answer = ask(&load(file).unwrap(), &format!("SEM <= o, video, rel(o, #{other}) = {name}"));
        for id in answer.objects() {
            prop_assert_eq!(relation(truth[id.parse::<usize>().unwrap()], truth[other]), Some(name));
        }
    }

    #[test]
    fn refinement_is_as_tight_as_brute_force(seed: u64) {
        let (file, placements) = three_events(seed);
        let graph = load(file);
        prop_assert_eq!(graph.is_ok(), !placements.is_empty(), "{:?}", graph);
        for (at, timed) in graph.iter().flat_map(all_times).enumerate() {
            let span = Segment::span(&timed.time.extent());
            prop_assert_eq!(Some(span.start), placements.iter().map(|p| p[at].0).min());
            prop_assert_eq!(Some(span.end), placements.iter().map(|p| p[at].1).max());
            prop_assert_eq!(timed.exact, placements.iter().all(|p| p[at] == placements[0][at]));
        }
    }
}
