use std::collections::HashMap;
use std::path::PathBuf;

use starbench_reports::manifest::MEASUREMENTS_FILE;
use starbench_reports::{CompareOptions, QualityGate, Run, compare_pairs};

use super::Verb;
use crate::digest;
use crate::error::{Error, Outcome, Result};
use crate::limits::{LimitArgs, Monitor};
use crate::output::print;
use crate::registry::Registry;

/// Compare two runs in a Markdown table, and fail on a changed answer, more work or less quality
#[derive(clap::Args)]
pub(crate) struct Compare {
    /// The run directory to compare against
    old_run: PathBuf,

    /// The run directory to judge
    new_run: PathBuf,

    /// Further pairs of the same two runs, made alternately, for an interval on time over the pairs
    #[arg(value_name = "OLD_RUN NEW_RUN")]
    more_runs: Vec<PathBuf>,

    /// Take this strategy to be the same in both runs, whatever its hash says, so that it measures
    /// how the machine's speed changed
    #[arg(long, value_name = "NAME")]
    unchanged: Vec<String>,

    /// Fail if a work counter grew by more than this
    #[arg(long, value_name = "PERCENT", default_value = "5", value_parser = share)]
    max_work_growth: f64,

    /// Also fail if a strategy is surely slower by more than this. Off by default, because shared
    /// machines are noisy
    #[arg(long, value_name = "PERCENT", value_parser = share)]
    max_slowdown: Option<f64>,

    /// Fail if recall, precision or another measure of quality fell by more than this at a setting
    #[arg(long, value_name = "SHARE", default_value = "0.01", value_parser = recall)]
    #[arg(visible_alias = "max-recall-drop")]
    max_quality_drop: f64,

    /// Also fail if an approximate strategy's mean recall at a setting is below this
    #[arg(long, value_name = "RECALL", value_parser = recall)]
    min_recall: Option<f64>,

    /// Also fail if this measure is below the value at a setting, as in ndcg=0.4. A value alone is
    /// for the suite's first measure, and mine:ndcg=0.4 is for one strategy
    #[arg(long, value_name = "[NAME:][COLUMN=]VALUE", value_parser = minimum)]
    min_quality: Vec<QualityGate>,

    /// Do not fail because a strategy of the old run is gone
    #[arg(long)]
    allow_removed: bool,

    /// Do not fail because a query or build that took under half the time limit now stops, or
    /// because stops lowered the quality
    #[arg(long)]
    allow_stops: bool,

    #[command(flatten)]
    limits: LimitArgs,
}

fn recall(text: &str) -> Result<f64, &'static str> {
    let recall = if text.ends_with('%') { share(text).ok() } else { text.parse().ok() };
    recall
        .filter(|recall| (0.0..=1.0).contains(recall))
        .ok_or("write a number from 0 to 1, such as 0.9")
}

fn minimum(text: &str) -> Result<QualityGate, &'static str> {
    let (strategy, rest) = text.rsplit_once(':').unwrap_or(("", text));
    let (column, value) = rest.rsplit_once('=').unwrap_or(("", rest));
    let given = |name: &str| Some(name.trim().to_owned()).filter(|name| !name.is_empty());
    let mut gate = QualityGate::default();
    (gate.strategy, gate.column) = (given(strategy), given(column));
    gate.least = recall(value.trim())?;
    Ok(gate)
}

fn share(percent: &str) -> Result<f64, &'static str> {
    let percent = percent.trim_end_matches('%').parse().ok();
    let percent = percent.filter(|percent: &f64| percent.is_finite() && *percent >= 0.0);
    Ok(percent.ok_or("write a percentage of 0 or more, such as 10")? / 100.0)
}

fn check_pairs(directories: &[PathBuf]) -> Result<()> {
    if let [last] = directories.chunks_exact(2).remainder() {
        return Err(Error::usage(format!(
            "{} has no new run to go with it; give runs in pairs, as OLD NEW OLD NEW",
            last.display()
        )));
    }
    // A run that counted twice would make the pairs seem to agree better than they do.
    let mut seen = HashMap::new();
    for directory in directories.iter().filter(|_| directories.len() > 2) {
        let rows = digest::of_file(&directory.join(MEASUREMENTS_FILE)).ok();
        if let Some(earlier) = rows.and_then(|rows| seen.insert(rows, directory)) {
            return Err(Error::usage(format!(
                "one run is given twice, as {} and {}; measure both sides anew for each pair",
                earlier.display(),
                directory.display()
            )));
        }
    }
    Ok(())
}

impl Verb for Compare {
    const NAME: &str = "compare";
    const EXAMPLES: &str = "starbench compare runs/main runs/branch\n\
                            starbench compare runs/main runs/branch --max-slowdown 20 --unchanged sieve\n\
                            starbench compare old-1 new-1 old-2 new-2 old-3 new-3 --max-slowdown 10\n\
                            starbench compare runs/main runs/branch --min-recall 0.9\n\
                            starbench compare runs/main runs/branch --min-quality precision_at_10=0.4";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let mut options = CompareOptions::default();
        (options.unchanged, options.min_quality) = (self.unchanged, self.min_quality);
        let gates = &mut options.gates;
        (gates.max_work_growth, gates.max_slowdown) = (self.max_work_growth, self.max_slowdown);
        (gates.max_recall_drop, gates.min_recall) = (self.max_quality_drop, self.min_recall);
        (gates.allow_removed, gates.allow_stops) = (self.allow_removed, self.allow_stops);
        let directories = [vec![self.old_run, self.new_run], self.more_runs].concat();
        let monitor = Monitor::start(self.limits)?;
        monitor.step("comparing the runs", "compare fewer or smaller runs");
        check_pairs(&directories)?;
        let mut runs = Vec::new();
        for directory in directories {
            runs.push(Run::open(&[directory])?);
        }
        let pairs: Vec<(&Run, &Run)> = runs.chunks(2).map(|pair| (&pair[0], &pair[1])).collect();
        let comparison = compare_pairs(&pairs, &options)?;
        drop(monitor);
        print(comparison.markdown())?;
        Ok(Outcome::passed_if(comparison.passed()))
    }
}
