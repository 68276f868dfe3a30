//! A written table reads back as the videos that it was written from.

use proptest::collection::btree_map;
use proptest::prelude::*;
use proptest::sample::select;
use starbench_datasets::synthetic::{Scene, generate};
use starbench_datasets::{Dataset, Rule, TableFormat, write_table};

use crate::support::*;

fn round_trips(dataset: &Dataset) -> Vec<Dataset> {
    let formats = [TableFormat::Csv, TableFormat::Parquet];
    let formats = &formats[..if cfg!(feature = "parquet") { 2 } else { 1 }];
    let round_trip = |&format| {
        let mut bytes = Vec::new();
        write_table(dataset, format, &mut bytes).unwrap();
        read_file("table", bytes, PLAIN).unwrap()
    };
    formats.iter().map(round_trip).collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn awkward_names_and_numbers_survive(boxes in btree_map(
        (select(&["# 1", "a,\\\"b", "7.0", "é", "=1+1"][..]), 1..6u32, select(&["nan", "007", "x;y", "'@a"][..])),
        (select(&["2.0", "null", "a=b", "+'b'"][..]), [-1e4..1e4, 0.0..1e-3, 1.0..9.0, 0.0..1e9]),
        1..20,
    )) {
        let frame = |((video, frame, id), (class, [x1, y1, x2, y2])): (_, (&str, [f64; 4]))| format!(
            r#"{{"videoName": "{video}", "frameIndex": {frame}, "labels": [{{"id": "{id}",
            "category": "{class}", "attributes": {{"color": "red", "name": "x{class}"}},
            "box2d": {{"x1": {x1}, "y1": {y1}, "x2": {x2}, "y2": {y2}}}}}]}}"#
        );
        let frames: Vec<_> = boxes.into_iter().map(frame).collect();
        let json = format!(r#"[{}, {{"videoName": "empty", "frameIndex": 3}}]"#, frames.join(","));
        let dataset = read_by_rules("v.json", json, &[(Rule::LabelColumns, "name")]).unwrap();
        for back in round_trips(&dataset) {
            prop_assert_eq!(back.videos(), dataset.videos());
        }
    }
}

#[test]
fn synthetic_data_stays_synthetic() {
    let dataset = generate(Scene::ALL[0], 1, Some(200));
    for back in round_trips(&dataset) {
        assert!(back.is_synthetic() && back.videos() == dataset.videos());
    }
}

#[test]
fn the_names_of_copies_are_kept() {
    let dataset = read_folder(&[("a-DPM.txt", MOT), ("a-SDP.txt", MOT)], SIZED).unwrap();
    assert!(round_trips(&dataset).iter().all(|back| back.find_video("a-SDP") == Some(0)));
}

#[test]
fn a_newer_table_is_refused() {
    let text = "frame,id,cx,cy,starbench_format\n1,1,5,5,3\n";
    assert_refused(read_file("t.csv", text, SIZED), &["upgrade starbench"]);
}
