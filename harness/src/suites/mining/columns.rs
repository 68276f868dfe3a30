//! What a mining experiment can set, and what it records.

use starbench_algorithms::mining::Labelling;
use starbench_experiments::Kind::{Choice, Integer, Number};
use starbench_experiments::Parameter;
use starbench_experiments::Scope::{Count, Index, Query};
use starbench_reports::manifest::Metric;
use starbench_reports::manifest::MetricKind::{Counter, Phase, Quality, Time};

use crate::suite::{metric, settings};

const LABELLINGS: &[&str] = &["area", "class"];
const MOST: u64 = 1_000_000_000;

settings! {
    MIN_SUPPORT: u32 =
        Parameter::new("min_support", "Minimum support (frames)", Query, Integer(1, MOST), "50");
    DISTANCE: f64 =
        Parameter::new("distance", "Distance threshold (pixels)", Query, Number(0.0, 1e9), "20");
    TIME_GAP: u32 =
        Parameter::new("time_gap", "Time threshold (frames)", Query, Integer(0, MOST), "1");
    MAX_FACES: u32 =
        Parameter::new("max_faces", "Most faces in a pattern", Query, Integer(0, MOST), "0");
    MAX_EDGES: u32 =
        Parameter::new("max_edges", "Most edges in a subgraph", Query, Integer(0, MOST), "0");
    MAX_PATTERNS: u32 =
        Parameter::new("max_patterns", "Limit on patterns", Query, Integer(1, MOST), "100000");
    LABELS: Labelling = Parameter::new("labels", "Node labels", Index, Choice(LABELLINGS), "area");
    VIDEO_FRAMES: usize =
        Parameter::new("video_frames", "Frames used of each video", Index, Integer(0, MOST), "0");
    VIDEOS: usize = Parameter::new("videos", "Videos mined", Count, Integer(1, 100_000), "20");
}

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        metric(Counter, "patterns", "Frequent patterns"),
        metric(Time, "seconds_per_pattern", "Time for each pattern"),
        metric(Counter, "extensions", "Extensions"),
        metric(Counter, "canonical_tests", "Canonical tests"),
        metric(Counter, "occurrences", "Occurrences matched"),
        metric(Counter, "extended_occurrences", "Occurrences of extensions"),
        metric(Counter, "trails", "Trails"),
        metric(Phase, "phase_matching_seconds", "Match patterns"),
        metric(Phase, "phase_extension_seconds", "Build extensions"),
        metric(Phase, "phase_canonical_seconds", "Canonical test"),
        metric(Phase, "phase_trails_seconds", "Form trails"),
        metric(Quality, "precision", "Tracking precision"),
        metric(Quality, "recall", "Tracking recall"),
        metric(Quality, "coverage", "Tracking coverage"),
    ]
}
