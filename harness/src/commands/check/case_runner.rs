//! Puts cases to one strategy's worker, and replaces the worker when it is lost.

use std::sync::Arc;
use std::time::Duration;

use serde_json::value::to_raw_value;
use starbench_algorithms::star::cases::Case;
use starbench_algorithms::star::{Checker, Hit, Violation};
use starbench_experiments::StrategySpec;
use starbench_reports::manifest::Status;
use tempfile::TempDir;

use crate::error::{Error, Result};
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
    folder: TempDir,
    worker: Option<Worker>,
}

impl<'a> CaseRunner<'a> {
    pub(super) fn new(strategy: &'a StrategySpec, timeout: Duration) -> Result<Self> {
        let build = timeout.max(LEAST_BUILD_TIME);
        Ok(Self {
            strategy,
            launch: Launch::new(StarSuite::NAME, strategy)?,
            limits: Limits { query: timeout, build, memory_bytes: None },
            folder: TempDir::new().map_err(Error::io("write to", &std::env::temp_dir()))?,
            worker: None,
        })
    }

    pub(super) fn try_case(&mut self, case: &Case) -> Result<CaseResult> {
        let mut worker = match self.worker.take() {
            Some(worker) => worker,
            None => {
                let mut worker = Worker::spawn(&self.launch, self.limits)?;
                if let Err(failure) = worker.greet() {
                    return Ok(CaseResult::NotStarted(failure));
                }
                worker
            }
        };
        let data = Arc::new(case.data.clone());
        let stage = StarSuite::new(&data, Arc::clone(&data), case.grid);
        let folder = self.folder.path();
        stage.hand_over(folder, self.launch.is_outside()).map_err(Error::io("write to", folder))?;
        let config = stage.config_json()?;
        let query = to_raw_value(&case.query).map_err(Error::internal)?;

        let verified_hits = worker.build(folder, &config, &self.strategy.build).and_then(|_| {
            let reply = worker.ask(&query, &self.strategy.search)?;
            let hits: Vec<Hit> = read_json(reply.message.answer.get())
                .map_err(|error| Failure::crash(format!("a malformed answer: {error}")))?;
            self.verify(stage.checker(), case, &hits).map(|()| hits.len())
        });
        if verified_hits.as_ref().err().is_none_or(Failure::spares_worker) {
            self.worker = Some(worker);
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
