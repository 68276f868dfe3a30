//! The published datasets, which their licences keep out of this repository.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::{Value, json};
use starbench_datasets::{Dataset, ReadOptions, Stats, find_paper_sets, list_files, read};

use crate::support::*;

fn data() -> PathBuf {
    PathBuf::from(std::env::var_os("STARBENCH_TEST_DATA").expect("STARBENCH_TEST_DATA"))
        .join("data")
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn each_download_has_its_known_counts() {
    let counts = [
        ("bdd100k-val.zip", [200, 39_973, 465_512, 18_842]),
        ("detrac-train-xml.zip", [1, 664, 7_655, 53]),
        ("detrac-test-tracked.zip", [17, 17_400, 238_591, 2_118]),
        ("mot17-train.zip", [4, 3_012, 78_380, 304]),
        ("mot20-01.zip", [1, 429, 19_870, 74]),
        ("mot15-tud.zip", [2, 250, 1_515, 18]),
        ("kitti-train.zip", [21, 8_008, 47_262, 917]),
    ];
    for (name, expected) in counts {
        let stats = Stats::of(&read(&data().join(name), &PLAIN).unwrap());
        assert_eq!([stats.videos, stats.frames, stats.boxes, stats.objects], expected, "{name}");
        assert_eq!(stats.warnings, [""; 0], "{name}");
    }
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn no_file_of_the_labelled_sets_is_doubted() {
    for name in ["caviar.zip", "charades-pairs.zip", "jaad.zip"] {
        let dataset = read(&data().join(name), &PLAIN).unwrap();
        assert_eq!(dataset.warnings().iter().find(|warning| warning.contains(name)), None);
    }
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn each_trackers_output_is_read_to_the_last_box() {
    let mut files = list_files(&data().join("tracker-outputs.zip")).unwrap();
    files.retain(|file| file.extension() != "rst");
    assert_eq!(files.len(), 4);
    for file in files {
        let text = file.text().unwrap();
        let is_json = file.extension() == "json";
        let boxes = if is_json { text.matches("box2d").count() } else { text.lines().count() };
        assert_eq!(video(file.name(), &text, SIZED).box_count(), boxes, "{}", file.name());
    }
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn the_nearest_sets_to_the_papers_are_found() {
    let found = find_paper_sets(&data()).unwrap();
    let names: Vec<_> = found.sets.iter().map(|set| set.name()).collect();
    assert_eq!(names, ["drtest-tracked", "drtrain", "bdd100k-val"]);
    assert_eq!(found.missing, ["drtest", "bdd100kA", "bdd100kB"]);
    assert!(found.sets[1].description().contains("only 1 of 60"));
    assert_eq!(found.sets[1].load().unwrap().frame_count(), 664);
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn every_detrac_sequence_goes_to_its_own_split() {
    let table = std::fs::read_to_string(data().join("detrac-sequences.csv")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for line in table.lines().skip(1) {
        let cells: Vec<_> = line.split(',').collect();
        put(folder.path(), &format!("{}/{}.xml", cells[0], cells[1]), "<sequence/>");
    }
    let found = find_paper_sets(folder.path()).unwrap();
    assert!(found.sets[0].description().ends_with("all 40 sequences, from test"));
    assert!(found.sets[1].description().ends_with("all 60 sequences, from train"));
}

/// Each folder of `inputs` holds a kind of input that people have, and its right reading. Where
/// that lists words under `or_says`, a message with one of them will do in its place.
#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn each_kind_of_input_is_read_rightly_or_explained() {
    let folders = std::fs::read_dir(data().with_file_name("inputs")).unwrap();
    let folders: Vec<_> =
        folders.map(|entry| entry.unwrap().path()).filter(|p| p.is_dir()).collect();
    assert!(!folders.is_empty());
    let mut surprises = Vec::new();
    for folder in folders {
        let expected = std::fs::read(folder.join("expected.json")).unwrap();
        let expected: Value = serde_json::from_slice(&expected).unwrap();
        let words = |key: &str| -> Vec<_> {
            expected[key].as_array().into_iter().flatten().filter_map(Value::as_str).collect()
        };
        let arguments = words("args");
        let option = |flag| Some(arguments[arguments.iter().position(|&a| a == flag)? + 1]);
        let format = option("--format").map(|name| name.parse().unwrap());
        let size = option("--frame-size").map(|size| size.parse().unwrap());
        let outcome = read(&folder.join(arguments[0]), &ReadOptions::new(format, size));
        let said =
            outcome.as_ref().map_or_else(|error| error.to_string(), |d| d.warnings().join("\n"));
        let said = said.replace(&*folder.to_string_lossy(), "");
        let is_explained = words("or_says").iter().any(|word| said.contains(word));
        let is_right = outcome.is_ok_and(|dataset| is_as_expected(&dataset, &expected));
        let name = folder.file_name().unwrap().to_str().unwrap();
        if !is_right && !is_explained {
            surprises.push(format!("{name}: {said:?}"));
        }
    }
    assert!(surprises.is_empty(), "\n{}", surprises.join("\n"));
}

fn is_as_expected(dataset: &Dataset, expected: &Value) -> bool {
    let (stats, centre) = (Stats::of(dataset), &expected["centre"]);
    let classes: BTreeMap<_, _> =
        stats.classes.iter().map(|(class, n)| (class, n.objects)).collect();
    let found = json!([stats.videos, stats.frames, stats.boxes, stats.objects, classes]);
    let has_centre = || {
        let video = centre["video"].as_str().map_or(Some(0), |name| dataset.find_video(name))?;
        let video = &dataset.videos()[video];
        let object = video.find_object(centre["id"].as_str()?)?;
        let rect = video.rect_of(video.find_frame(centre["frame"].as_u64()? as u32)?, object)?;
        let distance = (rect.x - centre["x"].as_f64()?).hypot(rect.y - centre["y"].as_f64()?);
        Some(distance < 0.01 && centre["class"] == video.objects()[object as usize].class)
    };
    found == json!(["videos", "frames", "boxes", "objects", "classes"].map(|key| &expected[key]))
        && has_centre() == Some(true)
}
