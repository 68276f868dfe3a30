//! The rules of each format.

use starbench_datasets::{Format, FrameSize, ReadOptions};

use crate::support::*;

#[test]
fn detrac_takes_the_commonest_class_and_colour_and_skips_ignored_regions() {
    let target = |class: &str, color: &str| {
        format!(
            r#"<target_list><target id="4"><box left="10" top="20" width="5" height="7"/>
            <attribute vehicle_type="{class}" color="{color}"/>
            <occlusion><region_overlap left="1" top="1" width="1" height="1"/></occlusion>
            </target></target_list>"#
        )
    };
    let xml = format!(
        r#"<sequence name="A &amp; B"><sequence_attribute camera_state="stable"/>
        <ignored_region><box left="0" top="0" width="9" height="9"/></ignored_region>
        <frame num="2">{}</frame><frame num="3">{}</frame><frame num="4">{}</frame>
        <frame num="6"/></sequence>"#,
        target("Van", "Red"),
        target("Sedan", "Blue"),
        target("van", "red"),
    );
    let dataset = read_file("x_v3.xml", xml, PLAIN).unwrap();
    let video = &dataset.videos()[0];
    assert_eq!((video.name(), video.size()), ("A & B", FrameSize::new(960, 540)));
    assert_eq!(video.frame_numbers(), [1, 2, 3, 4, 5, 6]);
    assert_eq!(boxes(video)[1], "3 4 van+color=red 12.5,23.5");
    assert_eq!(dataset.left_out()["ignored regions"], 1);
}

#[test]
fn scalabel_takes_both_spellings_and_frames_without_labels() {
    let json = r#"{"config": {"categories": [{"name": "car"}]}, "frames": [
        {"video_name": "b", "index": 1, "labels": [
            {"id": "a-00122062", "category": "Car", "attributes": {"Crowd": true},
             "box2d": {"x1": 0, "x2": 1e1, "y1": "2", "y2": 4}},
            {"id": 0.0, "box2d": {"x1": 5, "x2": 5, "y1": 5, "y2": 5}},
            {"id": "lane", "category": "lane", "poly2d": []}]},
        {"video_name": "b", "index": 2, "labels": null},
        {"videoName": "a", "frameIndex": 0, "size": {"width": 64, "height": 48}},
        {"VideoName": "b", "FrameIndex": 3, "Labels": [
            {"ID": "007", "Category": "bus", "Box2D": {"X1": -8, "X2": 2, "Y1": 0, "Y2": 2}}]}
    ]}"#;
    let dataset = read_file("labels.json", json, PLAIN).unwrap();
    let [a, b] = dataset.videos() else { panic!("two videos are expected") };
    assert_eq!((a.size(), b.size()), (FrameSize::new(64, 48), FrameSize::new(1280, 720)));
    assert_eq!((a.frame_numbers(), b.frame_numbers()), (&[0][..], &[0, 1, 2, 3][..]));
    assert_eq!(boxes(b), ["1 0 object 5,5", "1 a-00122062 car 5,3", "3 007 bus -3,1"]);
    assert_eq!(dataset.left_out()["labels without a box2d"], 1);
}

#[test]
fn numbers_are_parsed_exactly() {
    let (x1, x2) = (893.886_792_452_830_2_f64, 1_001.207_547_169_811_4);
    let json = format!(
        r#"[{{"frameIndex": 0, "labels": [{{"id": 1, "box2d": {{"x1": {x1}, "x2": {x2}, "y1": 0, "y2": 0}}}}]}}]"#
    );
    assert_eq!(video("v.json", json, PLAIN).frame(0)[0].rect.x, (x1 + x2) / 2.0);
}

#[test]
fn mot_ground_truth_names_its_classes_and_leaves_out_flagged_rows() {
    let truth = "1,1,0,0,2,2,1,1,0.5\n1,2,0,0,4,4,1,3,1\n4,3,0,0,2,2,0,7,1\n";
    let dataset = read_file("gt.txt", truth, SIZED).unwrap();
    assert_eq!(boxes(&dataset.videos()[0]), ["1 1 pedestrian 1,1", "1 2 car 2,2"]);
    assert_eq!(dataset.frame_count(), 4);
    assert_eq!(dataset.left_out()["ground-truth rows with 0 in column 7"], 1);
}

#[test]
fn one_row_unlike_ground_truth_keeps_flagged_rows_and_says_so() {
    let dataset = read_file("gt.txt", "1,1,0,0,2,2,0,1,1\n1,2,0,0,2,2,1,14,1\n", SIZED).unwrap();
    assert_eq!(boxes(&dataset.videos()[0]), ["1 1 1 1,1", "1 2 14 1,1"]);
    assert!(dataset.warnings()[0].contains("line 2 is not ground truth"));
}

#[test]
fn the_number_of_mot_columns_decides_the_class() {
    let cases = [
        ("", "object"),
        (",0", "object"),
        (",0.9,2", "2"),
        (",0.9,2.0,-1", "2"),
        (",0.9,-1,-1", "object"),
        (",1,4.48,5.5,0", "object"),
        (",0.9,Truck,-1,-1,-1", "truck"),
    ];
    for (tail, class) in cases {
        let video = video("t.txt", format!("1,3.0,0,0,2,2{tail}\n"), SIZED);
        assert_eq!(boxes(&video), [format!("1 3 {class} 1,1")], "{tail}");
    }
}

#[test]
fn mot_frames_start_at_one_unless_there_is_a_frame_zero() {
    assert_eq!(video("t.txt", "3,1,0,0,2,2\n", SIZED).frame_numbers(), [1, 2, 3]);
    assert_eq!(video("t.txt", "2,1,0,0,2,2\n0,0.0,0,0,2,2\n", SIZED).frame_numbers(), [0, 1, 2]);
}

#[test]
fn seqinfo_is_found_whichever_level_is_named() {
    let folder = folder(&[("s/gt/gt.txt", MOT), ("s/seqinfo.ini", SEQINFO)]);
    for path in ["", "s", "s/gt", "s/gt/gt.txt"] {
        let dataset = starbench_datasets::read(&folder.path().join(path), &PLAIN).unwrap();
        let video = &dataset.videos()[0];
        assert_eq!((video.name(), video.frame_count()), ("quay", 5));
        assert_eq!(video.size(), FrameSize::new(640, 480));
    }
}

#[test]
fn kitti_leaves_out_dont_care_rows_but_keeps_their_frames() {
    let text = "1 0 Van 0 0 -1.7 10 20 30 60 2 1.8 4.4 -4.5 1.8 13.4 -2.1\n\
                2 -1 DontCare -1 -1 -10 1 2 3 4 -1000 -1000 -1000 -10 -1 -1 -1\n";
    let dataset = read_file("0007.txt", text, PLAIN).unwrap();
    let video = &dataset.videos()[0];
    assert_eq!((video.name(), video.size()), ("0007", FrameSize::new(1242, 375)));
    assert_eq!(
        (video.frame_numbers(), boxes(video)),
        (&[0, 1, 2][..], vec!["1 0 van 20,40".into()])
    );
    assert_eq!(dataset.left_out()["DontCare rows"], 1);
}

#[test]
fn a_table_finds_its_columns_by_name() {
    let text = "\tY2\tX2\tNote\tY1\tX1\tID\tFrame\tVideo\tFrame Width\tFrame Height\tClass\n\
                0\t8\t6\t\"two\nlines\"\t4\t2\ta-1\t1000000007\t#1\t1,920\t1080\tFire Truck\n\
                1\t8\t6\t\t4\t2\t007\t1000000005\t#1\t1920\t1080\t\n";
    let video = video("t.tsv", text, PLAIN);
    assert_eq!((video.name(), video.size()), ("#1", FrameSize::new(1920, 1080)));
    assert_eq!(video.frame_count(), 3);
    assert_eq!(boxes(&video), ["1000000005 007 object 4,6", "1000000007 a-1 fire truck 4,6"]);
}

#[test]
fn a_header_outranks_the_order_of_mot_columns() {
    let text = "id,frame,x1,y1,x2,y2\n5,2,10,10,20,20\n";
    assert_eq!(boxes(&video("t.txt", text, SIZED)), ["2 5 object 15,15"]);
}

#[test]
fn a_choice_between_columns_is_reported() {
    let text = "id,track_id,frame,left,top,width,height\n0,9,1,0,0,2,2\n";
    let dataset = read_file("t.csv", text, SIZED).unwrap();
    assert!(dataset.warnings()[0].contains("`id` was used and `track_id` was not"));
}

#[test]
fn a_tie_between_classes_goes_to_the_first_in_the_alphabet() {
    let video = video("t.txt", "1,1,0,0,2,2,0.5,van\n2,1,0,0,2,2,0.5,Bus\n", SIZED);
    assert_eq!(video.objects()[0].class, "bus");
}

#[test]
fn untracked_boxes_among_tracks_are_counted() {
    let dataset = read_file("t.txt", format!("{MOT}2,-1,0,0,2,2\n2,-1,5,0,2,2\n"), SIZED).unwrap();
    assert_eq!(dataset.videos()[0].box_count(), 2);
    assert_eq!(dataset.left_out()["boxes without a track id"], 2);
    assert_eq!(dataset.warnings().len(), 1);
}

#[test]
fn options_override_the_files() {
    let json = r#"[{"frameIndex": 0, "size": {"width": 0, "height": 48},
        "labels": [{"id": 1, "box2d": {"x1": 0, "x2": 9, "y1": 0, "y2": 9}}]}]"#;
    assert_eq!(video("v.json", json, SIZED).size(), FrameSize::new(1920, 1080));
    let text = "Bild,Spur,Links,Oben,Breite,Höhe\n1,1,0,0,2,2\n";
    assert_refused(read_file("t.csv", text, SIZED), &["--columns"]);
    let as_mot = ReadOptions::new(Some(Format::Mot), SIZED.frame_size);
    assert_eq!(boxes(&video("t.csv", text, as_mot)), ["1 1 object 1,1"]);
}

#[test]
fn options_are_parsed_from_their_own_text() {
    for format in Format::ALL {
        assert_eq!(format.to_string().to_uppercase().parse(), Ok(*format));
    }
    assert!("yolo".parse::<Format>().unwrap_err().to_string().contains("kitti"));
    assert_eq!("640 X 480".parse(), Ok(FrameSize::new(640, 480)));
    assert!(["0x5", "640", "-1x5", "9999999x5"].iter().all(|s| s.parse::<FrameSize>().is_err()));
}

#[test]
fn a_table_may_give_the_four_sides() {
    let text = "frame,id,left,top,right,bottom,cls\n1,1,400,200,480,240,Car\n";
    let video = video("v.csv", text, SIZED);
    assert_eq!((video.frame(0)[0].rect.x, video.frame(0)[0].rect.y), (440.0, 220.0));
    assert_eq!(video.objects()[0].class, "car");
}

#[test]
fn boxes_that_cannot_be_meant_draw_a_warning() {
    for (text, warning) in [
        ("1,1,0.1,0.2,0.05,0.05\n", "shares of the frame"),
        ("1,1,3000,20,30,40\n", "outside a frame of 1920x1080"),
        ("1,1,400,200,-50,45\n", "negative width"),
        ("frame,id,x1,y1,x2,y2\n1,1,400,200,80,45\n", "negative width"),
    ] {
        let data = read_file("v.csv", text, SIZED).unwrap();
        assert!(matches!(data.warnings(), [only] if only.contains(warning)), "{text}");
    }
}
