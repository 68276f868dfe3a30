//! What a relevance experiment can set, and what it records.

use serde::Deserialize;
use starbench_algorithms::relevance::Overlap;
use starbench_datasets::events::Split;
use starbench_experiments::Kind::{Choice, Integer};
use starbench_experiments::Parameter;
use starbench_experiments::Scope::{self, Draw, Index};
use starbench_reports::manifest::MetricKind::{Answer, Counter, Quality, Workload};
use starbench_reports::manifest::{Judging, Measure, Metric, Standard};

use crate::suite::{metric, settings};

/// What the objects of a query ask for.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Classes {
    /// Each asks for its own class, as in `query --example`.
    Own,
    Any,
}

settings! {
    SPLIT: Split = Parameter::new("split", "Videos used",
        Index, Choice(&["all", "tuning", "held_out"]), "all");
    K: usize = Parameter::new("k", "Ranks that count, k", Scope::Query, Integer(10, 10_000), "100");
    OVERLAP: Overlap = Parameter::new("overlap", "What a hit must share half of",
        Scope::Query, Choice(&["shorter", "event", "union"]), "shorter");
    CLASSES: Classes = Parameter::new("classes", "Classes that a query asks for",
        Draw, Choice(&["own", "any"]), "own");
    QUERIES_PER_LABEL: usize = Parameter::new("queries_per_label", "Most queries of one label",
        Scope::Count, Integer(1, 100_000), "1000");
}

pub(super) const QUALITY: [&str; 3] = ["precision_at_10", "average_precision", "ndcg"];
pub(super) const CHANCE: [&str; 3] =
    ["chance_precision_at_10", "chance_average_precision", "chance_ndcg"];
pub(super) const BEST: [&str; 3] = ["best_precision_at_10", "best_average_precision", "best_ndcg"];
pub(super) const HIT_LENGTH: [&str; 2] = ["hit_frames", "hit_length_ratio"];

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        metric(Quality, QUALITY[0], "Precision at 10"),
        metric(Quality, QUALITY[1], "Average precision"),
        metric(Quality, QUALITY[2], "nDCG"),
        metric(Workload, "relevant_events", "Relevant events"),
        metric(Workload, CHANCE[0], "Precision at 10 by chance"),
        metric(Workload, CHANCE[1], "Average precision by chance"),
        metric(Workload, CHANCE[2], "nDCG by chance"),
        metric(Workload, BEST[0], "Best possible precision at 10"),
        metric(Workload, BEST[1], "Best possible average precision"),
        metric(Workload, BEST[2], "Best possible nDCG"),
        metric(Counter, "pairs_compared", "Pairs compared"),
        metric(Counter, "clips_scored", "Clips scored"),
        metric(Answer, HIT_LENGTH[0], "Frames in a hit"),
        metric(Answer, HIT_LENGTH[1], "Hit over query length"),
    ]
}

pub(super) fn judging() -> Judging {
    Judging {
        standard: Standard::Graded,
        measures: QUALITY.map(Measure::with_chance_and_best).into(),
        averaged_by: Some("label".to_owned()),
        // The events of one video share its camera and often its objects.
        resampled_by: Some("video".to_owned()),
        answers_folder: Some(super::trec::FOLDER.to_owned()),
        rule:
            "A query is one event's clip. A hit is relevant if it is from another video, has the \
               objects of an event with the query's label, overlaps that event by half, and is at \
               most 2.5 times as long as the event or the query. Each event counts once. Tied hits \
               are averaged over all their orders."
                .to_owned(),
        ..Judging::default()
    }
}
