//! Measures whatever a run directory lacks, one block at a time.
//!
//! A block's timed builds come first. Then as many of its workers as fit in memory are started,
//! and these, a *wave*, answer their queries in [passes](super::passes).

use std::collections::BTreeSet;
use std::ops::Range;

use super::rows::Rows;
use super::schedule::{self, Block, IndexId, Series};
use super::session::{Context, Session};
use crate::error::Result;
use crate::output::inform;

/// The oracle's answers are kept for this many queries of a point at a time.
const MOST_QUERIES_IN_A_SLICE: usize = 256;
/// With several waves, each is started once for every slice, which costs its builds again.
const MOST_SLICES_WITH_WAVES: usize = 4;
const FEWEST_QUERIES_IN_A_SLICE: usize = 10;

/// Returns the datasets on which one strategy's settings did not fit in memory together.
pub(super) fn measure(context: Context<'_>) -> Result<BTreeSet<String>> {
    let Context { job, manifest, progress, directory, .. } = context;
    let mut rows = Rows::open(directory.path(), manifest, &job.suite.schema())?;
    let mut blocks = schedule::blocks(job, manifest);
    blocks.iter_mut().for_each(|block| keep_what_is_due(block, context, &rows));
    blocks.retain(|block| !block.builds.is_empty() || !block.series.is_empty());

    let path = directory.path().display();
    match (rows.is_empty(), blocks.is_empty()) {
        (true, _) => inform(format_args!("Measuring into {path}")),
        (false, false) => inform(format_args!("Resuming {path}")),
        (false, true) => inform(format_args!("{path} is complete; --overwrite measures it again")),
    }
    let calls = |series: &Series<'_>| {
        series.queries.len() as u64 * u64::from(job.experiment.warmup + series.repeats)
    };
    let builds = blocks.iter().flat_map(|block| block.builds.values()).map(|&n| u64::from(n));
    progress.start(builds.chain(blocks.iter().flat_map(|block| &block.series).map(calls)).sum());

    let mut split_datasets = BTreeSet::new();
    for block in &blocks {
        let mut session = Session::new(context, &mut rows)?;
        session.time_builds(block)?;
        let waves = session.time_queries(&block.series)?;
        let last_and_first = waves.windows(2).map(|pair| (pair[0][pair[0].len() - 1], pair[1][0]));
        let split = last_and_first.filter(|(last, first)| last.build == first.build);
        split_datasets.extend(split.map(|(index, _)| job.stage(index).dataset.clone()));
    }
    Ok(split_datasets)
}

/// Leaves in `block` the queries that lack rows, and the number of builds still to be timed.
fn keep_what_is_due(block: &mut Block<'_>, Context { job, .. }: Context<'_>, rows: &Rows<'_>) {
    for series in &mut block.series {
        let is_due = |&query: &_| job.is_due(&rows.queries(series.key(query)), series.repeats);
        series.queries = series.queries.iter().copied().filter(is_due).collect();
    }
    block.series.retain(|series| !series.queries.is_empty());
    let for_queries: BTreeSet<IndexId> = block.series.iter().map(|series| series.index).collect();
    block.builds.retain(|&index, wanted| {
        let stored = rows.builds(job.stage(index), job.builder(index));
        // A single build needs no worker of its own: the one that serves the queries is timed.
        let is_timed_later = *wanted == 1 && for_queries.contains(&index);
        *wanted = wanted.saturating_sub(stored.count);
        *wanted > 0 && !stored.has_stopped() && !is_timed_later
    });
}

impl<'a> Session<'a, '_> {
    /// Each round builds every index once. A strategy's settings follow each other directly, so
    /// that a change in the machine's speed falls on all of them.
    fn time_builds(&mut self, block: &Block<'a>) -> Result<()> {
        for round in 0..block.builds.values().copied().max().unwrap_or(0) {
            let due = block.builds.iter().filter(|&(_, &wanted)| round < wanted);
            let mut due: Vec<IndexId> = due.map(|(&index, _)| index).collect();
            let mut by_build: Vec<_> = due.chunk_by_mut(|a, b| a.build == b.build).collect();
            self.shuffle(&mut by_build, &format!("builds {round}"));
            for indexes in by_build {
                self.shuffle(indexes, &format!("builds {round} {:?}", indexes[0]));
                for &mut index in indexes {
                    let stored = self.rows.builds(self.job.stage(index), self.job.builder(index));
                    if !stored.has_stopped() {
                        self.pool.time_build(index, self.rows)?;
                    }
                    self.progress.advance(1);
                }
            }
        }
        Ok(())
    }

    /// Returns the waves that the indexes were divided into.
    ///
    /// Several waves cannot be interleaved. The queries are then cut into slices, and the waves
    /// are visited forwards for one slice and backwards for the next. A steady drift cancels, and
    /// any other shows as a spread between queries, which widens the intervals.
    fn time_queries(&mut self, series: &[Series<'a>]) -> Result<Vec<Vec<IndexId>>> {
        let indexes = Vec::from_iter(BTreeSet::from_iter(series.iter().map(|s| s.index)));
        let queries = series.iter().map(|series| series.queries.len()).max().unwrap_or(0);
        let (mut waves, mut slices, mut waiting) = (Vec::new(), 0, &indexes[..]);
        let slice = |number: usize, slices: usize| -> Range<usize> {
            queries * number / slices..queries * (number + 1) / slices
        };
        while !waiting.is_empty() {
            let (wave, rest) = waiting.split_at(self.start_wave(waiting)?);
            if waves.is_empty() {
                slices = if rest.is_empty() {
                    queries.div_ceil(MOST_QUERIES_IN_A_SLICE)
                } else {
                    (queries / FEWEST_QUERIES_IN_A_SLICE).clamp(1, MOST_SLICES_WITH_WAVES)
                };
            }
            self.visit(wave, series, slice(0, slices))?;
            waves.push(wave.to_vec());
            waiting = rest;
        }
        let mut order: Vec<_> = waves.iter().collect();
        for number in 1..slices {
            self.checkers.clear();
            order.reverse();
            for wave in &order {
                self.visit(wave, series, slice(number, slices))?;
            }
        }
        Ok(waves)
    }

    /// Ends all workers, starts as many of `waiting` as fit, and returns how many that is.
    ///
    /// `waiting` is sorted by build. A wave ends between two builds where it can, because the
    /// settings of one strategy differ far less in time than two strategies do.
    fn start_wave(&mut self, waiting: &[IndexId]) -> Result<usize> {
        self.pool.retain(|_| false);
        let mut started = 0;
        for indexes in waiting.chunk_by(|a, b| a.build == b.build) {
            if !self.pool.has_room_for(indexes) {
                break;
            }
            for (position, &index) in indexes.iter().enumerate() {
                if !self.pool.try_start(index, self.rows)? {
                    return Ok(if started > 0 { started } else { position });
                }
            }
            started += indexes.len();
        }
        Ok(started)
    }

    fn visit(&mut self, wave: &[IndexId], all: &[Series<'a>], slice: Range<usize>) -> Result<()> {
        let is_in_wave = |stage| wave.iter().any(|index| index.stage == stage);
        self.pool.retain(|index| wave.contains(&index));
        self.pool.stages.retain(is_in_wave);
        self.checkers.retain(|&(stage, ..), _| is_in_wave(stage));
        let series: Vec<_> = all.iter().filter(|series| wave.contains(&series.index)).collect();
        self.run_passes(&series, slice)
    }
}
