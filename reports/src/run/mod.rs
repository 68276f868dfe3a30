//! A run in memory: its manifest, with a result for each query and build.
//!
//! Points, queries and strategies are known by their positions in the manifest.

pub(crate) mod column;
mod labels;
mod lookup;
mod open;
mod sample;
mod sheet;
mod warnings;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

pub(crate) use column::Column;
pub(crate) use labels::{Origin, describe_machine};
pub(crate) use sample::{Build, Sample, is_stopped};

use crate::manifest::{Machine, Manifest, Shard};
use crate::{ReportError, page, sections};

/// The measurements of one run, merged from the directories of its shards.
#[derive(Debug)]
pub struct Run {
    pub(crate) manifest: Manifest,
    pub(crate) parts: Vec<Part>,
    pub(crate) columns: Vec<Column>,
    /// By point, query and strategy.
    samples: Vec<Vec<Vec<Option<Sample>>>>,
    /// By index id and strategy.
    builds: BTreeMap<String, BTreeMap<usize, Build>>,
    point_positions: HashMap<String, usize>,
    point_datasets: Vec<usize>,
}

/// What differs between the manifests of a run's shards.
#[derive(Debug)]
pub(crate) struct Part {
    pub(crate) shard: Shard,
    pub(crate) started: String,
    pub(crate) machine: Machine,
}

impl Part {
    fn of(manifest: &Manifest) -> Self {
        let (started, machine) = (manifest.started.clone(), manifest.machine.clone());
        Self { shard: manifest.shard, started, machine }
    }
}

impl Run {
    /// Reads a run from its directory, or from the directories of its shards in any order.
    ///
    /// # Errors
    ///
    /// If the directories belong to different runs, hold one shard twice, have a newer format or
    /// are damaged. A run that is merely incomplete opens, with [warnings](Self::warnings).
    pub fn open(directories: &[PathBuf]) -> Result<Self, ReportError> {
        open::open(directories)
    }

    /// What limits trust in the figures: missing shards or rows, unlike machines, a debug build.
    pub fn warnings(&self) -> Vec<String> {
        warnings::all(self)
    }

    /// Whether any answer was wrong, or any query or build crashed.
    pub fn has_failures(&self) -> bool {
        (0..self.manifest.strategies.len()).any(|strategy| self.has_failed(strategy))
    }

    /// The findings, median times, statuses and verdicts as plain text for a terminal.
    pub fn summary(&self) -> String {
        sections::summary(self)
    }

    /// Writes `report.html`, `report.md`, `figures/` and `tables/` into `out`.
    ///
    /// The same run always gives the same bytes. Figures and tables of an earlier report there
    /// are removed, and other files are left alone.
    ///
    /// # Errors
    ///
    /// If a file cannot be written.
    pub fn render(&self, out: &Path) -> Result<(), ReportError> {
        page::write(&sections::document(self), out)
    }
}
