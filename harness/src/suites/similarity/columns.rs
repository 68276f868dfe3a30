//! What a similarity experiment can set, and what it records.

use serde::Deserialize;
use starbench_algorithms::similarity::{AttributeCosts, Config, Costs, Distance, Radii};
use starbench_datasets::graphs::Graph;
use starbench_experiments::Kind::{self, Choice, Integer, Number};
use starbench_experiments::Scope::{Count, Draw, Index};
use starbench_experiments::{Parameter, Settings};
use starbench_reports::manifest::Metric;
use starbench_reports::manifest::MetricKind::{self, Counter, Quality, Workload};

use crate::error::Result;
use crate::suite::{metric, settings};

pub(crate) const DISTANCES: [&str; 2] = ["exact", "bipartite"];

const COST: Kind = Number(0.0, Costs::MAX);

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Classes {
    One,
    All,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum SearchKind {
    Range,
    Nearest,
}

settings! {
    PARTITIONS: u32 =
        Parameter::new("partitions", "Partitions of the dendrogram", Index, Integer(1, 1000), "7");
    GRAPHS: usize =
        Parameter::new("graphs", "Graphs searched", Index, Integer(1, 10_000_000), "100");
    SAMPLE: usize = Parameter::new("sample", "Sample", Index, Integer(1, 100_000), "1").pooled();
    CLASSES: Classes =
        Parameter::new("classes", "Classes in a sample", Index, Choice(&["one", "all"]), "one");
    RADII: Radii = Parameter::new("radii", "Covering radii",
        Index, Choice(&["paper", "recursive", "tight"]), "paper");
    DISTANCE: Distance =
        Parameter::new("distance", "Edit distance", Index, Choice(&DISTANCES), "exact");
    SEARCH: SearchKind =
        Parameter::new("search", "Kind of search", Draw, Choice(&["range", "nearest"]), "range");
    RANGE: f64 = Parameter::new("range", "Range (share of the largest distance)",
        Draw, Number(0.0, 100.0), "0.25");
    K: u32 = Parameter::new("k", "Nearest graphs, k", Draw, Integer(1, 10_000_000), "5");
    QUERIES: usize = Parameter::new("queries", "Queries", Count, Integer(1, 100_000), "9");
    NODE_COST: f64 =
        Parameter::new("node_cost", "Cost of a node", Index, COST, "1");
    EDGE_COST: f64 =
        Parameter::new("edge_cost", "Cost of an edge", Index, COST, "0.5");
    LABEL_COST: f64 = Parameter::new("label_cost", "Cost of a changed label",
        Index, COST, "1");
    NUMBER_COST: f64 =
        Parameter::new("number_cost", "Cost of a number's change", Index, COST, "1");
    SYMBOL_COST: f64 = Parameter::new("symbol_cost", "Cost of a changed symbol", Index, COST, "1");
    MAX_OBJECTS: usize = Parameter::new("max_objects", "Objects kept of a frame",
        Index, Integer(1, Graph::MAX_NODES as u64), "6");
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
pub(crate) fn distance_named(name: &str) -> Distance {
    if name == "exact" { Distance::Exact } else { Distance::Bipartite }
}

pub(super) fn config(settings: &Settings) -> Result<Config> {
    let mut config = Config::default();
    config.distance = DISTANCE.of(settings)?;
    config.partitions = PARTITIONS.of(settings)?;
    config.radii = RADII.of(settings)?;
    let (node, edge) = (NODE_COST.of(settings)?, EDGE_COST.of(settings)?);
    config.costs = Costs { node, edge, label: LABEL_COST.of(settings)? };
    config.attribute_costs =
        AttributeCosts { number: NUMBER_COST.of(settings)?, symbol: SYMBOL_COST.of(settings)? };
    Ok(config)
}
