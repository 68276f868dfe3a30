//! The repeats of a query or a build, folded into one result.

use std::collections::{BTreeMap, BTreeSet};

use super::column::{BUILD_SECONDS, Column, Role};
use super::sheet::Row;
use crate::manifest::{MetricKind, Status};
use crate::stats::{Reading, median};

/// A time of zero has no logarithm, and no call takes less than this.
const SHORTEST_SECONDS: f64 = 1e-9;

/// Whether the work was cut short, so that it would have taken longer than was measured.
pub(crate) fn is_stopped(status: Status) -> bool {
    matches!(status, Status::Timeout | Status::Memory | Status::Limit)
}

/// The row that decides how a measurement counts: a failure, else any that is not `ok`.
fn worst(rows: &[Row]) -> Option<&Row> {
    rows.iter().min_by_key(|row| (!row.status.is_failure(), row.status == Status::Ok, row.status))
}

/// One strategy on one query at one point.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) status: Status,
    pub(crate) note: String,
    pub(crate) answers: BTreeSet<String>,
    pub(crate) other_counters: BTreeMap<String, f64>,
    readings: Vec<Option<Reading>>,
    /// The seconds of each repeat.
    times: Vec<f64>,
}

impl Sample {
    pub(super) fn of(rows: &[Row], columns: &[Column], timeout: f64) -> Option<Self> {
        let deciding = worst(rows)?;
        let status = deciding.status;
        let answers = rows.iter().map(|row| &row.answer).filter(|answer| !answer.is_empty());
        Some(Self {
            status,
            note: deciding.note.clone(),
            answers: answers.cloned().collect(),
            other_counters: if status == Status::Ok {
                deciding.other_counters.clone()
            } else {
                BTreeMap::new()
            },
            readings: columns.iter().map(|column| fold(rows, column, status, timeout)).collect(),
            times: rows.iter().filter_map(|row| row.numbers[columns.first()?.slot]).collect(),
        })
    }

    pub(crate) fn reading(&self, column: &Column) -> Option<Reading> {
        self.readings[column.slot]
    }

    /// The time of each repeat, or the one reading of any other column.
    pub(crate) fn repeats(&self, column: &Column) -> Vec<Reading> {
        if column.role == Role::QueryTime && self.status == Status::Ok {
            self.times.iter().map(|time| Reading::exact(time.max(SHORTEST_SECONDS))).collect()
        } else {
            self.reading(column).into_iter().collect()
        }
    }
}

fn fold(rows: &[Row], column: &Column, status: Status, timeout: f64) -> Option<Reading> {
    let values = rows.iter().filter_map(|row| row.numbers[column.slot]);
    let stopped = is_stopped(status);
    match column.role {
        Role::Metric(MetricKind::Workload) => values.map(Reading::exact).next(),
        // Running out of memory early must not pass for speed, so every stop costs the whole limit.
        Role::QueryTime if stopped => {
            let value = values.fold(timeout.max(SHORTEST_SECONDS), f64::max);
            Some(Reading { value, at_least: true })
        }
        Role::QueryMemory if stopped || status == Status::Ok => {
            values.reduce(f64::max).map(|value| Reading { value, at_least: stopped })
        }
        _ if status != Status::Ok => None,
        Role::QueryTime => median(values.map(|time| Reading::exact(time.max(SHORTEST_SECONDS)))),
        _ => median(values.map(Reading::exact)),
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
        worst(&self.rows).filter(|row| row.status != Status::Ok)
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
