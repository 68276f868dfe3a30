//! The numeric columns of the two CSV files.

use crate::manifest::{Manifest, MetricKind, Standard};
use crate::text::Unit;

pub(crate) const SECONDS: &str = "seconds";
pub(crate) const PEAK_MEMORY: &str = "peak_memory_bytes";
pub(crate) const BUILD_SECONDS: &str = "build_seconds";
pub(crate) const INDEX_BYTES: &str = "index_bytes";
pub(crate) const BUILD_PEAK_MEMORY: &str = "build_peak_memory_bytes";

/// What a column tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    QueryTime,
    QueryMemory,
    Metric(MetricKind),
}

/// A numeric column.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) label: String,
    pub(crate) unit: Unit,
    pub(crate) role: Role,
    /// Its place among the run's columns, and so among a row's numbers.
    pub(crate) slot: usize,
}

impl Column {
    /// The slot of the query time.
    pub(super) const TIME_SLOT: usize = 0;

    /// The columns of every run, query time first, and then the suite's.
    pub(super) fn all(manifest: &Manifest) -> Vec<Self> {
        let build = Role::Metric(MetricKind::Index);
        let fixed = [
            (SECONDS, "Query time", Role::QueryTime),
            (PEAK_MEMORY, "Peak memory", Role::QueryMemory),
            (BUILD_SECONDS, "Build time", build),
            (INDEX_BYTES, "Index size", build),
            (BUILD_PEAK_MEMORY, "Peak memory of the build", build),
        ];
        let declared = (manifest.metrics.iter())
            .filter(|metric| fixed.iter().all(|(name, ..)| *name != metric.name))
            .map(|metric| (metric.name.as_str(), metric.label.as_str(), Role::Metric(metric.kind)));
        let judging = &manifest.judging;
        let is_graded = |name: &str| {
            judging.standard == Standard::Graded
                && judging.measures.iter().any(|it| it.column == name)
        };
        let column = |(slot, (name, label, role)): (usize, (&str, &str, Role))| Self {
            name: name.to_owned(),
            label: label.to_owned(),
            unit: if is_graded(name) { Unit::Share } else { Unit::of_column(name) },
            role,
            slot,
        };
        fixed.into_iter().chain(declared).enumerate().map(column).collect()
    }

    pub(crate) fn is(&self, kind: MetricKind) -> bool {
        self.role == Role::Metric(kind)
    }

    /// Whether it belongs to the builds file.
    pub(crate) fn is_build(&self) -> bool {
        self.is(MetricKind::Index)
    }

    /// What each of its values is about.
    pub(crate) fn noun(&self) -> &'static str {
        if self.is_build() { "build" } else { "query" }
    }

    pub(crate) fn is_time(&self) -> bool {
        self.name.contains("second")
    }

    pub(crate) fn is_rate(&self) -> bool {
        self.name.ends_with("per_second")
    }

    /// Whether it is the time of a query or of a part of one.
    pub(crate) fn is_query_time(&self) -> bool {
        self.is_time() && !self.is_build()
    }

    /// Whether it comes from a clock or the operating system, and so differs between repeats.
    pub(crate) fn is_noisy(&self) -> bool {
        self.is_time() || self.name.contains("memory")
    }
}
