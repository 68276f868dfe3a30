use std::cell::Cell;
use std::sync::Arc;

use starbench_algorithms::Probe;
use starbench_algorithms::star::cases::{self, Case};
use starbench_algorithms::star::{
    Checker, Grid, Hit, Pattern, Point, Query, Violation, oracle, strategies,
};
use starbench_datasets::random::{Sampler, stream};
use starbench_datasets::{Dataset, FrameSize, Rect, VideoBuilder};

use crate::windows;

fn battery_case(name: &str) -> Case {
    cases::battery().into_iter().find(|case| case.name == name).unwrap()
}

/// The checker's verdict on the right answer to a battery case, after `spoil` has changed it.
fn verdict(name: &str, spoil: impl FnOnce(&mut Vec<Hit>)) -> String {
    let Case { data, grid, query, .. } = battery_case(name);
    let mut hits = oracle::search(&data, &grid, &query);
    spoil(&mut hits);
    let checker = Checker::new(Arc::new(data), grid);
    let checked = checker.check(&query, &checker.expected(&query), &hits);
    checked.map_or_else(|violation| violation.to_string(), |()| "right".into())
}

#[track_caller]
fn assert_refused(name: &str, words: &str, spoil: impl FnOnce(&mut Vec<Hit>)) {
    let verdict = verdict(name, spoil);
    assert!(verdict.contains(words), "{verdict}");
}

const TIES: &str = "ties cut by k";
const RED: &str = "an attribute without a class";

#[test]
fn any_choice_and_order_of_ties_passes() {
    assert_eq!(verdict(TIES, |hits| hits.reverse()), "right");
    assert_eq!(verdict(TIES, |hits| (hits[0].video, hits[0].start) = (1, 2)), "right");
}

#[test]
fn indices_out_of_range_are_refused() {
    assert_refused(TIES, "there are 2 videos", |hits| hits[0].video = usize::MAX);
    assert_refused(TIES, "does not fit", |hits| hits[0].start = 3);
    assert_refused(TIES, "does not fit", |hits| hits[0].start = usize::MAX);
    assert_refused(TIES, "which that video lacks", |hits| hits[0].objects[1] = Some(u32::MAX));
    assert_refused(TIES, "lists 0 objects", |hits| hits[0].objects = Default::default());
}

#[test]
fn a_false_hit_is_refused() {
    assert_refused(TIES, "id 1 to two query objects", |hits| hits[0].objects[1] = Some(0));
    assert_refused(RED, "uses id 2, which lacks", |hits| hits[1].objects[1] = Some(1));
    assert_refused(TIES, "match 0 frames", |hits| hits[0].objects.reverse());
    assert_refused(TIES, "match 0 frames", |hits| hits[0].objects[0] = None);
    let inflated = "hit 2 (a, frames 2 to 3) claims score 2, but its objects match 1 frames: [2]";
    assert_refused(RED, inflated, |hits| hits[1].score = 2);
    assert_refused(RED, "has score 0", |hits| (hits[1].score, hits[1].objects[0]) = (0, None));
}

#[test]
fn a_wrong_list_of_true_hits_is_refused() {
    assert_refused(TIES, "but k is 4", |hits| hits.push(Hit { start: 1, ..hits[3].clone() }));
    assert_refused(TIES, "repeats", |hits| hits[1] = hits[0].clone());
    assert_refused(RED, "above the 1", |hits| hits.reverse());
    assert_refused(TIES, "misses a, frames 1 to 3, which has score 3", |hits| hits.truncate(3));
    assert_refused(RED, "misses a, frames 1 to 2", |hits| hits.clear());
    assert_refused("the best window comes last", "misses b", |hits| {
        (hits[0].video, hits[0].score) = (0, 2);
    });
    assert_refused("no label matches any object", "other objects there score 2", |hits| {
        (hits[1].score, hits[1].objects[1]) = (1, Some(2));
    });
}

/// All edges of `case`, and those that match an edge of its query, counted one by one.
fn count_edges(Case { data, grid, query, .. }: &Case) -> (u64, u64) {
    let (mut all, mut matching) = (0, 0);
    for video in data.videos() {
        let fits = |object: u32, query: &Query, at: usize| {
            video.objects()[object as usize].has_labels(&query.labels()[at])
        };
        for boxes in video.frames() {
            for (u, v) in boxes.iter().flat_map(|u| boxes.iter().map(move |v| (u, v))) {
                let edge = grid.edge(Point::from(u.rect), v.rect.into(), video.size());
                let Some(bucket) = edge.filter(|_| u.object != v.object) else { continue };
                all += 1;
                matching += u64::from(query.graphs().any(|(_, graph)| {
                    fits(u.object, query, graph.anchor)
                        && graph
                            .edges
                            .iter()
                            .any(|e| e.bucket() == bucket && fits(v.object, query, e.target))
                }));
            }
        }
    }
    (all, matching)
}

#[test]
fn selectivity_counts_each_matching_edge_once() {
    for case in (0..100).map(cases::random) {
        let (all, matching) = count_edges(&case);
        let expected = Checker::new(Arc::new(case.data), case.grid).expected(&case.query);
        assert_eq!(expected.matching_edges(), matching, "{}", case.name);
        assert_eq!(expected.selectivity(), matching as f64 / all.max(1) as f64);
    }
}

#[test]
fn verifying_passes_an_incomplete_list_but_no_false_hit() {
    let Case { data, grid, query, .. } = battery_case(RED);
    let right = oracle::search(&data, &grid, &query);
    let checker = Checker::new(Arc::new(data), grid);
    assert_eq!(checker.expected(&query).scores(), [2, 1]);
    let verify = |hits: &[Hit]| checker.verify_hits(&query, hits);
    assert_eq!([verify(&right), verify(&right[1..]), verify(&[])], [Ok(()), Ok(()), Ok(())]);
    let (best, next) = (right[0].clone(), right[1].clone());
    assert!(matches!(verify(&[Hit { score: 2, ..next.clone() }]), Err(Violation::Score { .. })));
    assert!(matches!(verify(&[next, best.clone()]), Err(Violation::Order { .. })));
    assert!(matches!(verify(&[best.clone(), best]), Err(Violation::RepeatedWindow { .. })));
}

/// `objects` people who stand in a loose group and shuffle about, so that many share a bucket.
fn crowd(seed: u64, objects: u32, frames: u32) -> Arc<Dataset> {
    let (mut rng, mut video) = (stream(seed, 0), VideoBuilder::default());
    for id in 0..objects {
        let (mut x, mut y) = (rng.uniform(0.0..800.0), rng.uniform(0.0..600.0));
        for frame in 0..frames {
            (x, y) = (x + rng.uniform(-6.0..6.0), y + rng.uniform(-6.0..6.0));
            video.add(frame, &id.to_string(), "person", Rect { x, y, width: 9.0, height: 9.0 });
        }
    }
    let video = video.finish("crowd", FrameSize::new(800, 600), 0..=frames - 1).unwrap();
    Arc::new(Dataset::new(vec![video]).unwrap())
}

fn crowd_query(data: &Dataset, grid: &Grid, objects: u32, frames: usize) -> Query {
    let objects: Vec<u32> = (0..objects).collect();
    Pattern::from_example(&data.videos()[0], 5, frames, &objects)
        .unwrap()
        .to_query(grid, 20)
        .unwrap()
}

#[test]
fn the_checker_agrees_with_prop_in_crowds_too_large_for_the_oracle() {
    let prop = strategies().into_iter().find(|entry| entry.name() == "prop").unwrap();
    // Eighty objects need more than one word in each of the checker's bit sets.
    let sizes = [(12, 7, "3x3"), (20, 6, "4x5"), (80, 3, "2x4")];
    for (seed, (people, objects, granularity)) in (0..12).zip(sizes.into_iter().cycle()) {
        let grid = Grid { granularity: granularity.parse().unwrap(), ..Grid::default() };
        let data = crowd(seed, people, 30);
        let query = crowd_query(&data, &grid, objects, 12);
        let hits = prop.build(&data, &grid).unwrap().answer(&query, &mut Probe::default()).unwrap();
        assert_eq!(Checker::new(data, grid).expected(&query).windows(), windows(&hits), "{seed}");
    }
}

#[test]
fn a_large_query_takes_few_steps_and_can_be_stopped_at_any_of_them() {
    let grid = Grid { granularity: "4x5".parse().unwrap(), ..Grid::default() };
    let data = crowd(1, 45, 60);
    let (query, checker) = (crowd_query(&data, &grid, 32, 25), Checker::new(data, grid));
    let steps = Cell::new(0);
    let stopped_after = |most: u32| {
        steps.set(0);
        checker.expected_until(&query, &|| steps.replace(steps.get() + 1) >= most)
    };
    assert_eq!(stopped_after(1_000).unwrap().windows()[0], (0, 5, 25));
    let needed = steps.get();
    for most in [0, 1, needed / 2, needed - 1] {
        assert_eq!(stopped_after(most), None);
    }
}
