use std::fs;

use super::*;
use crate::synthetic::{Scene, generate, generate_with_events};
use crate::{FrameSize, Rect, VideoBuilder};

/// One video, `v`, in which the objects 1, 2 and `car 3` stand in frames 0 to 9.
fn tracks() -> Dataset {
    let mut builder = VideoBuilder::default();
    for (frame, id) in (0..10).flat_map(|frame| ["1", "2", "car 3"].map(|id| (frame, id))) {
        builder.add(frame, id, "car", Rect::from_origin(5.0, 5.0, 10.0, 10.0));
    }
    Dataset::new(vec![builder.finish("v", FrameSize::new(99, 99), 0..=9).unwrap()]).unwrap()
}

fn found_in(name: &str, text: &str) -> Result<Vec<String>, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    let (events, _) = find_events(folder.path(), &tracks()).map_err(|error| error.to_string())?;
    Ok(events.iter().map(describe).collect())
}

fn describe(event: &Event) -> String {
    format!("{} {}-{} {}", event.label, event.first, event.last, event.objects.join("+"))
}

#[test]
fn a_table_is_read_however_its_ids_are_listed() {
    for ids in ["1 2", "1;2", "\"1,2\"", "1,2", "1|2.0", "\"['1', '2']\""] {
        let text = format!("\u{feff}Video,First,Last,Label,Objects\r\n\r\nv,2,5.0,meet,{ids}\r\n");
        assert_eq!(found_in("e.csv", &text).unwrap(), ["meet 2-5 1+2"], "{ids}");
    }
    let text = "label;objects;video;first;last\nmeet;car 3,1;v;0;9\n";
    assert_eq!(found_in("e.csv", text).unwrap(), ["meet 0-9 car 3+1"]);
}

#[test]
fn a_table_may_have_titles_comments_and_labels_in_any_letter_case() {
    let text = "sep=;\nEvents by video, first to last\n\nVideo;First;Last;Label;Objects\n\
                # the morning\nv;0;5;Meet;1 2\nVideo;First;Last;Label;Objects\nv;6;9;MEET;1 2\n\
                v;0;9;Wait;1\n";
    assert_eq!(found_in("e.csv", text).unwrap(), ["meet 0-5 1+2", "meet 6-9 1+2", "Wait 0-9 1"]);
    assert!(found_in("e.csv", &format!("{text}v;0;9;wait;1\n")).unwrap_err().contains("line 9"));
}

#[test]
fn a_bad_row_is_refused_with_its_line() {
    for (row, fault) in [
        ("w,0,5,meet,1 2", "no video \"w\""),
        ("v,5,0,meet,1 2", "backwards"),
        ("v,0,x,meet,1 2", "not a frame number"),
        ("v,0,5,meet,1 9", "id \"9\""),
        ("v,20,25,meet,1 2", "frames 20-25"),
        ("v,0,5,meet,1 1", "twice"),
        ("v,0,5,,1 2", "`label` is empty"),
        (&format!("v,0,5,meet,{}", "1 ".repeat(1001)), "1000 objects in an event"),
        (&format!("v,0,5,{},1 2", "x".repeat(1001)), "1000 bytes"),
        ("v,0,9,meet,2 1", "same event as on line 2"),
    ] {
        let text = format!("video,first,last,label,objects\nv,0,9,meet,1 2\n\n{row}\n");
        let error = found_in("e.csv", &text).unwrap_err();
        assert!(error.contains("e.csv, line 4") && error.contains(fault), "{error}");
    }
    assert!(found_in("notes.txt", "nothing").unwrap_err().contains("holds no events"));
}

#[test]
fn a_caviar_event_ends_when_its_situation_changes_or_its_group_is_absent() {
    let frame = |(number, situation): (u32, &str)| {
        format!(
            "<frame number=\"{number}\"><objectlist><object id=\"1\"><situation>no</situation>\
             </object></objectlist><grouplist><group id=\"0\"><members>1,2</members>\
             <situation evaluation=\"1.0\">{situation}</situation></group></grouplist></frame>"
        )
    };
    let frames = [(1, "joining"), (2, "joining"), (3, "moving"), (5, "moving")].map(frame).concat();
    let found = found_in("a.xml", &format!("<dataset name=\"v\">{frames}</dataset>")).unwrap();
    assert_eq!(found, ["joining 1-2 1+2", "moving 3-3 1+2", "moving 5-5 1+2"]);
}

#[test]
fn each_rule_finds_its_own_event_and_no_other() {
    let track = |id: &str, class: &str, start: [f64; 2], velocity: [f64; 2]| {
        let speed = velocity[0].hypot(velocity[1]);
        let pose = |frame: u32| Pose {
            position: [0, 1].map(|axis| start[axis] + velocity[axis] * f64::from(frame) / 10.0),
            heading: velocity.map(|part| part / speed),
        };
        let poses = (0..=60).map(|frame| (frame, pose(frame))).collect();
        GroundTrack { poses, ..GroundTrack::new(id, class) }
    };
    for (classes, start, velocity, expected) in [
        (["car", "car"], [3.0, -12.1], [0.0, 5.0], vec!["overtaking 6-55 b+a"]),
        (["car", "van"], [-3.0, 40.5], [0.0, -9.0], vec!["oncoming 11-45 a+b"]),
        (["car", "car"], [0.2, 8.0], [0.0, 1.0], vec!["in line 0-60 a+b"]),
        (["car", "pedestrian"], [-4.0, 15.0], [1.5, 0.0], vec!["crossing ahead 0-60 a+b"]),
        (["pedestrian", "pedestrian"], [0.8, 0.0], [0.0, 1.0], vec!["walking together 0-60 a+b"]),
        (["car", "car"], [3.0, 0.0], [0.0, 1.0], vec![]),
    ] {
        let a = track("a", classes[0], [0.0, 0.0], [0.0, 1.0]);
        let events = derive("v", &[a, track("b", classes[1], start, velocity)], 10.0);
        assert_eq!(events.iter().map(describe).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn the_simulator_gives_every_kind_of_event_with_unchanged_tracks() {
    let (data, events) = generate_with_events(Scene::Bdd100kA, 7, Some(6_000));
    assert!(data == generate(Scene::Bdd100kA, 7, Some(6_000)));
    assert!(events.iter().all(|event| event.locate(&data).is_ok()));
    let labels: std::collections::BTreeSet<_> = events.iter().map(|event| &event.label).collect();
    assert_eq!(labels.len(), 5, "{labels:?}");
}

#[test]
fn the_halves_take_the_videos_in_turn() {
    let data = generate(Scene::Bdd100kA, 7, Some(900));
    let numbers = |split: Split| {
        let half = split.of(&data);
        assert!(half.is_synthetic());
        half.videos().iter().filter_map(|video| video.name().chars().last()).collect::<String>()
    };
    assert_eq!([Split::All, Split::Tuning, Split::HeldOut].map(numbers), ["12345", "135", "24"]);
}
