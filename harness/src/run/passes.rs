//! The order of calls within a wave.
//!
//! A *pass* asks every query once, of every strategy and at every setting. Warm-ups and repeats
//! are passes. Within a pass, a strategy takes a [turn](super::turn) at a *batch* of different
//! queries, and then takes the same batch at each of its other settings. So the times that a sweep
//! compares are taken close together, and no time depends on which rivals take part.

use std::ops::Range;

use super::schedule::Series;
use super::session::Session;
use crate::error::Result;

/// A batch is as many queries as take about this long, within the two bounds below.
const BATCH_SECONDS: f64 = 0.1;
const FEWEST_IN_A_BATCH: usize = 5;
const MOST_IN_A_BATCH: usize = 64;

/// The series of one build, which go through the queries in step.
struct Group<'s, 'a> {
    series: Vec<&'s Series<'a>>,
    /// The position of the next query in this pass.
    next: usize,
}

impl<'a> Session<'a, '_> {
    /// Makes all the calls of the queries at the positions in `slice`.
    pub(super) fn run_passes(&mut self, series: &[&Series<'a>], slice: Range<usize>) -> Result<()> {
        let mut series = series.to_vec();
        series.sort_by_key(|series| series.index.build);
        let groups = series.chunk_by(|a, b| a.index.build == b.index.build);
        let mut groups: Vec<_> = groups.map(|s| Group { series: s.to_vec(), next: 0 }).collect();
        let warmup = self.job.experiment.warmup;
        let repeats = series.iter().map(|series| series.repeats).max().unwrap_or(0);
        for pass in 0..warmup + repeats {
            groups.iter_mut().for_each(|group| group.next = slice.start);
            self.shuffle(&mut groups, &format!("strategies {pass} {slice:?}"));
            // The strategy that is furthest behind goes next, which keeps paired times close.
            while let Some(group) =
                groups.iter_mut().filter(|g| g.next < slice.end).min_by_key(|group| group.next)
            {
                let batch = group.next..self.end_of_batch(group, slice.end);
                let build = group.series[0].index.build;
                self.shuffle(&mut group.series, &format!("settings {pass} {build} {batch:?}"));
                for series in group.series.iter().filter(|series| pass < warmup + series.repeats) {
                    let end = batch.end.min(series.queries.len());
                    let queries = series.queries.get(batch.start..end).unwrap_or_default();
                    self.take_turn(series, queries, pass)?;
                    self.progress.advance(queries.len() as u64);
                }
                group.next = batch.end;
            }
        }
        Ok(())
    }

    fn end_of_batch(&self, group: &Group<'_, 'a>, end_of_slice: usize) -> usize {
        let slowest_at = |position: usize| {
            let known = group.series.iter().filter_map(|series| {
                let history = self.histories.get(&series.index)?;
                history.fastest_round_trip(series.key(series.queries.get(position)?))
            });
            known.reduce(f64::max)
        };
        // A query that was never asked is taken to be like the one before the batch.
        let guess = group.next.checked_sub(1).and_then(slowest_at).unwrap_or(BATCH_SECONDS);
        let (mut end, mut seconds) = (group.next, 0.0);
        while end < end_of_slice.min(group.next + MOST_IN_A_BATCH)
            && (end < group.next + FEWEST_IN_A_BATCH || seconds < BATCH_SECONDS)
        {
            seconds += slowest_at(end).unwrap_or(guess);
            end += 1;
        }
        // Too few queries for a batch of their own join this one.
        if end_of_slice - end < FEWEST_IN_A_BATCH { end_of_slice } else { end }
    }
}
