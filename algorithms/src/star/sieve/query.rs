//! Answers a query: decides which block is sifted or scored next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::index::Index;
use super::pages::PAGE_FRAMES;
use super::plan::Plan;
use super::search::Search;
use super::sift::{Bounded, Matches, Sifter};
use super::tally::Tally;
use crate::Probe;
use crate::star::simd::{Kernel, Lanes};
use crate::star::{Hit, Query};

/// Large data is first answered on one part in this many, since the `k`th score there lets the
/// sift pass over much of the rest.
const PILOT_PARTS: usize = 8;
/// A smaller part costs more than it saves. Unit tests lower this to reach the code on small data.
const MIN_PILOT_CELLS: usize = if cfg!(test) { 512 } else { 16_384 };

pub(super) struct Answer<'a, 'p> {
    pub(super) index: &'a Index,
    pub(super) query: &'a Query,
    pub(super) probe: &'a mut Probe<'p>,
}

impl Kernel for Answer<'_, '_> {
    type Output = Vec<Hit>;

    fn run<L: Lanes>(self) -> Vec<Hit> {
        // A copy of the code for queries of one page has no loops over pages.
        if self.query.frames().len() <= PAGE_FRAMES {
            self.find::<L, true>()
        } else {
            self.find::<L, false>()
        }
    }
}

impl Answer<'_, '_> {
    fn find<L: Lanes, const SHORT: bool>(self) -> Vec<Hit> {
        let Self { index, query, probe } = self;
        probe.enter("retrieve");
        let plan = Plan::<SHORT>::new(index, query);
        let mut sifter = Sifter::<L, SHORT>::new(index, &plan);
        let mut search = Search::<L, SHORT>::new(index, &plan);
        let mut tally = Tally::new(query.k(), plan.top_score, plan.roles);
        let mut pilot_end =
            Some(index.cell_count() / PILOT_PARTS).filter(|&end| end >= MIN_PILOT_CELLS);

        let (mut waiting, mut seen) = (Vec::with_capacity(512), 0);
        // All that is still to be sifted comes after every window so far, and so loses ties.
        while sifter.sift_next(tally.floor(u32::MAX), &mut waiting) {
            // No window beats one that matches every frame, and the earliest of those win. So
            // blocks that may hold one are scored at once, and `k` of them end the sift.
            for (bound, Reverse(block)) in &mut waiting[seen..] {
                if *bound == plan.top_score && *bound > tally.floor(*block) {
                    *bound = search.visit(*block, *bound, sifter.matches(), &mut tally);
                }
            }
            search.flush(&mut tally);
            if pilot_end.take_if(|end| sifter.cells_sifted() >= *end).is_some() {
                best_first(std::mem::take(&mut waiting), sifter.matches(), &mut search, &mut tally);
            }
            seen = waiting.len();
        }

        probe.enter("match");
        best_first(waiting, sifter.matches(), &mut search, &mut tally);
        probe.enter("rank");
        probe.count("windows_generated", sifter.windows_generated);
        search.report(probe);
        tally.into_hits(index)
    }
}

/// Scores blocks by falling bound, until none that is left could enter the answer.
fn best_first<L: Lanes, const SHORT: bool>(
    mut waiting: Vec<Bounded>,
    matches: &Matches,
    search: &mut Search<'_, L, SHORT>,
    tally: &mut Tally,
) {
    waiting.retain(|&(bound, Reverse(block))| bound > tally.floor(block));
    let mut waiting = BinaryHeap::from(waiting);
    while let Some((bound, Reverse(block))) = waiting.pop()
        && bound > tally.floor(block)
    {
        let lower = search.visit(block, bound, matches, tally);
        if lower > tally.floor(block) {
            waiting.push((lower, Reverse(block)));
        }
    }
    search.flush(tally);
}
