//! What a mining experiment can set, and what it records.

use starbench_experiments::Kind::{Choice, Integer, Number};
use starbench_experiments::Parameter;
use starbench_experiments::Scope::{Count, Index, Query};
use starbench_reports::manifest::Metric;
use starbench_reports::manifest::MetricKind::{Counter, Phase, Quality};

use crate::suites::metric;

pub(super) const LABELS: &[&str] = &["area", "class"];
const MOST: u64 = 1_000_000_000;

pub(super) fn parameters() -> Vec<Parameter> {
    let new = Parameter::new;
    vec![
        new("min_support", "Minimum support (frames)", Query, Integer(1, MOST), "50"),
        new("distance", "Distance threshold (pixels)", Query, Number(0.0, 1e9), "20"),
        new("time_gap", "Time threshold (frames)", Query, Integer(0, MOST), "1"),
        new("max_faces", "Most faces in a pattern", Query, Integer(0, MOST), "0"),
        new("max_patterns", "Limit on patterns", Query, Integer(1, MOST), "100000"),
        new("labels", "Node labels", Index, Choice(LABELS), "area"),
        new("video_frames", "Frames used of each video", Index, Integer(0, MOST), "0"),
        new("videos", "Videos mined", Count, Integer(1, 100_000), "20"),
    ]
}

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        metric(Counter, "patterns", "Frequent patterns"),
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
