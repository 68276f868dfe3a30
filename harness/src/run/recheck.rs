//! Before stored rows are kept, asks each outside program its stored queries again.
//!
//! The hash of a program covers the files that can be found from its command. It may load others,
//! and a change to those shows only in what the program does.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use starbench_reports::manifest::Status;

use super::journal::Repeats;
use super::rows::{RowKey, Rows};
use super::schedule::{self, Series};
use super::session::{Context, Session};
use crate::error::Result;
use crate::output::inform;

/// No further query is put to a program once its recheck has taken this long.
const BUDGET: Duration = Duration::from_secs(60);

/// Describes the first reply that differs from its stored row.
pub(super) fn first_difference(context: Context<'_>) -> Result<Option<String>> {
    let Context { job, manifest, directory, .. } = context;
    if job.experiment.strategies.iter().all(|strategy| strategy.command.is_none()) {
        return Ok(None);
    }
    let mut rows = Rows::open(directory.path(), manifest, &job.suite.schema())?;
    let mut spent: HashMap<&str, Duration> = HashMap::new();
    let mut retried_a_stop = HashSet::new();
    let (mut asked, mut stored_count) = (0, 0);
    for block in schedule::blocks(job, manifest) {
        let mut session = Session::new(context, &mut rows)?;
        let mut outside: Vec<_> =
            block.series.iter().filter(|s| s.strategy.command.is_some()).collect();
        outside.sort_by_key(|series| series.index);
        for series in outside {
            session.pool.retain(|index| index == series.index);
            let spent = spent.entry(&series.strategy.family).or_default();
            for key in series.queries.iter().map(|query| series.key(query)) {
                let stored = session.rows.queries(key);
                // Running into a limit again is costly, so each program is tried on one such query.
                let is_skipped =
                    |status| is_stop(status) && !retried_a_stop.insert(&series.strategy.family);
                if stored.status.is_none_or(is_skipped) {
                    continue;
                }
                stored_count += 1;
                if *spent < BUDGET {
                    let start = Instant::now();
                    if let Some(difference) = session.difference(series, key, &stored)? {
                        return Ok(Some(difference));
                    }
                    *spent += start.elapsed();
                    asked += 1;
                }
            }
        }
    }
    if stored_count > 0 {
        inform(format_args!(
            "The outside programs have the same files, and reply as they did to {asked} of \
             {stored_count} stored queries. After a change that affects only speed, in a library \
             that is installed elsewhere, pass --overwrite."
        ));
    }
    Ok(None)
}

/// Whether a call ran into a limit, which the same code may do one time and not the next.
fn is_stop(status: Status) -> bool {
    matches!(status, Status::Timeout | Status::Memory)
}

impl<'a> Session<'a, '_> {
    fn difference(
        &mut self,
        series: &Series<'a>,
        key: RowKey<'a>,
        stored: &Repeats,
    ) -> Result<Option<String>> {
        let (name, query) = (&key.strategy.name, &key.query.id);
        let reply =
            self.pool.ask(series.index, (&key.query.query, &key.strategy.search), self.rows)?;
        self.progress.doing(format!("Checking that {name} still replies as in the stored rows"));
        let half_the_limit = self.job.experiment.timeout.as_secs_f64() / 2.0;
        let is_quick = reply.as_ref().is_ok_and(|reply| reply.seconds < half_the_limit);
        let was_quick = stored.seconds < half_the_limit * f64::from(stored.count);
        let checked = match reply {
            Ok(reply) => {
                let (answer, counters) = (&reply.message.answer, &reply.message.counters);
                self.checker(series, key.query)?.check(
                    answer,
                    counters,
                    key.strategy.exact,
                    None,
                )?
            }
            Err(failure) => Err(failure),
        };
        let status = checked.as_ref().map_or_else(|failure| failure.status, |_| Status::Ok);
        let Some(last_status) = stored.status else { return Ok(None) };
        // A fault that came only after right answers need not come at the first call.
        let is_same_status = status == last_status || status == Status::Ok && stored.count > 1;
        let is_near_a_limit = is_stop(status) && (is_stop(last_status) || !was_quick)
            || is_stop(last_status) && !is_quick;
        if !is_same_status && !is_near_a_limit {
            let (old, new) = (last_status.as_str(), status.as_str());
            return Ok(Some(format!("{name} was `{old}` on query {query}, and is now `{new}`")));
        }
        // An approximate strategy may be randomised, so its answers may differ.
        let must_agree = key.strategy.exact && !stored.answer.is_empty();
        let differs = must_agree && checked.is_ok_and(|verified| verified.digest != stored.answer);
        Ok(differs.then(|| format!("{name} now gives another answer to query {query}")))
    }
}
