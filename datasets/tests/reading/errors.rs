//! Each error names the file, the place and the cure.

use starbench_datasets::{Place, Problem, read};

use crate::support::*;
use crate::writers::{WRITERS, csv, detrac, kitti, mot, scalabel};

#[test]
fn detections_are_no_tracks() {
    let json = r#"[{"videoName": "v", "frameIndex": 0, "labels": [{"box2d": {"x1": 0, "x2": 1, "y1": 0, "y2": 1}}]}]"#;
    let files = [
        ("det.txt", "1,-1,0,0,2,2,0.9\n1,-1.0,5,5,2,2,0.8\n"),
        ("det.csv", "frame,id,left,top,width,height\n1,-1,0,0,2,2\n"),
        ("det.json", json),
    ];
    for (name, content) in files {
        assert_refused(
            read_file(name, content, PLAIN),
            &[name, "without track ids", "run a tracker"],
        );
    }
    let images = r#"[{"name": "a.jpg", "labels": [{"id": "0", "box2d": {}}]}]"#;
    assert_refused(
        read_file("det.json", images, PLAIN),
        &["frameIndex is missing", "box_track_20"],
    );
}

#[test]
fn an_id_twice_in_a_frame_is_refused_in_every_format() {
    let mut rows = rows(2);
    rows[4].id = 1;
    for (_, (extension, write)) in WRITERS {
        let name = format!("v.{extension}");
        let parts = [&name, "id 1 occurs twice in frame 2", "ids restart for each class"];
        assert_refused(read_file(&name, write("v", &rows), SIZED), &parts);
    }
}

#[test]
fn a_number_that_is_not_finite_is_refused_on_its_line() {
    let lines = [("detrac", 9), ("scalabel", 3), ("mot", 4), ("kitti", 4), ("csv", 5)];
    for ((format, (extension, write)), (same, line)) in WRITERS.into_iter().zip(lines) {
        assert_eq!(format, same);
        for word in ["NaN", "Infinity", "-Infinity", "1e999"] {
            let (name, text) =
                (format!("v.{extension}"), write("v", &rows(2)).replace("102.25", word));
            assert_refused(
                read_file(&name, text, SIZED),
                &[&format!("{name}, line {line}"), "finite"],
            );
        }
    }
}

#[test]
fn markup_that_is_cut_anywhere_is_refused() {
    for (name, whole) in [("v.xml", detrac("v", &rows(2))), ("v.json", scalabel("v", &rows(2)))] {
        let whole = whole.trim_end().as_bytes();
        for length in 1..whole.len() {
            assert_refused(read_folder(&[(name, &whole[..length])], PLAIN), &[name, "cut off"]);
        }
    }
}

#[test]
fn rows_that_are_cut_before_their_last_cell_are_refused() {
    for (write, separator) in [(mot as fn(&str, &[_]) -> String, ','), (csv, ','), (kitti, ' ')] {
        let whole = write("v", &rows(2));
        let last_row = whole.trim_end().rfind('\n').unwrap() + 1;
        for length in last_row + 1..=whole.rfind(separator).unwrap() {
            let line = format!("line {}", whole.lines().count());
            assert_refused(
                read_file("v.txt", &whole.as_bytes()[..length], SIZED),
                &[&line, "cut off"],
            );
        }
    }
}

#[test]
fn a_damaged_first_row_is_not_taken_for_a_title() {
    for row in [
        "l,1,10,20,30,40",
        "1,1,10",
        "1,x,10,20,30,40",
        "1.5,1,10,20,30,40",
        ",1,10,20,30,40",
        "#REF!,1,10,20,30,40",
    ] {
        assert_refused(read_file("t.txt", format!("{row}\n{MOT}"), SIZED), &["t.txt, line 1"]);
    }
}

#[test]
fn bad_rows_are_named_by_line() {
    let header = "frame,id,left,top,width,height\n";
    let cases = [
        (format!("\n\n{MOT}-1,1,0,0,2,2\n"), "line 5: the frame is `-1`"),
        (format!("{MOT}3,1,10,5,20,30,40\n"), "line 3: the row has 7 columns instead of the 6"),
        (format!("{MOT}Total\n"), "line 3"),
        ("1,1,10,50,20,25,30,00,40,00,1,-1,-1,-1\n".to_owned(), "decimal commas need quotes"),
        (
            format!("{MOT}3,1,\"10,20,30,40\n4,1\",1\n"),
            "line 3: this is not valid MOTChallenge text (a quote",
        ),
        (format!("{header}1,,0,0,2,2\n"), "line 2: the id is missing"),
        (format!("{header}1,NaN,0,0,2,2\n"), "line 2: the id is missing"),
        (format!("{header}1,1,0,5,0,2,2\n"), "line 2: the row has 7 columns"),
        (format!("Tracks\nframe,id,u,v,w,h\n{MOT}"), "line 2: it has no column named left or top"),
        (format!("frame,id,left,top,width,conf\n{MOT}"), "no column named height"),
        (
            "frame,id,ID,left,top,width,height\n1,1,1,0,0,2,2\n".to_owned(),
            "two columns give the id",
        ),
    ];
    for (text, part) in cases {
        assert_refused(read_file("t.csv", text, SIZED), &[part]);
    }
}

#[test]
fn bad_markup_is_named_by_line() {
    let (xml, json) = (detrac("v", &rows(2)), scalabel("v", &rows(2)));
    let cases = [
        ("v.xml", xml.replacen("<box", "<bx", 1), "line 4: <box> is missing"),
        ("v.xml", xml.replacen(" top=\"-3.5\"", "", 1), "line 4: top is missing"),
        ("v.xml", xml.replacen("</target>", "", 1), "line 5: this is not valid UA-DETRAC XML"),
        ("v.xml", xml.replacen("num=\"2\"", "num=\"0\"", 1), "line 8: num is `0`"),
        (
            "v.json",
            json.replacen("\"x1\": 102.25, ", "", 1),
            "line 3, column 1: frame 2: x1 is `null`",
        ),
        (
            "v.json",
            json.replacen("\"videoName\": \"v\", ", "", 1),
            "line 3, column 1: a videoName is missing",
        ),
        (
            "v.json",
            json.replacen("\"frameIndex\": 2", "\"frameIndex\" 2", 1),
            "line 3, column 33: this is not valid",
        ),
        ("v.json", json.repeat(2), "line 5, column 1: this is not valid Scalabel JSON"),
    ];
    for (name, text, part) in cases {
        assert_refused(read_file(name, text, PLAIN), &[part]);
    }
}

#[test]
fn two_videos_of_one_name_are_refused_with_both_files() {
    let outcome = read_folder(&[("a/v.txt", MOT), ("b/v.txt", MOT)], SIZED);
    assert_refused(outcome, &["two videos are named v", "a/v.txt", "b/v.txt", "rename one"]);
}

#[test]
fn coco_is_refused_with_a_way_out() {
    let documents = [
        r#"{"info": {}, "licenses": [], "images": [{"id": 1}], "annotations": []}"#,
        r#"[{"image_id": 1, "category_id": 2, "bbox": [0, 0, 2, 2]}]"#,
    ];
    for json in documents {
        assert_refused(
            read_folder(&[("train.json", json)], PLAIN),
            &["train.json", "COCO", "convert"],
        );
    }
}

#[test]
fn a_frame_size_is_asked_for_when_no_file_gives_one() {
    assert_refused(read_file("t.txt", MOT, PLAIN), &["--frame-size", "seqinfo.ini"]);
    assert_refused(read_file("t.csv", csv("v", &rows(1)), PLAIN), &["--frame-size", "frame_width"]);
    let table = "frame,id,x1,y1,x2,y2,frame_width,frame_height\n1,1,0,0,2,2,9,9\n2,1,0,0,2,2,8,9\n";
    assert_refused(read_file("t.csv", table, PLAIN), &["line 3", "9x9 and of 8x9"]);
}

#[test]
fn a_sequence_must_agree_with_its_seqinfo() {
    let with = |ini: String| read_folder(&[("gt/gt.txt", MOT), ("seqinfo.ini", &ini)], PLAIN);
    assert_refused(with(SEQINFO.replace("=5", "=1")), &["gt.txt, line 2", "past seqLength=1"]);
    assert_refused(with(SEQINFO.replace("=5", "=five")), &["seqinfo.ini, line 3", "seqLength"]);
}

#[test]
fn other_kinds_of_file_are_called_by_their_names() {
    let files: [(&str, &[u8], &str); 6] = [
        ("t.txt", b" \n", "empty"),
        ("t.txt", b"Dear reader,\n", "no known format"),
        ("t.tar.gz", b"\x1f\x8b\x08\0", "unpack it"),
        ("t.xlsx", b"PK\x03\x04", "save it as CSV"),
        ("t.json", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("t.zip", b"<html>", "download it again"),
    ];
    for (name, content, part) in files {
        assert_refused(read_file(name, content, PLAIN), &[name, part]);
    }
    assert_refused(read("no/such/place".as_ref(), &PLAIN), &["no/such/place", "check the path"]);
}

#[test]
fn an_error_is_typed_and_holds_no_control_characters() {
    let error = read_file("t.txt", format!("{MOT}3,1,\u{1b}[2J,0,2,2\n"), SIZED).unwrap_err();
    assert!(error.file().ends_with("t.txt") && error.place() == Some(Place::Line(3)));
    assert!(matches!(error.problem(), Problem::Value { field: "left", .. }));
    assert!(!error.to_string().contains('\u{1b}'));
}
