//! The workers of one stage, each started and built when it is first needed.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use serde_json::value::RawValue;
use starbench_experiments::Stage;

use super::rows::{Attempt, Rows};
use super::{Inputs, Job};
use crate::error::{Error, Result};
use crate::suite::{AnyStage, QueryChecker};
use crate::worker::{Failure, Worker};

pub(super) struct Crew<'a> {
    job: &'a Job<'a>,
    inputs: &'a Inputs,
    stage: &'a Stage,
    prepared: &'a dyn AnyStage,
    scratch: PathBuf,
    /// Whether the data is in `scratch` for outside programs (`true`) or for our own workers.
    handed_over: HashSet<bool>,
    /// A worker with its index, or why that index could not be built.
    workers: HashMap<String, Result<Worker, Failure>>,
}

impl<'a> Crew<'a> {
    pub(super) fn new(
        job: &'a Job<'a>,
        inputs: &'a Inputs,
        (stage, prepared): (&'a Stage, &'a dyn AnyStage),
        scratch: PathBuf,
    ) -> Self {
        let (handed_over, workers) = (HashSet::new(), HashMap::new());
        Self { job, inputs, stage, prepared, scratch, handed_over, workers }
    }

    /// Builds the index in a fresh worker, and records that unless there are `wanted` rows already.
    pub(super) fn build(&mut self, strategy: &str, wanted: u32, rows: &mut Rows<'_>) -> Result<()> {
        self.dismiss(strategy);
        let launch = &self.inputs.launches[strategy];
        if self.handed_over.insert(launch.is_outside()) {
            let written = self.prepared.hand_over(&self.scratch, launch.is_outside());
            written.map_err(Error::io("write to", &self.scratch))?;
        }
        let config = self.prepared.config_json()?;
        let mut worker = Worker::spawn(launch, self.job.limits())?;
        let built =
            worker.greet().and_then(|_| worker.build(&self.scratch, &config, &Default::default()));
        if rows.builds(self.stage, strategy).rows < wanted {
            rows.add_build((self.stage, self.prepared), strategy, built.as_ref())?;
        }
        self.workers.insert(strategy.to_owned(), built.map(|_| worker));
        Ok(())
    }

    pub(super) fn dismiss(&mut self, strategy: &str) {
        self.workers.remove(strategy);
    }

    /// Times one call and then checks its answer. A worker that was lost is replaced first.
    pub(super) fn attempt(
        &mut self,
        strategy: &str,
        query: &RawValue,
        judge: &mut dyn QueryChecker,
        rows: &mut Rows<'_>,
    ) -> Result<Attempt> {
        let worker = match self.workers.get_mut(strategy) {
            Some(Ok(worker)) => worker,
            Some(Err(Failure { status, note, .. })) => {
                return Ok(Attempt::Failed(Failure::new(*status, format!("no index: {note}"))));
            }
            None => {
                self.build(strategy, 1, rows)?;
                return self.attempt(strategy, query, judge, rows);
            }
        };
        let failure = match worker.ask(query, &Default::default()) {
            Ok(reply) => {
                match judge.check(&reply.message.answer, &reply.message.counters, true, None)? {
                    Ok(verdict) => return Ok(Attempt::Right(reply, verdict)),
                    Err(failure) => failure,
                }
            }
            Err(failure) => failure,
        };
        if !failure.spares_worker() {
            self.dismiss(strategy);
        }
        Ok(Attempt::Failed(failure))
    }
}
