//! JSON whose boxes are nested, and JSON with Python's `NaN`.

use starbench_datasets::{Dataset, Rule};

use crate::support::*;

const CORNERS: &str = r#""x1": 10, "y1": 20, "x2": 30, "y2": 60"#;

/// `json` with the corners of a box in place of each `@`.
fn read_json(json: &str, columns: &str) -> Result<Dataset, starbench_datasets::ReadError> {
    let rules = [(Rule::Columns, columns)];
    read_by_rules("t.json", json.replace('@', CORNERS), &rules[..usize::from(!columns.is_empty())])
}

#[track_caller]
fn assert_two_boxes(json: &str, columns: &str) -> Dataset {
    let dataset = read_json(json, columns).unwrap_or_else(|error| panic!("{json}: {error}"));
    assert_eq!(boxes(&dataset.videos()[0]), ["0 7 car 20,40", "1 7 car 20,40"], "{json}");
    dataset
}

#[test]
fn boxes_under_frames_or_tracks_explain_themselves() {
    let found = r#"{"track_id": 7, "class": "car", "bbox": {@}}"#;
    for json in [
        r#"[{"frame": 0, "found": [#]}, {"frame": 1, "found": [#, null]}]"#,
        r#"[{"found": [#], "id": 90, "frameIndex": 0}, {"found": [#], "id": 91, "frameIndex": 1}]"#,
        "{\"frame\": 0, \"found\": [#]}\n{\"Frame\": 1, \"Found\": [#]}\n",
        r#"{"frame_count": 2, "frames": [{"frame": 0, "found": [#]}, {"frame": 1, "found": [#]}]}"#,
        r#"[{"frame": 0, "tags": {"track_id": 7}, "class": "car", "at": {@}},
            {"frame": 1, "tags": {"track_id": 7}, "class": "car", "at": {@}}]"#,
        r#"[{"points": [{"frame": 0, @}, {"frame": 1, @}], "id": 7, "label": "car"}]"#,
    ] {
        let dataset = assert_two_boxes(&json.replace('#', found), "");
        assert_eq!(dataset.warnings(), [""; 0], "{json}");
    }
}

#[test]
fn the_number_of_an_item_is_taken_for_a_missing_frame_or_id_with_a_warning() {
    for (json, cure) in [
        (
            r#"{"0": [{"id": 7, "class": "car", @}], "1": [{"id": 7, "class": "car", @}]}"#,
            "frame=*",
        ),
        (r#"[[{"id": 7, "class": "car", @}], [{"id": 7, "class": "car", @}]]"#, "frame=*"),
        (r#"[{"id": 7, "class": "car", "at": {"frame_0": {@}, "frame_1": {@}}}]"#, "frame=at.*"),
        (r#"{"7": [{"frame": 0, "class": "car", @}, {"frame": 1, "class": "car", @}]}"#, "id=*"),
    ] {
        assert_warned(&assert_two_boxes(json, ""), &[cure]);
        assert_eq!(assert_two_boxes(json, cure).warnings(), [""; 0]);
    }
}

#[test]
fn columns_reach_into_objects_and_lists() {
    let flat = r#"[{"t": 0, "who": {"n": 7, "is": "car"}, "at": {"b": [10, 20, 20, 40]}},
                   {"t": 1, "who": {"n": 7, "is": "car"}, "at": {"b": [10, 20, 20, 40]}}]"#;
    assert_two_boxes(flat, "frame=t,id=who.n,class=who.is,ltwh=at.b");
    let listed = r#"{"log": [{"id": 0, "seen": [{"id": 7, "class": "car", "b": [10, 20, 30, 60]}]},
                             {"id": 1, "seen": [{"id": 7, "class": "car", "b": [10, 20, 30, 60]}]}]}"#;
    assert_two_boxes(listed, "frame=log.id,id=seen[].id,xyxy=b");
    assert_refused(read_json(listed, "frame=log.id,xyxy=box"), &["no key for `box`", "log.seen.b"]);

    let sized = r#"[{"frame": 0, "id": 7, "class": "car", "bbox": {"cx": 20, "cy": 40, "w": 2, "h": 2}},
                    {"frame": 1, "id": 7, "class": "car", "bbox": {"cx": 20, "cy": 40, "w": 2, "h": 2}}]"#;
    assert_two_boxes(sized, "");
    let turned = r#""box": {"x1": 10, "y1": 20, "x2": 30, "y2": 20, "x3": 30, "y3": 60}"#;
    let frame =
        |n| format!(r#"{{"frame": {n}, "found": [{{"id": 7, "class": "car", {turned}}}]}}"#);
    assert_two_boxes(&format!("[{}, {}]", frame(0), frame(1)), "");
}

#[test]
fn empty_frames_count_and_outer_values_may_follow_the_list() {
    let frames = (0..3000).map(|frame| {
        let found = if (2000..2999).contains(&frame) { r#"{"id": 7, @}"# } else { "" };
        format!(r#"{{"found": [{found}], "frame": {frame}}}"#)
    });
    let json = format!(r#"{{"frames": [{}], "video": "quay"}}"#, Vec::from_iter(frames).join(","));
    let dataset = read_json(&json, "").unwrap();
    let video = &dataset.videos()[0];
    assert_eq!((video.name(), video.frame_count(), video.box_count()), ("quay", 3000, 999));
}

#[test]
fn what_is_not_read_or_is_damaged_is_named() {
    let two = r#"[{"frame": 0, "cars": [{"id": 1, @}], "people": [{"id": 2, @}]}]"#;
    assert_warned(&read_json(two, "").unwrap(), &["--columns id=people.id"]);
    assert_eq!(boxes(&read_json(two, "id=people.id").unwrap().videos()[0]), ["0 2 object 20,40"]);
    assert_refused(read_json(&two[..two.len() - 2], ""), &["cut off"]);
    let lone = r#"{"frame": 5, "found": [{"id": 1, @}]}"#;
    assert_warned(&read_json(lone, "").unwrap(), &["one frame"]);
    let rivals = r#"[{"frame": 0, "id": 1, "head": {@}, "body": {@}}]"#;
    assert_refused(read_json(rivals, "id=id"), &["body.x1", "head.x1"]);
    let untracked = r#"[{"id": 0, "frame": 0, "found": [{@}]}]"#;
    assert_refused(read_json(untracked, ""), &["no key for id", "found.x1"]);
    let unordered = "[{\"frame\": 0, \"found\": [\n{\"id\": 1, \"bbox\": [1, 2, 3, 4]}]}]";
    assert_refused(read_json(unordered, ""), &["line 2", "--columns xyxy="]);
    assert_refused(read_json(&"[".repeat(100_000), ""), &["t.json"]);
}

#[test]
fn nan_blocks_a_read_only_where_a_number_is_needed() {
    let spare = r#""note": "a \"NaN\" [", "speed": NaN, "range": [-Infinity, Infinity]"#;
    for layout in [
        r#"{"frame": ~, "id": ID, "class": "car", @, #}"#,
        r#"{"frame": ~, #, "found": [{"id": ID, "class": "car", @, #}]}"#,
        r#"{"frameIndex": ~, #, "labels": [{"id": ID, "category": "car", "box2d": {@}, #}]}"#,
    ] {
        let item = |frame: &str, id: &str| {
            layout.replace('~', frame).replace("ID", id).replace('#', spare)
        };
        let json = format!("[{}, {}, {}]", item("0", "7"), item("1", "NaN"), item("1", "7"));
        assert_eq!(assert_two_boxes(&json, "").left_out()["boxes without a track id"], 1);
        let bad = json.replace('@', &CORNERS.replace("30", "NaN"));
        assert_refused(read_json(&bad, ""), &["x2 is `NaN`"]);

        let long = Vec::from_iter((0..1000).map(|frame| item(&frame.to_string(), "7")));
        let long = read_json(&format!("[{}]", long.join(", ")), "").unwrap();
        assert_eq!(long.videos()[0].box_count(), 1000);
    }
}
