//! Carries out a plan for any suite: draws its queries, measures them, and stores the rows.
//!
//! `workload` and `manifest` describe the run. `fill` then joins three parts: `schedule` decides
//! what is asked next, `measure` asks it, and `store` keeps the rows.

mod claim;
mod describe;
mod fill;
mod interrupt;
mod machine;
mod manifest;
mod measure;
mod notes;
mod original;
mod progress;
mod references;
mod schedule;
mod store;
mod workload;

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::time::Duration;

use starbench_experiments::{DataSource, Experiment, Plan, Stage, StrategySpec};
use starbench_reports::manifest::{Manifest, Shard, Standard};

pub(crate) use self::describe::describe_plan;
use self::measure::Context;
pub(crate) use self::original::Original;
use self::progress::Progress;
use self::schedule::{IndexId, Schedule};
pub(crate) use self::store::{Destination, RunDirectory, merge};
use crate::error::{Error, Result};
use crate::output::inform;
use crate::suite::{AnyDataset, AnySuite};
use crate::worker::{Launch, Limits};

/// The oracle is slower than a good strategy, so a short `timeout` does not shorten its limit.
const SHORTEST_DEFAULT_CHECK: Duration = Duration::from_secs(5);
const SHORTEST_DEFAULT_DRAW: Duration = Duration::from_secs(60);

/// One shard of one experiment.
pub(crate) struct Job<'a> {
    pub(crate) suite: &'a dyn AnySuite,
    pub(crate) experiment: Experiment,
    pub(crate) plan: Plan,
    pub(crate) shard: Shard,
    /// The time limit for drawing one point's queries, in place of the default.
    pub(crate) draw_timeout: Option<Duration>,
    /// The outside programs that seem to have code which their hash does not cover.
    pub(crate) unlisted_code: Vec<String>,
    /// The stored run that it measures again, if it came from one.
    pub(crate) original: Option<Original>,
}

/// What a job works with: datasets by name, and the way to start each family of strategies.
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
        interrupt::explain_signals()?;
        let progress = &Progress::new();
        let inputs = &self.inputs(progress)?;
        let (mut manifest, spares) = manifest::describe(self, inputs, notes, progress)?;
        let spares = &spares;
        let directory = RunDirectory::claim(destination, &manifest, |directory| {
            let manifest = &manifest;
            let context = Context { job: self, inputs, manifest, spares, progress, directory };
            measure::first_difference(context)
        })?;
        if let Some(resumed) = directory.manifest()? {
            continue_from(resumed, &mut manifest, &directory)?;
        }
        directory.store(&manifest)?;
        interrupt::set_run_directory(directory.path());
        let manifest = &manifest;
        fill::fill(Context {
            job: self,
            inputs,
            manifest,
            spares,
            progress,
            directory: &directory,
        })?;
        Ok(directory)
    }

    /// The checks that need no data loaded, so that a dry run makes them too.
    pub(crate) fn validate(&self) -> Result<()> {
        machine::machine()?;
        self.experiment.check_presentation().map_err(Error::usage)?;
        let approximate = self.experiment.strategies.iter().find(|strategy| !strategy.exact);
        if let Some(strategy) =
            approximate.filter(|_| self.suite.judging().standard != Standard::Recall)
        {
            return Err(Error::Unsuitable(format!(
                "{} is not exact, but the answers of the suite {} are not judged by recall; \
                 leave out `exact: false`",
                strategy.family,
                self.suite.name()
            )));
        }
        let files = self.experiment.datasets.iter().filter_map(|spec| match &spec.source {
            DataSource::Files { path, .. } => Some(path),
            _ => None,
        });
        let events = self.experiment.datasets.iter().filter_map(|spec| spec.events.as_ref());
        let mut paths = files.chain(events).chain(&self.experiment.workload);
        if let Some(path) = paths.find(|path| !data_exists(path)) {
            return Err(Error::io("find", path)(io::ErrorKind::NotFound.into()));
        }
        workload::check(self)
    }

    /// For a dry run: finds the faults in the user's judgments, workload or stored run that a run
    /// would meet first. They must fit the data, so the data is loaded and the queries are drawn.
    pub(crate) fn validate_queries(&self) -> Result<()> {
        let progress = &Progress::new();
        if self.original.is_some() {
            return manifest::describe(self, &self.inputs(progress)?, Vec::new(), progress)
                .map(drop);
        }
        if self.suite.judging().standard != Standard::Graded && self.experiment.workload.is_none() {
            return Ok(());
        }
        let inputs = self.inputs(progress)?;
        let datasets = manifest::datasets(self, &inputs)?;
        workload::gather(self, &inputs, &datasets, &mut Vec::new(), progress).map(drop)
    }

    fn inputs(&self, progress: &Progress) -> Result<Inputs> {
        let Self { suite, experiment, .. } = self;
        let mut inputs = Inputs { datasets: BTreeMap::new(), launches: BTreeMap::new() };
        for strategy in &experiment.strategies {
            if !inputs.launches.contains_key(&strategy.family) {
                let launch = Launch::new(suite.name(), strategy)?;
                inputs.launches.insert(strategy.family.clone(), launch);
            }
        }
        for spec in &experiment.datasets {
            progress.doing(format!("Loading {}", spec.name));
            inputs.datasets.insert(spec.name.clone(), suite.load(spec, experiment.seed)?);
        }
        Ok(inputs)
    }

    fn limits(&self) -> Limits {
        let Experiment { timeout, build_timeout, memory_limit, .. } = self.experiment;
        Limits { query: timeout, build: build_timeout, memory_bytes: memory_limit }
    }

    /// The time limit of the oracle for one query, and of one dataset's illustrations.
    fn check_timeout(&self) -> Duration {
        self.experiment.check_timeout.unwrap_or(self.experiment.timeout.max(SHORTEST_DEFAULT_CHECK))
    }

    fn draw_timeout(&self) -> Duration {
        self.draw_timeout.unwrap_or(self.experiment.build_timeout.max(SHORTEST_DEFAULT_DRAW))
    }

    fn stage(&self, index: IndexId) -> &Stage {
        &self.plan.stages[index.stage]
    }

    /// A strategy with the command and the `build` parameters of `index`.
    fn builder(&self, index: IndexId) -> &StrategySpec {
        &self.experiment.strategies[index.build]
    }

    fn schedule(&self) -> Schedule {
        Schedule { seed: self.experiment.seed, repeat_budget: self.experiment.repeat_budget }
    }

    /// The names in `counts`, in the experiment's order.
    fn in_order(&self, counts: &BTreeMap<String, u32>) -> Vec<String> {
        let names = self.experiment.strategies.iter().map(|strategy| &strategy.name);
        names.filter(|name| counts.contains_key(*name)).cloned().collect()
    }
}

/// A path to data may go on inside a zip.
pub(crate) fn data_exists(path: &Path) -> bool {
    path.exists() || path.ancestors().any(Path::is_file)
}

/// Carries over into `manifest` what the `resumed` attempt found, and lets its crashes be retried.
fn continue_from(resumed: Manifest, manifest: &mut Manifest, at: &RunDirectory) -> Result<()> {
    manifest.started = resumed.started;
    manifest.precision_seconds = resumed.precision_seconds;
    manifest.notes.extend(resumed.notes.into_iter().filter(|note| notes::is_from_measuring(note)));
    for (strategy, rows) in store::remove_crashes(at)? {
        inform(format_args!("Measuring again where {strategy} crashed"));
        let note = notes::earlier_crashes(&strategy, rows);
        if !manifest.notes.contains(&note) {
            manifest.notes.push(note);
        }
    }
    Ok(())
}
