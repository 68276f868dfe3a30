//! Rows that look like MOTChallenge's and are not, and tables of road traffic.

use starbench_datasets::events::{EventOrigin, find_events};
use starbench_datasets::{Format, FrameSize, ReadOptions, Rule, read};

use crate::support::*;

const SQUARE: ReadOptions = ReadOptions::new(None, Some(FrameSize::new(800, 800)));

/// The rows that `row` gives for two tracks in the frames 1 to 4, from the frame, the id and a box.
fn two_tracks(row: impl Fn(u32, u32, &str) -> String) -> String {
    let row = |frame, id| row(frame, id, &format!("{} 90 20 10", 100 * id + frame)) + "\n";
    (1..=4).flat_map(|frame| [1, 2].map(|id| row(frame, id))).collect()
}

#[test]
fn ai_citys_table_has_a_video_for_each_camera() {
    let camera =
        |number| two_tracks(|frame, id, rect| format!("{number} {id} {frame} {rect} -1 -1"));
    let text = camera(6) + &camera(7).replace(" 90 ", " 70 ");
    let dataset = read_file("track1.txt", &text, SIZED).unwrap();
    assert_eq!((names(&dataset), dataset.warnings()), (vec!["6", "7"], &[][..]));
    assert_eq!(boxes(&dataset.videos()[1])[3], "2 2 object 212,75");

    let renamed = read_folder(&[("a.txt", &text), ("b.txt", &camera(6))], SIZED).unwrap();
    assert_eq!(names(&renamed), ["7", "a-6", "b-6"]);
    assert_warned(&renamed, &["--format aicity-cameras"]);

    let download = [("c6/gt/gt.txt", MOT), ("eval/ground_truth_train.txt", &text)];
    assert_eq!(read_folder(&download, SIZED).unwrap().videos().len(), 1);
}

#[test]
fn many_repeats_are_blamed_on_the_layout() {
    let layouts = [
        two_tracks(|frame, id, rect| format!("3 {frame} {id} {rect} -1 -1")),
        two_tracks(|frame, id, rect| format!("{id} 2 {frame} {rect} 1")),
        two_tracks(|frame, id, rect| format!("3 {id} {frame} {rect}")),
    ];
    for text in layouts {
        assert_refused(
            read_file("t.txt", text, SIZED),
            &["of the 8 boxes", "another layout", "--columns"],
        );
    }
    let rows = two_tracks(|frame, id, _| format!("{id},{frame},1,5,5"));
    let table = |name| read_file("t.csv", format!("{name},frame,id,cx,cy\n{rows}"), SIZED);
    assert_refused(table("scene"), &["4 of the 8 boxes", "video=scene"]);
    assert_refused(table("take"), &["several videos", "video=NAME"]);
}

#[test]
fn virat_is_read_with_its_events() {
    let objects = two_tracks(|frame, id, rect| format!("{id} 4 {} {rect} {id}", frame - 1));
    let renamed = read_file("lot.txt", &objects, SIZED).unwrap();
    assert_eq!(boxes(&renamed.videos()[0])[..2], ["0 1 person 111,95", "0 2 car 211,95"]);

    let events_with = |mapping: &str, path: &str| {
        let download = folder(&[
            ("lot.viratdata.objects.txt", &*objects),
            ("lot.viratdata.events.txt", "1 5 2 1 2 1 30 20 18 14\n"),
            ("lot.viratdata.mapping.txt", mapping),
        ]);
        let path =
            if path.is_empty() { download.path().into() } else { download.path().join(path) };
        let dataset = read(&path, &SIZED).unwrap();
        assert_eq!((dataset.videos(), dataset.warnings()), (renamed.videos(), &[][..]));
        find_events(&path, &dataset).map_err(|error| error.to_string())
    };
    for (flags, path) in [("0 1 1", ""), ("1 1 0", ""), ("0 1 1", "lot.viratdata.objects.txt")] {
        let (events, origin) = events_with(&format!("1 5 2 1 2 2 {flags}\r\n"), path).unwrap();
        let [event] = &events[..] else { panic!("{events:?}") };
        assert_eq!((origin, &*event.label), (EventOrigin::Virat, "getting into a vehicle"));
        assert_eq!((event.first, event.last, event.objects.join("+")), (1, 2, "1+2".into()));
    }
    for (row, fault) in [
        ("2 13 2 1 2 1 0 1", "type"),
        ("2 5 2 1", "six columns"),
        ("2 5 2 1 2 1 0 7", "0 nor 1"),
        ("2 5 2 1 2 1 0 0 0 0 1", "id \"4\""),
    ] {
        let error = events_with(&format!("1 5 2 1 2 1 0 1\n{row}\n"), "").unwrap_err();
        assert!(error.contains("mapping.txt, line 2") && error.contains(fault), "{error}");
    }
}

#[test]
fn fairmots_labels_are_named_by_their_sequence() {
    let first = "0 7 0.25 0.5 0.125 0.25\n1 8 0.5 0.5 0.125 1.75\n";
    let files = [
        ("labels_with_ids/train/quay/img1/000001.txt", first),
        ("labels_with_ids/train/quay/img1/000003.txt", "0 7 0.5 0.5 0.125 0.25\n"),
        ("images/train/quay/seqinfo.ini", SEQINFO),
    ];
    let download = folder(&files);
    for path in ["", "labels_with_ids"] {
        let dataset = read(&download.path().join(path), &PLAIN).unwrap();
        assert_eq!((names(&dataset), dataset.frame_count()), (vec!["quay"], 3));
        assert_eq!(
            boxes(&dataset.videos()[0]),
            ["1 7 0 160,240", "1 8 1 320,240", "3 7 0 320,240"]
        );
    }
    let with = |second| read_folder(&[("a/img01.txt", first), ("a/img02.txt", second)], SQUARE);
    assert_eq!(with(first).unwrap().formats()[0].format, Format::Fairmot);
    assert_refused(with("0 7 0.5 0.5\n"), &["img02.txt, line 1", "FairMOT's 6"]);

    let mot_in_shares = "1 7 0.25 0.5 0.125 0.25\n2 7 0.25 0.5 0.125 0.25\n";
    let dataset = read_by_rules("seq01.txt", mot_in_shares, &[(Rule::Coordinates, "shares")]);
    assert_eq!(dataset.unwrap().formats()[0].format, Format::MotTracker);
}

#[test]
fn frames_that_ultralytics_appended_are_parted_where_an_id_recurs() {
    let row = |id: u32| format!("2 0.25 0.5 0.125 0.25 0.9 {id}\n");
    let text = [1, 2, 1, 2, 3, 2, 3].map(row).concat();
    for name in ["image0.txt", "tracks.txt"] {
        let dataset = read_file(name, &text, SQUARE).unwrap();
        let expected = ["1 1", "1 2", "2 1", "2 2", "2 3", "3 2", "3 3"];
        assert_eq!(boxes(&dataset.videos()[0]), expected.map(|it| format!("{it} 2 200,400")));
        assert_warned(&dataset, &["appended", "a file for each"]);
    }
    let batch = read_folder(&[("image0.txt", &text), ("image1.txt", &text)], SQUARE).unwrap();
    assert_eq!(names(&batch), ["image0", "image1"]);
    let rerun = read_folder(&[("v_1.txt", &text), ("v_2.txt", &text)], SQUARE);
    assert_refused(rerun, &["appended", "new folder"]);
}

#[test]
fn drone_recordings_take_their_classes_from_the_meta_file() {
    let ind: String = (0..4).map(|frame| format!("0,4,{frame},30.5,-9.5,90,1.8,4.4\n")).collect();
    let ind = format!("recordingId,trackId,frame,xCenter,yCenter,heading,width,length\n{ind}");
    let highd =
        "frame,id,x,y,width,height,xVelocity,a,b,c,d,precedingId\n1,4,5,5,4,2,30,0,0,0,0,0\n";
    let download = folder(&[
        ("00_tracks.csv", &*ind),
        ("00_tracksMeta.csv", "recordingId,trackId,width,length,class\n0,4,1.8,4.4,bicycle\n"),
        ("00_recordingMeta.csv", "recordingId,frameRate,numTracks\n0,25,1\n"),
        ("01_tracks.csv", highd),
        ("01_tracksMeta.csv", "id;width;height;initialFrame;class\n4;4,5;2;1;Truck\n"),
    ]);
    let dataset = read(download.path(), &SQUARE).unwrap();
    let firsts: Vec<_> = dataset.videos().iter().map(|video| boxes(video).remove(0)).collect();
    assert_eq!(firsts, ["0 4 bicycle 30.5,-9.5", "1 4 truck 7,6"]);
    assert_eq!(dataset.warnings().len(), 2);
    assert!(dataset.warnings().iter().all(|warning| warning.contains("metres")));

    let alone = download.path().join("00_tracks.csv");
    assert_eq!(classes(&read(&alone, &SQUARE).unwrap()), "bicycle");
    assert_refused(read(&alone, &PLAIN), &["inD", "metres", "--frame-size"]);
}

#[test]
fn ngsim_is_read_once_the_roads_extent_is_given() {
    let table = "Vehicle_ID,Frame_ID,Local_X,Local_Y,v_Class\n3,12,16.5,35.25,2\n";
    let text =
        "  3  12  437 1118846980200 16.5 35.25 6451137.6 1873344.9 14.5 4.9 2 40 0 2 0 0 0 0\n";
    for content in [table, text] {
        let dataset = read_file("us101.txt", content, SQUARE).unwrap();
        assert_eq!(boxes(&dataset.videos()[0]), ["12 3 2 16.5,35.25"]);
        assert_warned(&dataset, &["NGSIM", "feet"]);
        assert_refused(read_file("us101.txt", content, PLAIN), &["NGSIM", "--frame-size"]);
    }
}

#[test]
fn a_road_table_keeps_the_columns_that_a_mapping_leaves_out() {
    let table = "Vehicle_ID,Frame_ID,Local_X,Local_Y,v_Class,Period\n3,12,16.5,35.25,2,noon\n";
    let by = |mapping| read_by_rules("t.csv", table, &[(Rule::Columns, mapping)]).unwrap();
    assert_eq!(names(&by("video=Period")), ["noon"]);
    assert_eq!(boxes(&by("video=Period").videos()[0]), ["12 3 2 16.5,35.25"]);
    assert_eq!(boxes(&by("class=Period").videos()[0]), ["12 3 noon 16.5,35.25"]);
}

#[test]
fn jaads_other_annotations_are_passed_in_silence() {
    let tracks = "<annotations><version>1.1</version><track label='ped'>\
                  <box frame='0' xtl='1' ytl='1' xbr='9' ybr='9'/></track></annotations>";
    let files = [
        ("annotations/video_0007.xml", tracks),
        ("annotations_traffic/video_0007_traffic.xml", "<traffic_scene></traffic_scene>"),
    ];
    let dataset = read_folder(&files, SIZED).unwrap();
    assert_eq!((names(&dataset), dataset.warnings()), (vec!["video_0007"], &[][..]));
}
