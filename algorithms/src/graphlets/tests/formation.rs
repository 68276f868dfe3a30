//! From boxes to graphlets.

use std::collections::{BTreeMap, BTreeSet};

use starbench_datasets::{Dataset, FrameSize, Rect, VideoBuilder};

use super::generators::Generator;
use crate::graphlets::*;

/// The graphlets of boxes of 20 by 10 pixels, each given by its centre and its motion. The
/// diagonal is 1000 pixels, so near is 20 pixels and reach is 40.
fn formed(objects: &[[f64; 4]]) -> Vec<Graphlet> {
    let mut builder = VideoBuilder::default();
    for (id, &[x, y, dx, dy]) in objects.iter().enumerate() {
        let rect = Rect { x, y, width: 20.0, height: 10.0 };
        builder.add(1, &id.to_string(), "car", rect);
        builder.add(2, &id.to_string(), "car", Rect { x: x + dx, y: y + dy, ..rect });
    }
    let video = builder.finish("road", FrameSize::new(800, 600), 1..=2).unwrap();
    let graphlets = form_graphlets(&Dataset::new(vec![video]).unwrap(), &Tolerances::default());
    graphlets.into_iter().filter(|graphlet| graphlet.frame == 1).collect()
}

fn links_with(other: [f64; 4]) -> String {
    let [graphlet] = &formed(&[[100.0, 100.0, 9.0, 0.0], other])[..] else { panic!() };
    let text = |link: &Link| format!("{} {} {}", link.from, link.relation, link.to);
    graphlet.links.iter().map(text).collect::<Vec<_>>().join(", ")
}

#[test]
fn each_relation_has_its_own_test() {
    assert_eq!(links_with([120.0, 100.0, 0.0, 0.0]), "0 connected 1, 0 near 1");
    assert_eq!(links_with([135.0, 100.0, 1.0, 0.0]), "0 near 1");
    assert_eq!(links_with([100.0, 140.0, -9.0, 1.0]), "0 parallel 1");
    assert_eq!(links_with([150.0, 100.0, -9.0, 0.0]), "0 parallel 1, 0 linear 1");
    assert_eq!(links_with([150.0, 115.0, 9.0, 6.0]), "0 sequential 1");
    let behind = "0 parallel 1, 0 linear 1, 1 sequential 0";
    assert_eq!(links_with([50.0, 100.0, 9.0, 0.0]), behind);
    assert_eq!(links_with([150.0, 100.0, 0.0, 9.0]), "");
}

#[test]
fn reach_chains_objects_into_graphlets() {
    let graphlets = formed(&[200.0, 300.0, 100.0, 150.0].map(|x| [x, 50.0, 0.0, 0.0]));
    let ids = |g: &Graphlet| g.objects.iter().map(|member| &*member.id).collect::<String>();
    assert_eq!(graphlets.iter().map(ids).collect::<Vec<_>>(), ["023", "1"]);
    assert_eq!((graphlets[1].objects[0].area, graphlets[1].objects[0].length), (200.0, 20.0));
}

/// The left, top, right and bottom of each box, by its video, frame and id.
type Corners = BTreeMap<(String, u32, String), [u32; 4]>;

/// Two videos of boxes on a small grid.
fn random_boxes(seed: u64) -> (Dataset, Corners) {
    let (mut random, mut corners) = (Generator::new(seed), BTreeMap::new());
    let videos = ["a", "b"].map(|name| {
        let mut builder = VideoBuilder::default();
        for (frame, id) in (1..=5).flat_map(|frame| (0..5).map(move |id| (frame, id.to_string()))) {
            let [left, top, width, height] = [9, 4, 5, 5].map(|end| random.below(end));
            if random.below(4) > 0 {
                let [x, y, w, h] = [left, top, width, height].map(|n| f64::from(n) * 10.1);
                builder.add(frame, &id, "car", Rect::from_origin(x, y, w, h));
                builder.add_attribute(&id, "id", &id);
                corners
                    .insert((name.to_owned(), frame, id), [left, top, left + width, top + height]);
            }
        }
        builder.finish(name, FrameSize::new(80, 60), 1..=5).unwrap()
    });
    (Dataset::new(videos.into()).unwrap(), corners)
}

#[test]
fn containment_features_and_links_follow_from_the_boxes() {
    let mut containments = 0;
    for seed in 0..200 {
        let (dataset, corners) = random_boxes(seed);
        let all = form_linked_graphlets(&dataset, &Tolerances::default());
        let key = |g: &Graphlet, at: u32| {
            (g.video.to_string(), g.frame, g.objects[at as usize].id.to_string())
        };
        let mut found = BTreeSet::new();
        for LinkedGraphlet { graphlet, features } in &all {
            let contains = graphlet.links.iter().filter(|link| link.relation == Relation::Contains);
            found.extend(contains.map(|link| (key(graphlet, link.from), key(graphlet, link.to))));
            for (at, features) in (0..).zip(features) {
                let (video, frame, id) = key(graphlet, at);
                let [left, top, right, bottom] = corners[&key(graphlet, at)].map(f64::from);
                assert!((features.x - (left + right) * 5.05).abs() < 1e-9);
                assert!((features.y - (top + bottom) * 5.05).abs() < 1e-9);
                assert_eq!(*features.attributes, [format!("id={id}")]);
                let previous = features.previous.map(|(g, at)| key(&all[g as usize].graphlet, at));
                assert_eq!(
                    previous,
                    Some((video, frame - 1, id)).filter(|k| corners.contains_key(k))
                );
            }
        }
        let pairs =
            corners.iter().flat_map(|outer| corners.iter().map(move |inner| (outer, inner)));
        let expected = pairs.filter(|((a, o), (b, i))| {
            (&a.0, a.1) == (&b.0, b.1)
                && a != b
                && o[0] <= i[0]
                && o[1] <= i[1]
                && i[2] <= o[2]
                && i[3] <= o[3]
        });
        assert_eq!(found, expected.map(|((a, _), (b, _))| (a.clone(), b.clone())).collect());
        containments += found.len();
    }
    assert!(containments > 200, "{containments}");
}

#[test]
fn a_sample_keeps_the_links_between_its_own_graphlets() {
    let (dataset, _) = random_boxes(1);
    let all = form_linked_graphlets(&dataset, &Tolerances::default());
    let plain = form_graphlets(&dataset, &Tolerances::default());
    let sample = Sample::draw(&plain, 60.0, 3);
    let drawn = sample.linked_graphlets(&all);
    assert_eq!(Vec::from_iter(drawn.iter().map(LinkedGraphlet::to_plain)), sample.graphlets());
    let mut links = 0;
    for LinkedGraphlet { graphlet, features } in &drawn {
        for (member, features) in graphlet.objects.iter().zip(features) {
            let before =
                (0..).zip(&drawn).find_map(|(number, LinkedGraphlet { graphlet: other, .. })| {
                    let at = other.objects.iter().position(|object| object.id == member.id)?;
                    (other.video == graphlet.video && other.frame + 1 == graphlet.frame)
                        .then_some((number, at as u32))
                });
            assert_eq!(features.previous, before);
            links += usize::from(before.is_some());
        }
    }
    assert!(links > 0);
}
