//! The repeats of a query or a build, reduced to one result.

use std::collections::{BTreeMap, BTreeSet};

use super::Concern;
use super::column::{BUILD_SECONDS, Column, Role};
use super::frames::Repeats;
use super::rows::Row;
use crate::manifest::{MetricKind, Status};
use crate::stats::{Reading, median};

/// A time of zero has no logarithm, and no call takes less than this.
const SHORTEST_SECONDS: f64 = 1e-9;

/// Whether the work ended at a limit, without an answer.
pub(crate) fn is_stopped(status: Status) -> bool {
    matches!(status, Status::Timeout | Status::Memory | Status::Limit)
}

/// The row that decides how a measurement counts: a failure, else any that is not `ok`.
fn worst<'a>(rows: impl Iterator<Item = &'a Row>) -> Option<&'a Row> {
    rows.min_by_key(|row| (!row.status.is_failure(), row.status == Status::Ok, row.status))
}

/// One strategy on one query at one point.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) status: Status,
    pub(crate) note: String,
    pub(crate) answers: BTreeSet<String>,
    /// The flags of all its repeats.
    pub(crate) flags: BTreeSet<Concern>,
    pub(crate) other_counters: BTreeMap<String, f64>,
    /// By [`Column::slot`].
    pub(super) readings: Vec<Option<Reading>>,
    pub(super) rows: Vec<Row>,
}

impl Sample {
    pub(super) fn of(repeats: &Repeats, columns: &[Column]) -> Option<Self> {
        let rows = || repeats.rows.iter().copied();
        let deciding = worst(rows())?;
        let is_ok = deciding.status == Status::Ok;
        let answers = rows().map(|row| &row.answer).filter(|answer| !answer.is_empty());
        Some(Self {
            status: deciding.status,
            note: deciding.note.clone(),
            answers: answers.cloned().collect(),
            flags: rows().flat_map(|row| row.flags.iter().copied()).collect(),
            other_counters: if is_ok { deciding.other_counters.clone() } else { BTreeMap::new() },
            readings: columns.iter().map(|column| reading(repeats, deciding, column)).collect(),
            rows: rows().cloned().collect(),
        })
    }

    pub(crate) fn reading(&self, column: &Column) -> Option<Reading> {
        self.readings[column.slot]
    }

    pub(crate) fn time(&self) -> Option<Reading> {
        self.readings[Column::TIME_SLOT]
    }

    /// Whether it stopped in a way that says nothing of how long an answer would have taken.
    pub(crate) fn is_untimed_stop(&self) -> bool {
        is_stopped(self.status) && self.time().is_none()
    }

    /// The status in words. A query that was never asked has the status of its index's build.
    pub(crate) fn outcome(&self) -> &'static str {
        match self.status {
            Status::Timeout if self.time().is_none() => "build timeout",
            status => status.as_str(),
        }
    }

    /// The time of each repeat, or the one reading of a column that is no time.
    pub(crate) fn repeats(&self, column: &Column) -> Vec<Reading> {
        if column.is_query_time() && self.status == Status::Ok {
            let least = if column.role == Role::QueryTime { SHORTEST_SECONDS } else { 0.0 };
            let times = self.rows.iter().filter_map(|row| row.numbers[column.slot]);
            times.map(|time| Reading::exact(time.max(least))).collect()
        } else {
            self.reading(column).into_iter().collect()
        }
    }
}

fn reading(repeats: &Repeats, deciding: &Row, column: &Column) -> Option<Reading> {
    let (median, maximum) = (repeats.medians[column.slot], repeats.maxima[column.slot]);
    let time = |seconds: f64| seconds.max(SHORTEST_SECONDS);
    match (column.role, deciding.status) {
        // A property of the query is the same in every row that has it.
        (Role::Metric(MetricKind::Workload), _) => maximum.map(Reading::exact),
        (Role::QueryTime, Status::Ok) => median.map(time).map(Reading::exact),
        // Only a query that ran into the time limit bounds its time, and only its row holds the
        // limit. Any other stop may have come at once, or before the query was asked at all.
        (Role::QueryTime, Status::Timeout) => {
            deciding.numbers[column.slot].map(time).map(Reading::at_least)
        }
        (Role::QueryMemory, Status::Ok) => maximum.map(Reading::exact),
        (Role::QueryMemory, status) if is_stopped(status) => maximum.map(Reading::at_least),
        (_, Status::Ok) => median.map(Reading::exact),
        _ => None,
    }
}

/// Every build of one strategy's index, from all shards.
#[derive(Clone, Debug, Default)]
pub(crate) struct Build {
    pub(super) rows: Vec<Row>,
}

impl Build {
    /// The row of a build that did not succeed, if there is one.
    pub(crate) fn fault(&self) -> Option<&Row> {
        worst(self.rows.iter()).filter(|row| row.status != Status::Ok)
    }

    pub(crate) fn has(&self, flag: Concern) -> bool {
        self.rows.iter().any(|row| row.flags.contains(&flag))
    }

    /// A reading for each repeat. Of a build that timed out, only the time is known, as a bound.
    pub(crate) fn repeats(&self, column: &Column) -> Vec<Reading> {
        let reading = |row: &Row| {
            let at_least = row.status == Status::Timeout && column.name == BUILD_SECONDS;
            let value =
                row.numbers[column.slot].filter(|_| at_least || row.status == Status::Ok)?;
            Some(Reading { value, at_least })
        };
        self.rows.iter().filter_map(reading).collect()
    }

    pub(crate) fn reading(&self, column: &Column) -> Option<Reading> {
        median(self.repeats(column))
    }
}
