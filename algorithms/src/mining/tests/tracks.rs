//! From tracks to plane graphs, and from trails back to tracks.

use starbench_datasets::{FrameSize, Rect, VideoBuilder};

use super::mine;
use crate::mining::{Labelling, PlaneVideo, Query, TrackingScore};

/// Each frame lists (id, x, y), and a box's side is its id.
fn triangulate(frames: &[&[(u32, f64, f64)]], labelling: Labelling) -> PlaneVideo {
    let mut tracks = VideoBuilder::default();
    for (frame, boxes) in (1..).zip(frames) {
        for &(id, x, y) in *boxes {
            let rect = Rect { x, y, width: id.into(), height: id.into() };
            tracks.add(frame, &id.to_string(), "car", rect);
        }
    }
    let video = tracks.finish("v", FrameSize::new(99, 99), 1..=frames.len() as u32).unwrap();
    PlaneVideo::triangulate(&video, labelling)
}

#[test]
fn degenerate_frames_have_the_faces_that_they_can() {
    let frames: [&[_]; 7] = [
        &[],
        &[(1, 0.0, 0.0), (2, 5.0, 5.0)],
        &[(1, 0.0, 0.0), (2, 5.0, 5.0), (3, 9.0, 9.0), (4, 7.0, 7.0)],
        &[(1, 4.0, 4.0), (2, 4.0, 4.0), (3, 4.0, 4.0)],
        &[(1, 0.0, 0.0), (2, -0.0, 0.0), (3, 9.0, 0.0), (4, 0.0, 9.0)],
        &[(1, 0.0, 0.0), (2, 9.0, 0.0), (3, 9.0, 9.0), (4, 0.0, 9.0)],
        &[(0, 1e-300, 0.0), (2, 9.0, 0.0), (3, 9.0, 9.0), (4, 1e300, 9.0)],
    ];
    let video = triangulate(&frames, Labelling::Class);
    let sizes: Vec<_> = video.frames.iter().map(|f| (f.nodes.len(), f.faces.len())).collect();
    assert_eq!(sizes, [(0, 0), (2, 0), (4, 0), (1, 0), (3, 1), (4, 2), (3, 1)]);
    assert_eq!(video.object(5, 0), Some("1"));
    let answer = mine(&video, &Query::new("v", 3));
    assert_eq!(answer.patterns.iter().map(|p| p.frequency).collect::<Vec<_>>(), [3]);
}

#[test]
fn area_bins_hold_equal_counts() {
    let boxes: Vec<_> = (1..=20).map(|id| (id, f64::from(id), 0.0)).collect();
    let video = triangulate(&[&boxes], Labelling::Area);
    let labels = video.frames[0].nodes.iter().map(|node| &*video.labels[node.label as usize]);
    assert_eq!(labels.collect::<String>(), "00112233445566778899");
}

#[test]
fn trails_are_scored_against_their_first_objects() {
    let at = |third, x: f64| [(1, x, 0.0), (2, x + 9.0, 0.0), (third, x, 9.0)];
    // Object 4 takes the place of 3 for one frame, and then the three jump far.
    let frames =
        [at(3, 0.0), at(3, 0.0), at(3, 0.0), at(4, 0.0), at(3, 90.0), at(3, 90.0), at(3, 0.0)];
    let video = triangulate(&frames.each_ref().map(|frame| &frame[..]), Labelling::Class);
    let answer = mine(&video, &Query::new("v", 2));

    let score = TrackingScore::of(&answer, &video).unwrap();
    assert_eq!(score.precision, Some((3.0 / 4.0 + 1.0) / 2.0));
    assert_eq!(score.recall, Some((3.0 / 6.0 + 2.0 / 6.0) / 2.0));
    assert_eq!(score.coverage, (5.0 / 7.0 + 5.0 / 7.0 + 5.0 / 6.0 + 0.0) / 4.0);
    let examples = answer.patterns[0].trails.iter().map(|trail| trail.example(&video).unwrap());
    assert_eq!(examples.collect::<Vec<_>>(), ["v:1-3:1,2,3", "v:5-6:1,2,3"]);
    let idle = TrackingScore::of(&mine(&video, &Query::new("v", 5)), &video).unwrap();
    assert_eq!((idle.precision, idle.coverage), (None, 0.0));
}
