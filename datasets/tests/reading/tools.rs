//! What annotation tools and trackers write: Ultralytics, DeepStream, supervision, CVAT and COCO.

use starbench_datasets::{Format, FrameSize, ReadOptions};

use crate::support::*;

const SQUARE: ReadOptions = ReadOptions::new(None, Some(FrameSize::new(800, 800)));

#[test]
fn ultralytics_boxes_poses_and_outlines_give_the_same_centres() {
    let pose = format!("0.25 0.5 0.125 0.25{}", " 0.26 0.51 0.9".repeat(17));
    let small_pose = format!("0.25 0.5 0.125 0.25{}", " 0.26 0.51 0.9".repeat(3));
    let triangle = "0.1875 0.375 0.3125 0.375 0.25 0.625";
    let square = "0.1875 0.375 0.3125 0.375 0.3125 0.625 0.1875 0.625";
    let plain = "0.25 0.5 0.125 0.25";
    let shapes = [[plain; 2], [&*pose; 2], [&*small_pose; 2], [triangle, square], [square; 2]];
    for ([first, second], confidence) in shapes.into_iter().flat_map(|s| [(s, ""), (s, " 0.87")]) {
        let files = [
            (
                "track/labels/cam_2_2.txt",
                format!(
                    "2 {first}{confidence} 1\n0 {first}{confidence}\n2 {first}{confidence} 4\n"
                ),
            ),
            ("track/labels/cam_2_10.txt", format!("2 {second}{confidence} 4\n")),
        ];
        let dataset = read_folder(&files, SQUARE).unwrap();
        let video = &dataset.videos()[0];
        assert_eq!(
            boxes(video),
            ["2 1 2 200,400", "2 4 2 200,400", "10 4 2 200,400"],
            "{second}{confidence}"
        );
        assert_eq!((video.name(), video.frame_count()), ("cam_2", 10));
        assert_eq!(dataset.left_out()["boxes without a track id"], 1);
        assert_eq!(dataset.formats()[0].files, 2);
    }
}

#[test]
fn ultralytics_folders_keep_their_videos_apart_and_name_their_faults() {
    let row = "0 0.5 0.5 0.1 0.1 3\n";
    let files = ["a/labels/v_1.txt", "b/labels/v_1.txt", "b/labels/w_1.txt", "c/labels/000007.txt"];
    assert_eq!(
        names(&read_folder(&files.map(|f| (f, row)), SQUARE).unwrap()),
        ["a-v", "b-v", "c", "w"]
    );
    assert_refused(read_folder(&[("v_1.txt", row)], PLAIN), &["--frame-size"]);
    let with = |second: &str| read_folder(&[("v_1.txt", row), ("v_2.txt", second)], SQUARE);
    assert_refused(with("\n0 0.5 0.5\n"), &["v_2.txt, line 2", "3 columns"]);
    assert_refused(with("0 0.5 nan 0.1 0.1 3\n"), &["v_2.txt, line 1", "finite"]);
    assert_refused(with(&row.repeat(5001)), &["v_2.txt", "limit"]);
    assert_refused(read_folder(&[("v_99999999.txt", row)], SQUARE), &["limit"]);
}

#[test]
fn deepstream_has_a_video_for_each_stream() {
    let row = |label, id: u64| {
        format!("{label} {id} 0.0 0 0.0 10.0 20.0 30.0 60.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.9\n")
    };
    let files = [
        ("00_000_000000.txt", String::new()),
        ("00_000_000001.txt", row("road sign", 0) + &row("car", u64::MAX)),
        ("00_001_000000.txt", row("car", 5)),
    ];
    let dataset = read_folder(&files, SQUARE).unwrap();
    assert_eq!(names(&dataset), ["00_000", "00_001"]);
    assert_eq!(boxes(&dataset.videos()[0]), ["1 0 road sign 20,40"]);
}

#[test]
fn supervision_is_read_under_any_name_for_the_frame() {
    let record = |key: &str, id: &str| {
        format!(
            r#"{{"x_min": 10.0, "y_min": "20", "x_max": 30, "y_max": 60, "class_id": 2,
            "confidence": 0.9, "tracker_id": {id}, "class_name": "car", "{key}": 4}}"#
        )
    };
    for key in ["frame_index", "frameNumber", "step"] {
        let (tracked, untracked) = (record(key, "1"), record(key, "\"\""));
        for text in [format!("[{tracked}, {untracked}]"), format!("{tracked}\n{untracked}\n")] {
            let dataset = read_file("t.json", text, SQUARE).unwrap();
            assert_eq!(boxes(&dataset.videos()[0]), ["4 1 car 20,40"], "{key}");
            assert_eq!(dataset.formats()[0].format, Format::Supervision);
        }
    }
    let list = |record: String| read_file("t.json", format!("[{record}]"), SQUARE);
    assert_refused(list(record("frame", "null")), &["without track ids"]);
    assert_refused(list(record("color", "1")), &["no column named frame"]);
}

fn cvat(meta: &str, tracks: &str) -> String {
    format!("<annotations><version>1.1</version><meta>{meta}</meta>\n{tracks}</annotations>")
}

#[test]
fn cvat_tasks_jobs_and_projects_are_read() {
    let size = "<original_size><width>640</width><height>480</height></original_size>";
    let task = |id, name| {
        format!(
            "<task><id>{id}</id><name>{name}</name><size>5</size><labels><label><name>car</name>
            </label></labels><segments><segment><id>9</id></segment></segments>{size}</task>"
        )
    };
    let track = |task, frame: u32| {
        let corners = r#"xtl="10" ytl="20" xbr="30" ybr="60""#;
        format!(
            r#"<track id="0" label="Car" task_id="{task}"><box frame="{frame}" outside="0" {corners}>
            <attribute name="color">R&amp;B</attribute><attribute name="parked">true</attribute></box>
            <box frame="{}" outside="1" {corners}/><polygon frame="4" points="1,1;2,2"/></track>"#,
            frame + 1
        )
    };
    let single =
        read_file("annotations.xml", cvat(&task(1, "A &amp; B"), &track(1, 2)), PLAIN).unwrap();
    let video = &single.videos()[0];
    assert_eq!((video.name(), video.size().width, video.frame_count()), ("A & B", 640, 5));
    assert_eq!(boxes(video), ["2 0 car+color=r&b 20,40"]);
    assert_eq!(single.left_out().values().collect::<Vec<_>>(), [&1, &1]);

    let job = format!(
        "<job><id>3</id><start_frame>2</start_frame><stop_frame>4</stop_frame></job>{size}"
    );
    let job = read_folder(&[("quay/annotations.xml", cvat(&job, &track(1, 2)))], PLAIN).unwrap();
    assert_eq!((names(&job), job.videos()[0].frame_numbers()), (vec!["quay"], &[2, 3, 4][..]));

    let tasks =
        format!("<project><name>p</name><tasks>{}{}</tasks></project>", task(1, "a"), task(2, "b"));
    let project = read_file("p.xml", cvat(&tasks, &(track(2, 7) + &track(1, 0))), PLAIN).unwrap();
    assert_eq!(names(&project), ["a", "b"]);
    assert_eq!(boxes(&project.videos()[1]), ["2 0 car+color=r&b 20,40"]);
    assert_refused(read_file("p.xml", cvat(&tasks, &track(3, 0)), PLAIN), &["line 4", "task_id"]);
}

#[test]
fn coco_video_is_read_in_each_spelling_and_order() {
    let tao = r#"{"info": {}, "annotations": [
            {"image_id": 5, "track_id": 0, "bbox": [10, 20, 20, 40]},
            {"image_id": 5, "track_id": 1, "bbox": [0, 0, 2, 2], "ignore": true}],
        "tracks": [{"id": 0, "category_id": 3}], "categories": [{"id": 3, "name": "Dog"}],
        "images": [{"id": 4, "video_id": 0, "frame_index": 0}, {"id": 5, "video_id": 0, "frame_index": 30}],
        "videos": [{"id": 0, "name": "val/park", "width": 640, "height": 480}]}"#;
    let dataset = read_file("val.json", tao, PLAIN).unwrap();
    let video = &dataset.videos()[0];
    assert_eq!((video.name(), video.size().width, video.frame_count()), ("val/park", 640, 31));
    assert_eq!(boxes(video), ["30 0 dog 20,40"]);
    assert_warned(&dataset, &["only 2 of", "31 frames"]);

    let converted = r#"{"images": [{"id": 1, "frame_id": 1, "video_id": 1, "width": 64, "height": 48}],
        "annotations": [{"image_id": 1, "instance_id": 9, "category_id": 1, "bbox": [10, 20, 20, 40]}],
        "videos": [{"id": 1, "file_name": "hall"}], "categories": [{"id": 1, "name": "person"}]}"#;
    let hall = crate::support::video("train.json", converted, PLAIN);
    assert_eq!((hall.name(), boxes(&hall)), ("hall", vec!["1 9 person 20,40".to_owned()]));
    let broken = |from, to| read_file("t.json", converted.replace(from, to), PLAIN);
    assert_refused(broken("\"image_id\": 1", "\"image_id\": 2"), &["image_id is `2`"]);
    assert_refused(broken("instance_id", "area"), &["without track ids"]);
    assert_refused(broken("]}]", "]}"), &["line 3"]);
}

#[test]
fn caviar_gives_its_objects_and_not_its_groups() {
    let xml = r#"<dataset name="Walk"><frame number="1"><objectlist><object id="0">
        <box h="19" w="48" xc="287" yc="277"/><role>fighter</role></object></objectlist>
        <grouplist><group id="0"><box h="1" w="1" xc="1" yc="1"/></group></grouplist></frame></dataset>"#;
    let video = video("wk1gt.xml", xml, PLAIN);
    assert_eq!(
        (video.name(), video.size(), video.frame_count()),
        ("Walk", FrameSize::new(384, 288), 2)
    );
    assert_eq!(boxes(&video), ["1 0 object 287,277"]);
}
