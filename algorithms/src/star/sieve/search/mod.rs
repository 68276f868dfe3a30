//! Answers a query. Each step costs more than the one before, and is taken on far less data.
//!
//! | Step | Module | Gives |
//! |---|---|---|
//! | Rewrite the query | [`plan`] | Stars, grouped by anchor, with their postings |
//! | Intersect the postings | [`scan`] | The frames in which each cell could anchor each star |
//! | Lay those frames on windows | [`rows`], or [`passing`] and [`anchors`] | Upper bounds |
//! | Read the links | [`block`], [`candidates`] | The objects that could stand for each target |
//! | Assign objects | [`assign`], [`matching`] | Scores |
//! | Keep the best | [`top_k`] | The score to beat, called the *floor*, and the answer |
//!
//! A probe's phases are `retrieve` for the first two steps, `windows` for the third, `match` for
//! the next two and `rank` for the answer. The steps take turns, and each is booked whenever it
//! runs.
//!
//! Two drivers take the anchors by falling bound until none beats the floor. [`short`] serves the
//! usual query, and is the one to read first. [`general`] serves all others.

mod anchors;
mod assign;
mod bits;
mod block;
mod candidates;
mod frames;
mod general;
mod groups;
mod matching;
mod passing;
mod plan;
mod queue;
mod rows;
mod scan;
mod short;
mod top_k;

use super::index::{Damaged, Index};
use crate::Probe;
use crate::star::simd::{Cpu, Kernel, Lanes};
use crate::star::{Hit, Query};
use block::BlockSearch;
use frames::{Length, Long, PAGE_FRAMES, Short, UpTo};
use plan::QueryPlan;

pub(super) fn answer(
    cpu: Cpu,
    index: &Index<'_>,
    query: &Query,
    probe: &mut Probe<'_>,
) -> Result<Vec<Hit>, Damaged> {
    cpu.run(AnswerQuery { index, query, probe })
}

struct AnswerQuery<'a, 'p> {
    index: &'a Index<'a>,
    query: &'a Query,
    probe: &'a mut Probe<'p>,
}

impl Kernel for AnswerQuery<'_, '_> {
    type Output = Result<Vec<Hit>, Damaged>;

    fn run<L: Lanes>(self) -> Self::Output {
        let Self { index, query, probe } = self;
        probe.enter("retrieve");
        match query.frames().len().div_ceil(PAGE_FRAMES) {
            1 => search_with::<L, Short>(index, query, probe, |search, probe| {
                if search.plan.groups.len() == 1 {
                    short::run(search, probe)
                } else {
                    general::run(search, probe)
                }
            }),
            2 => search_with::<L, UpTo<2>>(index, query, probe, general::run),
            3..=4 => search_with::<L, UpTo<4>>(index, query, probe, general::run),
            _ => search_with::<L, Long>(index, query, probe, general::run),
        }
    }
}

/// Plans the query, lets `driver` score the windows, and ranks them.
fn search_with<L: Lanes, Q: Length>(
    index: &Index<'_>,
    query: &Query,
    probe: &mut Probe<'_>,
    driver: fn(&mut BlockSearch<'_, L, Q>, &mut Probe<'_>) -> Result<(), Damaged>,
) -> Result<Vec<Hit>, Damaged> {
    let plan = QueryPlan::new(index, query)?;
    let mut search = BlockSearch::new(index, &plan, query.k());
    driver(&mut search, probe)?;
    search.into_hits(probe)
}
