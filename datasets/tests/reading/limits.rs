//! Input past a limit is refused before its memory is taken.

use starbench_datasets::limits;

use crate::support::*;

#[test]
fn a_huge_frame_number_is_refused() {
    let limit = &limits::VIDEO_FRAMES.to_string();
    let files = [
        ("v.txt", "4000000000,1,0,0,2,2\n"),
        ("v.csv", "frame,id,x1,y1,x2,y2\n0,1,0,0,2,2\n4294967295,1,0,0,2,2\n"),
        ("v.json", r#"[{"frameIndex": 4e9}]"#),
        ("v.xml", r#"<sequence><frame num="4000000000"/></sequence>"#),
    ];
    for (name, content) in files {
        assert_refused(read_file(name, content, SIZED), &[name, "line", limit]);
    }
    let ini = SEQINFO.replace("=5", "=4000000000");
    assert_refused(read_folder(&[("v.txt", MOT), ("seqinfo.ini", &ini)], PLAIN), &[limit]);
}

#[test]
fn many_long_videos_are_refused_together() {
    let frame = |video| format!(r#"{{"videoName": "{video}", "frameIndex": 9000000}}"#);
    let json = format!("[{}]", (0..5000).map(frame).collect::<Vec<_>>().join(","));
    assert_refused(read_file("v.json", json, PLAIN), &[&limits::DATASET_FRAMES.to_string()]);
}

#[test]
fn a_frame_holds_as_many_boxes_as_stated_and_no_more() {
    let crowd = |boxes| (0..boxes).map(|id| format!("7,{id},0,0,2,2\n")).collect::<String>();
    assert_eq!(
        video("v.txt", crowd(limits::FRAME_BOXES), SIZED).box_count() as u64,
        limits::FRAME_BOXES
    );
    assert_refused(
        read_file("v.txt", crowd(limits::FRAME_BOXES + 1), SIZED),
        &["frame 7", "limit"],
    );
}

#[test]
fn an_endless_record_is_refused() {
    let endless = "7".repeat(2 * limits::RECORD_BYTES as usize + (1 << 17));
    let starts = [
        ("v.txt", MOT),
        ("v.json", r#"[{"frameIndex": 0, "url": ""#),
        ("v.xml", "<sequence name='"),
    ];
    for (name, start) in starts {
        let limit = &limits::RECORD_BYTES.to_string();
        assert_refused(read_file(name, format!("{start}{endless}"), SIZED), &[name, limit]);
    }
}

#[test]
fn long_names_wide_rows_and_deep_nests_are_refused() {
    let files = [
        ("v.txt", format!("1,1,0,0,2,2,0.5,{}", "x".repeat(2000))),
        ("v.txt", format!("{MOT}{}", "1,".repeat(20_000))),
        ("v.xml", format!("<sequence>{}", "<a>".repeat(200))),
    ];
    for (name, content) in files {
        assert_refused(read_file(name, content, SIZED), &["limit"]);
    }
    let nested = (0..4).fold(MOT.as_bytes().to_vec(), |inner, _| zip(&[("a.zip", inner)]));
    assert_refused(read_file("a.zip", nested, SIZED), &["zips inside one another"]);
}

/// A zip of `count` small entries, each of which claims to unpack to `size` bytes.
fn zip_claiming(count: usize, size: u32) -> Vec<u8> {
    let names: Vec<_> = (0..count).map(|n| format!("{n}.txt")).collect();
    let mut zipped = zip(&names.iter().map(|name| (name.as_str(), MOT)).collect::<Vec<_>>());
    for at in 0..zipped.len() {
        if zipped[at..].starts_with(b"PK\x01\x02") {
            zipped[at + 24..at + 28].copy_from_slice(&size.to_le_bytes());
        }
    }
    zipped
}

#[test]
fn a_zip_is_held_to_the_sizes_that_it_declares() {
    assert_refused(read_file("a.zip", zip_claiming(3, 4_000_000_000), SIZED), &["unpacked bytes"]);
    assert_refused(read_file("a.zip", zip_claiming(1, 16), SIZED), &["the zip cannot be read"]);
}
