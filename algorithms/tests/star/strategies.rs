use std::sync::Arc;

use rayon::prelude::*;
use starbench_algorithms::Probe;
use starbench_algorithms::star::cases::{self, Case};
use starbench_algorithms::star::{Checker, Point, QueryGraph, oracle, strategies};

use crate::windows;

const RANDOM_CASES: u64 = 600;

/// How the checker or some strategy departs from the oracle on `case`, if any does.
fn fault(case: &Case) -> Option<String> {
    let Case { data, grid, query, .. } = case;
    let truth = windows(&oracle::search(data, grid, query));
    let data = Arc::new(data.clone());
    let checker = Checker::new(data.clone(), *grid);
    let expected = checker.expected(query);
    if expected.windows() != truth {
        return Some(format!("the checker expects {:?}, not {truth:?}", expected.windows()));
    }
    strategies().iter().find_map(|entry| {
        let hits = entry.build(&data, grid).unwrap().answer(query, &mut Probe::default()).unwrap();
        if windows(&hits) != truth {
            return Some(format!("{} gives {:?}, not {truth:?}", entry.name(), windows(&hits)));
        }
        let violation = checker.check(query, &expected, &hits).err()?;
        Some(format!("{}: {violation}", entry.name()))
    })
}

fn assert_no_fault(cases: Vec<Case>) {
    if let Some(case) = cases.into_par_iter().find_first(|case| fault(case).is_some()) {
        let small = cases::shrink(case, |case| fault(case).is_some());
        let json = serde_json::to_string(&small).unwrap();
        panic!("{}: {}\n{json}", small.name, fault(&small).unwrap());
    }
}

#[test]
fn every_strategy_equals_the_oracle_on_the_battery() {
    assert_no_fault(cases::battery());
}

#[test]
fn every_strategy_equals_the_oracle_on_random_cases() {
    assert_no_fault((0..RANDOM_CASES).map(cases::random).collect());
}

#[test]
fn the_oracle_gives_the_answers_worked_out_from_the_rules() {
    let battery = cases::battery();
    let answer = |name: &str| {
        let case = battery.iter().find(|case| case.name == name).unwrap();
        windows(&oracle::search(&case.data, &case.grid, &case.query))
    };
    assert_eq!(answer("ties cut by k"), [(0, 0, 3), (0, 1, 3), (0, 2, 3), (1, 0, 3)]);
    assert_eq!(answer("the best window comes last"), [(1, 0, 3)]);
    assert_eq!(answer("no window spans two videos"), []);
    assert_eq!(answer("coincident centres"), [(0, 0, 2), (0, 1, 2)]);
    assert_eq!(answer("videos of different sizes"), [(1, 0, 2)]);
    assert_eq!(answer("equal edges but one object for both"), []);
    assert_eq!(answer("one assignment for the whole window"), [(0, 0, 2)]);
    assert_eq!(answer("a changing anchor")[0], (0, 2, 4));
    assert_eq!(answer("every label must fit"), []);
    assert_eq!(answer("an attribute without a class"), [(0, 0, 2), (0, 1, 1)]);
    assert_eq!(answer("an object that stays unassigned"), [(0, 0, 1), (0, 1, 1)]);
    assert_eq!(answer("objects that never meet stay distinct"), [(0, 0, 1), (0, 1, 1)]);
}

#[test]
fn the_random_cases_reach_every_hard_kind_of_query() {
    let solved = (0..RANDOM_CASES).map(cases::random).filter_map(|case| {
        let checker = Checker::new(Arc::new(case.data.clone()), case.grid);
        let found = checker.expected(&case.query).windows().len();
        (found > 0).then_some((case, found))
    });
    let solved: Vec<(Case, usize)> = solved.collect();
    let assert_common = |kind: &str, holds: &dyn Fn(&Case, usize) -> bool| {
        let count = solved.iter().filter(|(case, found)| holds(case, *found)).count();
        assert!(count >= 20, "only {count} cases with {kind} have a match");
    };
    let any_graph = |case: &Case, holds: &dyn Fn(&QueryGraph) -> bool| {
        case.query.graphs().any(|(_, graph)| holds(graph))
    };
    assert_common("absent objects", &|c, _| {
        any_graph(c, &|g| g.objects().count() < c.query.labels().len())
    });
    assert_common("changing anchors", &|c, _| {
        any_graph(c, &|g| any_graph(c, &|h| g.anchor != h.anchor))
    });
    assert_common("equal edges", &|c, _| {
        any_graph(c, &|g| g.edges.windows(2).any(|pair| pair[0].bucket() == pair[1].bucket()))
    });
    assert_common("coincident centres", &|c, _| {
        let mut frames = c.data.videos().iter().flat_map(|video| video.frames());
        frames.any(|boxes| boxes.windows(2).any(|b| Point::from(b[0].rect) == b[1].rect.into()))
    });
    assert_common("label sets", &|c, _| c.query.labels().iter().any(|labels| labels.len() > 1));
    assert_common("over 64 frames", &|c, _| c.query.frames().len() > 64);
    assert_common("k above the matches", &|c, found| found < c.query.k());
    assert_common("k reached", &|c, found| found == c.query.k());
}

#[test]
fn counters_repeat_and_phases_have_their_usual_names() {
    let Case { data, grid, query, .. } = cases::battery().pop().unwrap();
    let data = Arc::new(data);
    for entry in strategies() {
        let [first, second] = [(); 2].map(|()| {
            let mut probe = Probe::default();
            entry.build(&data, &grid).unwrap().answer(&query, &mut probe).unwrap();
            probe.finish();
            probe
        });
        assert_eq!(first.counters(), second.counters());
        let counted = first.counters().iter().filter(|counter| counter.1 > 0);
        let mut names: Vec<_> = counted.map(|counter| counter.0).collect();
        names.sort_unstable();
        let usual = "candidates_expanded edges_retrieved windows_generated windows_scored";
        assert_eq!(names.join(" "), usual, "{}", entry.name());
        let phases = first.phases().iter().map(|phase| phase.0).filter(|&name| name != "windows");
        assert_eq!(phases.collect::<Vec<_>>(), ["retrieve", "match", "rank"]);
    }
}

#[test]
fn shrinking_leaves_only_what_the_failure_needs() {
    let scores_two = |case: &Case| {
        oracle::search(&case.data, &case.grid, &case.query).iter().any(|hit| hit.score >= 2)
    };
    let case = cases::battery().into_iter().find(|case| case.name == "a changing anchor").unwrap();
    let small = cases::shrink(case, scores_two);
    assert!(scores_two(&small));
    assert_eq!((small.query.k(), small.query.frames().len()), (1, 2));
    assert_eq!(small.query.labels(), [[""; 0]; 2]);
    assert_eq!((small.data.frame_count(), small.data.videos()[0].box_count()), (2, 4));
    let json = serde_json::to_string(&small).unwrap();
    assert_eq!(serde_json::from_str::<Case>(&json).unwrap(), small);
}
