//! Sampling, cutting and counting.

use starbench_datasets::synthetic::{Scene, generate};
use starbench_datasets::{Dataset, Stats};

use crate::support::*;

/// Video `a` has the frames 11 to 15, and `b` the frames 1 and 2.
fn dataset() -> Dataset {
    let text = "video,frame,id,class,color,x1,y1,x2,y2\n\
                b,1,1,car,,0,0,2,2\nb,2,1,car,,0,0,2,2\n\
                a,11,1,van,red,0,0,2,2\na,12,1,car,red,0,0,2,2\na,14,1,car,red,0,0,2,2\n\
                a,12,2,bus,,0,0,4,4\na,12,3,car,,0,0,6,6\na,15,3,car,,0,0,6,6\n";
    read_file("t.csv", text, SIZED).unwrap()
}

#[test]
fn sampling_keeps_numbers_and_labels_and_drops_unseen_objects() {
    let half = dataset().sampled(50);
    let a = &half.videos()[0];
    assert_eq!(a.frame_numbers(), [11, 13, 15]);
    assert_eq!(boxes(a), ["11 1 car+color=red 1,1", "15 3 car 3,3"]);
    assert_eq!(a.objects().len(), 2);
    assert_eq!(dataset().sampled(75).videos()[0].frame_numbers(), [11, 13, 14, 15]);
    assert_eq!(dataset().sampled(100), dataset());
}

#[test]
fn the_head_cuts_the_last_video() {
    let frames = |n| dataset().head(n).videos().iter().map(|v| v.frame_count()).collect::<Vec<_>>();
    assert_eq!([0, 1, 5, 6].map(frames), [vec![], vec![1], vec![5], vec![5, 1]]);
    assert_eq!(dataset().head(1).videos()[0].objects().len(), 1);
    assert_eq!(dataset().head(usize::MAX), dataset());
}

#[test]
fn synthetic_data_stays_marked() {
    let synthetic = generate(Scene::ALL[0], 1, Some(20));
    assert!(Stats::of(&synthetic.sampled(50).head(5)).synthetic);
    assert!(!Stats::of(&dataset()).synthetic);
}

#[test]
fn statistics_match_a_count_by_hand() {
    let stats = Stats::of(&dataset());
    assert_eq!((stats.videos, stats.frames, stats.boxes, stats.objects), (2, 7, 8, 4));
    assert_eq!((stats.mean_objects_per_frame, stats.mean_duration), (8.0 / 7.0, 7.0 / 4.0));
    assert_eq!(stats.object_pairs, 3);
    assert_eq!((stats.classes["car"].objects, stats.classes["car"].boxes), (3, 7));
    assert_eq!(stats.attributes["color=red"].boxes, 3);
    assert_eq!((stats.density.min, stats.density.median, stats.density.max), (0, 1, 3));
    assert_eq!((stats.track_length.p25, stats.track_length.p75, stats.track_length.p95), (1, 2, 3));
    assert_eq!(Stats::of(&Dataset::default()), Stats::default());
}
