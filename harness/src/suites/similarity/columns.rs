//! What a similarity experiment can set, and what it records.

use starbench_algorithms::similarity::{Config, Costs, Distance, Radii};
use starbench_datasets::graphs::Graph;
use starbench_experiments::Kind::{Choice, Integer, Number};
use starbench_experiments::Scope::{Count, Draw, Index};
use starbench_experiments::{Parameter, Settings};
use starbench_reports::manifest::Metric;
use starbench_reports::manifest::MetricKind::{self, Counter, Quality, Workload};

use crate::suites::metric;

pub(super) const DISTANCES: [&str; 2] = ["exact", "bipartite"];

pub(super) fn parameters() -> Vec<Parameter> {
    let (cost, many) = (Number(0.0, Costs::MAX), Integer(1, 10_000_000));
    let new = Parameter::new;
    vec![
        new("partitions", "Partitions of the dendrogram", Index, Integer(1, 1000), "7"),
        new("graphs", "Graphs searched", Index, many, "100"),
        new("sample", "Sample", Index, Integer(1, 100_000), "1").pooled(),
        new("classes", "Classes in a sample", Index, Choice(&["one", "all"]), "one"),
        new("radii", "Covering radii", Index, Choice(&["paper", "recursive", "tight"]), "paper"),
        new("distance", "Edit distance", Index, Choice(&DISTANCES), "exact"),
        new("search", "Kind of search", Draw, Choice(&["range", "nearest"]), "range"),
        new("range", "Range (share of the largest distance)", Draw, Number(0.0, 100.0), "0.25"),
        new("k", "Nearest graphs, k", Draw, many, "5"),
        new("queries", "Queries", Count, Integer(1, 100_000), "9"),
        new("node_cost", "Cost of a node", Index, cost, "1"),
        new("edge_cost", "Cost of an edge", Index, cost, "0.5"),
        new("label_cost", "Cost of a changed label", Index, cost, "1"),
        new(
            "max_objects",
            "Objects kept of a frame",
            Index,
            Integer(1, Graph::MAX_NODES as u64),
            "6",
        ),
    ]
}

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        metric(Counter, "comparisons", "Comparisons"),
        metric(Counter, "distances_computed", "Distances computed"),
        metric(Workload, "selectivity", "Selectivity (share of graphs that match)"),
        metric(Quality, "access_ratio", "Access ratio"),
        metric(Quality, "recall", "Recall (bipartite scan)"),
        metric(Quality, "precision", "Precision (bipartite scan)"),
        metric(Quality, "exact_recall", "Recall (exact answer)"),
        metric(MetricKind::Index, "overlap", "Overlap"),
        metric(MetricKind::Index, "routers", "Routers"),
        metric(MetricKind::Index, "graphs_indexed", "Graphs indexed"),
    ]
}

/// The distance with one of the names in [`DISTANCES`].
pub(super) fn distance_named(name: &str) -> Distance {
    if name == "exact" { Distance::Exact } else { Distance::Bipartite }
}

pub(super) fn config(settings: &Settings) -> Config {
    let mut config = Config::default();
    config.distance = distance_named(&settings.get::<String>("distance"));
    config.partitions = settings.get("partitions");
    config.radii = match settings.get::<String>("radii").as_str() {
        "recursive" => Radii::Recursive,
        "tight" => Radii::Tight,
        _ => Radii::Paper,
    };
    let [node, edge, label] = ["node_cost", "edge_cost", "label_cost"].map(|key| settings.get(key));
    config.costs = Costs { node, edge, label };
    config
}
