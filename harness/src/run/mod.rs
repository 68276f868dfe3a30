//! Carries out a plan for any suite: draws its queries, measures them, and stores the rows.

mod claim;
mod crew;
mod describe;
mod directory;
mod journal;
mod manifest;
mod measure;
mod merge;
mod progress;
mod rows;
mod workload;

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use starbench_experiments::{DataSource, Experiment, Plan};
use starbench_reports::manifest::Shard;

pub(crate) use describe::describe_plan;
pub(crate) use directory::{Destination, RunDirectory};
pub(crate) use merge::merge;

use crate::error::{Error, Result};
use crate::suite::{AnyDataset, AnySuite};
use crate::worker::{Launch, Limits};

/// One shard of one experiment.
pub(crate) struct Job<'a> {
    pub(crate) suite: &'a dyn AnySuite,
    pub(crate) experiment: Experiment,
    pub(crate) plan: Plan,
    pub(crate) shard: Shard,
}

/// What a job works with, by name.
struct Inputs {
    datasets: BTreeMap<String, Box<dyn AnyDataset>>,
    launches: BTreeMap<String, Launch>,
}

impl Job<'_> {
    /// Measures whatever the run directory lacks. Bad input is found before anything is written.
    pub(crate) fn run(
        &self,
        notes: Vec<String>,
        destination: &Destination,
    ) -> Result<RunDirectory> {
        let inputs = self.inputs()?;
        let mut manifest = manifest::describe(self, &inputs, notes)?;
        let directory = RunDirectory::claim(destination, &mut manifest)?;
        measure::plan(self, &inputs, &manifest, &directory)?;
        Ok(directory)
    }

    /// The checks that need no data loaded, so that a dry run makes them too.
    pub(crate) fn check_paths(&self) -> Result<()> {
        let files = self.experiment.datasets.iter().filter_map(|spec| match &spec.source {
            DataSource::Files { path, .. } => Some(path),
            _ => None,
        });
        // A path may go on inside a zip.
        let exists = |path: &Path| path.exists() || path.ancestors().any(Path::is_file);
        if let Some(path) = files.chain(&self.experiment.workload).find(|path| !exists(path)) {
            return Err(Error::io("find", path)(io::ErrorKind::NotFound.into()));
        }
        workload::check(self)
    }

    fn inputs(&self) -> Result<Inputs> {
        let Self { suite, experiment, .. } = self;
        let mut inputs = Inputs { datasets: BTreeMap::new(), launches: BTreeMap::new() };
        for strategy in &experiment.strategies {
            let launch = Launch::new(suite.name(), strategy)?;
            inputs.launches.insert(strategy.name.clone(), launch);
        }
        for spec in &experiment.datasets {
            inputs.datasets.insert(spec.name.clone(), suite.load(spec, experiment.seed)?);
        }
        Ok(inputs)
    }

    fn limits(&self) -> Limits {
        let Experiment { timeout, build_timeout, memory_limit, .. } = self.experiment;
        Limits { query: timeout, build: build_timeout, memory_bytes: memory_limit }
    }

    /// Whether the unit of work numbered `ordinal` falls to this shard.
    fn owns(&self, ordinal: usize) -> bool {
        ordinal % self.shard.count as usize + 1 == self.shard.index as usize
    }

    /// The names in `counts`, in the experiment's order.
    fn in_order(&self, counts: &BTreeMap<String, u32>) -> Vec<String> {
        let names = self.experiment.strategies.iter().map(|strategy| &strategy.name);
        names.filter(|name| counts.contains_key(*name)).cloned().collect()
    }
}
