//! The pass over the postings, which finds the cells that could anchor each star.
//!
//! A cell *passes* a star in a frame if that frame is in all of the star's postings. It then has
//! enough neighbours in each bucket, but the postings do not say who they are.

use super::super::ids::BlockId;
use super::super::index::{Damaged, Index, Line, SEGMENT_LINES, Segment};
use super::frames::Length;
use super::plan::{AnchorGroup, QueryPlan};
use crate::star::simd::{Lanes, ones};

/// For each cell of a segment, the frames in which it passes one star. The spare line lets a
/// vector be loaded from any mask.
pub(super) type StarMasks = [Line; SEGMENT_LINES + 1];

/// Where the scan stands in one posting.
struct PostingCursor<'a> {
    /// The posting's part of the segment that is being scanned. It may store no line.
    current: Segment,
    later: &'a [Segment],
}

pub(super) struct PostingScan<'a, Q: Length> {
    index: &'a Index<'a>,
    plan: &'a QueryPlan<'a, Q>,
    /// One for each of the plan's postings.
    cursors: Vec<PostingCursor<'a>>,
    /// For each star of one group. Whoever reads a line sets it to 0 again, for the next segment.
    by_star: Vec<StarMasks>,
    /// Working space: which lines each posting of one star stores, and those lines.
    operands: Vec<(u64, &'a [Line])>,
}

impl<'a, Q: Length> PostingScan<'a, Q> {
    pub(super) fn new(index: &'a Index<'a>, plan: &'a QueryPlan<'a, Q>) -> Self {
        let cursor = |&(_, later)| PostingCursor { current: Segment::default(), later };
        let most_stars = plan.groups.iter().map(|group| group.stars.len()).max().unwrap_or(0);
        Self {
            index,
            plan,
            cursors: plan.postings.iter().map(cursor).collect(),
            by_star: bytemuck::zeroed_vec(most_stars),
            operands: Vec::with_capacity(8),
        }
    }

    /// No window that holds a cell of `segment` starts before this block.
    #[inline(always)]
    pub(super) fn earliest_block(&self, segment: usize) -> Result<BlockId, Damaged> {
        let earliest = self.index.earliest_blocks.at(segment)?;
        Ok(BlockId(earliest.0.saturating_sub(self.plan.reach() as u32)))
    }

    /// Intersects the postings of each star of `group`. Returns the lines in which a cell passes,
    /// and each star's masks. Segments must be visited in ascending order.
    #[inline(always)]
    pub(super) fn intersect<L: Lanes>(
        &mut self,
        segment: usize,
        group: &AnchorGroup<Q>,
    ) -> Result<(u64, &mut [StarMasks]), Damaged> {
        let (by_star, mut passed) = (&mut self.by_star[..group.stars.len()], 0);
        if group.lines[segment] == 0 {
            return Ok((0, by_star));
        }
        for cursor in &mut self.cursors {
            cursor.move_to(segment as u32);
        }
        for (star, masks) in group.stars.iter().zip(&mut *by_star) {
            let places = &self.plan.star_postings[star.postings.clone()];
            let parts = places.iter().map(|&place| self.cursors[place].current);
            let shared =
                parts.clone().fold(group.lines[segment], |lines, part| lines & part.stored);
            if shared == 0 {
                continue;
            }
            self.operands.clear();
            for part in parts {
                self.operands.push((part.stored, self.index.postings.lines_of(part)?));
            }
            // The usual numbers of postings get a copy of the loop each, with no inner loop.
            passed |= match self.operands[..] {
                [a, b] => intersect_lines::<L>(&[a, b], shared, masks),
                [a, b, c] => intersect_lines::<L>(&[a, b, c], shared, masks),
                _ => intersect_lines::<L>(&self.operands, shared, masks),
            };
        }
        Ok((passed, by_star))
    }
}

impl PostingCursor<'_> {
    #[inline(always)]
    fn move_to(&mut self, segment: u32) {
        while self.later.first().is_some_and(|first| first.number < segment) {
            self.later = &self.later[1..];
        }
        let own = self.later.first().filter(|first| first.number == segment);
        self.current = own.copied().unwrap_or_default();
    }
}

/// Writes the AND of the `operands` to each of the `shared` lines, and returns those that are not
/// 0.
///
/// No branch here depends on what is loaded, so the processor fetches many lines at a time.
#[inline(always)]
fn intersect_lines<L: Lanes>(
    operands: &[(u64, &[Line])],
    shared: u64,
    masks: &mut StarMasks,
) -> u64 {
    let mut passed = 0;
    for line in ones(shared) {
        let [mut low, mut high] = [L::splat(u16::MAX); 2];
        for &(stored, lines) in operands {
            let stored_before = (stored & ((1 << line) - 1)).count_ones();
            let operand = lines[stored_before as usize].to_lanes::<L>();
            [low, high] = [low & operand[0], high & operand[1]];
        }
        masks[line] = Line::from_lanes([low, high]);
        passed |= u64::from((low | high).nonzero() != 0) << line;
    }
    passed
}

/// Cuts `count` segments into stretches, after each of which the most promising anchors are scored.
/// The stretches grow, so that even on large data the phase changes only a few times.
pub(super) fn stretches(count: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let starts = std::iter::successors(Some(0), |start| Some(start + 1 + start / 2));
    let starts = starts.take_while(move |&start| start < count);
    starts.map(move |start| start..count.min(start + 1 + start / 2))
}
