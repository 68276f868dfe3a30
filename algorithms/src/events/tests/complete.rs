//! Complete inference against an enumeration of every placement.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::random::{Generator, RELATIONS, Span, relation};
use super::{ask, load, seeded};
use crate::events::{Answer, Oracle, Query, VideoGraph, VideoGraphError};

fn complete(file: Value) -> Result<VideoGraph, VideoGraphError> {
    load(file)?.with_complete_inference()
}

/// Each object's time, and whether it is exact.
fn times(graph: &VideoGraph) -> Vec<(String, bool)> {
    let Answer::Time(times) = ask(graph, "TIME <= o, video") else { panic!("no times") };
    times.iter().map(|timed| (timed.time.to_string(), timed.exact)).collect()
}

#[test]
fn a_chain_of_untimed_events_is_ordered() {
    let file = json!({
        "objects": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
        "relations": [["a", "before", "b"], ["c", "after", "b"]],
    });
    let query = "SEM <= o, video, rel(o, #c) = before";
    assert_eq!(ask(&complete(file.clone()).unwrap(), query).objects(), ["a", "b"]);
    assert_eq!(ask(&load(file).unwrap(), query).objects(), ["b"]);
}

#[test]
fn alternatives_pass_along_links() {
    let graph = complete(json!({
        "objects": [
            {"id": "a", "time": "[0, 10] | [50, 60]"},
            {"id": "b"},
            {"id": "c", "time": "[5, 8] | [20, 30] | [55, 70]"},
            {"id": "shots", "time": "[0, 10] & [50, 60]", "parts": {"P": "part"}},
            {"id": "part"},
        ],
        "relations": [["b", "equals", "a"], ["c", "equals", "a"]],
    }));
    let times = times(&graph.unwrap());
    assert_eq!([&times[1].0, &times[2].0], ["[5, 8] | [55, 60]"; 2]);
    assert_eq!(times[4].0, "[0, 10] | [50, 60]");
}

#[test]
fn too_many_combinations_end_in_a_limit() {
    let chain = |length: u32| {
        let objects = (0..length).map(|id| json!({"id": id, "time": "[0, 1] & [5, 6] | [0, 9]"}));
        let links = (1..length).map(|id| json!([id - 1, "equals", id]));
        complete(
            json!({"objects": Value::from_iter(objects), "relations": Value::from_iter(links)}),
        )
    };
    assert!(chain(8).is_ok());
    assert!(matches!(chain(200), Err(VideoGraphError::TooManyCombinations(_))));
}

#[test]
fn a_stopped_oracle_gives_no_answer_and_keeps_nothing_wrong() {
    let graph = complete(json!({
        "objects": [{"id": "a", "time": "[0, 10] | [50, 60]"}, {"id": "b"}],
        "relations": [["b", "equals", "a"]],
    }));
    let (graph, query) = (graph.unwrap(), Query::new("v", "TIME <= o, video"));
    let right = ask(&graph, &query.text);
    let mut stopped = 0;
    for allowed in 0..200 {
        let (oracle, calls) = (Oracle::new(&graph), std::cell::Cell::new(0));
        match oracle.answer_until(&query, &|| calls.replace(calls.get() + 1) >= allowed).unwrap() {
            Some(answer) => assert_eq!(answer, right),
            None => stopped += 1,
        }
        assert_eq!(oracle.answer(&query).unwrap(), right);
    }
    assert!((10..200).contains(&stopped), "{stopped}");
}

const LAST: u64 = 7;

/// One way to place an event. Bit `t` of `times` is set if the event is on at time `t`.
#[derive(Clone, Copy, PartialEq)]
struct Placement {
    alternative: usize,
    span: Span,
    times: u32,
}

fn bits((start, end): Span) -> u32 {
    (start..=end).map(|time| 1 << time).sum()
}

/// A few events up to time `LAST`, with arbitrary times and links.
struct SmallGraph {
    /// For each event, the segments of each alternative. An untimed event has none.
    given: Vec<Vec<Vec<Span>>>,
    relations: Vec<(usize, &'static str, usize)>,
    /// Each whole with one of its parts.
    parts: Vec<(usize, usize)>,
}

impl SmallGraph {
    fn new(seed: u64) -> Self {
        let mut random = Generator::new(seed, 0, LAST);
        let events = 2 + random.below(3) as usize;
        let mut time = |_| {
            let alternatives = [0, 0, 1, 2, 2, 2, 3][random.below(7) as usize];
            let alternative = |_| match (random.span(), random.below(4)) {
                ((a, b), 0) if a < b => {
                    let cut = a + random.below(b - a);
                    vec![(a, cut), (cut + 1 + random.below(b - cut), b)]
                }
                (span, _) => vec![span],
            };
            (0..alternatives).map(alternative).collect()
        };
        let mut graph =
            Self { given: (0..events).map(&mut time).collect(), relations: vec![], parts: vec![] };
        for (a, b) in (0..events).flat_map(|b| (0..b).map(move |a| (a, b))) {
            match random.below(2 * events as u64) {
                0 => graph.relations.push((a, random.relation(), b)),
                1 => graph.relations.push((b, random.relation(), a)),
                2 | 3 => graph.parts.push((a, b)),
                _ => {}
            }
        }
        graph
    }

    fn file(&self) -> Value {
        let objects = self.given.iter().enumerate().map(|(id, alternatives)| {
            let time = (!alternatives.is_empty()).then(|| text(alternatives));
            let parts = self.parts.iter().filter(|link| link.0 == id).map(|link| link.1);
            json!({"id": id, "time": time, "parts": {"P": Value::from_iter(parts)}})
        });
        json!({"end": LAST, "objects": Value::from_iter(objects), "relations": self.relations})
    }

    fn alternatives(&self, event: usize) -> Vec<Vec<Span>> {
        if self.given[event].is_empty() { vec![vec![(0, LAST)]] } else { self.given[event].clone() }
    }

    fn placements(&self, event: usize) -> Vec<Placement> {
        let mut all = Vec::new();
        for (alternative, segments) in self.alternatives(event).iter().enumerate() {
            let (first, last) = (segments[0], segments[segments.len() - 1]);
            for span in
                (first.0..=first.1).flat_map(|a| (a.max(last.0)..=last.1).map(move |b| (a, b)))
            {
                let times = bits(span) & segments.iter().copied().map(bits).sum::<u32>();
                let is_allowed = self.given[event].len() != 1 || span == (first.0, last.1);
                all.extend(is_allowed.then_some(Placement { alternative, span, times }));
            }
        }
        all
    }

    /// Every placement of all the events that satisfies the links.
    fn solutions(&self) -> Vec<Vec<Placement>> {
        (0..self.given.len()).fold(vec![Vec::new()], |so_far, event| {
            let own = self.placements(event);
            let longer =
                so_far.iter().flat_map(|p| own.iter().map(|&last| [&p[..], &[last]].concat()));
            let fits = |p: &Vec<Placement>| {
                let mut relations =
                    self.relations.iter().filter(|link| link.0.max(link.2) == event);
                let mut parts = self.parts.iter().filter(|link| link.1 == event);
                relations.all(|&(a, name, b)| relation(p[a].span, p[b].span) == Some(name))
                    && parts.all(|&(whole, part)| p[part].times & !p[whole].times == 0)
            };
            longer.filter(fits).collect()
        })
    }

    /// For each alternative of the event, each run of times that its placements cover.
    fn time(&self, event: usize, solutions: &[Vec<Placement>]) -> String {
        let mut narrowed = Vec::new();
        for (alternative, segments) in self.alternatives(event).iter().enumerate() {
            let own =
                solutions.iter().map(|all| all[event]).filter(|p| p.alternative == alternative);
            let covered = own.fold(0, |covered, placement| covered | bits(placement.span));
            let times: Vec<u64> = (0..=LAST).filter(|time| covered >> time & 1 == 1).collect();
            for run in times.chunk_by(|a, b| a + 1 == *b) {
                let (mut segments, last) = (segments.clone(), segments.len() - 1);
                (segments[0].0, segments[last].1) = (run[0], run[run.len() - 1]);
                narrowed.push(segments);
            }
        }
        text(&narrowed)
    }
}

fn text(alternatives: &[Vec<Span>]) -> String {
    let all_of = |all: &Vec<Span>| Vec::from_iter(all.iter().map(|(a, b)| format!("[{a}, {b}]")));
    Vec::from_iter(alternatives.iter().map(|segments| all_of(segments).join(" & "))).join(" | ")
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn times_relations_and_contradictions_equal_an_enumeration(seed: u64) {
        let small = SmallGraph::new(seed);
        let (graph, solutions) = (complete(small.file()), small.solutions());
        prop_assert_eq!(graph.is_ok(), !solutions.is_empty(), "{}", small.file());
        let Ok(graph) = graph else { return Ok(()) };
        let events = 0..small.given.len();
        for (event, found) in events.clone().zip(times(&graph)) {
            let exact = solutions.iter().all(|all| all[event].span == solutions[0][event].span);
            prop_assert_eq!(found, (small.time(event, &solutions), exact), "{}", small.file());
            for name in RELATIONS {
                let holds = |all: &Vec<Placement>, o: usize| relation(all[o].span, all[event].span) == Some(name);
                let forced = events.clone().filter(|&o| solutions.iter().all(|all| holds(all, o)));
                let answer = ask(&graph, &format!("SEM <= o, video, rel(o, #{event}) = {name}"));
                let forced: Vec<_> = forced.map(|o| o.to_string()).collect();
                prop_assert_eq!(answer.objects(), forced, "{} {}", name, small.file());
            }
        }
    }
}
