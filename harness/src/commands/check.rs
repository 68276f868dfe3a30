//! `starbench check`: holds one strategy to the oracle on small, awkward cases.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use starbench_algorithms::star::Hit;
use starbench_algorithms::star::cases::{self, Case};
use starbench_experiments::{StrategySpec, parse_duration, unknown_name};
use starbench_reports::manifest::Status;
use tempfile::TempDir;

use crate::commands::Verb;
use crate::error::{Error, Outcome, Result};
use crate::output::{inform, print};
use crate::registry::Registry;
use crate::suite::{AnyStage, Suite};
use crate::suites::star::StarSuite;
use crate::worker::{Failure, Launch, Limits, Worker};

const FILE_VERSION: u32 = 1;
/// Each try at shrinking a hang costs a whole time-out, so shrinking has a budget.
const SHRINK_TIME: Duration = Duration::from_secs(30);

/// Test a STAR strategy against the oracle on edge cases and random ones
///
/// On a failure it writes the smallest failing case that it can find.
#[derive(clap::Args)]
pub(crate) struct Check {
    /// A registered strategy, or in quotes the command of an outside program
    strategy: String,

    /// How many random cases to try after the edge cases
    #[arg(long, default_value_t = 300, value_name = "N")]
    cases: u64,

    /// The seed of the first random case
    #[arg(long, default_value_t = 0)]
    seed: u64,

    /// The time limit for one case
    #[arg(long, default_value = "10s", value_parser = parse_duration, value_name = "TIME")]
    timeout: Duration,

    /// Where to write a counter-example
    #[arg(long, default_value = "counter-example.json", value_name = "FILE")]
    out: PathBuf,

    /// Try only the counter-example in this file
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
}

/// The stored form of a failing case.
#[derive(Serialize, Deserialize)]
struct CounterExample {
    format_version: u32,
    fault: String,
    case: Case,
}

impl Verb for Check {
    const NAME: &str = "check";
    const EXAMPLES: &str = "starbench check prop\n\
                            starbench check 'python3 mine.py'\n\
                            starbench check 'python3 mine.py' --replay counter-example.json";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let limits = Limits {
            query: self.timeout,
            build: self.timeout.max(Duration::from_secs(10)),
            memory_bytes: None,
        };
        let scratch = TempDir::new().map_err(Error::io("write to", &std::env::temp_dir()))?;
        let mut examiner =
            Examiner { launch: self.launch(registry)?, limits, scratch, worker: None };
        let (mut passed, mut declined) = (0, 0);
        for case in self.all_cases()? {
            match examiner.try_case(&case)? {
                Ok(()) => passed += 1,
                Err(failure) if is_refusal(&failure) => declined += 1,
                Err(failure) => return self.report_failure(case, failure, &mut examiner),
            }
        }
        if passed == 0 {
            print(format_args!("{} declined every case, so nothing was checked.", self.strategy))?;
        } else {
            print(format_args!(
                "{} is right on {passed} cases and declined {declined}.",
                self.strategy
            ))?;
        }
        Ok(Outcome::passed_if(passed > 0))
    }
}

fn is_refusal(failure: &Failure) -> bool {
    matches!(failure.status, Status::Declined | Status::Limit)
}

impl Check {
    fn launch(&self, registry: &Registry) -> Result<Launch> {
        let (text, registered) =
            (&self.strategy, registry.suite(StarSuite::NAME)?.schema().strategies);
        let spec = if registered.contains(&text.as_str()) {
            Some(StrategySpec::registered(text))
        } else {
            StrategySpec::outside("outside", text).filter(|_| text.contains([' ', '/', '\\']))
        };
        let spec = spec.ok_or_else(|| {
            let unknown = unknown_name("strategy", text, &registered);
            Error::Usage(format!("{unknown}; give a program as ./mine or 'python3 mine.py'"))
        })?;
        Launch::new(StarSuite::NAME, &spec)
    }

    fn all_cases(&self) -> Result<Box<dyn Iterator<Item = Case>>> {
        if let Some(path) = &self.replay {
            return Ok(Box::new(std::iter::once(read_case(path)?)));
        }
        let seed = self.seed;
        let random = (0..self.cases).map(move |n| cases::random(seed.wrapping_add(n)));
        Ok(Box::new(cases::battery().into_iter().chain(random)))
    }

    fn report_failure(
        &self,
        case: Case,
        mut failure: Failure,
        examiner: &mut Examiner,
    ) -> Result<Outcome> {
        let heading = format!("{} fails on the case `{}`", self.strategy, case.name);
        if self.replay.is_some() {
            print(format_args!("{heading}\n{}: {}", failure.status.as_str(), failure.note))?;
            return Ok(Outcome::FailedCheck);
        }
        inform("Found a failure; shrinking it");
        let start = Instant::now();
        let case = cases::shrink(case, |smaller| {
            start.elapsed() < SHRINK_TIME
                && match examiner.try_case(smaller) {
                    Ok(Err(again)) if again.status == failure.status => {
                        failure = again;
                        true
                    }
                    _ => false,
                }
        });
        let fault = format!("{}: {}", failure.status.as_str(), failure.note);
        print(format_args!("{heading}\n{fault}"))?;
        let stored = CounterExample { format_version: FILE_VERSION, fault, case };
        let json = serde_json::to_vec_pretty(&stored).map_err(Error::internal)?;
        fs::write(&self.out, json).map_err(Error::io("write", &self.out))?;
        let out = self.out.to_string_lossy();
        let words =
            shlex::try_join([self.strategy.as_str(), "--replay", &out]).map_err(Error::internal)?;
        print(format_args!(
            "The shrunken case is in {out}. Try it again with: starbench check {words}"
        ))?;
        Ok(Outcome::FailedCheck)
    }
}

fn read_case(path: &Path) -> Result<Case> {
    let bytes = fs::read(path).map_err(Error::io("read", path))?;
    match serde_json::from_slice(&bytes) {
        Ok(CounterExample { format_version: FILE_VERSION, case, .. }) => Ok(case),
        Ok(stored) => Err(Error::NewerFormat { path: path.into(), version: stored.format_version }),
        Err(error) => {
            Err(Error::input(path.display(), format!("{error}; give a file that `check` wrote")))
        }
    }
}

/// Puts cases to one worker, and replaces it when it is lost.
struct Examiner {
    launch: Launch,
    limits: Limits,
    scratch: TempDir,
    worker: Option<Worker>,
}

impl Examiner {
    fn try_case(&mut self, case: &Case) -> Result<Result<(), Failure>> {
        let data = Arc::new(case.data.clone());
        let stage = StarSuite::new(&data, Arc::clone(&data), case.grid);
        let folder = self.scratch.path();
        stage.hand_over(folder, self.launch.is_outside()).map_err(Error::io("write to", folder))?;
        let config = stage.config_json()?;
        let query = serde_json::value::to_raw_value(&case.query).map_err(Error::internal)?;
        let is_new = self.worker.is_none();
        let mut worker =
            self.worker.take().map_or_else(|| Worker::spawn(&self.launch, self.limits), Ok)?;

        let mut examine = || {
            if is_new {
                worker.greet()?;
            }
            worker.build(folder, &config, &Default::default())?;
            let reply = worker.ask(&query, &Default::default())?;
            let hits: Vec<Hit> = serde_json::from_str(reply.message.answer.get())
                .map_err(|error| Failure::crash(format!("a malformed answer: {error}")))?;
            let checked =
                stage.checker().check(&case.query, &stage.checker().expected(&case.query), &hits);
            checked.map_err(|violation| Failure::new(Status::Wrong, violation))
        };
        let result = examine();
        if result.as_ref().err().is_none_or(Failure::spares_worker) {
            self.worker = Some(worker);
        }
        Ok(result)
    }
}
