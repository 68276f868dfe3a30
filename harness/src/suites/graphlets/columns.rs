//! What a graphlets experiment can set, and what it records.

use serde::Deserialize;
use starbench_algorithms::graphlets::{Detail, Matches, Template, Tolerances};
use starbench_experiments::Kind::{Choice, Integer, Number};
use starbench_experiments::Scope::{Count, Draw, Index, Query};
use starbench_experiments::{Parameter, Settings};
use starbench_reports::manifest::Metric;
use starbench_reports::manifest::MetricKind::{self, Counter, Phase, Quality, Workload};

use crate::error::Result;
use crate::suite::{metric, settings};

/// How an index is filled.
#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Loading {
    Bulk,
    Incremental,
}

settings! {
    COLLECTION: f64 = Parameter::new("collection", "Collection size (% of the graphlets)",
        Index, Number(0.001, 100.0), "100");
    LOADING: Loading = Parameter::new("loading", "How the index is filled",
        Index, Choice(&["bulk", "incremental"]), "bulk");
    TEMPLATE_SIZE: usize = Parameter::new("template_size", "Objects in a template",
        Draw, Integer(1, Template::MAX_PARTS as u64), "3");
    DETAIL: Detail = Parameter::new("detail", "Detail of a template",
        Draw, Choice(&["broad", "ranged", "selective"]), "selective");
    SLACK: f64 = Parameter::new("slack", "Slack of a range (share of its value)",
        Draw, Number(0.0, 10.0), "0.02");
    MATCHES: Matches = Parameter::new("matches", "Matches from each graphlet",
        Query, Choice(&["first", "all"]), "first");
    TEMPLATES: usize = Parameter::new("templates", "Templates", Count, Integer(1, 100_000), "20");
    REACH: f64 =
        Parameter::new("reach", "Reach (share of the diagonal)", Index, Number(0.0, 1.0), "0.04");
    CONNECTED: f64 = Parameter::new("connected", "Gap of connected (share of the diagonal)",
        Index, Number(0.0, 1.0), "0.001");
    NEAR: f64 = Parameter::new("near", "Gap of near (share of the diagonal)",
        Index, Number(0.0, 1.0), "0.02");
    PARALLEL: f64 = Parameter::new("parallel", "Tolerance of parallel (degrees)",
        Index, Number(0.0, 90.0), "10");
    LINEAR: f64 =
        Parameter::new("linear", "Tolerance of linear (degrees)", Index, Number(0.0, 90.0), "10");
    SEQUENTIAL: f64 = Parameter::new("sequential", "Tolerance of sequential (degrees)",
        Index, Number(0.0, 90.0), "30");
    CONTAINS: f64 = Parameter::new("contains", "Overhang of contains (share of the diagonal)",
        Index, Number(0.0, 1.0), "0");
}

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        metric(Counter, "summaries_tested", "Summaries tested"),
        metric(Counter, "graphlets_opened", "Graphlets opened"),
        metric(Counter, "objects_tried", "Objects tried"),
        metric(Phase, "phase_cull_seconds", "Cull by summaries"),
        metric(Phase, "phase_search_seconds", "Search graphlets"),
        metric(Workload, "selectivity", "Selectivity (share of graphlets that match)"),
        metric(Quality, "share_opened", "Share of graphlets opened"),
        metric(MetricKind::Index, "graphlets", "Graphlets"),
        metric(MetricKind::Index, "depth", "Depth of the tree"),
    ]
}

pub(super) fn tolerances(settings: &Settings) -> Result<Tolerances> {
    let mut tolerances = Tolerances::default();
    tolerances.reach = REACH.of(settings)?;
    tolerances.connected = CONNECTED.of(settings)?;
    tolerances.near = NEAR.of(settings)?;
    tolerances.parallel = PARALLEL.of(settings)?;
    tolerances.linear = LINEAR.of(settings)?;
    tolerances.sequential = SEQUENTIAL.of(settings)?;
    tolerances.contains = CONTAINS.of(settings)?;
    Ok(tolerances)
}
