//! Exports and benchmarks that keep the id or the frame in a place of their own.

use starbench_datasets::Rule;

use crate::support::*;

const SIZE: &str = "<original_size><width>640</width><height>480</height></original_size>";
const CORNERS: &str = r#"xtl="10" ytl="20" xbr="30" ybr="60""#;

#[test]
fn a_cvat_track_without_an_id_takes_that_of_its_boxes() {
    let xml = format!(
        r#"<annotations><meta><task><name>walk</name><size>2</size>{SIZE}</task></meta>
        <track label="ped"><box frame="0" {CORNERS}><attribute name="color">red</attribute>
            <attribute name="old_id">p</attribute><attribute name="id">0_1b</attribute></box>
            <box frame="1" {CORNERS}/></track>
        <track label="sign"><box frame="1" {CORNERS}/></track>
        <track id="4" label="car"><box frame="1" {CORNERS}><attribute name="id">9</attribute></box>
        </track></annotations>"#
    );
    let expected = ["0 0_1b ped+color=red", "1 0_1b ped+color=red", "1 4 car", "1 track-1 sign"];
    assert_eq!(boxes(&video("a.xml", xml, PLAIN)), expected.map(|it| format!("{it} 20,40")));
}

#[test]
fn a_cvat_project_gives_each_task_its_own_frame_numbers() {
    let tasks =
        [("a", "test", 10, 2), ("b", "test", 0, 1), ("c", "train", 0, 1), ("d", "train", 3, 1)];
    let meta = tasks.map(|(name, subset, start, step)| {
        format!(
            "<task><id>{name}</id><name>{name}</name><size>5</size><subset>{subset}</subset>
            <start_frame>{start}</start_frame><stop_frame>{}</stop_frame>
            <frame_filter>step={step}</frame_filter>{SIZE}</task>",
            start + 4 * step
        )
    });
    let read = |frames: [u32; 4]| {
        let tracks = tasks.iter().zip(frames).map(|((name, ..), frame)| {
            format!(r#"<track id="1" label="car" task_id="{name}"><box frame="{frame}" {CORNERS}/></track>"#)
        });
        let (meta, tracks) = (meta.concat(), String::from_iter(tracks));
        let xml = format!(
            "<annotations><meta><project><tasks>{meta}</tasks></project></meta>{tracks}</annotations>"
        );
        read_file("annotations.xml", xml, PLAIN).unwrap()
    };
    // Some converters write a project without the offsets.
    for frames in [[12, 21, 1, 9], [12, 1, 1, 4]] {
        let dataset = read(frames);
        let found = dataset.videos().iter().map(|it| (boxes(it).concat(), it.frame_count()));
        let expected = [(12, 9), (1, 5), (1, 5), (4, 5)];
        assert_eq!(
            Vec::from_iter(found),
            expected.map(|(n, all)| (format!("{n} 1 car 20,40"), all))
        );
    }
    assert_warned(&read([12, 99, 1, 9]), &["`b`", "keep the file's frame numbers"]);
}

fn cvat_coco(pictures: [&str; 4], track_key: &str) -> String {
    let images = (1..).zip(pictures).map(|(id, name)| {
        format!(r#"{{"id": {id}, "file_name": "{name}", "width": 64, "height": 48}}"#)
    });
    format!(
        r#"{{"categories": [{{"id": 1, "name": "car"}}], "images": [{}], "annotations": [
        {{"image_id": 2, "category_id": 1, "bbox": [10, 20, 20, 40],
          "attributes": {{"{track_key}": 0, "color": "red", "make": "Fiat"}}}}]}}"#,
        Vec::from_iter(images).join(",")
    )
}

#[test]
fn cvats_coco_export_takes_frames_and_videos_from_the_names_of_pictures() {
    let frames = ["frame_000000.PNG", "frame_000001.PNG", "frame_000002.PNG", "frame_000003"];
    let file = [("quay/annotations/instances_default.json", cvat_coco(frames, "track_id"))];
    let dataset = read_folder(&file, PLAIN).unwrap();
    assert_eq!((names(&dataset), dataset.frame_count()), (vec!["quay"], 4));
    assert_eq!(boxes(&dataset.videos()[0]), ["1 0 car+color=red 20,40"]);
    let labelled = read_by_rules("a.json", &file[0].1, &[(Rule::LabelColumns, "make")]);
    assert_eq!(classes(&labelled.unwrap()), "car+color=red+make=fiat");

    let read = |pictures, key| read_file("a.json", cvat_coco(pictures, key), PLAIN);
    let two = read(["east/1.jpg", "east/2.jpg", "west_1.jpg", "west_2.jpg"], "track_id");
    assert_eq!(names(&two.unwrap()), ["east", "west"]);
    assert_refused(read(["a1.jpg", "b2.jpg", "c3.jpg", "d4.jpg"], "track_id"), &["CVAT for video"]);
    assert_refused(read(["1.jpg", "2.jpg", "3.jpg", "end.jpg"], "track_id"), &["CVAT for video"]);
    assert_refused(read(frames, "rotation"), &["lists no video frames"]);
}

#[test]
fn soccernet_game_state_gives_the_boxes_in_the_image_and_the_teams() {
    let json = r#"{"info": {"name": "SNGS-1"},
        "images": [{"image_id": "11", "file_name": "000001.jpg", "width": 64, "height": 48},
                   {"image_id": "12", "file_name": "000002.jpg", "width": 64, "height": 48}],
        "annotations": [{"image_id": "12", "track_id": 3, "category_id": 1,
                "attributes": {"team": "left", "jersey": null}, "bbox_pitch": {"x_bottom_left": NaN},
                "bbox_image": {"x": 10, "y": 20, "x_center": 20.0, "w": 20, "h": 40}},
            {"image_id": "12", "category_id": 5, "lines": {}}],
        "categories": [{"id": 1, "name": "player"}, {"id": 5, "name": "pitch"}]}"#;
    let files = ["SNGS-1/Labels-GameState.json", "SNGS-2/Labels-GameState.json"];
    let dataset = read_folder(&files.map(|name| (name, json)), PLAIN).unwrap();
    assert_eq!(names(&dataset), ["SNGS-1", "SNGS-2"]);
    assert_eq!(boxes(&dataset.videos()[0]), ["2 3 player+team=left 20,40"]);
    assert_eq!(dataset.left_out()["annotations without a bbox"], 2);
}

#[test]
fn vidvrd_numbers_its_frames_by_position_and_its_keys_come_in_any_order() {
    let json = r#"{"trajectories": [[], [{"tid": 0, "bbox": {"xmin": 10, "ymin": 20, "xmax": 30, "ymax": 60}}]],
        "subject/objects": [{"tid": 0, "category": "dog"}], "relation_instances": [],
        "video_id": 4071, "frame_count": 5, "width": 64, "height": 48}"#;
    let video = video("a.json", json, PLAIN);
    assert_eq!((video.name(), video.frame_count(), video.size().width), ("4071", 5, 64));
    assert_eq!(boxes(&video), ["1 0 dog 20,40"]);
    assert_refused(read_file("a.json", json.replace("xmax", "w"), PLAIN), &["line 1", "xmax"]);
    assert_refused(read_file("a.json", json.replace("width", "w"), PLAIN), &["--frame-size"]);
}

#[test]
fn imagenet_vid_has_a_folder_for_each_video() {
    let frame = |objects: &str| {
        format!(
            "<annotation><size><width>64</width><height>48</height></size>\n{objects}</annotation>"
        )
    };
    let dog = "<object><trackid>0</trackid><name>n02</name><part><name>head</name></part><bndbox>\
               <xmax>30</xmax><xmin>10</xmin><ymax>60</ymax><ymin>20</ymin></bndbox></object>";
    let read = |last: String| {
        let files = [
            ("val/a/000000.xml", frame("")),
            ("val/a/000001.xml", frame(dog)),
            ("val/b/000000.xml", frame(dog)),
            ("val/b/000001.xml", last),
        ];
        read_folder(&files, PLAIN)
    };
    let dataset = read(frame("")).unwrap();
    assert_eq!((names(&dataset), dataset.frame_count()), (vec!["a", "b"], 4));
    assert_eq!(boxes(&dataset.videos()[0]), ["1 0 n02 20,40"]);
    assert_refused(read(frame(&dog.replace("60", "x"))), &["b/000001.xml, line 2", "ymax"]);
    assert_refused(read(frame(dog)[..90].to_owned()), &["b/000001.xml", "cut off"]);
}
