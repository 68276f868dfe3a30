use std::sync::Arc;

use starbench_algorithms::star::cases::{self, Case};
use starbench_algorithms::star::{Checker, Hit, Point, Query, oracle};

/// The checker's verdict on the right answer to a battery case, after `spoil` has changed it.
fn verdict(name: &str, spoil: impl FnOnce(&mut Vec<Hit>)) -> String {
    let Case { data, grid, query, .. } =
        cases::battery().into_iter().find(|c| c.name == name).unwrap();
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
