//! Answers a query. Each step costs more than the one before, and is taken on far less data.
//!
//! | Step | Module | Gives | Phase |
//! |---|---|---|---|
//! | Rewrite the query | [`plan`] | Stars, grouped by anchor, with their postings | `retrieve` |
//! | Intersect postings | [`scan`], [`passing`] | Cells that could anchor a star, and a first bound | `retrieve` |
//! | Align frames with windows | [`anchors`] | A second, tighter bound | `windows` |
//! | Read links | [`block`], [`candidates`] | The objects that could stand for each target | `match` |
//! | Assign objects | [`assign`], [`matching`] | Scores | `match` |
//! | Keep the best | [`top_k`] | The score to beat, called the *floor*, and the answer | `rank` |
//!
//! After the scan, whatever has the highest bound takes its next step, until no bound beats the
//! floor.

mod anchors;
mod assign;
mod block;
mod candidates;
mod frames;
mod matching;
mod passing;
mod plan;
mod queue;
mod scan;
mod top_k;

use std::ops::Range;

use super::ids::{BlockId, Score};
use super::index::{Damaged, Index};
use crate::Probe;
use crate::star::simd::{Cpu, Kernel, Lanes, accelerated};
use crate::star::{Hit, Query};
use anchors::Found;
use block::BlockSearch;
use frames::{Length, Long, PAGE_FRAMES, Short};
use plan::Plan;
use queue::BoundQueue;
use scan::Scan;
use top_k::TopK;

/// How many searches ahead an anchor's links are fetched.
const PREFETCH_DISTANCE: usize = 3;

pub(super) fn answer(
    cpu: Cpu,
    index: &Index<'_>,
    query: &Query,
    probe: &mut Probe<'_>,
) -> Result<Vec<Hit>, Damaged> {
    cpu.run(Answer { index, query, probe })
}

struct Answer<'a, 'p> {
    index: &'a Index<'a>,
    query: &'a Query,
    probe: &'a mut Probe<'p>,
}

impl Kernel for Answer<'_, '_> {
    type Output = Result<Vec<Hit>, Damaged>;

    fn run<L: Lanes>(self) -> Self::Output {
        if self.query.frames().len() <= PAGE_FRAMES {
            self.run_for_length::<L, Short>()
        } else {
            self.run_for_length::<L, Long>()
        }
    }
}

impl Answer<'_, '_> {
    fn run_for_length<L: Lanes, Q: Length>(self) -> Result<Vec<Hit>, Damaged> {
        let Self { index, query, probe } = self;
        probe.enter("retrieve");
        let plan = Plan::<Q>::new(index, query)?;
        let mut search = BestFirst::<L, Q> {
            found: Found::new(index, &plan),
            cells: BoundQueue::new(),
            jobs: Vec::with_capacity(512),
            job_bounds: BoundQueue::new(),
            taken: Vec::with_capacity(512),
            blocks: BlockSearch::new(index, &plan),
            top: TopK::new(query.k()),
        };
        match plan.groups.len() {
            0 => {}
            1 => search.scan_one_group(probe)?,
            _ => search.scan_several_groups(probe)?,
        }
        search.work_down_to(1, probe)?;
        probe.enter("rank");
        probe.count("windows_generated", search.found.windows_generated);
        search.blocks.report(probe);
        let assignments = (&search.blocks.search.assignments[..], plan.object_count);
        search.top.into_hits(index, plan.top_score, assignments)
    }
}

struct BestFirst<'a, L: Lanes, Q: Length> {
    found: Found<'a, Q>,
    /// The first bounds of the passing cells, if the query has one group.
    cells: BoundQueue,
    /// A *job* is some anchors of one block that are scored together, by their places in `found`.
    jobs: Vec<Range<u32>>,
    job_bounds: BoundQueue,
    /// Working space: the entries last taken from a queue.
    taken: Vec<u32>,
    blocks: BlockSearch<'a, L, Q>,
    top: TopK<L>,
}

impl<L: Lanes, Q: Length> BestFirst<'_, L, Q> {
    /// With one group, an anchor is scored on its own, so it need not wait for the end of the scan.
    ///
    /// No window beats one that matches every frame, and the earliest of those win. So anchors that
    /// might do that are scored as the scan goes, and `k` such windows end it.
    fn scan_one_group(&mut self, probe: &mut Probe<'_>) -> Result<(), Damaged> {
        let plan = self.found.plan;
        let mut scan = Scan::new(self.found.index, plan);
        while let Some(earliest) = scan.earliest_block()?
            && self.top.floor(earliest) < plan.top_score
        {
            // The stretches grow, so that even on large data the phase changes only a few times.
            scan.advance::<L>(1 + scan.segments_done() / 2, &mut self.found.passing)?;
            let passing = &self.found.passing[0];
            // A cell's bound needs the cells in its reach, which may be still to come.
            let end = scan.earliest_block()?.map_or(usize::MAX, |_| scan.next_cell().index());
            let ready = passing.cells.partition_point(|own| own.cell.index() + plan.reach() < end);
            accelerated!(L, {
                for place in self.cells.len()..ready {
                    self.cells.push(passing.bound(place, plan.reach()).min(plan.top_score));
                }
            });
            if self.cells.highest() == plan.top_score {
                self.work_down_to(plan.top_score, probe)?;
                self.top.update();
                probe.enter("retrieve");
            }
        }
        let passing = &self.found.passing[0];
        for place in self.cells.len()..passing.cells.len() {
            self.cells.push(passing.bound(place, plan.reach()).min(plan.top_score));
        }
        Ok(())
    }

    /// With several groups a score adds up the frames of several anchors, so a job is all anchors
    /// of a block. Those are known only once the whole scan is done.
    fn scan_several_groups(&mut self, probe: &mut Probe<'_>) -> Result<(), Damaged> {
        let Found { index, plan, .. } = self.found;
        Scan::new(index, plan)
            .advance::<L>(index.earliest_blocks.len(), &mut self.found.passing)?;
        probe.enter("windows");
        for group in 0..plan.groups.len() {
            self.taken.clear();
            self.taken.extend(0..self.found.passing[group].cells.len() as u32);
            self.found.add_anchors::<L>(group, &self.taken, 0)?;
        }
        // The sort is stable, so each block's anchors stay sorted by group.
        self.found.anchors.sort_by_key(|anchor| anchor.block);
        let mut first = 0;
        for anchors in self.found.anchors.chunk_by(|a, b| a.block == b.block) {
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
            let bound = self.cells.highest().max(self.job_bounds.highest());
            let lowest_floor = self.top.floor(BlockId(0));
            if bound < lowest || bound <= lowest_floor {
                return Ok(());
            }
            if self.cells.highest() == bound {
                probe.enter("windows");
                self.cells.take_highest::<L>(&mut self.taken);
                self.found.add_anchors::<L>(0, &self.taken, lowest_floor)?;
                for (place, anchor) in (0..).zip(&self.found.anchors).skip(self.jobs.len()) {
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
        let Self { found, jobs, taken, blocks, top, .. } = self;
        let anchors_of = |job: u32| {
            let Range { start, end } = jobs[job as usize];
            &found.anchors[start as usize..end as usize]
        };
        // Earlier blocks win ties. In their order, the first job that fails the floor ends the run.
        taken.retain(|&job| bound > top.floor(anchors_of(job)[0].block));
        taken.sort_by_key(|&job| anchors_of(job)[0].block);
        accelerated!(L, {
            let mut upcoming = taken.iter().map(|&job| anchors_of(job));
            for anchor in upcoming.by_ref().take(PREFETCH_DISTANCE).flatten() {
                anchor.prefetch(found.index);
            }
            for anchors in taken.iter().map(|&job| anchors_of(job)) {
                if bound <= top.floor(anchors[0].block) {
                    break;
                }
                for anchor in upcoming.next().unwrap_or_default() {
                    anchor.prefetch(found.index);
                }
                blocks.score(found, anchors, top)?;
            }
            Ok(())
        })
    }
}
