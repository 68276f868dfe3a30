//! `starbench run`: reads an experiment, measures it and writes its report.

mod code;
mod overrides;

use std::path::{Path, PathBuf};
use std::time::Duration;

use starbench_datasets::find_paper_sets;
use starbench_experiments::{
    DataSource, DatasetSpec, Experiment, Plan, encoding_warning, parse_duration,
};
use starbench_reports::manifest::{MANIFEST_FILE, Shard};

use self::code::ProgramCode;
use self::overrides::Overrides;
use super::data_args::FormatArgs;
use super::stored_run::StoredRun;
use super::{Verb, list, report};
use crate::error::{Error, Outcome, Result};
use crate::output::{print, warn};
use crate::registry::Registry;
use crate::run::{Destination, Job, Original, describe_plan};

/// Measure an experiment, check every answer and write a report
///
/// The same command resumes a run that was interrupted.
#[derive(clap::Args)]
pub(crate) struct Run {
    /// A YAML file, a built-in name such as quick or paper, or a run directory to measure again
    experiment: PathBuf,

    /// The folder that the experiment's paths are relative to. If it has only synthetic datasets,
    /// the data to use in their place. A table also replaces an only dataset. For a run
    /// directory, where its data is now
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,

    #[command(flatten)]
    reading: FormatArgs,

    /// The run directory [default: runs/NAME, or runs/NAME-2 if that holds another run]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Measure only part I of N, counted from 1; `report` merges the parts
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = shard)]
    shard: Shard,

    #[command(flatten)]
    overrides: Overrides,

    /// Take the queries from an earlier run directory or a folder of sketches
    #[arg(long, value_name = "DIR")]
    workload: Option<PathBuf>,

    /// The time limit for drawing the queries of one setting [default: build_timeout, and at
    /// least a minute]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    draw_timeout: Option<Duration>,

    /// Show the plan, its size and the code files of outside programs, and measure nothing
    #[arg(long)]
    dry_run: bool,

    /// Discard the measurements in the run directory and measure again
    #[arg(long)]
    overwrite: bool,

    /// Resume without first asking outside programs their stored queries again
    #[arg(long, conflicts_with = "overwrite")]
    assume_same_code: bool,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parts = text.split_once('/').and_then(|(i, n)| Some((i.parse().ok()?, n.parse().ok()?)));
    let shard = parts.map(|(index, count)| Shard { index, count });
    let cure = "write I/N with I from 1 to N and N up to 10000, such as 1/4";
    shard.filter(|shard| shard.is_valid()).ok_or(cure)
}

impl Verb for Run {
    const NAME: &str = "run";
    const EXAMPLES: &str = "starbench run quick\n\
                            starbench run paper --data downloads/\n\
                            starbench run trial --with \"mine=python3 mine.py\"\n\
                            starbench run trial --with prop_budget --search prop_budget.windows=10,100\n\
                            starbench run quick --set p_n=100\n\
                            starbench run runs/quick --out again\n\
                            starbench run experiment.yaml --shard 1/4 --out shard-1";

    fn run(mut self, registry: &Registry) -> Result<Outcome> {
        let stored = self.stored_run()?;
        let mut experiment = match &stored {
            Some(stored) => stored.experiment(registry, self.data.as_deref())?,
            None => self.read_experiment(registry)?,
        };
        let suite = registry.suite(&experiment.suite)?;
        let mut notes = match &stored {
            Some(_) => self.notes_on_stored_data(&experiment)?,
            None => self.point_at_data(&mut experiment)?,
        };
        self.overrides.apply(&mut experiment, &suite.schema())?;
        stored.iter().try_for_each(|stored| stored.check_nothing_is_missing(&experiment))?;
        let has_other_workload = self.workload.is_some();
        let original = stored.map(|StoredRun { path, manifest, .. }| Original {
            path,
            manifest,
            has_other_workload,
        });
        experiment.workload = self.workload.or(experiment.workload);

        let plan = Plan::of(&experiment, &suite.schema())?;
        let programs = ProgramCode::of_all(suite.name(), &experiment.strategies)?;
        let mut unlisted_code = Vec::new();
        for program in &programs {
            if let Some(warning) = program.warning() {
                notes.push(warning);
                unlisted_code.push(program.family().to_owned());
            }
        }
        let code = (!programs.is_empty()).then(|| code::describe(&programs));
        let (shard, draw_timeout) = (self.shard, self.draw_timeout);
        let job = Job { suite, experiment, plan, shard, draw_timeout, unlisted_code, original };
        job.validate()?;
        notes.iter().for_each(warn);
        if self.dry_run {
            job.validate_queries()?;
            print(describe_plan(&job.experiment, &job.plan, &suite.schema(), job.shard))?;
            if let Some(code) = code {
                print(format_args!("\n{code}"))?;
            }
            return Ok(Outcome::Success);
        }
        let Self { out: path, overwrite, assume_same_code, .. } = self;
        let directory = job.run(notes, &Destination { path, overwrite, assume_same_code })?;
        let path = directory.path();
        report::publish(&starbench_reports::Run::open(&[path.to_owned()])?, path)
    }
}

impl Run {
    /// The run to measure again, if the command names one. A built-in name goes first, so that
    /// `run quick --out quick` still resumes.
    fn stored_run(&mut self) -> Result<Option<StoredRun>> {
        let path = &self.experiment;
        if !path.join(MANIFEST_FILE).is_file() || list::builtin(&path.to_string_lossy()).is_ok() {
            return Ok(None);
        }
        let is_itself = |out: &PathBuf| out.canonicalize().ok() == path.canonicalize().ok();
        if self.out.as_ref().map_or(!self.dry_run, is_itself) {
            return Err(Error::Usage(format!(
                "{} is a run directory; to measure it again, name a new one with --out",
                path.display()
            )));
        }
        if let Some((flag, _)) = self.reading.flags().first() {
            return Err(Error::Usage(format!(
                "a stored run is read as it was the first time; leave out {flag}"
            )));
        }
        let mut stored = StoredRun::open(path)?;
        self.overrides.with.retain(|text| !stored.take_command(text));
        Ok(Some(stored))
    }

    fn read_experiment(&self, registry: &Registry) -> Result<Experiment> {
        let path = &self.experiment;
        if path.exists() && !path.is_dir() {
            encoding_warning(path).into_iter().for_each(warn);
            return Ok(Experiment::read(path, &registry.schemas())?);
        }
        let name = path.to_string_lossy();
        let text = list::builtin(&name)
            .map_err(|unknown| Error::Usage(format!("there is no file {name}, and {unknown}")))?;
        Ok(Experiment::parse(&name, text, &registry.schemas())?)
    }

    fn notes_on_stored_data(&self, experiment: &Experiment) -> Result<Vec<String>> {
        let is_generated = |spec: &DatasetSpec| matches!(spec.source, DataSource::Synthetic { .. });
        if self.data.is_some() && experiment.datasets.iter().all(is_generated) {
            return Err(Error::usage(
                "--data says where a stored run's files are now, but its data is generated; to \
                 measure on other data, run its experiment",
            ));
        }
        Ok(experiment.datasets.iter().filter_map(paper_data_note).collect())
    }

    /// Puts `table` in the place of the only dataset. It keeps that one's rules, but not its name,
    /// under which the report would cite other data.
    fn use_table(&self, experiment: &mut Experiment, table: &Path) -> Result<()> {
        let [only] = &experiment.datasets[..] else {
            return Err(Error::usage(
                "one table cannot stand for the experiment's several datasets; give --data the \
                 folder that their paths are relative to",
            ));
        };
        let mut spec = only.clone();
        spec.name = dataset_name(table);
        if let DataSource::Files { path, options } = &mut spec.source {
            (*path, options.format) = (table.to_owned(), self.reading.format);
        }
        experiment.replace_datasets(vec![spec]);
        Ok(())
    }

    /// Settles where each dataset is, and returns what the report must say about that.
    fn point_at_data(&self, experiment: &mut Experiment) -> Result<Vec<String>> {
        let table = self.data.as_ref().filter(|path| is_table(path));
        let base = self.data.as_ref().filter(|_| table.is_none()).unwrap_or(&experiment.folder);
        let mut has_files = false;
        for spec in &mut experiment.datasets {
            spec.events = spec.events.as_ref().map(|events| base.join(events));
            self.reading.apply_to(spec)?;
            if let DataSource::Files { path, .. } = &mut spec.source {
                *path = base.join(&*path);
                has_files = true;
            }
        }
        match &self.data {
            Some(path) if table.is_some() && has_files => {
                self.use_table(experiment, path).map(|()| Vec::new())
            }
            Some(folder) if experiment.paper_data && table.is_none() => {
                if let Some((flag, _)) = self.reading.flags().first() {
                    return Err(Error::Usage(format!(
                        "the paper's sets are read as they were published; leave out {flag}, or \
                         copy the experiment with `starbench list --show paper`, remove its \
                         `paper_data` and give each dataset a `path`"
                    )));
                }
                use_paper_sets(experiment, folder)
            }
            Some(path) if !has_files => {
                let spec = self.reading.on(path.clone()).spec(&dataset_name(path))?;
                experiment.replace_datasets(vec![spec]);
                Ok(Vec::new())
            }
            None if !has_files
                && (self.reading.format.is_some() || self.reading.frame_size.is_some()) =>
            {
                warn(
                    "--format and --frame-size do not apply to built-in data; name files with --data",
                );
                Ok(Vec::new())
            }
            _ => Ok(Vec::new()),
        }
    }
}

fn use_paper_sets(experiment: &mut Experiment, folder: &Path) -> Result<Vec<String>> {
    let found = find_paper_sets(folder)?;
    if found.sets.is_empty() {
        return Err(Error::Unsuitable(format!(
            "{} holds no UA-DETRAC or BDD100K annotations; put the downloads there, zipped or not, \
             or leave out --data to use synthetic stand-ins",
            folder.display()
        )));
    }
    let mut notes = found.warnings;
    if !found.missing.is_empty() {
        notes.push(format!("Not found, and so not measured: {}.", found.missing.join(", ")));
    }
    let mut datasets = Vec::new();
    for set in &found.sets {
        let description = set.description().to_owned();
        let source = DataSource::Paper { folder: folder.to_owned(), description };
        datasets.push(DatasetSpec::new(set.name(), source));
    }
    notes.extend(datasets.iter().filter_map(paper_data_note));
    experiment.replace_datasets(datasets);
    Ok(notes)
}

fn paper_data_note(spec: &DatasetSpec) -> Option<String> {
    let DataSource::Paper { description, .. } = &spec.source else { return None };
    Some(format!("Data for {}: {description}.", spec.name))
}

/// Unlike a folder or a zip, a table cannot hold the paths of an experiment.
fn is_table(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    path.is_file() && ["csv", "parquet"].iter().any(|known| ending.eq_ignore_ascii_case(known))
}

pub(super) fn dataset_name(path: &Path) -> String {
    let whole = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let stem = path.file_stem().or(whole.file_stem());
    stem.map_or("data".into(), |stem| stem.to_string_lossy().replace(char::is_control, " "))
}
