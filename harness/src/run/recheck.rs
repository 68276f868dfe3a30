//! Before stored rows are kept, asks each outside program its stored queries again.
//!
//! The hash of a program covers the files that can be found from its command. It may load others,
//! and a change to those shows only in what the program does.

use std::collections::HashMap;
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
                // A stop at a limit may come out otherwise on the same code, and is costly.
                if stored.status.is_none_or(depends_on_the_machine) {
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

fn depends_on_the_machine(status: Status) -> bool {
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
        // A fault that came only after a right answer need not come at the first call.
        let first_status = if stored.count > 1 { Some(Status::Ok) } else { stored.status };
        Ok(if depends_on_the_machine(status) {
            None
        } else if Some(status) != first_status && Some(status) != stored.status {
            let (old, new) = (stored.status.map_or("", Status::as_str), status.as_str());
            Some(format!("{name} was `{old}` on query {query}, and is now `{new}`"))
        } else {
            // An approximate strategy may be randomised.
            let differs = key.strategy.exact && checked.is_ok_and(|v| v.digest != stored.answer);
            differs.then(|| format!("{name} now gives another answer to query {query}"))
        })
    }
}
