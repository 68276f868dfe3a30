//! Puts cases to one strategy's worker, and replaces the worker when it is lost.

use std::sync::Arc;
use std::time::Duration;

use serde_json::value::to_raw_value;
use starbench_algorithms::star::cases::Case;
use starbench_algorithms::star::{Checker, Hit, Violation, oracle};
use starbench_experiments::StrategySpec;
use starbench_reports::manifest::Status;

use super::caller::{self, Message};
use crate::error::{Error, Result};
use crate::files::Temporary;
use crate::suite::{AnyStage, Suite};
use crate::suites::star::StarSuite;
use crate::worker::{Failure, Launch, Limits, Worker, read_json};

/// Starting and building get at least this long, however short the limit for a query is.
/// It is the time that the protocol allows for `hello`.
const LEAST_BUILD_TIME: Duration = Duration::from_secs(30);

pub(super) enum CaseResult {
    Right {
        hits: usize,
    },
    /// The strategy declined the case, or stopped at a limit of its own.
    Declined,
    TimedOut,
    /// The program failed before it was given the case.
    NotStarted(Failure),
    Failed(Failure),
}

pub(super) struct CaseRunner<'a> {
    strategy: &'a StrategySpec,
    launch: Launch,
    limits: Limits,
    /// Where the worker finds the data of the current case.
    folder: Temporary,
    worker: Option<Worker>,
    /// Whether [the caller](caller) answers, so that no worker is started.
    asks_caller: bool,
}

impl<'a> CaseRunner<'a> {
    pub(super) fn new(
        strategy: &'a StrategySpec,
        timeout: Duration,
        asks_caller: bool,
    ) -> Result<Self> {
        let (build, parent) = (timeout.max(LEAST_BUILD_TIME), std::env::temp_dir());
        Ok(Self {
            strategy,
            launch: Launch::new(StarSuite::NAME, strategy)?,
            limits: Limits { query: timeout, build, memory_bytes: None },
            folder: Temporary::folder_in(&parent).map_err(Error::io("write to", &parent))?,
            worker: None,
            asks_caller,
        })
    }

    pub(super) fn try_case(&mut self, case: &Case) -> Result<CaseResult> {
        if !self.asks_caller && self.worker.is_none() {
            let mut worker = Worker::spawn(&self.launch, self.limits)?;
            if let Err(failure) = worker.greet() {
                return Ok(CaseResult::NotStarted(failure));
            }
            self.worker = Some(worker);
        }
        let stage = self.hand_over(case)?;
        let answer = match &mut self.worker {
            Some(worker) => {
                let StrategySpec { build, search, .. } = self.strategy;
                let query = to_raw_value(&case.query).map_err(Error::internal)?;
                let built = worker.build(self.folder.path(), &stage.config_json()?, build);
                built.and_then(|_| worker.ask(&query, search)).map(|reply| reply.message.answer)
            }
            None => caller::ask(&self.message(case, None))?,
        };
        let verified_hits = answer.and_then(|answer| {
            let hits: Vec<Hit> = read_json(answer.get())
                .map_err(|error| Failure::crash(format!("a malformed answer: {error}")))?;
            self.verify(stage.checker(), case, &hits).map(|()| hits.len())
        });
        if verified_hits.as_ref().is_err_and(|failure| !failure.spares_worker()) {
            self.worker = None;
        }
        Ok(match verified_hits {
            Ok(hits) => CaseResult::Right { hits },
            Err(failure) => match failure.status {
                Status::Declined | Status::Limit => CaseResult::Declined,
                Status::Timeout => CaseResult::TimedOut,
                _ => CaseResult::Failed(failure),
            },
        })
    }

    /// Gives the caller the case that failed, with its right answer.
    pub(super) fn show_to_caller(&self, case: &Case) -> Result<()> {
        self.hand_over(case)?;
        let expected = oracle::search(&case.data, &case.grid, &case.query);
        caller::ask(&self.message(case, Some(expected))).map(drop)
    }

    fn hand_over(&self, case: &Case) -> Result<StarSuite> {
        let (data, folder) = (Arc::new(case.data.clone()), self.folder.path());
        let stage = StarSuite::new(&data, Arc::clone(&data), case.grid);
        stage.hand_over(folder, self.launch.is_outside()).map_err(Error::io("write to", folder))?;
        Ok(stage)
    }

    fn message<'m>(&'m self, case: &'m Case, expected: Option<Vec<Hit>>) -> Message<'m> {
        let StrategySpec { build, search, .. } = self.strategy;
        let (name, query, data) = (&case.name, &case.query, self.folder.path());
        Message { name, data, config: case.grid, query, build, search, expected }
    }

    fn verify(&self, checker: &Checker, case: &Case, hits: &[Hit]) -> Result<(), Failure> {
        let query = &case.query;
        let verdict = if self.strategy.exact {
            checker.check(query, &checker.expected(query), hits)
        } else {
            checker.verify_hits(query, hits)
        };
        verdict.map_err(|violation| {
            let advice = match violation {
                Violation::Missing { .. } | Violation::NotBest { .. } => {
                    ". If it is meant to be approximate, say so with --approximate or `exact: false`"
                }
                _ => "",
            };
            Failure::new(Status::Wrong, format!("{violation}{advice}"))
        })
    }
}
