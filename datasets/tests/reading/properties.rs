//! Random tracks survive every format, and random damage never causes a panic.

use std::collections::BTreeMap;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use starbench_datasets::{Dataset, Format, ReadOptions, Stats};

use crate::support::*;
use crate::writers::{Row, WRITERS};

/// Boxes on a grid of quarter pixels, where corners and extents convert without rounding.
fn shuffled_rows() -> impl Strategy<Value = Vec<Row>> {
    let rect = [-400..8000, -400..8000, 0..900, 0..900].prop_map(|r| r.map(|n| f64::from(n) / 4.0));
    let boxes = btree_map((1..12u32, 0..14u32), (select(&["car", "Bus", "vélo"][..]), rect), 1..40);
    let row =
        |((frame, id), (class, rect)): (_, (&str, _))| Row { frame, id, class: class.into(), rect };
    boxes.prop_map(move |boxes| boxes.into_iter().map(row).collect::<Vec<_>>()).prop_shuffle()
}

/// What [`boxes`] should give for `rows`, sorted as text.
fn expected_boxes(rows: &[Row]) -> Vec<String> {
    let class_of = |id| {
        let mut votes = BTreeMap::<_, i32>::new();
        for row in rows.iter().filter(|row| row.id == id) {
            *votes.entry(row.class.to_lowercase()).or_default() += 1;
        }
        votes.into_iter().min_by_key(|&(_, count)| -count).unwrap().0
    };
    let describe = |&Row { frame, id, rect: [left, top, width, height], .. }| {
        format!("{frame} {id} {} {},{}", class_of(id), left + width / 2.0, top + height / 2.0)
    };
    let mut boxes: Vec<_> = rows.iter().map(describe).collect();
    boxes.sort();
    boxes
}

/// Where to edit, how many bytes to remove, and what to put in their place.
pub(crate) type Edit = (Index, usize, Vec<u8>);

pub(crate) fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let tokens = "\" ' , ; \t \n \r \0 - . e99 99999999999 -1 NaN null [ ] { } : \\ \\ud800 < > </ /> & &# <!-- # é \u{feff}";
    let token = select(tokens.split(' ').chain([" ", ""]).map(Vec::from).collect::<Vec<_>>());
    let overwrite = any::<u8>().prop_map(|byte| (1, vec![byte]));
    let splice = (prop_oneof![8 => 0..4usize, 1 => 0..2000usize], token);
    let edit = (any::<Index>(), prop_oneof![overwrite, splice]);
    vec(edit.prop_map(|(at, (removed, inserted))| (at, removed, inserted)), 1..4)
}

pub(crate) fn mutate(mut bytes: Vec<u8>, edits: &[Edit]) -> Vec<u8> {
    for (at, removed, inserted) in edits {
        let start = at.index(bytes.len() + 1);
        bytes.splice(start..bytes.len().min(start + removed), inserted.iter().copied());
    }
    bytes
}

/// A small file in each format that [`WRITERS`] lacks.
const OTHER_FORMATS: [(&str, &str); 8] = [
    ("v_1.txt", "2 0.5 0.5 0.1 0.1 0.9 1\n0 0.25 0.5 0.1 0.1 0.8 2\n"),
    ("v_1.txt", "2 0.1 0.1 0.2 0.1 0.2 0.2 0.1 0.2 1\n0 0.5 0.5 0.6 0.5 0.6 0.6 2\n"),
    ("0_1.txt", "car 1 0.0 0 0.0 1 2 3 4 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.9\n"),
    ("annotations.txt", "0 10 20 30 60 2 0 1 0 \"Car\"\n1 10 20 30 60 3 1 0 1 \"Bus\"\n"),
    ("v.csv", "name,class,box,id,track_id,frame\ncar,2,\"{'x1':1,'y1':2,'x2':3,'y2':4}\",1,1,1\n"),
    ("v.json", r#"[{"x_min":1,"y_min":2,"x_max":3,"y_max":4,"tracker_id":1,"t":1}]"#),
    (
        "v.json",
        r#"{"images":[{"id":1,"video_id":1,"frame_index":0}],"videos":[{"id":1,"name":"v"}],
        "annotations":[{"image_id":1,"track_id":1,"category_id":1,"bbox":[1,2,3,4]}]}"#,
    ),
    (
        "v.xml",
        r#"<annotations><meta><task><name>v</name><size>2</size></task></meta><track id="0"
        label="a"><box frame="1" xtl="1" ytl="2" xbr="3" ybr="4"/></track></annotations>"#,
    ),
];

#[test]
fn the_files_that_get_mutated_are_sound_at_first() {
    for (name, text) in OTHER_FORMATS {
        assert!(video(name, text, SIZED).box_count() > 0, "{text}");
    }
}

fn is_sound(dataset: &Dataset) -> bool {
    let frames = || dataset.videos().iter().flat_map(|video| video.frames());
    frames().flatten().all(|tracked| tracked.rect.x.is_finite() && tracked.rect.y.is_finite())
        && frames().all(|frame| frame.is_sorted_by(|a, b| a.object < b.object))
        && Stats::of(dataset).classes.values().all(|class| class.boxes > 0)
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_format_gives_the_same_tracks_in_any_order_of_rows(rows in shuffled_rows()) {
        let mut by_id = rows.clone();
        by_id.sort_by_key(|row| (row.id, row.frame));
        let reference = video("v.csv", crate::writers::csv("v", &by_id), SIZED);
        let mut found = boxes(&reference);
        found.sort();
        prop_assert_eq!(found, expected_boxes(&rows));
        for (format, (extension, write)) in WRITERS {
            let video = video(&format!("v.{extension}"), write("v", &rows), SIZED);
            prop_assert_eq!(boxes(&video), boxes(&reference), "{}", format);
            prop_assert_eq!(video.objects(), reference.objects(), "{}", format);
        }
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_mutated_file_is_read_soundly_or_refused_by_name(
        (_, (extension, write)) in select(&WRITERS[..]),
        format in proptest::option::weighted(0.2, select(Format::ALL)),
        edits in edits(),
    ) {
        let (name, bytes) = (format!("v.{extension}"), mutate(write("v", &rows(2)).into(), &edits));
        match read_file(&name, bytes, ReadOptions::new(format, SIZED.frame_size)) {
            Ok(dataset) => prop_assert!(is_sound(&dataset)),
            Err(error) => prop_assert!(error.file().ends_with(&name)),
        }
    }

    #[test]
    fn a_mutated_file_of_another_format_is_read_soundly_or_refused_by_name(
        (name, text) in select(&OTHER_FORMATS[..]),
        edits in edits(),
    ) {
        match read_file(name, mutate(text.into(), &edits), SIZED) {
            Ok(dataset) => prop_assert!(is_sound(&dataset)),
            Err(error) => prop_assert!(error.file().ends_with(name)),
        }
    }

    #[test]
    fn one_wrong_byte_never_loses_a_box_unseen(
        (_, (extension, write)) in select(&WRITERS[..]),
        at in any::<Index>(),
        byte in any::<u8>(),
    ) {
        let bytes = mutate(write("v", &rows(2)).into(), &[(at, 1, vec![byte])]);
        let files = [(&*format!("v.{extension}"), bytes), ("other/w.txt", MOT.into())];
        if let Ok(dataset) = read_folder(&files, SIZED) {
            let Stats { boxes, left_out, warnings, .. } = Stats::of(&dataset);
            prop_assert_eq!(left_out.get("files that are not annotations"), None);
            prop_assert!(boxes == 6 + 2 || !left_out.is_empty() || !warnings.is_empty());
        }
    }

    #[test]
    fn a_mutated_zip_is_read_soundly_or_refused_by_name(edits in edits()) {
        let bytes = mutate(zip(&[("s/gt/gt.txt", MOT), ("s/seqinfo.ini", SEQINFO)]), &edits);
        match read_file("a.zip", bytes, PLAIN) {
            Ok(dataset) => prop_assert_eq!(boxes(&dataset.videos()[0]), ["1 1 object 25,40", "2 1 object 27,40"]),
            Err(error) => prop_assert!(error.file().contains("a.zip")),
        }
    }
}
