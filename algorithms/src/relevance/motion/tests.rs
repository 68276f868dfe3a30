use starbench_datasets::{Video, VideoBuilder};

use super::features::ObjectFeatures;
use super::*;
use crate::relevance::QueryObject;
use crate::relevance::tests::{SIZE, choose, every_match, random_case};

#[test]
fn the_pruned_search_returns_what_the_plain_one_does() {
    for seed in 0..400 {
        let (data, query) = random_case(seed);
        let options = MotionOptions { mirror: seed % 2 == 0, distinct: seed % 3 == 0 };
        let motion = Motion::new(&data);
        let templates = Template::all(&query, &data, options.mirror);
        let all = every_match(&motion.tracks, &query, |states| {
            let cost = |Template(nodes): &Template| {
                let features = |node: usize| ObjectFeatures::new(states[nodes[node].role]);
                let terms = nodes.iter().enumerate().map(|(at, node)| {
                    let edge =
                        node.edge.as_ref().map(|it| it.cost(&features(it.parent), &features(at)));
                    node.cost(&features(at)) + edge.unwrap_or(0)
                });
                terms.sum()
            };
            templates.iter().map(cost).min().unwrap()
        });
        let expected =
            choose(all, query.k, options.distinct).into_iter().map(|it| templates[0].hit(it));
        let found = motion.search(&query, options, &mut Probe::default()).unwrap();
        assert_eq!(found, expected.collect::<Vec<_>>(), "seed {seed}");
    }
}

/// A walker passes a standing car among four posts. `view` changes each box, given its id and
/// the share of the clip that has passed.
fn scene(name: &str, last: u32, view: impl Fn(usize, f64, Rect) -> Rect) -> Video {
    let mut builder = VideoBuilder::default();
    for frame in 0..=last {
        let time = f64::from(frame) / f64::from(last);
        let walker = ("pedestrian", 200.0 + 200.0 * time, 230.0);
        let posts = [150.0, 250.0, 350.0, 450.0].map(|x| ("post", x, 100.0));
        for (id, (class, x, y)) in
            [walker, ("car", 300.0, 200.0)].into_iter().chain(posts).enumerate()
        {
            let rect = view(id, time, Rect { x, y, width: 40.0, height: 40.0 });
            builder.add(frame, &id.to_string(), class, rect);
        }
    }
    builder.finish(name, SIZE, 0..=last).unwrap()
}

fn plain_query(objects: &[u32]) -> Query {
    Query::from_example(&scene("query", 12, |_, _, rect| rect), 0..13, objects, 1).unwrap()
}

fn best_score(query: &Query, video: Video, mirror: bool) -> Option<f64> {
    let motion = Motion::new(&Arc::new(Dataset::new(vec![video]).unwrap()));
    let hits =
        motion.search(query, MotionOptions { mirror, distinct: false }, &mut Probe::default());
    hits.unwrap().first().map(|hit| hit.score)
}

#[test]
fn place_scale_speed_and_the_camera_do_not_matter() {
    let doubled =
        |_, _, r: Rect| Rect { x: 2.0 * r.x + 30.0, y: 2.0 * r.y, width: 80.0, height: 80.0 };
    let advancing = |_, time: f64, r: Rect| {
        let zoom = 1.0 / (1.0 - 0.2 * time);
        let (x, y) = (500.0 + (r.x - 500.0) * zoom, 300.0 + (r.y - 300.0) * zoom);
        Rect { x, y, width: r.width * zoom, height: r.height * zoom }
    };
    for video in [
        scene("doubled", 12, doubled),
        scene("slow", 24, |_, _, r| r),
        scene("fast", 6, |_, _, r| r),
        scene("panning", 12, |_, time, r| Rect { x: r.x + 400.0 * time, ..r }),
        scene("advancing", 12, advancing),
    ] {
        for objects in [&[0][..], &[0, 1], &[5, 4, 3, 2, 1, 0]] {
            let score = best_score(&plain_query(objects), video.clone(), false).unwrap();
            assert!(score > 0.98, "{} with {objects:?}: {score}", video.name());
        }
    }
}

#[test]
fn who_moves_growth_and_direction_do_matter() {
    let query = plain_query(&[0, 1]);
    // The two are placed alike in every frame, but it is the car that moves.
    let passed = |id, time, r: Rect| Rect { x: r.x - if id < 2 { 200.0 * time } else { 0.0 }, ..r };
    let growing = |id, time: f64, r: Rect| {
        let size = if id == 0 { 25.0 + 40.0 * time } else { 40.0 };
        Rect { width: size, height: size, ..r }
    };
    let mirrored = scene("mirrored", 12, |_, _, r| Rect { x: 1000.0 - r.x, ..r });
    for video in [scene("passed", 12, passed), scene("growing", 12, growing), mirrored.clone()] {
        assert!(best_score(&query, video.clone(), false).unwrap() < 0.9, "{}", video.name());
    }
    assert!(best_score(&query, mirrored, true).unwrap() > 0.999);
}

#[test]
fn a_gap_is_filled_in_but_no_clip_ends_deep_inside_one() {
    let walker = |frames: &[u32]| {
        let mut builder = VideoBuilder::default();
        for &frame in frames {
            let x = 200.0 + 200.0 * f64::from(frame) / 12.0;
            builder.add(frame, "0", "pedestrian", Rect { x, y: 230.0, width: 40.0, height: 40.0 });
        }
        best_score(&plain_query(&[0]), builder.finish("gaps", SIZE, 0..=40).unwrap(), false)
    };
    assert!(walker(&[0, 1, 11, 12]).unwrap() > 0.999);
    assert_eq!(walker(&[0, 1, 30]), None);
}

#[test]
fn an_object_may_be_a_point_and_offer_a_choice_of_labels() {
    let score = |label: &str| {
        let mut query = plain_query(&[0, 1]);
        let point = |rect: &Option<Rect>| rect.map(|r| Rect { width: 0.0, height: 0.0, ..r });
        let boxes = query.objects[1].boxes.iter().map(point).collect();
        query.objects[1] = QueryObject::new(&[label.to_owned()], boxes);
        best_score(&query, scene("same", 12, |_, _, rect| rect), false)
    };
    assert!(score("truck or car").unwrap() > 0.999 && score("car|bus").unwrap() > 0.999);
    assert_eq!(score("truck or bus"), None);
}
