//! Counts how the cases of one strategy ended, short of a failure, and says so.

use std::fmt;
use std::time::Duration;

use starbench_experiments::StrategySpec;

use crate::output::inform;

/// A strategy that hangs on everything would otherwise cost a time-out for each case.
const MOST_TIMEOUTS_WITHOUT_A_REPLY: usize = 10;
const CASES_NAMED: usize = 3;

pub(super) struct Summary<'a> {
    strategy: &'a StrategySpec,
    timeout: Duration,
    right: usize,
    hits: usize,
    declined: usize,
    /// The names of the cases that ran out of time.
    timed_out: Vec<String>,
}

impl<'a> Summary<'a> {
    pub(super) fn new(strategy: &'a StrategySpec, timeout: Duration) -> Self {
        Self { strategy, timeout, right: 0, hits: 0, declined: 0, timed_out: Vec::new() }
    }

    pub(super) fn add_right(&mut self, hits: usize) {
        self.right += 1;
        self.hits += hits;
    }

    pub(super) fn add_declined(&mut self) {
        self.declined += 1;
    }

    pub(super) fn add_timeout(&mut self, case: &str) {
        inform(format_args!("The case `{case}` ran out of time; going on"));
        self.timed_out.push(case.to_owned());
    }

    pub(super) fn has_answers(&self) -> bool {
        self.right > 0
    }

    /// Whether every case so far has run out of time, and enough of them to give up.
    pub(super) fn never_answers(&self) -> bool {
        self.right + self.declined == 0 && self.timed_out.len() >= MOST_TIMEOUTS_WITHOUT_A_REPLY
    }

    fn describe_timeouts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = self.timed_out.iter().take(CASES_NAMED).map(|name| format!("`{name}`"));
        let more = (self.timed_out.len() > CASES_NAMED).then(|| "...".to_owned());
        write!(
            f,
            "\nIt timed out on {}, which stayed unchecked: {}. \
             The limit for a case is {:?}; raise it with --timeout.",
            cases(self.timed_out.len()),
            named.chain(more).collect::<Vec<_>>().join(", "),
            self.timeout,
        )
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { strategy: StrategySpec { name, exact, .. }, right, hits, declined, .. } = self;
        if self.has_answers() {
            write!(f, "{name} is right on {} and declined {declined}.", cases(*right))?;
            if !exact {
                write!(
                    f,
                    "\nIt is approximate, so its {hits} hits were verified, \
                     but not that they are the best. `starbench run` measures its recall."
                )?;
            }
        } else if self.timed_out.is_empty() {
            write!(f, "{name} declined every case, so nothing was checked.")?;
        } else {
            write!(f, "{name} answered no case in time, so nothing was checked.")?;
        }
        if self.timed_out.is_empty() { Ok(()) } else { self.describe_timeouts(f) }
    }
}

fn cases(count: usize) -> String {
    format!("{count} case{}", if count == 1 { "" } else { "s" })
}
