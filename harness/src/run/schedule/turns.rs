//! The order of turns among the workers that are alive.
//!
//! A strategy takes a turn at a *batch* of different queries, and then takes the same batch at
//! each of its other settings. Its rivals follow. So the times that a sweep or a speed-up compares
//! are taken close together.

use super::{Bench, Schedule, Series};
use crate::error::Result;

/// A shared machine changes its speed many times a second, so turns are short. Three calls are the
/// fewest on which a doubtful time is flagged.
const BATCH: usize = 3;

/// The queries that one round asks of a series.
pub(super) struct Due<'s, 'a> {
    pub(super) series: &'s Series<'a>,
    /// In rising order.
    pub(super) positions: Vec<usize>,
}

impl Schedule {
    /// Asks all that is `due`, which lies among the round's `positions`.
    pub(super) fn take_turns<'a>(
        &self,
        mut due: Vec<&Due<'_, 'a>>,
        positions: &[usize],
        round: usize,
        bench: &mut impl Bench<'a>,
    ) -> Result<()> {
        due.sort_by_key(|due| due.series.index.build);
        let mut by_build: Vec<_> =
            due.chunk_by(|a, b| a.series.index.build == b.series.index.build).collect();
        self.order(&mut by_build, round, "strategies");
        for (number, batch) in batches(positions).enumerate() {
            for settings in &by_build {
                let mut settings = settings.to_vec();
                self.order(&mut settings, round, &format!("settings {number}"));
                for Due { series, positions } in settings {
                    let mut asked = batch.to_vec();
                    asked.retain(|position| positions.binary_search(position).is_ok());
                    if !asked.is_empty() {
                        bench.take_turn(series, &asked)?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Too few queries for a batch of their own join the last one.
fn batches(positions: &[usize]) -> impl Iterator<Item = &[usize]> {
    let before_last = (positions.len() / BATCH).saturating_sub(1) * BATCH;
    let (earlier, last) = positions.split_at(before_last);
    earlier.chunks(BATCH).chain([last])
}
