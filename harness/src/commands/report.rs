use std::path::{Path, PathBuf};

use starbench_reports::Run;

use super::Verb;
use crate::error::{Error, Outcome, Result};
use crate::output::{print, warn};
use crate::registry::Registry;

/// Render a run's report again without measuring, or merge its shards
#[derive(clap::Args)]
pub(crate) struct Report {
    /// A run directory, or one for each shard
    #[arg(required = true, value_name = "RUN_DIR")]
    runs: Vec<PathBuf>,

    /// Where to write [default: the first RUN_DIR]. Another folder also gets the merged
    /// measurements, so that `compare` can read it
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Verb for Report {
    const NAME: &str = "report";
    const EXAMPLES: &str = "starbench report runs/quick\n\
                            starbench report shard-1 shard-2 --out merged";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let run = Run::open(&self.runs)?;
        let out = self.out.as_ref().unwrap_or(&self.runs[0]);
        let is_out = |input: &PathBuf| {
            out.canonicalize().is_ok_and(|o| input.canonicalize().is_ok_and(|i| i == o))
        };
        std::fs::create_dir_all(out).map_err(Error::io("create", out))?;
        if !self.runs.iter().any(is_out) {
            crate::run::merge(&self.runs, out)?;
        }
        publish(&run, out)
    }
}

/// Writes the report, and prints its summary and path.
pub(super) fn publish(run: &Run, out: &Path) -> Result<Outcome> {
    run.render(out)?;
    run.warnings().iter().for_each(warn);
    print(run.summary())?;
    print(format_args!("\nReport: {}", out.join("report.html").display()))?;
    Ok(Outcome::passed_if(!run.has_failures()))
}
