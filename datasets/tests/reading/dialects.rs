//! Files without a header: which dialect is chosen, and what is said where two are possible.

use starbench_datasets::{Dataset, Format, FrameSize, read};

use crate::support::*;

/// Rows of three tracks in two frames, each ending in the tail of its track.
fn with_tails(tails: [&str; 3]) -> String {
    let row = |frame: usize, id: usize| {
        format!("{frame},{id},{},90,20,10,{}\n", 100 * id + frame, tails[id - 1])
    };
    (1..=2).flat_map(|frame| (1..=3).map(move |id| row(frame, id))).collect()
}

fn format_of(dataset: &Dataset) -> Format {
    dataset.formats()[0].format
}

#[test]
fn each_dialect_is_told_by_its_name_and_values() {
    use Format::{Mot15, MotGt, MotTracker, Uavdt, Visdrone};
    // The file's name, its rows' tails, its dialect and classes, and the dialect it may be instead.
    let cases = [
        ("gt.txt", ["1,1,1", "1,1,0.5", "0,7,1"], MotGt, "pedestrian pedestrian", ""),
        ("MOT17-02.txt", ["1,1,1", "1,1,0.5", "0,7,1"], MotGt, "pedestrian pedestrian", ""),
        (
            "gt.txt",
            ["1,1,1", "1,2,1", "1,3,1"],
            MotGt,
            "pedestrian person_on_vehicle car",
            "mot-tracker",
        ),
        ("dance.txt", ["1,1,1"; 3], MotGt, "pedestrian pedestrian pedestrian", "mot-tracker"),
        ("road.txt", ["1,2,0.8", "1,2,0.7", "1,7,0.9"], MotTracker, "2 2 7", "mot-gt"),
        ("road.txt", ["0,2,-1", "0,3,-1", "0,1,-1"], MotTracker, "2 3 1", ""),
        ("road.txt", ["0,2,-1", "1,3,-1", "0,1,-1"], MotTracker, "2 3 1", "mot-gt"),
        ("gt.txt", ["1,4.5,5,0", "0,-1,-1,-1", "1,3,2,0"], Mot15, "object object", ""),
        (
            "ETH.txt",
            ["1,-1,-1,-1", "0,-1,-1,-1", "1,-1,-1,-1"],
            MotTracker,
            "object object object",
            "mot15",
        ),
        ("t.txt", ["0.9,0,-1,-1", "0.8,17,-1,-1", "0.9,-1,-1,-1"], MotTracker, "0 17 object", ""),
        ("t.txt", ["1,0,0,0"; 3], MotTracker, "object object object", ""),
        ("t.txt", ["car", "bus", "car"], MotTracker, "car bus car", ""),
        ("t.txt", ["2,0.9", "5,0.8", "2,0.7"], MotTracker, "2 5 2", ""),
        ("uav0000001_00000_v.txt", ["1,4,0,0", "0,0,0,0", "0,11,0,0"], Visdrone, "car", ""),
        (
            "clip.txt",
            ["1,8,0,1", "1,10,1,2", "1,2,0,0"],
            Visdrone,
            "awning-tricycle motor people",
            "",
        ),
        (
            "uav01_0_v.txt",
            ["0.7,3,-1,-1", "0.6,0,-1,-1", "1,9,-1,-1"],
            MotTracker,
            "3 0 9",
            "visdrone",
        ),
        ("uav01_0_v.txt", ["0.7,3,0,0", "0.6,0,0,0", "1,9,0,0"], MotTracker, "3 0 9", "visdrone"),
        ("uav01_0_v.txt", ["0.7,4,-1,-1"; 3], Visdrone, "car car car", "mot-tracker"),
        ("t.txt", ["-1,-1,-1,-1,2", "-1,-1,-1,-1,0", "-1,-1,-1,-1,5"], MotTracker, "2 0 5", ""),
        (
            "t.txt",
            ["0.9,-1,-1,-1,car", "1,-1,-1,-1,bus", "1,-1,-1,-1,car"],
            MotTracker,
            "car bus car",
            "",
        ),
        ("t.txt", ["2,-1,-1,0", "0,-1,-1,0", "5,-1,-1,0"], MotTracker, "2 0 5", ""),
        ("t.txt", ["2,-1,-1", "0,-1,-1", "5,-1,-1"], MotTracker, "2 0 5", ""),
        ("t.txt", ["2", "0", "5"], MotTracker, "2 0 5", ""),
        ("M0202_gt_whole.txt", ["1,1,1"; 3], Uavdt, "car car car", ""),
        ("M0202_gt.txt", ["1,1,-1"; 3], Uavdt, "object object object", ""),
        ("renamed.txt", ["1,1,3", "1,4,2", "1,1,1"], Uavdt, "bus truck car", ""),
    ];
    for (name, tails, format, expected, doubt) in cases {
        let dataset = read_file(name, with_tails(tails), SIZED).unwrap();
        assert_eq!(
            (format_of(&dataset), &*classes(&dataset)),
            (format, expected),
            "{name} {tails:?}"
        );
        match doubt {
            "" => assert_eq!(dataset.warnings(), [""; 0], "{name} {tails:?}"),
            _ => assert_warned(&dataset, &[&format!("--format {format} or --format {doubt}")]),
        }
        let named = read_file(name, with_tails(tails), sized_as(format)).unwrap();
        assert_eq!((named.videos(), named.warnings()), (dataset.videos(), &[][..]), "{name}");
    }
}

#[test]
fn a_late_row_can_change_the_dialect() {
    let early: String = (1..4000).map(|frame| format!("{frame},1,50,50,2,2,1,1,1\n")).collect();
    let dataset = read_file("t.txt", early + "9,2,50,50,2,2,0.5,0,1\n", SIZED).unwrap();
    assert_eq!((format_of(&dataset), &*classes(&dataset)), (Format::MotTracker, "1 0"));
    assert_eq!(dataset.videos()[0].box_count(), 4000);
}

#[test]
fn data_with_no_boxes_left_is_an_error() {
    let outcome = read_file("gt.txt", with_tails(["0,1,1"; 3]), SIZED);
    assert_refused(outcome, &["no boxes", "6 ground-truth rows", "--format mot-tracker"]);
    assert_refused(read_file("v.json", r#"[{"frameIndex": 0}]"#, PLAIN), &["no boxes"]);
}

#[test]
fn corners_in_place_of_a_size_are_pointed_out() {
    let text = "1 7 100 50 140 70\n2 7 110 50 150 70\n";
    assert_warned(
        &read_file("t.txt", text, SIZED).unwrap(),
        &["right and bottom", "--format mot-corners"],
    );
    assert_eq!(boxes(&video("t.txt", text, sized_as(Format::MotCorners)))[1], "2 7 object 130,60");
    assert_eq!(read_file("t.txt", text, sized_as(Format::Mot)).unwrap().warnings(), [""; 0]);
}

#[test]
fn the_row_numbers_of_pandas_are_no_frames() {
    let plain = with_tails(["0.9,2,-1,-1", "0.9,0,-1,-1", "0.9,2,-1,-1"]);
    let numbered = |step: usize| -> String {
        plain.lines().enumerate().map(|(at, row)| format!("{},{row}\n", at * step)).collect()
    };
    let expected = video("t.csv", &plain, SIZED);
    assert_eq!(video("t.csv", numbered(1), SIZED), expected);
    assert_eq!(video("t.csv", format!(",0,1,2,3,4,5,6,7,8,9\n{}", numbered(3)), SIZED), expected);
    assert_warned(&read_file("t.csv", numbered(3), SIZED).unwrap(), &["row number", "mot-indexed"]);
    let one_track: String =
        (0..9).map(|frame| format!("{frame},1,{},9,2,2,1\n", frame / 2 + 9)).collect();
    assert_eq!(format_of(&read_file("t.csv", one_track, SIZED).unwrap()), Format::MotTracker);
}

#[test]
fn sidecars_name_the_classes() {
    let rows = with_tails(["1,2,1.0", "1,1,1.0", "0,15,1.0"]);
    let export =
        folder(&[("dock/gt/gt.txt", &*rows), ("dock/gt/labels.txt", "Crane\r\nfork lift\r\n")]);
    for path in ["", "dock/gt/gt.txt"] {
        let dataset = read(&export.path().join(path), &SIZED).unwrap();
        assert_eq!((names(&dataset), &*classes(&dataset)), (vec!["dock"], "fork lift crane"));
        assert_eq!(dataset.warnings(), [""; 0]);
    }
    assert_refused(
        read_file("gt.txt", rows, sized_as(Format::CvatMot)),
        &["labels.txt is missing"],
    );

    let roles = "[Sequence]\ntrackletID_1= goalkeepers team left;1\ntrackletID_3= ball;1\n";
    let files = [("s/gt/gt.txt", &*with_tails(["1,-1,-1,-1"; 3])), ("s/gameinfo.ini", roles)];
    let dataset = read_folder(&files, SIZED).unwrap();
    assert_eq!(classes(&dataset), "goalkeeper+team=left object ball");
}

/// The start of a JPEG of 1400 by 800 pixels.
const JPEG: &[u8] = b"\xff\xd8\xff\xc0\x00\x11\x08\x03\x20\x05\x78\x03\x01\x22\x00\x02\x11\x01";

#[test]
fn stanford_drone_drops_lost_boxes_and_takes_its_size_from_the_picture() {
    let text = b"0 10 20 30 60 2 0 1 0 \"Golf Cart\"\n0 10 20 30 60 3 1 0 1 \"Golf Cart\"\n";
    let files = [("quad/video1/annotations.txt", &text[..]), ("quad/video1/reference.jpg", JPEG)];
    let dataset = read_folder(&files, PLAIN).unwrap();
    let video = &dataset.videos()[0];
    assert_eq!((video.name(), video.size()), ("quad-video1", FrameSize::new(1400, 800)));
    assert_eq!((boxes(video), video.frame_count()), (vec!["2 0 golf cart 20,40".to_owned()], 4));
    assert_eq!(dataset.left_out()["boxes out of view"], 1);
}

#[test]
fn the_drone_downloads_are_read_whole() {
    let rows = with_tails(["1,4,0,0"; 3]);
    let files =
        [("annotations/uav01_0_v.txt", rows.as_bytes()), ("sequences/uav01_0_v/0000001.jpg", JPEG)];
    assert_eq!(read_file("v.zip", zip(&files), PLAIN).unwrap().videos()[0].size().width, 1400);

    let (whole, plain) = (with_tails(["1,1,2"; 3]), with_tails(["1,1,-1"; 3]));
    let files =
        [("M0101_gt_whole.txt", &*whole), ("M0101_gt.txt", &plain), ("M0101_gt_ignore.txt", "")];
    let dataset = read_folder(&files, PLAIN).unwrap();
    assert_eq!((names(&dataset), &*classes(&dataset)), (vec!["M0101"], "truck truck truck"));
    assert_warned(&dataset, &["1024x540", "--frame-size"]);
}

#[test]
fn known_formats_that_are_not_read_are_named() {
    let files = [
        ("0002.txt", "0 1001 1 375 1242 WSV:2d;1O10000O1\n", "MOTS"),
        ("M0101_gt_ignore.txt", "1,1,5,5,9,9,1,-1,-1\n", "ignored regions"),
        ("0000001_02999_d_0000005.txt", "684,8,273,116,0,0,0,0\n", "VisDrone"),
        ("s.viratdata.events.txt", "1 5 2 1 2 1 30 20 18 14\n", "VIRAT"),
        (
            "p.json",
            r#"[{"annotations": [{"result": [{"type": "videorectangle"}]}]}]"#,
            "Label Studio",
        ),
        ("a.xml", "<annotation><object/></annotation>", "Pascal VOC"),
        (
            "a.xml",
            "<annotations><version>1.1</version><image id='0'/></annotations>",
            "CVAT for video",
        ),
        ("v.json", r#"{"videos": [], "annotations": [{"bboxes": [null]}]}"#, "YouTube-VIS"),
        ("cat_1.txt", "0 0.5 0.5 0.1 0.1\n", "YOLO labels"),
    ];
    for (name, content, what) in files {
        assert_refused(read_file(name, content, SIZED), &[name, what]);
    }
    let (name, content, what) = files[0];
    assert_refused(read_folder(&[(name, content)], SIZED), &[what]);
    let beside = read_folder(&[("a.txt", MOT), ("masks/0002.txt", content)], SIZED);
    assert_warned(&beside.unwrap(), &[what]);
}
