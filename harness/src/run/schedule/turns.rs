//! The order of turns among the workers that are alive.
//!
//! A strategy takes a turn at a *batch* of different queries, and then takes the same batch at
//! each of its other settings. Its rivals follow. So the times that a sweep or a speed-up compares
//! are taken close together.

use std::ops::Range;

use super::{Bench, Schedule, Series};
use crate::error::Result;

/// A shared machine changes its speed many times a second, so turns are short. Three calls are the
/// fewest on which a doubtful time is flagged.
const BATCH: usize = 3;
/// An outside program whose calls take this many seconds has a turn for each query. An interpreter
/// feels the machine's changes most, and three such calls would outlast many of them. A longer call
/// spans several changes by itself.
const CALLS_TO_ALTERNATE: Range<f64> = 0.002..0.1;

/// The queries that one round asks of a series.
pub(super) struct Due<'s, 'a> {
    pub(super) series: &'s Series<'a>,
    /// In rising order.
    pub(super) positions: Vec<usize>,
}

impl<'a> Due<'_, 'a> {
    /// Asks those of the queries at `positions` that are due.
    fn take_turn(&self, positions: &[usize], bench: &mut impl Bench<'a>) -> Result<()> {
        let mut asked = positions.to_vec();
        asked.retain(|position| self.positions.binary_search(position).is_ok());
        if asked.is_empty() { Ok(()) } else { bench.take_turn(self.series, &asked) }
    }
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
            let alternates = |settings: &&[&Due<'_, 'a>]| {
                let is_of_that_length = |seconds| CALLS_TO_ALTERNATE.contains(&seconds);
                let series = settings.iter().map(|due| due.series);
                series
                    .filter(|series| series.is_outside())
                    .any(|series| bench.typical_seconds(series).is_some_and(is_of_that_length))
            };
            let sizes = by_build.iter().map(|it| if alternates(it) { 1 } else { batch.len() });
            let sizes: Vec<usize> = sizes.collect();
            for step in 0..batch.len() {
                for (settings, &size) in by_build.iter().zip(&sizes) {
                    let Some(queries) = batch.chunks(size).nth(step) else { continue };
                    let mut settings = settings.to_vec();
                    self.order(&mut settings, round, &format!("settings {number}"));
                    settings.iter().try_for_each(|due| due.take_turn(queries, bench))?;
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
