//! What a graphlets experiment can set, and what it records.

use starbench_algorithms::graphlets::{Detail, Matches, Template, Tolerances};
use starbench_experiments::Kind::{Choice, Integer, Number};
use starbench_experiments::Scope::{Count, Draw, Index, Query};
use starbench_experiments::{Parameter, Settings};
use starbench_reports::manifest::Metric;
use starbench_reports::manifest::MetricKind::{self, Counter, Phase, Quality, Workload};

use crate::suites::metric;

pub(super) fn parameters() -> Vec<Parameter> {
    let (gap, angle) = (Number(0.0, 1.0), Number(0.0, 90.0));
    let (size, detail) =
        (Integer(1, Template::MAX_PARTS as u64), &["broad", "ranged", "selective"]);
    let new = Parameter::new;
    vec![
        new(
            "collection",
            "Collection size (% of the graphlets)",
            Index,
            Number(0.001, 100.0),
            "100",
        ),
        new("loading", "How the index is filled", Index, Choice(&["bulk", "incremental"]), "bulk"),
        new("template_size", "Objects in a template", Draw, size, "3"),
        new("detail", "Detail of a template", Draw, Choice(detail), "selective"),
        new("slack", "Slack of a range (share of its value)", Draw, Number(0.0, 10.0), "0.02"),
        new("matches", "Matches from each graphlet", Query, Choice(&["first", "all"]), "first"),
        new("templates", "Templates", Count, Integer(1, 100_000), "20"),
        new("reach", "Reach (share of the diagonal)", Index, gap, "0.04"),
        new("connected", "Gap of connected (share of the diagonal)", Index, gap, "0.001"),
        new("near", "Gap of near (share of the diagonal)", Index, gap, "0.02"),
        new("parallel", "Tolerance of parallel (degrees)", Index, angle, "10"),
        new("linear", "Tolerance of linear (degrees)", Index, angle, "10"),
        new("sequential", "Tolerance of sequential (degrees)", Index, angle, "30"),
    ]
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

pub(super) fn tolerances(settings: &Settings) -> Tolerances {
    let mut t = Tolerances::default();
    [t.reach, t.connected, t.near] = ["reach", "connected", "near"].map(|key| settings.get(key));
    [t.parallel, t.linear, t.sequential] =
        ["parallel", "linear", "sequential"].map(|key| settings.get(key));
    t
}

pub(super) fn detail(settings: &Settings) -> Detail {
    match settings.get::<String>("detail").as_str() {
        "broad" => Detail::Broad,
        "ranged" => Detail::Ranged,
        _ => Detail::Selective,
    }
}

pub(super) fn matches(settings: &Settings) -> Matches {
    if settings.get::<String>("matches") == "all" { Matches::All } else { Matches::First }
}
