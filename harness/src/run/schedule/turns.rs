//! The order of turns among the workers that are alive.
//!
//! A strategy takes a turn at a *batch* of different queries, and then takes the same batch at
//! each of its other settings. The strategy that is furthest behind goes next. So the times that a
//! sweep or a speed-up compares are taken close together, and no batch depends on the rivals.

use super::{Bench, Schedule, Series};
use crate::error::Result;

/// A batch is as many queries as take about this long, within the two bounds below.
const BATCH_SECONDS: f64 = 0.1;
const FEWEST_IN_A_BATCH: usize = 5;
const MOST_IN_A_BATCH: usize = 10;

/// The queries that one round asks of a series.
pub(super) struct Due<'s, 'a> {
    pub(super) series: &'s Series<'a>,
    /// In rising order.
    pub(super) positions: Vec<usize>,
}

/// The series of one build, which go through the queries in step.
struct Contestant<'d, 's, 'a> {
    settings: Vec<&'d Due<'s, 'a>>,
    /// How many of the round's positions it has passed.
    done: usize,
    batches: usize,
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
        let by_build = due.chunk_by(|a, b| a.series.index.build == b.series.index.build);
        let mut contestants: Vec<Contestant> = by_build
            .map(|settings| Contestant { settings: settings.to_vec(), done: 0, batches: 0 })
            .collect();
        self.order(&mut contestants, round, "strategies");

        while let Some(next) = contestants
            .iter_mut()
            .filter(|contestant| contestant.done < positions.len())
            .min_by_key(|contestant| contestant.done)
        {
            let left = &positions[next.done..];
            let batch = &left[..batch_size(next, left.len(), bench)];
            let mut settings = next.settings.clone();
            self.order(&mut settings, round, &format!("settings {}", next.batches));
            for Due { series, positions } in settings {
                let mut asked = batch.to_vec();
                asked.retain(|position| positions.binary_search(position).is_ok());
                if !asked.is_empty() {
                    bench.take_turn(series, &asked)?;
                }
            }
            next.done += batch.len();
            next.batches += 1;
        }
        Ok(())
    }
}

/// How many of the `left` queries the next batch takes.
fn batch_size<'a>(
    contestant: &Contestant<'_, '_, 'a>,
    left: usize,
    bench: &impl Bench<'a>,
) -> usize {
    let known = contestant.settings.iter().filter_map(|due| bench.typical_seconds(due.series));
    let slowest = known.reduce(f64::max).unwrap_or(BATCH_SECONDS);
    let size = ((BATCH_SECONDS / slowest) as usize).clamp(FEWEST_IN_A_BATCH, MOST_IN_A_BATCH);
    // Too few queries for a batch of their own join this one.
    if left < size + FEWEST_IN_A_BATCH { left } else { size }
}
