//! What is said about unread columns, boxes outside the frame, and frames that skip.

use starbench_datasets::{Dataset, Rule};

use crate::support::*;

/// Rows of two tracks in three frames. In `row`, `F` is the frame, `I` the id from `first_id`, and
/// `K` the track's entry in `kinds`.
fn clip(row: &str, first_id: u32, kinds: [&str; 2]) -> String {
    let row = |frame: u32, nth: u32| {
        let row = row.replace('F', &frame.to_string()).replace('I', &(first_id + nth).to_string());
        row.replace('K', kinds[nth as usize]) + "\n"
    };
    (1..=3).flat_map(|frame| [0, 1].map(|nth| row(frame, nth))).collect()
}

/// The rows of two videos, whose ids run on.
fn two_clips(row: &str, [first, second]: [&str; 2]) -> String {
    clip(row, 1, [first; 2]) + &clip(row, 3, [second; 2])
}

fn sized(text: &str) -> Dataset {
    read_file("t.csv", text, SIZED).unwrap()
}

/// Asserts that the only warning advises `mapping`, and returns what that mapping reads.
#[track_caller]
fn follow_advice(text: &str, mapping: &str) -> Dataset {
    let warned = sized(text);
    let [warning] = warned.warnings() else { panic!("{:?}", warned.warnings()) };
    assert!(warning.ends_with(&format!("--columns {mapping}")), "{warning}");
    let settled = read_by_rules("t.csv", text, &[(Rule::Columns, mapping)]).unwrap();
    assert_eq!(settled.warnings(), [""; 0]);
    settled
}

#[test]
fn a_camera_column_parts_the_videos_only_if_it_has_several_values() {
    let table = |cameras| format!("camera_id,frame,id,cx,cy\n{}", two_clips("K,F,I,5,I", cameras));
    let parted = sized(&table(["c1", "c2"]));
    assert_warned(&parted, &["video=camera_id", "--label-columns camera_id"]);
    let by = |rule, list| read_by_rules("t.csv", table(["c1", "c2"]), &[(rule, list)]).unwrap();
    assert_eq!(parted.videos(), by(Rule::Columns, "video=camera_id").videos());
    assert_eq!(names(&by(Rule::LabelColumns, "camera_id")), ["t"]);

    let single = sized(&table(["c1", "c1"]));
    assert_eq!((names(&single), single.warnings()), (vec!["t"], &[][..]));
    let days = [("mon.csv", table(["a", "b"])), ("tue.csv", table(["b", "c"]))];
    assert_eq!(names(&read_folder(&days, SIZED).unwrap()), ["a", "c", "mon-b", "tue-b"]);
}

#[test]
fn an_unread_column_that_looks_like_the_video_is_pointed_out() {
    let cases = [
        ("source,frame,id,class,cx,cy\n", "K,F,I,car,5,I", "video=source"),
        ("Source (file),frame,id,class,cx,cy\n", "K,F,I,car,5,I", "video=Source__file_"),
        ("Aufnahme,frame,id,class,cx,cy\n", "K,F,I,car,5,I", "video=Aufnahme"),
        ("", "F,I,50,5I,2,2,0.9,2,K", "frame,id,left,top,width,height,class=8,video=9"),
        ("", "F,I,50,5I,2,2,-1,-1,-1,-1,K", "frame,id,left,top,width,height,video=11"),
    ];
    for (header, row, mapping) in cases {
        let text = header.to_owned() + &two_clips(row, ["4", "6"]);
        assert_eq!(names(&follow_advice(&text, mapping)), ["4", "6"]);
    }
}

#[test]
fn an_unread_column_that_looks_like_the_class_is_pointed_out() {
    let by_position = |number| format!("frame,id,left,top,width,height,class={number}");
    let cases = [
        ("frame,id,cx,cy,Art\n", "F,I,5,5,K", ["auto", "bus"], "class=Art".to_owned()),
        ("frame,id,cx,cy,obj_class\n", "F,I,5,5,K", ["2", "2"], "class=obj_class".to_owned()),
        ("", "F,I,50,50,2,2,0.9,-1,-1,K", ["2", "0"], by_position(10)),
        ("", "F,I,50,50,2,2,0.9,K,0,0", ["2", "40"], by_position(8)),
        ("", "F,I,50,50,2,2,K,-1", ["0", "1"], by_position(7)),
        ("", "F,I,50,50,2,2,K,-1,-1,0", ["56", "62"], by_position(7)),
        ("", "F,I,50,50,2,2,-1,-1,-1,-1,K", ["2", "2"], by_position(11)),
    ];
    for (header, row, kinds, mapping) in cases {
        let text = header.to_owned() + &clip(row, 1, kinds);
        assert_eq!(classes(&follow_advice(&text, &mapping)), kinds.join(" "));
    }
}

#[test]
fn other_unread_columns_are_passed_in_silence() {
    let cases = [
        ("frame,id,cx,cy,filename\n", "F,I,5,5,F.jpg", ["", ""]),
        ("frame,id,cx,cy,lane\n", "F,I,5,5,K", ["1", "2"]),
        ("frame,id,cx,cy,occluded\n", "F,I,5,5,K", ["true", "false"]),
        ("frame,id,cx,cy,class_score\n", "F,I,5,5,K", ["0.5", "0.7"]),
        ("frame,id,cx,cy,class_confidence\n", "F,I,5,5,K", ["1.0", "1.0"]),
        ("frame,id,cx,cy,clip\n", "F,I,5,5,K", ["True", "False"]),
        ("frame,id,cx,cy,camera\n", "F,I,5,5,K", ["[0 F]", "[0 F]"]),
        ("frame,id,cx,cy,class,brand\n", "F,I,5,5,car,K", ["fiat", "seat"]),
        ("", "F,I,50,50,2,2,KF,-1,-1,-1", ["1", "8"]),
        ("", "F,I,50,50,2,2,100,-1,-1,-1", ["", ""]),
    ];
    for (header, row, kinds) in cases {
        let dataset = sized(&(header.to_owned() + &clip(row, 1, kinds)));
        assert_eq!(dataset.warnings(), [""; 0], "{header}{row}");
        assert!(["object object", "car car"].contains(&&*classes(&dataset)), "{header}{row}");
    }
}

#[test]
fn a_column_that_goes_back_and_forth_along_a_track_is_no_video() {
    let row =
        |frame| format!("{frame},1,5,5,{}\n", if frame % 20 == 7 { "filled" } else { "seen" });
    let dataset = sized(&format!("frame,id,cx,cy,source\n{}", String::from_iter((0..40).map(row))));
    assert_eq!(dataset.warnings(), [""; 0]);
}

#[test]
fn the_number_of_a_detection_is_no_class() {
    assert_eq!(sized(&clip("F,I,50,50,2,2,0.9,0,K", 1, ["0", "1"])).warnings(), [""; 0]);
}

#[test]
fn many_centres_outside_the_frame_are_pointed_out() {
    let caviar = |outside: u32| {
        let frames = (0..20).map(|number| {
            let x = if number < outside { 500 } else { 100 };
            format!(
                "<frame number='{number}'><objectlist><object id='0'>\
                 <box h='9' w='9' xc='{x}' yc='50'/></object></objectlist></frame>"
            )
        });
        let xml = format!("<dataset name='v'>{}</dataset>", String::from_iter(frames));
        read_file("v.xml", xml, PLAIN).unwrap()
    };
    assert_warned(&caviar(9), &["45%", "384x288", "--frame-size"]);
    assert!(!caviar(9).serialises_warnings());
    assert_eq!(caviar(3).warnings(), [""; 0]);

    let one_astray_among = |videos: u32| {
        let rows = (0..videos)
            .map(|v| clip(&format!("{v},F,I,K,{v}"), 1, ["5", if v == 0 { "-5" } else { "5" }]));
        sized(&format!("video,frame,id,cx,cy\n{}", String::from_iter(rows)))
    };
    assert_warned(&one_astray_among(3), &["video 0", "50%"]);
    assert_eq!(one_astray_among(20).warnings(), [""; 0]);
}

#[test]
fn frames_that_are_timestamps_or_every_nth_are_pointed_out() {
    let at = |frames: &[u64]| {
        let rows = frames.iter().map(|frame| format!("{frame},1,5,5\n"));
        read_file("t.csv", format!("frame,id,cx,cy\n{}", String::from_iter(rows)), SIZED)
    };
    assert_warned(&at(&[1, 6, 11, 21, 26]).unwrap(), &["every 5 frames"]);
    assert_warned(&at(&[0, 33, 67, 100, 133, 167]).unwrap(), &["about 33 apart", "timestamps"]);
    assert_warned(&at(&[1_700_000_000, 1_700_000_001]).unwrap(), &["timestamps"]);
    assert_refused(at(&[1_700_000_000_000]), &["line 2", "timestamp"]);
    assert_refused(at(&[0, 40_000_000]), &["limit", "timestamps"]);
    assert_eq!(at(&[1, 2, 3, 500, 501, 9000]).unwrap().warnings(), [""; 0]);
}
