//! The search for any query: longer than a page, or with an anchor that changes.
//!
//! The scan lists the cells that pass. They become [`BlockAnchor`]s, and anchors
//! become *jobs*: some anchors of one block that are scored together. Whatever has the highest
//! bound takes its next step, until no bound beats the floor.

use std::ops::Range;

use super::super::ids::{BlockId, Score};
use super::super::index::{Damaged, SEGMENT_CELLS};
use super::anchors::{Anchors, BlockAnchor};
use super::block::BlockSearch;
use super::frames::Length;
use super::groups::GroupSearch;
use super::queue::BoundQueue;
use super::scan::{PostingScan, stretches};
use crate::Probe;
use crate::star::simd::{Lanes, accelerated};

/// How many jobs ahead of the search the links are fetched.
const PREFETCH_DISTANCE: usize = 3;

struct GeneralSearch<'s, 'a, L: Lanes, Q: Length> {
    search: &'s mut BlockSearch<'a, L, Q>,
    groups: GroupSearch<L, Q>,
    scan: PostingScan<'a, Q>,
    anchors: Anchors<'a, Q>,
    /// The first bounds of the passing cells, if the query has one group.
    cell_bounds: BoundQueue,
    /// Each job's part of the anchors.
    jobs: Vec<Range<u32>>,
    job_bounds: BoundQueue,
    /// Working space: the entries last taken from a queue.
    taken: Vec<u32>,
}

/// Scores every block that could put a window into the answer.
pub(super) fn run<L: Lanes, Q: Length>(
    search: &mut BlockSearch<'_, L, Q>,
    probe: &mut Probe<'_>,
) -> Result<(), Damaged> {
    let (index, plan) = (search.index, search.plan);
    let mut own = GeneralSearch {
        search,
        groups: GroupSearch::new(),
        scan: PostingScan::new(index, plan),
        anchors: Anchors::new(index, plan),
        cell_bounds: BoundQueue::new(),
        jobs: Vec::with_capacity(512),
        job_bounds: BoundQueue::new(),
        taken: Vec::with_capacity(512),
    };
    if plan.groups.len() == 1 {
        own.scan_one_group(probe)?;
    } else {
        own.scan(0..index.segment_count())?;
        probe.enter("windows");
        own.make_a_job_of_each_block()?;
    }
    own.work_down_to(1, probe)?;
    own.search.windows_generated += own.anchors.windows_generated;
    Ok(())
}

impl<L: Lanes, Q: Length> GeneralSearch<'_, '_, L, Q> {
    fn scan(&mut self, segments: Range<usize>) -> Result<(), Damaged> {
        let plan = self.search.plan;
        accelerated!(L, {
            for segment in segments {
                if self.search.top.floor(self.scan.earliest_block(segment)?) < plan.top_score {
                    for (group, passing) in plan.groups.iter().zip(&mut self.anchors.passing) {
                        passing.collect::<L>(segment, self.scan.intersect::<L>(segment, group)?);
                    }
                }
            }
            Ok(())
        })
    }

    /// With one group, each anchor is a job of its own. So those that might match every frame need
    /// not wait for the end of the scan, and `k` such windows spare it all later blocks.
    fn scan_one_group(&mut self, probe: &mut Probe<'_>) -> Result<(), Damaged> {
        let (plan, count) = (self.search.plan, self.search.index.segment_count());
        for segments in stretches(count) {
            let end = if segments.end < count { segments.end * SEGMENT_CELLS } else { usize::MAX };
            self.scan(segments)?;
            // A cell's bound needs the cells in its reach, which may be still to come.
            let passing = &self.anchors.passing[0];
            let ready = passing.cells.partition_point(|own| own.cell.index() + plan.reach() < end);
            accelerated!(L, {
                for place in self.cell_bounds.len()..ready {
                    self.cell_bounds.push(passing.bound(place, plan.reach()).min(plan.top_score));
                }
            });
            if self.cell_bounds.highest() == plan.top_score {
                self.work_down_to(plan.top_score, probe)?;
                self.search.top.find_last_tie();
                probe.enter("retrieve");
            }
        }
        Ok(())
    }

    /// With several groups a score adds up the frames of several anchors, so a job is all anchors
    /// of a block. Its bound takes the best anchor of each group.
    fn make_a_job_of_each_block(&mut self) -> Result<(), Damaged> {
        for group in 0..self.anchors.passing.len() {
            self.taken.clear();
            self.taken.extend(0..self.anchors.passing[group].cells.len() as u32);
            self.anchors.add::<L>(group, &self.taken, 0)?;
        }
        sort_by_block(&mut self.anchors.list);
        let mut first = 0;
        for anchors in self.anchors.list.chunk_by(|a, b| a.block == b.block) {
            let groups = anchors.chunk_by(|a, b| a.group == b.group);
            let best_of_each = groups.filter_map(|group| group.iter().map(|a| a.bound).max());
            self.job_bounds.push(best_of_each.sum());
            self.jobs.push(first..first + anchors.len() as u32);
            first += anchors.len() as u32;
        }
        Ok(())
    }

    /// Works through the queues by falling bound, down to `lowest` or to the floor.
    fn work_down_to(&mut self, lowest: Score, probe: &mut Probe<'_>) -> Result<(), Damaged> {
        loop {
            let bound = self.cell_bounds.highest().max(self.job_bounds.highest());
            let lowest_floor = self.search.top.floor(BlockId(0));
            if bound < lowest || bound <= lowest_floor {
                return Ok(());
            }
            if self.cell_bounds.highest() == bound {
                probe.enter("windows");
                self.cell_bounds.take_highest::<L>(&mut self.taken);
                self.anchors.add::<L>(0, &self.taken, lowest_floor)?;
                let first = self.jobs.len();
                for (place, anchor) in (first as u32..).zip(&self.anchors.list[first..]) {
                    debug_assert!(anchor.bound <= bound, "the second bound is the tighter");
                    self.jobs.push(place..place + 1);
                    self.job_bounds.push(anchor.bound);
                }
            } else {
                probe.enter("match");
                self.job_bounds.take_highest::<L>(&mut self.taken);
                self.score_taken(bound)?;
            }
        }
    }

    /// Scores the jobs that were just taken, which all have this `bound`.
    fn score_taken(&mut self, bound: Score) -> Result<(), Damaged> {
        let Self { search, groups, anchors, jobs, taken, .. } = self;
        let anchors_of = |job: u32| {
            let Range { start, end } = jobs[job as usize];
            &anchors.list[start as usize..end as usize]
        };
        // Earlier blocks win ties. In their order, the first job that cannot rank ends the run.
        taken.retain(|&job| bound > search.top.floor(anchors_of(job)[0].block));
        sort_jobs_by_block(taken, jobs, &anchors.list);
        accelerated!(L, {
            let mut upcoming = taken.iter().map(|&job| anchors_of(job));
            for anchor in upcoming.by_ref().take(PREFETCH_DISTANCE).flatten() {
                anchor.prefetch(search.index);
            }
            for job in taken.iter().map(|&job| anchors_of(job)) {
                if !search.top.admits(job[0].block, bound) {
                    break;
                }
                for anchor in upcoming.next().unwrap_or_default() {
                    anchor.prefetch(search.index);
                }
                groups.score(search, anchors, job)?;
            }
            Ok(())
        })
    }
}

// The sorts stand outside the generic code, so that each is compiled only once.

/// The sort is stable, so each block's anchors stay sorted by group.
fn sort_by_block(anchors: &mut [BlockAnchor]) {
    anchors.sort_by_key(|anchor| anchor.block);
}

fn sort_jobs_by_block(numbers: &mut [u32], jobs: &[Range<u32>], anchors: &[BlockAnchor]) {
    numbers.sort_by_key(|&job| anchors[jobs[job as usize].start as usize].block);
}
