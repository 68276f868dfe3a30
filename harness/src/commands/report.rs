//! `starbench report`: renders stored runs, and merges shards.

use std::path::{Path, PathBuf};

use starbench_reports::Run;

use super::Verb;
use crate::error::{Error, Outcome, Result};
use crate::output::{print, warn};
use crate::registry::Registry;
use crate::run::{RunDirectory, merge};

/// Render a run's report again without measuring, merge its shards, or show two runs together
#[derive(clap::Args)]
pub(crate) struct Report {
    /// A run directory, one for each shard, or an old and a new run
    #[arg(required = true, value_name = "RUN_DIR")]
    runs: Vec<PathBuf>,

    /// Where to write [default: the RUN_DIR itself, or runs/NAME-merged for several]. Shards are
    /// merged there, into any earlier merge of the same run
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// With an old and a new run: take this strategy to be the same in both, whatever its hash
    /// says, so that it measures how the machine's speed changed
    #[arg(long, value_name = "NAME")]
    unchanged: Vec<String>,
}

impl Verb for Report {
    const NAME: &str = "report";
    const EXAMPLES: &str = "starbench report runs/quick\n\
                            starbench report shard-1 shard-2 --out merged\n\
                            starbench report late-shard --out merged\n\
                            starbench report runs/old runs/new --out versions";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let out = self.out.as_deref().or(match &self.runs[..] {
            [only] => Some(only.as_path()),
            _ => None,
        });
        if let [old, new] = &self.runs[..]
            && Run::are_versions(&self.runs)
        {
            let run = Run::open_versions_with_controls(old, new, &self.unchanged)?;
            let out = out.ok_or_else(|| {
                Error::usage(
                    "these are two whole runs, not shards of one; give --out DIR to show them in \
                     the same figures, or use `starbench compare`",
                )
            })?;
            return publish(&run, RunDirectory::claim_for_report(out)?.path());
        }
        if !self.unchanged.is_empty() {
            return Err(Error::usage(
                "--unchanged needs two whole runs; give an old and a new one, or leave it out",
            ));
        }
        let is_input = |out: &&Path| self.runs.iter().any(|input| is_same_folder(input, out));
        match out.filter(is_input) {
            // A measured directory gets the report, and never another directory's rows.
            Some(out) if self.runs.len() == 1 || !RunDirectory::is_merged(out) => {
                publish(&Run::open(&self.runs)?, out)
            }
            _ => {
                let merged = merge(&self.runs, out)?;
                publish(&Run::open(&[merged.path().to_owned()])?, merged.path())
            }
        }
    }
}

fn is_same_folder(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Writes the report, and prints its summary and path.
pub(super) fn publish(run: &Run, out: &Path) -> Result<Outcome> {
    run.render(out)?;
    run.warnings().iter().for_each(warn);
    print(run.summary())?;
    print(format_args!("\nReport: {}", out.join("report.html").display()))?;
    Ok(Outcome::passed_if(!run.has_failures()))
}
