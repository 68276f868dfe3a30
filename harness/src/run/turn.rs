//! One turn: a strategy answers a batch back to back, and only then are the answers checked.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use starbench_reports::manifest::{Flag, Status, StoredQuery};

use super::credibility::{self, Call};
use super::rows::{Attempt, RowKey};
use super::schedule::Series;
use super::session::Session;
use crate::error::Result;
use crate::suite::AnswerPlace;
use crate::worker::Failure;

/// A query that takes less than this would be slowed noticeably by a cold process.
const LEAD_IN_SECONDS: f64 = 0.005;
/// A long turn pauses this often to store its rows, so that an interruption loses little.
const LONGEST_WITHOUT_ROWS: Duration = Duration::from_secs(1);

impl<'a> Session<'a, '_> {
    /// Asks those queries of `batch` that still lack rows.
    ///
    /// Whatever ran before has taken over the processor's caches and branch predictor. So a timed
    /// turn opens with a *lead-in*, which asks the batch's short queries once without recording
    /// them. The timed calls then start from a state that only this strategy has shaped.
    pub(super) fn take_turn(
        &mut self,
        series: &Series<'a>,
        batch: &[&'a StoredQuery],
        pass: u32,
    ) -> Result<()> {
        let warmup = self.job.experiment.warmup;
        let keys = batch.iter().map(|query| series.key(query));
        let due: Vec<RowKey<'a>> = keys.filter(|&key| self.is_due(series, key)).collect();
        let history = self.histories.entry(series.index).or_default();
        let is_short =
            |key: &_| history.fastest_round_trip(*key).is_some_and(|s| s < LEAD_IN_SECONDS);
        let mut lead_in: Vec<_> = due.iter().copied().filter(is_short).collect();
        // A lead-in of one query would only ask that query twice in a row.
        if warmup == 0 || pass < warmup || lead_in.len() < 2 {
            lead_in.clear();
        }
        let mut waiting: VecDeque<_> = lead_in.into_iter().map(|key| (key, false)).collect();
        waiting.extend(due.into_iter().map(|key| (key, pass >= warmup)));

        while !waiting.is_empty() {
            let mut calls = self.call_back_to_back(series, &mut waiting)?;
            self.flag_doubtful_times(series, &mut calls)?;
            calls.into_iter().try_for_each(|call| self.check_and_store(series, call))?;
            waiting.retain(|&(key, _)| self.is_due(series, key));
        }
        Ok(())
    }

    fn is_due(&self, series: &Series<'_>, key: RowKey<'_>) -> bool {
        self.job.is_due(&self.rows.queries(key), series.repeats)
    }

    /// Makes calls from the front of `waiting` until the worker is lost or it is time for a pause.
    fn call_back_to_back(
        &mut self,
        series: &Series<'a>,
        waiting: &mut VecDeque<(RowKey<'a>, bool)>,
    ) -> Result<Vec<Call<'a>>> {
        let worker = match self.pool.worker(series.index, self.rows)? {
            Ok(worker) => worker,
            Err(no_index) => {
                let fail = |(key, is_timed)| Call::new(key, is_timed, Err(no_index.clone()));
                return Ok(waiting.drain(..).map(fail).collect());
            }
        };
        let (name, dataset) = (&series.strategy.name, &series.point.dataset);
        let settings = &self.job.stage(series.index).settings;
        self.progress.doing(format!("Measuring {name} on {dataset} at {settings}"));

        let (mut calls, mut fatal) = (Vec::new(), None);
        let (start, cpu_time) = (Instant::now(), worker.cpu_time());
        while fatal.is_none()
            && (calls.is_empty() || start.elapsed() < LONGEST_WITHOUT_ROWS)
            && let Some((key, is_timed)) = waiting.pop_front()
        {
            let reply = worker.ask(&key.query.query, &series.strategy.search);
            fatal = reply.as_ref().err().filter(|failure| !failure.spares_worker()).cloned();
            calls.push(Call::new(key, is_timed, reply));
        }
        let cpu_time = worker.cpu_time().saturating_sub(cpu_time);
        self.histories.entry(series.index).or_default().add_cpu_time(cpu_time, start.elapsed());

        if fatal.is_some_and(|failure| self.pool.recover(series.index, &failure))
            && let Some(Call { key, is_timed, .. }) = calls.pop()
        {
            waiting.push_front((key, is_timed));
        }
        Ok(calls)
    }

    fn flag_doubtful_times(&mut self, series: &Series<'a>, calls: &mut [Call<'a>]) -> Result<()> {
        // A registered strategy is timed by our own worker, whose clock needs no check.
        let transport = self.manifest.transport.filter(|_| series.strategy.command.is_some());
        let history = self.histories.entry(series.index).or_default();
        history.add_calls(calls, transport);
        if let Some(suspects) = history.cache_suspects() {
            let worker = self.pool.fresh_worker(series.index)?;
            let has_cache = worker.is_some_and(|mut w| credibility::has_cache(&mut w, &suspects));
            history.add_cache_test(has_cache);
        }
        history.flag_cache_and_threads(calls);
        Ok(())
    }

    fn check_and_store(&mut self, series: &Series<'a>, call: Call<'a>) -> Result<()> {
        let Call { key, is_timed, reply, flags } = call;
        // The lead-in of this query may have failed, which ends its repeats.
        if !self.is_due(series, key) {
            return Ok(());
        }
        let (dataset, strategy) = (key.point.dataset.as_str(), key.strategy.name.as_str());
        let (timeout, limit) = (self.job.experiment.timeout, self.job.check_timeout());
        let place = AnswerPlace {
            run_directory: self.run_directory,
            dataset,
            point: &key.point.id,
            strategy,
        };
        let query = &key.query.id;
        self.progress.doing(format!("Checking query {query} on {dataset}, for up to {limit:?}"));
        let checker = self.checker(series, key.query)?;
        let attempt = match reply {
            Err(failure) => Attempt::Failed(failure),
            Ok(reply) if flags.contains(&Flag::Time) && reply.seconds > timeout.as_secs_f64() => {
                Attempt::Failed(Failure::query_timeout(timeout))
            }
            Ok(reply) => {
                let (answer, counters) = (&reply.message.answer, &reply.message.counters);
                match checker.check(answer, counters, key.strategy.exact, Some(&place))? {
                    Ok(verified) => Attempt::Passed { reply, verified, flags },
                    Err(failure) => {
                        let seconds = (failure.status == Status::Wrong).then_some(reply.seconds);
                        Attempt::Failed(Failure { seconds, ..failure })
                    }
                }
            }
        };
        // An untimed call is recorded if it fails, or is so slow that warming up cannot matter.
        let is_practice = matches!(&attempt, Attempt::Passed { reply, .. }
            if !is_timed && !self.job.is_spent(reply.seconds));
        if is_practice {
            return Ok(());
        }
        let id = self.checker_id(series, key.query)?;
        self.rows.add_query(key, &*self.checkers[&id], &attempt)
    }
}
