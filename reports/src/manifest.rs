//! The stored form of a run: `manifest.json`, and the names of the files beside it.
//!
//! Measuring and reporting meet only here. The types are plain mirrors of the file; a field
//! added later must have a default, so that older runs still open.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

/// The version of the run directory's format, the CSV files included.
pub const FORMAT_VERSION: u32 = 1;
/// The file that holds a [`Manifest`].
pub const MANIFEST_FILE: &str = "manifest.json";
/// The file with a row for each timed query.
pub const MEASUREMENTS_FILE: &str = "measurements.csv";
/// The file with a row for each timed index build.
pub const BUILDS_FILE: &str = "builds.csv";

/// What a run measures, on what, and with what.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    /// [`FORMAT_VERSION`] at the time of writing.
    pub format_version: u32,
    /// The experiment's name.
    pub name: String,
    /// The report's heading.
    pub title: String,
    /// The suite's name.
    pub suite: String,
    /// A hash of the data, settings, queries and code. The shards of one run share it.
    pub fingerprint: String,
    /// The part of the plan that this directory holds.
    pub shard: Shard,
    /// When the run first started, in UTC.
    pub started: String,
    /// The experiment's seed.
    pub seed: u64,
    /// The time after which a query was stopped.
    pub timeout_seconds: f64,
    /// What a reader of the report must know, such as datasets that were not found.
    pub notes: Vec<String>,
    /// The program that measured.
    pub harness: Harness,
    /// Where it measured.
    pub machine: Machine,
    /// The experiment with every default filled in.
    pub experiment: serde_json::Value,
    /// The datasets, in the experiment's order.
    pub datasets: Vec<DatasetInfo>,
    /// The strategies, in the experiment's order.
    pub strategies: Vec<StrategyInfo>,
    /// The suite's parameters, each a column of the CSV files.
    pub parameters: Vec<Parameter>,
    /// The suite's own numeric columns.
    pub metrics: Vec<Metric>,
    /// The sweeps, each a figure.
    pub sweeps: Vec<Sweep>,
    /// The claims for the report to judge.
    pub claims: Vec<Claim>,
    /// Drawings that the suite adds to the report.
    pub illustrations: Vec<Illustration>,
    /// Every setting of the whole plan, other shards' included.
    pub points: Vec<Point>,
}

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which part.
    pub index: u32,
    /// How many parts there are.
    pub count: u32,
}

/// The program that measured.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Harness {
    /// The version of starbench.
    pub version: String,
    /// A hash of the executable.
    pub code: String,
    /// The compiler's version.
    pub compiler: String,
    /// `release`, or `debug`, whose times mean little.
    pub profile: String,
}

/// The machine that measured.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Machine {
    /// The operating system and architecture.
    pub system: String,
    /// The processor's model, if known.
    pub cpu: Option<String>,
    /// The usable cores.
    pub cores: usize,
    /// The installed memory, if known.
    pub memory_bytes: Option<u64>,
}

/// One dataset of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DatasetInfo {
    /// Its name in the experiment.
    pub name: String,
    /// Where it came from, in words.
    pub source: String,
    /// Whether it was generated, which must show wherever its name does.
    pub synthetic: bool,
    /// A hash of its content as loaded.
    pub hash: String,
    /// Its row of the table of datasets, as headings and values.
    pub statistics: Vec<(String, f64)>,
}

/// One strategy of a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StrategyInfo {
    /// Its name in the experiment.
    pub name: String,
    /// The version it reported.
    pub version: String,
    /// For an outside program, a hash of the files that its command names.
    pub code: Option<String>,
}

/// A setting that an experiment can sweep.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Parameter {
    /// The column's name.
    pub name: String,
    /// Its axis title, with any unit.
    pub label: String,
}

/// A numeric column that a suite adds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Metric {
    /// The column's name.
    pub name: String,
    /// Its axis title. The report adds the unit of a name that ends in `seconds` or `bytes`.
    pub label: String,
    /// What it tells.
    pub kind: MetricKind,
}

/// What a [`Metric`] tells, and so where a report shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MetricKind {
    /// Deterministic work done by a strategy for one query.
    Counter,
    /// The seconds of one phase of a query.
    Phase,
    /// How good an answer is, such as its recall; summarised by the mean.
    Quality,
    /// A property of the query that no strategy changes, such as its selectivity.
    Workload,
    /// A property of an index or its build; a column of the builds file.
    Index,
}

/// One dataset at one setting.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    /// The value of the `point` column. The same setting has the same id in every run.
    pub id: String,
    /// The value of the `index` column in the builds file. Points may share an index.
    pub index: String,
    /// The dataset's name.
    pub dataset: String,
    /// The value of every parameter.
    pub values: BTreeMap<String, String>,
    /// The strategies measured here.
    pub strategies: Vec<String>,
    /// The queries; none where only the build is measured.
    pub queries: Vec<StoredQuery>,
}

/// One query of a stored workload.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredQuery {
    /// The value of the `query` column. Within a dataset, points that share an id can be paired.
    pub id: String,
    /// The query as strategies receive it.
    pub query: Box<RawValue>,
    /// Where the suite drew it from.
    pub source: Box<RawValue>,
}

/// A group of points that forms a figure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sweep {
    /// Unique in the run and safe as a file name.
    pub name: String,
    /// The figure's heading.
    pub title: String,
    /// The parameters that vary, the first along the x axis. With none, datasets are compared.
    pub varies: Vec<String>,
    /// The columns to plot, a figure each.
    pub plot: Vec<String>,
    /// The strategies to show.
    pub strategies: Vec<String>,
    /// The ids of its points, by dataset and then in the order of the swept values.
    pub points: Vec<String>,
}

/// A statement for the report to judge from the measurements.
///
/// The quantity is `metric` for `strategy`, or with `against` the paired ratio of `against` to
/// `strategy`: for a time, the speed-up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    /// The statement in words.
    pub text: String,
    /// The sweep whose points are the evidence.
    pub sweep: String,
    /// A numeric column of either CSV file.
    pub metric: String,
    /// The strategy in question; with none, all of the sweep's together.
    pub strategy: Option<String>,
    /// The strategy to compare with.
    pub against: Option<String>,
    /// For a trend, the parameter or metric along which it runs.
    pub over: Option<String>,
    /// What is expected of the quantity.
    pub expect: Expectation,
    /// The bound of `at_least` and `at_most`, or the relative tolerance of `flat` and `linear`.
    pub value: Option<f64>,
}

/// What a [`Claim`] expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Expectation {
    /// The metric is lower for `strategy` than for `against`.
    Lower,
    /// The metric is higher for `strategy` than for `against`.
    Higher,
    /// The quantity is at least `value`.
    AtLeast,
    /// The quantity is at most `value`.
    AtMost,
    /// The quantity rises along `over`.
    Rises,
    /// The quantity falls along `over`.
    Falls,
    /// The quantity stays level along `over`.
    Flat,
    /// The quantity is proportional to `over`.
    Linear,
}

/// A drawing that a suite adds to the report.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Illustration {
    /// Unique in the run and safe as a file name.
    pub name: String,
    /// What it shows.
    pub caption: String,
    /// A whole SVG document.
    pub svg: String,
}

/// How one measurement ended: the `status` column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// Answered, and checked to be right.
    Ok,
    /// Answered wrongly.
    Wrong,
    /// Stopped at the time limit, which the row's seconds hold.
    Timeout,
    /// Stopped at the memory limit.
    Memory,
    /// Panicked, exited or broke the protocol.
    Crash,
    /// The strategy does not handle this kind of query.
    Declined,
    /// The method stopped at a stated limit of its own.
    Limit,
}

impl Status {
    /// Every status, in the order that tables use.
    pub const ALL: &[Self] = &[
        Self::Ok,
        Self::Wrong,
        Self::Timeout,
        Self::Memory,
        Self::Crash,
        Self::Declined,
        Self::Limit,
    ];

    /// The text in the `status` column.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Wrong => "wrong",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
            Self::Crash => "crash",
            Self::Declined => "declined",
            Self::Limit => "limit",
        }
    }

    /// The status with this text.
    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|status| status.as_str() == text)
    }

    /// Whether it fails a run. Reaching a limit is a result, not a failure.
    pub(crate) fn is_failure(self) -> bool {
        matches!(self, Self::Wrong | Self::Crash)
    }
}
