//! Whole downloads: copies, files that repeat others, and videos whose names clash.

use starbench_datasets::read;

use crate::support::*;

const OTHER: &str = "1,1,50,20,30,40\n";

#[test]
fn the_copies_of_mot17_are_read_once_and_keep_their_names() {
    let files = [
        ("MOT17-02-DPM/gt/gt.txt", MOT),
        ("MOT17-02-FRCNN/gt/gt.txt", MOT),
        ("MOT17-02-SDP/gt/gt.txt", MOT),
        ("MOT17-04-DPM/gt/gt.txt", MOT),
        ("MOT17-04-SDP/gt/gt.txt", OTHER),
    ];
    let dataset = read_folder(&files, SIZED).unwrap();
    assert_eq!(names(&dataset), ["MOT17-02-DPM", "MOT17-04-DPM", "MOT17-04-SDP"]);
    assert_eq!(dataset.left_out()["identical copies of a video"], 2);
    assert_warned(&dataset, &["2 identical copies"]);
    assert_warned(&dataset, &["`MOT17-04-DPM` has the very same boxes"]);
    for name in ["MOT17-02-SDP", "MOT17-02-FRCNN", "MOT17-02"] {
        assert_eq!(dataset.sampled(50).find_video(name), Some(0), "{name}");
    }
}

#[test]
fn ground_truth_without_seqinfo_is_named_by_as_many_folders_as_it_takes() {
    let files = [("S1/c1/gt/gt.txt", MOT), ("S1/c2/gt/gt.txt", MOT), ("S2/c2/gt/gt.txt", MOT)];
    let folder = folder(&files);
    assert_eq!(names(&read(folder.path(), &SIZED).unwrap()), ["S1-c2", "S2-c2", "c1"]);
    let alone = read(&folder.path().join("S1/c1/gt"), &SIZED).unwrap();
    assert_eq!((names(&alone), alone.find_video("c1")), (vec!["gt"], Some(0)));
}

#[test]
fn files_that_come_with_ground_truth_are_passed_over() {
    let files = [
        ("train/c1/gt/gt.txt", MOT),
        ("train/c1/gt/gt_val_half.txt", OTHER),
        ("train/c1/det/det_yolo3.txt", "1,-1,0,0,2,2\n"),
        ("train/c1/mtsc/mtsc_deepsort_yolo3.txt", OTHER),
        ("test/c9/det/det_yolo3.txt", "1,-1,0,0,2,2\n"),
        ("test/c9/mtsc/mtsc_deepsort_yolo3.txt", OTHER),
        ("train/c1/gt/events.csv", "video,first,last,label,objects\n1,1,2,meet,1 2\n"),
    ];
    let dataset = read_folder(&files, SIZED).unwrap();
    assert_eq!((dataset.videos().len(), dataset.videos()[0].box_count()), (1, 2));
    assert_eq!((dataset.left_out().values().sum::<u64>(), dataset.warnings()), (6, &[][..]));
}

#[test]
fn names_are_joined_across_unicode_forms_and_near_ones_are_pointed_out() {
    let rows =
        ["caf\u{e9},1", "cafe\u{301},2", "Quay,1", "quay.,2"].map(|row| format!("{row},1,5,5\n"));
    let dataset =
        read_file("t.csv", format!("video,frame,id,cx,cy\n{}", rows.concat()), SIZED).unwrap();
    assert_eq!(names(&dataset), ["Quay", "caf\u{e9}", "quay."]);
    assert_eq!(dataset.videos()[dataset.find_video("cafe\u{301}").unwrap()].box_count(), 2);
    assert_warned(&dataset, &["`Quay` and `quay.`"]);
}

/// Runs of version 0.1.0 know their data by a hash of the serialised dataset, with these texts.
#[test]
fn what_is_hashed_stays_as_the_first_release_had_it() {
    let text = "frame,id,x,y,w,h\n1,1,0.5,0.5,0.25,0.25\n1,-1,0,0,1,1\n";
    let folder = folder(&[("t.csv", text), ("u.csv", "notes")]);
    let hashed = serde_json::to_string(&read(folder.path(), &SIZED).unwrap()).unwrap();
    let (_, notes) = hashed.split_once(r#""left_out":"#).unwrap();
    let expected = [
        r#"{"boxes without a track id":1,"files that are not annotations":1,"#,
        r#""title, header and comment lines":1},"warnings":["#,
        r#""/t.csv: x and y were read as the top left corner of each box","#,
        r#""/t.csv: 1 boxes without a track id were left out","#,
        r#""/t.csv: its coordinates look like shares of the frame; multiply them into pixels","#,
        r#""passed over /u.csv: its content is in no known format; starbench reads UA-DETRAC XML, "#,
        r#"BDD100K/Scalabel JSON, MOTChallenge and KITTI text, and CSV, TSV or Parquet with a "#,
        r#"header, and --format names one"],"synthetic":false}"#,
    ];
    let root = folder.path().to_string_lossy().replace('\\', "/");
    assert_eq!(notes.replace(&root, ""), expected.concat());
}
