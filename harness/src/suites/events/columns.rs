//! What an events experiment can set, and what it records.

use serde::Deserialize;
use starbench_algorithms::events::Form;
use starbench_experiments::Kind::{Choice, Integer};
use starbench_experiments::Parameter;
use starbench_experiments::Scope::{Count, Draw, Index};
use starbench_reports::manifest::Metric;
use starbench_reports::manifest::MetricKind::{Counter, Phase, Quality, Workload};

use crate::suite::{metric, settings};

const FORMS: &[&str] = &["mixed", "lookup", "window", "relation", "quantified", "all"];

/// How much is inferred about the times of events.
#[derive(Clone, Copy, PartialEq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Inference {
    /// The earliest and latest start and end of each event, by the paper's Algorithm 1
    Bounds,
    /// Every time and relation that the links force
    Complete,
}

settings! {
    HIDDEN: u32 = Parameter::new("hidden", "Hidden times (%)", Index, Integer(0, 100), "50");
    NEIGHBOURS: usize =
        Parameter::new("neighbours", "Links to the next events", Index, Integer(0, 100), "2");
    INFERENCE: Inference = Parameter::new("inference", "Inference",
        Index, Choice(&["bounds", "complete"]), "bounds");
    FORM: Form = Parameter::new("form", "Form of the query", Draw, Choice(FORMS), "mixed");
    QUERIES: usize = Parameter::new("queries", "Queries", Count, Integer(1, 100_000), "20");
}

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        metric(Counter, "events_inferred", "Events inferred"),
        metric(Counter, "times_read", "Times read"),
        metric(Counter, "conditions_tested", "Conditions tested"),
        metric(Counter, "links_followed", "Links followed"),
        metric(Counter, "results", "Results"),
        metric(Phase, "phase_parse_seconds", "Parse"),
        metric(Phase, "phase_traverse_seconds", "Traverse"),
        metric(Phase, "phase_infer_seconds", "Infer"),
        metric(Workload, "events", "Events in the video"),
        metric(Quality, "tightness", "True over inferred length"),
        metric(Quality, "recovered", "Share recovered exactly"),
    ]
}
