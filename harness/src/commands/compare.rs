use std::path::PathBuf;

use starbench_reports::{Gates, Run, compare};

use super::Verb;
use crate::error::{Outcome, Result};
use crate::output::print;
use crate::registry::Registry;

/// Compare two runs in a Markdown table, and fail on a changed answer or more work
#[derive(clap::Args)]
pub(crate) struct Compare {
    /// The run directory to compare against
    old_run: PathBuf,

    /// The run directory to judge
    new_run: PathBuf,

    /// Fail if a work counter grew by more than this
    #[arg(long, value_name = "PERCENT", default_value = "5", value_parser = share)]
    max_work_growth: f64,

    /// Also fail if a strategy is surely slower by more than this. Off by default, because shared
    /// machines are noisy
    #[arg(long, value_name = "PERCENT", value_parser = share)]
    max_slowdown: Option<f64>,
}

fn share(percent: &str) -> Result<f64, &'static str> {
    let percent = percent.trim_end_matches('%').parse().ok();
    let percent = percent.filter(|percent: &f64| percent.is_finite() && *percent >= 0.0);
    Ok(percent.ok_or("write a percentage of 0 or more, such as 10")? / 100.0)
}

impl Verb for Compare {
    const NAME: &str = "compare";
    const EXAMPLES: &str = "starbench compare runs/main runs/branch\n\
                            starbench compare runs/main runs/branch --max-slowdown 20";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let mut gates = Gates::default();
        (gates.max_work_growth, gates.max_slowdown) = (self.max_work_growth, self.max_slowdown);
        let comparison =
            compare(&Run::open(&[self.old_run])?, &Run::open(&[self.new_run])?, &gates)?;
        print(comparison.markdown())?;
        Ok(Outcome::passed_if(comparison.passed()))
    }
}
