//! Holds the answers to one query to the oracle's, for any suite.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::time::Duration;

use serde_json::value::RawValue;
use starbench_reports::manifest::{Checked, Status};

use super::contract::{ANSWER_SIZE, AnswerOf};
use super::{AnswerPlace, Deadline, Measures, Reply, Suite, WorkloadQuery};
use crate::digest;
use crate::error::{Error, Result};
use crate::worker::{Failure, read_json};

/// The checker of one query. It consults the oracle only once, and only when an answer arrives,
/// so a query that is too hard for every strategy costs no more than their time-outs.
pub(crate) trait QueryChecker {
    /// What the oracle found out about the query itself, once it was consulted.
    fn query_measures(&self) -> &[(&'static str, f64)];
    fn own_settings(&self) -> Vec<(&'static str, String)>;
    fn timed_measures(&self, quality: &Measures, seconds: f64) -> Measures;
    /// An answer that need not be `exact` passes if each of its hits is true. With a `place`,
    /// the suite may store an answer that passed.
    fn check(
        &mut self,
        answer: &RawValue,
        counters: &BTreeMap<String, u64>,
        exact: bool,
        place: Option<&AnswerPlace<'_>>,
    ) -> Result<Result<Verified, Failure>>;
}

/// What is recorded of an answer that passed.
#[derive(Clone)]
pub(crate) struct Verified {
    pub(crate) digest: String,
    pub(crate) quality: Measures,
    pub(crate) checked: Checked,
}

enum Oracle<S: Suite> {
    NotAsked,
    Answered(S::Expected),
    OutOfTime,
}

pub(super) struct Checker<S: Suite> {
    stage: Rc<S>,
    asked: WorkloadQuery<S>,
    limit: Duration,
    oracle: Oracle<S>,
    query_measures: Measures,
    /// The replies that passed, by a hash of their text. Most repeats need no second check.
    passed: HashMap<String, Verified>,
}

impl<S: Suite> Checker<S> {
    pub(super) fn new(stage: Rc<S>, asked: WorkloadQuery<S>, limit: Duration) -> Self {
        let (query_measures, passed) = (Vec::new(), HashMap::new());
        Self { stage, asked, limit, oracle: Oracle::NotAsked, query_measures, passed }
    }

    fn consult_oracle(&mut self) -> Result<()> {
        if matches!(self.oracle, Oracle::NotAsked) {
            self.stage.prepare_oracle();
            let found = self.stage.expect_until(&self.asked, &Deadline::after(self.limit))?;
            (self.oracle, self.query_measures) = match found {
                Some((expected, measures)) => (Oracle::Answered(expected), measures),
                None => (Oracle::OutOfTime, Vec::new()),
            };
        }
        Ok(())
    }

    fn verify(
        &mut self,
        answer: &AnswerOf<S>,
        counters: &BTreeMap<String, u64>,
        exact: bool,
    ) -> Result<(Measures, Checked), String> {
        let (stage, asked) = (&self.stage, &self.asked);
        if let Oracle::Answered(expected) = &self.oracle {
            let deadline = &Deadline::after(self.limit);
            let reply = Reply { answer, counters, deadline };
            let quality = if exact {
                stage.check(asked, expected, reply)
            } else {
                stage.check_hits(asked, reply)
            };
            if !deadline.stopped_work() {
                let mut quality = quality?;
                let ranking = stage.ranking(asked, expected, answer);
                quality.extend(ranking.iter().flat_map(|ranking| ranking.measures()));
                return Ok((quality, Checked::Complete));
            }
            self.oracle = Oracle::OutOfTime;
        }
        let deadline = &Deadline::after(self.limit);
        let quality = stage.check_hits(asked, Reply { answer, counters, deadline })?;
        Ok((quality, if deadline.stopped_work() { Checked::None } else { Checked::Hits }))
    }
}

impl<S: Suite> QueryChecker for Checker<S> {
    fn query_measures(&self) -> &[(&'static str, f64)] {
        &self.query_measures
    }

    fn own_settings(&self) -> Vec<(&'static str, String)> {
        S::own_settings(&self.asked)
    }

    fn timed_measures(&self, quality: &Measures, seconds: f64) -> Measures {
        S::timed_measures(quality, seconds)
    }

    fn check(
        &mut self,
        answer: &RawValue,
        counters: &BTreeMap<String, u64>,
        exact: bool,
        place: Option<&AnswerPlace<'_>>,
    ) -> Result<Result<Verified, Failure>> {
        let strategy = place.map(|place| place.strategy);
        let reply_hash = digest::of_value(&(answer.get(), counters, exact, strategy))?;
        if let Some(verified) = self.passed.get(&reply_hash) {
            return Ok(Ok(verified.clone()));
        }
        let answer: AnswerOf<S> = match read_json(answer.get()) {
            Ok(answer) => answer,
            Err(error) => return Ok(Err(Failure::crash(format!("a malformed answer: {error}")))),
        };
        self.consult_oracle()?;
        let (mut quality, checked) = match self.verify(&answer, counters, exact) {
            Ok(passed) => passed,
            Err(fault) => return Ok(Err(Failure::new(Status::Wrong, fault))),
        };
        if let (Some(place), Oracle::Answered(expected)) = (place, &self.oracle) {
            let stored = self.stage.store_answer(place, &self.asked, expected, &answer);
            stored.map_err(Error::io("write to", place.run_directory))?;
        }
        quality.push((ANSWER_SIZE, S::answer_size(&answer) as f64));
        let digest = digest::of_value(&S::canonical_answer(&self.asked.query, &answer))?;
        let verified = Verified { digest, quality, checked };
        self.passed.insert(reply_hash, verified.clone());
        Ok(Ok(verified))
    }
}
