//! `starbench check`: holds strategies to the oracle on small, awkward cases.

mod caller;
mod case_runner;
mod counter_example;
mod selection;
mod summary;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use starbench_algorithms::star::cases::{self, Case};
use starbench_experiments::{StrategySpec, parse_duration};
use starbench_reports::manifest::Status;

use self::case_runner::{CaseResult, CaseRunner};
use self::selection::Selection;
use self::summary::Summary;
use crate::commands::Verb;
use crate::error::{Outcome, Result};
use crate::files::signals;
use crate::output::{inform, print};
use crate::registry::Registry;
use crate::worker::Failure;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
/// Each try at a smaller case may cost a restart or a whole time-out, so shrinking has a budget.
const SHRINK_TIME: Duration = Duration::from_secs(30);

/// Test a STAR strategy against the oracle on edge cases and random ones
///
/// On a wrong answer or a crash it writes the smallest failing case that it can find. A time-out
/// is no failure: it is reported apart, and checking goes on.
#[derive(clap::Args)]
pub(crate) struct Check {
    #[command(flatten)]
    selection: Selection,

    /// How many random cases to try after the edge cases
    #[arg(long, default_value_t = 300, value_name = "N")]
    cases: u64,

    /// The seed of the first random case
    #[arg(long, default_value_t = 0)]
    seed: u64,

    /// The time limit for one case [default: 10s]
    #[arg(long, value_parser = parse_duration, value_name = "TIME")]
    timeout: Option<Duration>,

    /// Where to write a counter-example
    #[arg(long, default_value = "counter-example.json", value_name = "FILE")]
    out: PathBuf,

    /// Try only the counter-example in this file
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,

    /// Put each case to the program that started this one
    #[arg(long, hide = true)]
    ask_caller: bool,
}

impl Verb for Check {
    const NAME: &str = "check";
    const EXAMPLES: &str = "starbench check prop\n\
                            starbench check experiment.yaml\n\
                            starbench check \"python3 mine.py\"\n\
                            starbench check \"python3 mine.py\" --approximate --search keep=0.5,1\n\
                            starbench check \"python3 mine.py\" --replay counter-example.json";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let variants = self.selection.variants(registry)?;
        let replayed = self.replay.as_deref().map(counter_example::read).transpose()?;
        if replayed.is_none() {
            counter_example::GUARD.check(&self.out)?;
        }
        let mut all_were_checked = true;
        for variant in &variants {
            let mut runner = CaseRunner::new(variant, self.timeout(), self.ask_caller)?;
            let mut summary = Summary::new(variant, self.timeout());
            for case in self.all_cases(replayed.as_ref()) {
                match runner.try_case(&case)? {
                    CaseResult::Right { hits } => summary.add_right(hits),
                    CaseResult::Declined => summary.add_declined(),
                    CaseResult::TimedOut => summary.add_timeout(&case.name),
                    CaseResult::NotStarted(failure) => return report_start(variant, &failure),
                    CaseResult::Failed(failure) => {
                        return self.report_failure(variant, case, failure, &mut runner);
                    }
                }
                if summary.never_answers() {
                    break;
                }
            }
            print(&summary)?;
            all_were_checked &= summary.has_answers();
        }
        Ok(Outcome::passed_if(all_were_checked))
    }
}

impl Check {
    fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(DEFAULT_TIMEOUT)
    }

    fn all_cases(&self, replayed: Option<&Case>) -> Box<dyn Iterator<Item = Case>> {
        if let Some(case) = replayed {
            return Box::new(std::iter::once(case.clone()));
        }
        let seed = self.seed;
        let random = (0..self.cases).map(move |n| cases::random(seed.wrapping_add(n)));
        Box::new(cases::battery().into_iter().chain(random))
    }

    fn report_failure(
        &self,
        variant: &StrategySpec,
        mut case: Case,
        mut failure: Failure,
        runner: &mut CaseRunner<'_>,
    ) -> Result<Outcome> {
        // A signal to the whole job ends the worker too, which is no failure of the strategy.
        signals::wait_if_interrupted();
        if self.replay.is_none() {
            inform("Found a failure; shrinking it");
            (case, failure) = shrink(case, failure, runner);
        }
        let fault = format!("{}: {}", failure.status.as_str(), failure.note);
        print(format_args!("{} fails on the case `{}`\n{fault}", variant.name, case.name))?;
        print(counter_example::describe(&case)?)?;
        if self.replay.is_none() {
            counter_example::write(&self.out, fault, case.clone())?;
        }
        if self.ask_caller {
            runner.show_to_caller(&case)?;
        } else if self.replay.is_none() {
            print(format_args!(
                "The shrunken case is in {}. Try it again with: starbench check {}",
                self.out.display(),
                self.replay_arguments()
            ))?;
        }
        Ok(Outcome::FailedCheck)
    }

    fn replay_arguments(&self) -> String {
        let mut words = self.selection.arguments();
        if let Some(timeout) = self.timeout {
            words.extend(["--timeout".into(), format!("{}s", timeout.as_secs_f64())]);
        }
        words.extend(["--replay".into(), self.out.to_string_lossy().into_owned()]);
        crate::shell::joined(words)
    }
}

/// A program that fails before it has seen a case would fail on every one, so none is kept.
fn report_start(variant: &StrategySpec, failure: &Failure) -> Result<Outcome> {
    let advice = match failure.status {
        Status::Timeout => ". Flush after each reply, and leave slow work until `build`",
        _ => "",
    };
    print(format_args!(
        "{} fails before its first case\n{}: {}{advice}",
        variant.name,
        failure.status.as_str(),
        failure.note
    ))?;
    Ok(Outcome::FailedCheck)
}

/// The smallest case found that fails with the same status, and how it fails.
fn shrink(case: Case, mut failure: Failure, runner: &mut CaseRunner<'_>) -> (Case, Failure) {
    let start = Instant::now();
    let smallest = cases::shrink(case, |smaller| {
        start.elapsed() < SHRINK_TIME
            && match runner.try_case(smaller) {
                Ok(CaseResult::Failed(again)) if again.status == failure.status => {
                    failure = again;
                    true
                }
                _ => false,
            }
    });
    (smallest, failure)
}
