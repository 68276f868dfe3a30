//! Tests of the measures, and the generators that the tests of the searches share.

use std::sync::Arc;

use proptest::prelude::*;
use starbench_datasets::events::Event;
use starbench_datasets::random::{Sampler, stream};
use starbench_datasets::{FrameSize, Rect, Video, VideoBuilder};

use super::collector::{Match, object_set};
use super::tracks::Tracks;
use super::windows::Windows;
use super::*;
use crate::Probe;

pub(super) const SIZE: FrameSize = FrameSize::new(1000, 600);

/// Three short videos of objects that come, wander or stand, and go, and a query cut from one.
pub(super) fn random_case(seed: u64) -> (Arc<Dataset>, Query) {
    let rng = &mut stream(seed, 0);
    let videos = ["a", "b", "c"].map(|name| random_video(name, rng));
    let data = Dataset::new(videos.into()).unwrap();
    let (video, first) = (&data.videos()[0], rng.below_u32(6) as usize);
    let frames = first..first + 1 + rng.below_u32(8) as usize;
    let is_seen = |&object: &u32| frames.clone().any(|at| video.rect_of(at, object).is_some());
    let mut objects: Vec<u32> = (0..video.objects().len() as u32).filter(is_seen).collect();
    rng.shuffle(&mut objects);
    objects.truncate(1 + rng.below_u32(4) as usize);
    let mut query =
        Query::from_example(video, frames, &objects, 1 + rng.below_u32(9) as usize).unwrap();
    query.skip_video = rng.chance(0.5).then_some(0);
    query.objects.iter_mut().filter(|_| rng.chance(0.5)).for_each(|object| object.labels.clear());
    (Arc::new(data), query)
}

fn random_video(name: &str, rng: &mut impl Sampler) -> Video {
    let mut builder = VideoBuilder::default();
    let pan = if rng.chance(0.3) { 30.0 } else { 0.0 };
    for id in 0..5 {
        let class = if rng.chance(0.7) { "car" } else { "bus" };
        // Objects that stand on a coarse grid give exact ties.
        let (mut x, mut y) = (100.0 * f64::from(1 + rng.below_u32(3)), 200.0);
        let (reach, mut size) = (if rng.chance(0.5) { 0.0 } else { 20.0 }, 40.0);
        let frames = if id == 0 { 0..16 } else { rng.below_u32(4)..8 + rng.below_u32(9) };
        for frame in frames {
            (x, y) = (x + pan + rng.uniform(-reach..reach), y + rng.uniform(-reach..reach));
            size += rng.uniform(-reach..reach) / 10.0;
            if id == 0 || rng.chance(0.9) {
                builder.add(
                    frame,
                    &id.to_string(),
                    class,
                    Rect { x, y, width: size, height: size },
                );
            }
        }
    }
    builder.finish(name, SIZE, 0..=15).unwrap()
}

/// The plain search: every assignment in every window, with the cost that `cost` gives to the
/// points of its objects, in the order of an answer.
pub(super) fn every_match<P, const N: usize>(
    tracks: &Tracks<P>,
    query: &Query,
    cost: impl Fn(&[[&P; N]]) -> u32,
) -> Vec<Match> {
    let mut all = Vec::new();
    for video in tracks.searched(query) {
        for windows in Windows::for_query(query.frame_count()) {
            for start in windows.starts(video.frame_count()) {
                let mut assignments =
                    vec![(Match::window(query, video.position, start, windows.span), vec![])];
                for (role, asked) in query.objects.iter().enumerate() {
                    let sampling = windows.sampling(asked);
                    let mut longer = Vec::new();
                    for (object, points) in video.candidates(1 << role, start, &sampling) {
                        for taken in assignments.iter().filter(|it| !it.0.objects.contains(&object))
                        {
                            let mut next = taken.clone();
                            next.0.objects.push(object);
                            next.1.push(points);
                            longer.push(next);
                        }
                    }
                    assignments = longer;
                }
                all.extend(
                    assignments.into_iter().map(|(it, points)| Match { cost: cost(&points), ..it }),
                );
            }
        }
    }
    all.sort();
    all
}

/// Goes down `all`, keeps what does not clash with anything kept, and stops after the `k`-th tie.
pub(super) fn choose(all: Vec<Match>, k: usize, distinct: bool) -> Vec<Match> {
    let mut kept: Vec<Match> = Vec::new();
    for next in all {
        let clashes = |it: &Match| match distinct {
            true => it.start <= next.end && next.start <= it.end,
            false => object_set(&it.objects) == object_set(&next.objects),
        };
        let has_room = kept.get(k - 1).is_none_or(|last| last.cost == next.cost);
        if has_room && !kept.iter().any(|it| it.video == next.video && clashes(it)) {
            kept.push(next);
        }
    }
    kept
}

/// The three measures of one order, as a textbook gives them.
fn textbook(order: &[Option<usize>], relevant: usize, depth: usize) -> [f64; 3] {
    let is_relevant = |at: &usize| order[*at].is_some() && !order[..*at].contains(&order[*at]);
    let ranks: Vec<f64> =
        (0..order.len().min(depth)).filter(is_relevant).map(|at| at as f64 + 1.0).collect();
    let gain = |rank: f64| 1.0 / (rank + 1.0).log2();
    let ideal: f64 = (1..=relevant.min(depth)).map(|rank| gain(rank as f64)).sum();
    [
        ranks.iter().filter(|&&rank| rank <= 10.0).count() as f64 / 10.0,
        ranks.iter().zip(1..).map(|(rank, found)| f64::from(found) / rank).sum::<f64>()
            / relevant as f64,
        ranks.iter().copied().map(gain).sum::<f64>() / ideal,
    ]
}

fn every_order(before: &[Option<usize>], ties: &[Vec<Option<usize>>]) -> Vec<Vec<Option<usize>>> {
    match ties {
        [] => vec![before.to_vec()],
        [tie, rest @ ..] if tie.is_empty() => every_order(before, rest),
        [tie, ..] => (0..tie.len())
            .flat_map(|at| {
                let mut left = ties.to_vec();
                let next = left[0].remove(at);
                every_order(&[before, &[next]].concat(), &left)
            })
            .collect(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: proptest::test_runner::RngSeed::Fixed(17), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_measures_are_the_means_over_every_order_of_the_ties(
        misses_first in 0..8_usize,
        ties in prop::collection::vec(prop::collection::vec(prop::option::weighted(0.7, 0..4_usize), 1..6), 1..3),
        depth in 1..16_usize,
    ) {
        let ties = [vec![vec![None]; misses_first], ties].concat();
        let scored = ties.iter().zip(0..).flat_map(|(tie, at)| tie.iter().map(move |&it| (-f64::from(at), it)));
        let found = Quality::of(&scored.collect::<Vec<_>>(), 5, depth);
        let orders = every_order(&[], &ties);
        for (at, found) in [found.precision_at_10, found.average_precision, found.ndcg].into_iter().enumerate() {
            let sum: f64 = orders.iter().map(|order| textbook(order, 5, depth)[at]).sum();
            prop_assert!((found - sum / orders.len() as f64).abs() < 1e-9, "measure {at}");
        }
    }
}

#[test]
fn a_hit_needs_the_objects_of_an_event_and_half_the_frames() {
    let (data, _) = random_case(0);
    let event = r#"{"video": "b", "first": 4, "last": 11, "label": "x", "objects": ["0", "1"]}"#;
    let event = serde_json::from_str::<Event>(event).unwrap().locate(&data).unwrap();
    let [a, b] = event.objects[..] else { unreachable!() };
    let verdicts = |video, start, end, objects: &[u32]| {
        let hit = Hit::new(video, start, end, objects.to_vec(), 0.0);
        [Overlap::Shorter, Overlap::Event, Overlap::Union]
            .map(|overlap| Judgments::new([(7, &event)], overlap).event_of(&hit) == Some(7))
    };
    assert_eq!(verdicts(1, 4, 7, &[b, a]), [true; 3]);
    assert_eq!(verdicts(1, 0, 7, &[a, b]), [true, true, false]);
    assert_eq!(verdicts(1, 2, 5, &[a, b]), [true, false, false]);
    assert_eq!(verdicts(1, 1, 5, &[a, b]), [false; 3]);
    assert_eq!(verdicts(2, 4, 11, &[a, b]), [false; 3]);
    assert_eq!(verdicts(1, 4, 11, &[a]), [false; 3]);
    assert_eq!(verdicts(1, 4, 11, &[a, b, 9]), [false; 3]);
}

#[test]
fn every_strategy_gives_valid_hits_and_cuts_no_tie() {
    for (seed, entry) in (0..30).flat_map(|seed| strategies().into_iter().map(move |it| (seed, it)))
    {
        let (data, query) = random_case(seed);
        let index = entry.build(&data, &()).unwrap();
        let answer = |k| index.answer(&Query { k, ..query.clone() }, &mut Probe::default());
        let (Ok(hits), Ok(all)) = (answer(query.k), answer(10_000)) else {
            assert_eq!(entry.name(), "star", "only STAR needs two objects in one frame");
            continue;
        };
        assert_eq!(verify_hits(&data, &query, &all), Ok(()), "{} at {seed}", entry.name());
        let least = all.get(query.k - 1).map_or(f64::MIN, |hit| hit.score);
        let expected: Vec<Hit> = all.into_iter().filter(|hit| hit.score >= least).collect();
        assert_eq!(hits, expected, "{} at {seed}", entry.name());
    }
}

#[test]
fn a_hit_far_longer_than_both_the_query_and_the_event_has_not_found_it() {
    let (data, _) = random_case(0);
    let event = r#"{"video": "b", "first": 4, "last": 7, "label": "x", "objects": ["0", "1"]}"#;
    let event = serde_json::from_str::<Event>(event).unwrap().locate(&data).unwrap();
    let finds = |query_frames, hit_frames: usize| {
        let hit = Hit::new(1, 0, hit_frames - 1, event.objects.clone(), 0.0);
        let judgments = Judgments::new([(7, &event)], Overlap::Shorter).for_query_of(query_frames);
        judgments.event_of(&hit).is_some()
    };
    assert_eq!([finds(2, 10), finds(2, 11)], [true, false]);
    assert_eq!([finds(20, 50), finds(20, 51)], [true, false]);
}
