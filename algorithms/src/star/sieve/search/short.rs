//! The search for the usual query: at most 16 frames, all anchored at one query object.
//!
//! The windows of a block then lie within one cell and the next, so [`RowBounds`] can bound every
//! anchor during the scan. Anchors are scored one by one, by falling bound.

use std::ops::Range;

use super::super::ids::{BlockId, CellId, FrameMask, ObjectId, Score};
use super::super::index::{Block, Damaged, Links, SEGMENT_CELLS};
use super::block::{BlockSearch, ChosenAnchor};
use super::candidates::LinkBatch;
use super::frames::{Short, WindowFrames};
use super::rows::RowBounds;
use super::scan::{PostingScan, stretches};
use crate::Probe;
use crate::star::simd::{Lanes, accelerated, ones};

/// The rows whose anchors go through each step together, so that their cache misses overlap.
const BATCH_ROWS: usize = 24;
/// How many anchors ahead of the search the links are fetched.
const PREFETCH_DISTANCE: usize = 3;

/// An anchor that is ready to be scored.
struct ReadyAnchor<'a, L: Lanes> {
    id: BlockId,
    block: &'a Block,
    object: ObjectId,
    /// The frames in which it passed a star, in its own block and in the next.
    frames: [FrameMask; 2],
    passed: WindowFrames<L, Short>,
    /// The links of both blocks, and how many are of the first.
    links: Range<usize>,
    own_links: usize,
}

impl<L: Lanes> ReadyAnchor<'_, L> {
    /// Hands the windows that this anchor lifts above the floor to the ranking.
    #[inline(always)]
    fn score(&self, search: &mut BlockSearch<'_, L, Short>) -> Result<(), Damaged> {
        let (floor, promising) = search.start(self.id, self.passed.count());
        if promising == 0 {
            return Ok(());
        }
        let links = Links::read(&search.index.links, self.links.clone())?;
        let frames = [0, 1].map(|ahead| self.frames[ahead] & search.frames_under(promising, ahead));
        LinkBatch::append::<L>(&mut search.batches, links, (0, self.own_links), frames);
        let chosen =
            ChosenAnchor { group: 0, object: self.object, batches: 0..search.batches.len() };
        let query_object = search.plan.groups[0].anchor;
        search.assignment.assign(query_object, self.object);
        search.choose_targets_inline(self.block, &[chosen], self.passed.clone())?;
        search.assignment.assign(query_object, ObjectId::NONE);
        search.finish(self.id, floor);
        Ok(())
    }
}

struct ShortSearch<'s, 'a, L: Lanes> {
    search: &'s mut BlockSearch<'a, L, Short>,
    scan: PostingScan<'a, Short>,
    rows: RowBounds<L>,
    /// Working space: the rows last taken from the queue, a batch's cells, and its anchors.
    taken: Vec<u32>,
    cells: Vec<(CellId, [FrameMask; 2])>,
    anchors: Vec<ReadyAnchor<'a, L>>,
}

/// Scores every anchor that could put a window into the answer.
pub(super) fn run<L: Lanes>(
    search: &mut BlockSearch<'_, L, Short>,
    probe: &mut Probe<'_>,
) -> Result<(), Damaged> {
    let (index, plan) = (search.index, search.plan);
    let mut own = ShortSearch {
        search,
        scan: PostingScan::new(index, plan),
        rows: RowBounds::new(&plan.groups[0]),
        taken: Vec::with_capacity(256),
        cells: Vec::with_capacity(80),
        anchors: Vec::with_capacity(64),
    };
    for segments in stretches(index.segment_count()) {
        own.scan(segments, probe)?;
        // No window beats one that matches every frame, and the earliest of those win. So anchors
        // that might do that are scored at once, which raises the floor for the rest of the scan.
        if own.rows.queue.highest() == plan.top_score {
            probe.enter("match");
            own.score_highest()?;
            own.search.top.find_last_tie();
        }
    }
    probe.enter("match");
    while own.rows.queue.highest() > own.search.top.floor(BlockId(0)) {
        own.score_highest()?;
    }
    Ok(())
}

impl<L: Lanes> ShortSearch<'_, '_, L> {
    fn scan(&mut self, segments: Range<usize>, probe: &mut Probe<'_>) -> Result<(), Damaged> {
        let (plan, mut is_retrieving) = (self.search.plan, false);
        accelerated!(L, {
            for segment in segments {
                let floor = self.search.top.floor(self.scan.earliest_block(segment)?);
                if floor == plan.top_score {
                    continue;
                }
                // The clock is read only where the phase changes.
                if !std::mem::replace(&mut is_retrieving, true) {
                    probe.enter("retrieve");
                }
                let (lines, by_star) = self.scan.intersect::<L>(segment, &plan.groups[0])?;
                if lines != 0 {
                    probe.enter("windows");
                    is_retrieving = false;
                    self.rows.collect(segment, (lines, by_star), floor);
                }
            }
            Ok(())
        })
    }

    /// Scores the anchors with the highest bound.
    fn score_highest(&mut self) -> Result<(), Damaged> {
        let (index, bound) = (self.search.index, self.rows.queue.highest());
        self.rows.queue.take_highest::<L>(&mut self.taken);
        accelerated!(L, {
            for start in (0..self.taken.len()).step_by(BATCH_ROWS) {
                self.take_cells(start..self.taken.len().min(start + BATCH_ROWS), bound)?;
                self.load_anchors(bound)?;
                let mut upcoming = self.anchors.iter().map(|anchor| anchor.links.clone());
                for links in upcoming.by_ref().take(PREFETCH_DISTANCE) {
                    Links::prefetch(&index.links, links);
                }
                for anchor in &self.anchors {
                    Links::prefetch(&index.links, upcoming.next().unwrap_or_default());
                    if self.search.top.admits(anchor.id, bound) {
                        anchor.score(self.search)?;
                    }
                }
            }
            Ok(())
        })
    }

    /// Lists the cells with this `bound` in the rows at these `places` of `taken`. Each row then
    /// goes back in the queue, with the highest bound of its other cells.
    #[inline(always)]
    fn take_cells(&mut self, places: Range<usize>, bound: Score) -> Result<(), Damaged> {
        self.cells.clear();
        for &number in &self.taken[places] {
            let row = &mut self.rows.rows[number as usize];
            let earliest = self.scan.earliest_block(row.first_cell.index() / SEGMENT_CELLS)?;
            if bound <= self.search.top.floor(earliest) {
                continue;
            }
            let bounds = L::from_array(row.bounds);
            let lanes = bounds.equal(L::splat(bound));
            for lane in ones(lanes) {
                let cell = CellId(row.first_cell.0 + lane as u32);
                self.search.index.cells.prefetch(cell.index());
                self.search.index.cells.prefetch(cell.index() + 1);
                self.cells.push((cell, [row.passed[0][lane], row.passed[1][lane]]));
            }
            let left = bounds.keep(!lanes);
            row.bounds = left.to_array();
            self.rows.queue.put_back(number, left.peak());
        }
        Ok(())
    }

    /// Makes an anchor of each listed cell that has the labels and a window that could rank.
    #[inline(always)]
    fn load_anchors(&mut self, bound: Score) -> Result<(), Damaged> {
        let (index, plan) = (self.search.index, self.search.plan);
        let group = &plan.groups[0];
        self.anchors.clear();
        for &(cell, frames) in &self.cells {
            let (own, next) = (index.cell(cell)?, index.cell(CellId(cell.0 + 1))?);
            let floor = self.search.top.floor(own.block);
            if own.block == BlockId::NONE || bound <= floor {
                continue;
            }
            // The row's bound knew neither where the video ends nor the labels of each cell.
            let block = index.block(own.block)?;
            let mut passed = WindowFrames::<L, _>::empty(1);
            passed.add(&group.frames, 0, frames[0]);
            passed.add(&group.frames, 1, frames[1]);
            passed.keep(block.windows(plan.length));
            self.search.windows_generated += u64::from(passed.windows().count_ones());
            if passed.count().above(L::splat(floor)) != 0
                && plan.fits(index.label_set(own.track)?, group.anchor)
            {
                self.anchors.push(ReadyAnchor {
                    id: own.block,
                    block,
                    object: block.object_of(own.track),
                    frames,
                    passed,
                    links: own.links().start..next.links().end,
                    own_links: own.link_count as usize,
                });
            }
        }
        Ok(())
    }
}
