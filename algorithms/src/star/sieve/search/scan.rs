//! The pass over the postings, which finds the cells that could anchor each star.
//!
//! A cell *passes* a star in a frame if that frame is in all of the star's postings. It then has
//! enough neighbours in each bucket, but the postings do not say who they are.

use super::super::ids::{BlockId, CellId};
use super::super::index::{
    Damaged, Index, LINE_CELLS, Line, SEGMENT_CELLS, SEGMENT_LINES, Segment,
};
use super::frames::Length;
use super::passing::PassingCells;
use super::plan::{Plan, QueryStar};
use crate::star::simd::{LANES, Lanes, accelerated, ones};

/// A frame mask for each cell of a segment.
pub(super) type SegmentMasks = [Line; SEGMENT_LINES];

/// Where the scan stands in one posting.
struct Cursor<'a> {
    /// The posting's part of the segment that is being scanned. It may store no line.
    current: Segment,
    later: &'a [Segment],
}

pub(super) struct Scan<'a, Q: Length> {
    index: &'a Index<'a>,
    plan: &'a Plan<'a, Q>,
    next_segment: usize,
    /// One for each of the plan's postings.
    cursors: Vec<Cursor<'a>>,
    /// For each star of one group, the frames in which each cell passes. All 0 between groups.
    by_star: Vec<SegmentMasks>,
    /// Working space: which lines each posting of one star stores, and those lines.
    operands: Vec<(u64, &'a [Line])>,
}

impl<'a, Q: Length> Scan<'a, Q> {
    pub(super) fn new(index: &'a Index<'a>, plan: &'a Plan<'a, Q>) -> Self {
        let cursor = |&(_, later)| Cursor { current: Segment::default(), later };
        let most_stars = plan.groups.iter().map(|group| group.stars.len()).max().unwrap_or(0);
        Self {
            index,
            plan,
            next_segment: 0,
            cursors: plan.postings.iter().map(cursor).collect(),
            by_star: vec![[Line::default(); SEGMENT_LINES]; most_stars],
            operands: Vec::with_capacity(8),
        }
    }

    pub(super) fn segments_done(&self) -> usize {
        self.next_segment
    }

    /// The first cell that is still to be scanned.
    pub(super) fn next_cell(&self) -> CellId {
        CellId((self.next_segment * SEGMENT_CELLS).min(self.index.cells.len()) as u32)
    }

    /// No window before this block holds a cell that is still to be scanned. None at the end.
    pub(super) fn earliest_block(&self) -> Result<Option<BlockId>, Damaged> {
        if self.next_segment == self.index.earliest_blocks.len() {
            return Ok(None);
        }
        let earliest = self.index.earliest_blocks.at(self.next_segment)?;
        Ok(Some(BlockId(earliest.0.saturating_sub(self.plan.reach() as u32))))
    }

    /// Scans up to `segments` more, and appends the cells that pass to their group's list.
    pub(super) fn advance<L: Lanes>(
        &mut self,
        segments: usize,
        passing: &mut [PassingCells],
    ) -> Result<(), Damaged> {
        let end = self.index.earliest_blocks.len().min(self.next_segment + segments);
        accelerated!(L, {
            while self.next_segment < end {
                self.move_cursors();
                for (group, passing) in self.plan.groups.iter().zip(&mut *passing) {
                    let mut lines = 0;
                    for (number, star) in group.stars.iter().enumerate() {
                        lines |= self.intersect::<L>(number, star)?;
                    }
                    self.collect::<L>(group.stars.len(), lines, passing);
                }
                self.next_segment += 1;
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn move_cursors(&mut self) {
        for cursor in &mut self.cursors {
            cursor.current = Segment::default();
            if let Some((&first, later)) = cursor.later.split_first()
                && first.number as usize == self.next_segment
            {
                *cursor = Cursor { current: first, later };
            }
        }
    }

    /// Fills a star's masks for this segment, and returns the lines in which a cell passes.
    #[inline(always)]
    fn intersect<L: Lanes>(&mut self, number: usize, star: &QueryStar<Q>) -> Result<u64, Damaged> {
        let places = &self.plan.star_postings[star.postings.clone()];
        let segments = places.iter().map(|&place| self.cursors[place].current);
        let shared = segments.clone().fold(u64::MAX, |shared, segment| shared & segment.stored);
        if shared == 0 {
            return Ok(0);
        }
        self.operands.clear();
        for segment in segments {
            self.operands.push((segment.stored, self.index.postings.lines_of(segment)?));
        }
        let (masks, mut passed) = (&mut self.by_star[number], 0);
        // No branch here depends on what is loaded, so many lines are fetched at a time.
        for line in ones(shared) {
            let [mut low, mut high] = [L::splat(u16::MAX); 2];
            for &(stored, lines) in &self.operands {
                let stored_before = (stored & ((1 << line) - 1)).count_ones();
                let operand = lines[stored_before as usize].to_lanes::<L>();
                [low, high] = [low & operand[0], high & operand[1]];
            }
            masks[line] = Line::from_lanes([low, high]);
            passed |= u64::from((low | high).nonzero() != 0) << line;
        }
        Ok(passed)
    }

    /// Moves the cells that pass in these `lines` out of the first `stars` of `by_star`.
    #[inline(always)]
    fn collect<L: Lanes>(&mut self, stars: usize, lines: u64, passing: &mut PassingCells) {
        let by_star = &mut self.by_star[..stars];
        for line in ones(lines) {
            let [mut low, mut high] = [L::splat(0); 2];
            for masks in by_star.iter() {
                let own = masks[line].to_lanes::<L>();
                [low, high] = [low | own[0], high | own[1]];
            }
            let any_star = Line::from_lanes([low, high]);
            let first = self.next_segment * SEGMENT_CELLS + line * LINE_CELLS;
            for at in ones(u32::from(high.nonzero()) << LANES | u32::from(low.nonzero())) {
                let frames = by_star.iter().map(|masks| masks[line].0[at]);
                passing.push::<Q>(CellId((first + at) as u32), any_star.0[at], frames);
            }
            by_star.iter_mut().for_each(|masks| masks[line] = Line::default());
        }
    }
}
