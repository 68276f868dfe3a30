use std::collections::BTreeSet;

use rayon::prelude::*;

use super::*;
use crate::{Stats, VideoBuilder};

/// Table 1 of the paper: frames, objects in a frame, objects and mean duration.
const TABLE_1: [(Scene, [f64; 4]); 4] = [
    (Scene::DrTest, [56_300.0, 24.64, 37_480.0, 38.41]),
    (Scene::DrTrain, [83_730.0, 17.32, 32_860.0, 45.71]),
    (Scene::Bdd100kA, [138_250.0, 9.51, 53_210.0, 25.48]),
    (Scene::Bdd100kB, [138_780.0, 11.33, 59_610.0, 27.85]),
];

fn assert_near(data: &Dataset, wanted: [f64; 4], tolerance: f64, case: &str) {
    let stats = Stats::of(data);
    let found = [
        stats.frames as f64,
        stats.mean_objects_per_frame,
        stats.objects as f64,
        stats.mean_duration,
    ];
    let is_near =
        found.iter().zip(wanted).all(|(found, wanted)| (found / wanted - 1.0).abs() <= tolerance);
    assert!(is_near, "{case}: {found:?} is not within {tolerance} of {wanted:?}");
}

#[test]
fn every_scene_is_within_five_percent_of_the_papers_table() {
    TABLE_1.into_par_iter().for_each(|(scene, figures)| {
        for seed in [0, u64::MAX] {
            assert_near(
                &generate(scene, seed, None),
                figures,
                0.05,
                &format!("{scene}, seed {seed}"),
            );
        }
    });
}

#[test]
fn a_small_dataset_has_exactly_its_frames_and_like_statistics() {
    for (scene, [all_frames, density, objects, duration]) in TABLE_1 {
        // The running totals steer whole videos, and 400 frames are a small part of a fixed camera's one.
        for (seed, frames, tolerance) in [(1, 400, 0.5), (2, 5_000, 0.1), (3, 5_000, 0.1)] {
            let data = generate(scene, seed, Some(frames));
            assert_eq!(data.frame_count(), frames);
            let wanted = [frames as f64, density, objects * frames as f64 / all_frames, duration];
            assert_near(&data, wanted, tolerance, &format!("{scene}, seed {seed}"));
        }
    }
}

#[test]
fn fewer_frames_are_a_prefix_of_more() {
    for scene in [Scene::DrTrain, Scene::Bdd100kA] {
        let long = generate(scene, 5, Some(3_000));
        for frames in [0, 1, 333, 2_999] {
            assert!(generate(scene, 5, Some(frames)) == long.head(frames), "{scene}, {frames}");
        }
    }
}

/// A change here changes every result on synthetic data. On another machine it means that some
/// arithmetic is not portable.
#[test]
fn a_seed_gives_the_same_bits_everywhere() {
    let fingerprint = |scene, seed| {
        let data = generate(scene, seed, Some(2_500));
        let boxes = data.videos().iter().flat_map(Video::frames).flatten();
        let words = boxes.flat_map(|b| [b.object.into(), b.rect.x.to_bits(), b.rect.y.to_bits()]);
        words.fold(0_u64, |hash, word: u64| {
            (hash.rotate_left(5) ^ word).wrapping_mul(0x0100_0000_01b3)
        })
    };
    assert_eq!(
        Scene::ALL.map(|scene| fingerprint(scene, 7)),
        [250525488785672635, 1384617388416460390, 15927526505940890912, 16684239458172485609]
    );
    assert_ne!(fingerprint(Scene::DrTest, 7), fingerprint(Scene::DrTest, 8));
}

#[test]
fn videos_are_what_the_builder_makes_of_their_boxes() {
    let data = generate(Scene::Bdd100kB, 1, Some(700));
    for video in data.videos() {
        let mut builder = VideoBuilder::default();
        for (&number, frame) in video.frame_numbers().iter().zip(video.frames()) {
            for tracked in frame {
                let object = &video.objects()[tracked.object as usize];
                builder.add(number, &object.id, &object.class, tracked.rect);
            }
        }
        let frames = 0..=video.frame_count() as u32 - 1;
        assert!(builder.finish(video.name(), video.size(), frames).unwrap() == *video);
    }
}

#[test]
fn scenes_are_marked_and_carry_their_datasets_labels() {
    let labels = |scene| {
        let data = generate(scene, 1, Some(4_000));
        assert!(data.is_synthetic());
        assert!(data.videos().iter().all(|video| video.name().starts_with("synthetic-")));
        let objects = data.videos().iter().flat_map(Video::objects);
        objects.flat_map(|object| object.labels().map(str::to_owned)).collect::<BTreeSet<_>>()
    };
    let (fixed, moving) = (labels(Scene::DrTest), labels(Scene::Bdd100kA));
    assert!(["car", "van", "bus", "color=red"].iter().all(|&label| fixed.contains(label)));
    assert!(["car", "truck", "pedestrian"].iter().all(|&label| moving.contains(label)));
}

#[test]
fn scene_names_are_read_in_any_case() {
    for scene in Scene::ALL {
        assert_eq!(scene.to_string().to_uppercase().parse(), Ok(scene));
    }
    assert!("bdd".parse::<Scene>().unwrap_err().to_string().contains("bdd100kA"));
}
