//! Two hidden verbs, through which the Python package reads what only the binary can.
//!
//! Each writes data into a folder as an outside program would get it, and prints JSON. They change
//! with the package, and are no interface for other programs.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use serde_json::json;
use starbench_experiments::Plan;
use starbench_reports::manifest::DatasetInfo;

use super::stored_run::StoredRun;
use super::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::files::{self, Temporary};
use crate::limits::{LimitArgs, Monitor};
use crate::output::print_json;
use crate::registry::Registry;
use crate::suite::is_generated;
use crate::suites::star::export::write_tables;

const CURE: &str = "use fewer videos";

/// Write tracks as the protocol's tables
#[derive(clap::Args)]
#[command(hide = true)]
pub(crate) struct ExportTracks {
    #[command(flatten)]
    data: DataArgs,

    /// An empty folder
    #[arg(long)]
    out: PathBuf,

    #[command(flatten)]
    limits: LimitArgs,
}

impl Verb for ExportTracks {
    const NAME: &str = "export-tracks";
    const EXAMPLES: &str = "starbench export-tracks synthetic:drtest --out tables";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let monitor = Monitor::start_reading(self.limits, &self.data.data)?;
        let data = self.data.load()?;
        export(&self.out, &monitor, |folder| write_tables(&data, folder))?;
        drop(monitor);
        print_json(&json!({ "synthetic": is_generated(&data) }))?;
        Ok(Outcome::Success)
    }
}

/// Write the data of one setting of a stored run, or print the right answer to one of its queries
#[derive(clap::Args)]
#[command(hide = true)]
pub(crate) struct ExportPoint {
    /// The run directory
    run: PathBuf,

    /// The id of the setting
    #[arg(long)]
    point: String,

    /// The id of the query to answer
    #[arg(long)]
    query: Option<String>,

    /// An empty folder for the data
    #[arg(long)]
    out: Option<PathBuf>,

    /// Where the run's data is now
    #[arg(long)]
    data: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

impl Verb for ExportPoint {
    const NAME: &str = "export-point";
    const EXAMPLES: &str = "starbench export-point runs/quick --point 1f0c2ab4 --out tables";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let monitor = Monitor::start(self.limits)?;
        monitor.step(format_args!("reading the data of {}", self.run.display()), CURE);
        let run = StoredRun::open(&self.run)?;
        let experiment = run.experiment(registry, self.data.as_deref())?;
        let suite = registry.suite(&experiment.suite)?;
        let plan = Plan::of(&experiment, &suite.schema())?;
        let lacking =
            |what: &str| Error::input(self.run.display(), format!("it has no such {what}"));
        let point = run.manifest.points.iter().find(|point| point.id == self.point);
        let point = point.ok_or_else(|| lacking("point"))?;
        let stage = plan.stages.iter().find(|stage| stage.id == point.index);
        let spec = experiment.datasets.iter().find(|spec| spec.name == point.dataset);
        let stored = run.manifest.datasets.iter().find(|info| info.name == point.dataset);
        let (Some(stage), Some(spec), Some(stored)) = (stage, spec, stored) else {
            return Err(lacking("point"));
        };

        run.check_data_is_there(spec)?;
        let dataset = suite.load(spec, experiment.seed)?;
        let (hash, earlier_hash) = (dataset.hash()?, dataset.earlier_hash());
        if !stored.has_same_content(&DatasetInfo { hash, earlier_hash, ..stored.clone() }) {
            return Err(Error::other_data(&self.run, &[&spec.name]));
        }
        let prepared = dataset.prepare(&stage.settings, experiment.seed)?;
        if let Some(folder) = &self.out {
            export(folder, &monitor, |folder| prepared.hand_over(folder, true))?;
        }
        let config = prepared.config_json()?;
        let answer = match &self.query {
            Some(id) => {
                monitor.step("finding the right answer", "choose another query");
                let query = point.queries.iter().find(|query| query.id == *id);
                Some(prepared.right_answer(query.ok_or_else(|| lacking("query"))?)?)
            }
            None => None,
        };
        drop(monitor);
        print_json(&json!({ "synthetic": stored.synthetic, "config": config, "answer": answer }))?;
        Ok(Outcome::Success)
    }
}

/// Has `write` fill a temporary folder, and moves its files into `out` once all are whole.
fn export(
    out: &Path,
    monitor: &Monitor,
    write: impl FnOnce(&Path) -> io::Result<()>,
) -> Result<()> {
    monitor.step(format_args!("writing to {}", out.display()), CURE);
    let failed = Error::io("write to", out);
    let folder = Temporary::folder_in(out).map_err(&failed)?;
    write(folder.path()).map_err(&failed)?;
    let mut moves = Vec::new();
    for entry in fs::read_dir(folder.path()).map_err(&failed)? {
        let entry = entry.map_err(&failed)?;
        let (new, path) = (entry.path(), out.join(entry.file_name()));
        if !files::is_replaceable(&path, |old| has_first_line_of(old, &new))? {
            return Err(Error::NotOurs { flag: "--out", kind: "an export", path });
        }
        moves.push((new, path));
    }
    moves.iter().try_for_each(|(new, path)| fs::rename(new, path)).map_err(failed)
}

/// An exported file has no mark but its header.
fn has_first_line_of(old: &Path, new: &Path) -> io::Result<bool> {
    let (mut line, mut start) = (Vec::new(), Vec::new());
    BufReader::new(File::open(new)?).read_until(b'\n', &mut line)?;
    File::open(old)?.take(line.len() as u64).read_to_end(&mut start)?;
    Ok(start == line)
}
