//! `starbench report`: renders stored runs, and merges shards.

use std::path::{Path, PathBuf};

use starbench_experiments::parse_width;
use starbench_reports::{Presentation, Run};

use super::Verb;
use crate::error::{Error, Outcome, Result};
use crate::files;
use crate::limits::{LimitArgs, Monitor};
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

    #[command(flatten)]
    presentation: PresentationArgs,

    #[command(flatten)]
    limits: LimitArgs,
}

// A doc comment here would replace the verb's own help.
#[derive(clap::Args)]
struct PresentationArgs {
    /// Take speed-ups against this strategy
    #[arg(long, value_name = "NAME")]
    baseline: Option<String>,

    /// Show a strategy and its variants, or one variant, under another name
    #[arg(long, value_name = "NAME=TEXT", value_parser = label)]
    label: Vec<(String, String)>,

    /// Show only these strategies, in this order. The others' failures are still reported
    #[arg(long, value_name = "A,B,C")]
    strategies: Vec<String>,

    /// The width of the paper's columns, such as 3.3in or 8.4cm [default: 241pt]
    #[arg(long, value_name = "WIDTH", value_parser = parse_width)]
    column_width: Option<f64>,

    /// The width of its text across both columns [default: 506pt]
    #[arg(long, value_name = "WIDTH", value_parser = parse_width)]
    page_width: Option<f64>,
}

impl PresentationArgs {
    fn choices(&self) -> Presentation {
        let names = self.strategies.iter().flat_map(|list| split_outside_brackets(list, ','));
        let mut choices = Presentation::default();
        choices.baseline.clone_from(&self.baseline);
        choices.labels = self.label.iter().cloned().collect();
        choices.strategies = names.map(|name| name.trim().to_owned()).collect();
        choices.column_width = self.column_width;
        choices.page_width = self.page_width;
        choices
    }
}

fn label(text: &str) -> Result<(String, String), &'static str> {
    let name = split_outside_brackets(text, '=').next().unwrap_or_default();
    let label = text[name.len()..].strip_prefix('=').ok_or("write NAME=TEXT, such as mine=Ours")?;
    Ok((name.trim().to_owned(), label.trim().to_owned()))
}

/// The name of a variant has both `=` and `,` in its brackets, as in `mine[tables=2,keep=1]`.
fn split_outside_brackets(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_inside = false;
    text.split(move |letter| {
        is_inside = letter == '[' || is_inside && letter != ']';
        letter == separator && !is_inside
    })
}

impl Verb for Report {
    const NAME: &str = "report";
    const EXAMPLES: &str = "starbench report runs/quick\n\
                            starbench report runs/trial --baseline prop --label mine=Ours\n\
                            starbench report runs/trial --strategies mine,prop --column-width 8.4cm\n\
                            starbench report shard-1 shard-2 --out merged\n\
                            starbench report late-shard --out merged\n\
                            starbench report runs/old runs/new --out versions";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let monitor = Monitor::start(self.limits)?;
        monitor.step("making the report", "report on fewer or smaller runs");
        let publish = |run: &Run, out: &Path| {
            write(run, out)?;
            drop(monitor);
            announce(run, out)
        };
        let choices = &self.presentation.choices();
        let out = self.out.as_deref().or(match &self.runs[..] {
            [only] => Some(only.as_path()),
            _ => None,
        });
        if let [old, new] = &self.runs[..]
            && Run::are_versions(&self.runs)
        {
            let run = Run::open_versions_with_controls(old, new, &self.unchanged)?;
            let run = run.presented(choices)?;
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
                publish(&Run::open(&self.runs)?.presented(choices)?, out)
            }
            _ => {
                // A misspelt name is refused before the merge writes anything.
                if !choices.is_empty() {
                    Run::open(&self.runs[..1])?.presented(choices)?;
                }
                let merged = merge(&self.runs, out)?;
                let run = Run::open(&[merged.path().to_owned()])?;
                publish(&run.presented(choices)?, merged.path())
            }
        }
    }
}

fn is_same_folder(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Writes the report, and prints its summary and path.
pub(super) fn publish(run: &Run, out: &Path) -> Result<Outcome> {
    write(run, out)?;
    announce(run, out)
}

fn write(run: &Run, out: &Path) -> Result<()> {
    Ok(run.report_files()?.write(out, files::replace_unsynced)?)
}

fn announce(run: &Run, out: &Path) -> Result<Outcome> {
    run.warnings().iter().for_each(warn);
    print(run.summary())?;
    print(format_args!("\nReport: {}", out.join("report.html").display()))?;
    Ok(Outcome::passed_if(!run.has_failures()))
}
