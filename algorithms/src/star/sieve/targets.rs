//! Reads the links of anchors, to find the objects that could play the other roles.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::anchors::Anchors;
use super::index::Index;
use super::plan::{Plan, Want};
use super::roster::{Player, Roster};
use crate::star::simd::{LANES, Lanes};

pub(super) struct Targets<'a, L, const SHORT: bool> {
    index: &'a Index,
    plan: &'a Plan<'a, SHORT>,
    /// Each target, with the query frames whose edge to its role it matches.
    pub(super) list: Roster<L, SHORT>,
    /// For each anchor whose links have been read, its part of `list`.
    read: Vec<Option<Range<usize>>>,
    /// Working space: the edges that matter for one anchor.
    wants: Vec<Want>,
    /// Working space: wanted edges, each with a bit for the links of one vector that it matches.
    found: Vec<(Want, u32)>,
    pub(super) links_read: u64,
}

impl<'a, L: Lanes, const SHORT: bool> Targets<'a, L, SHORT> {
    pub(super) fn new(index: &'a Index, plan: &'a Plan<'a, SHORT>) -> Self {
        let most_wants = plan.groups.iter().map(|group| group.wants.len()).max().unwrap_or(0);
        Self {
            index,
            plan,
            list: Roster::new(index.max_objects, plan.roles, plan.pages()),
            read: Vec::with_capacity(32),
            wants: vec![Want::default(); most_wants],
            found: vec![(Want::default(), 0); most_wants + 1],
            links_read: 0,
        }
    }

    /// Starts on a block with this many anchors.
    #[inline(always)]
    pub(super) fn reset(&mut self, anchors: usize) {
        self.list.truncate(0);
        self.read.clear();
        self.read.resize(anchors, None);
    }

    /// The part of `list` that the links of `anchor` reach. They are read on first use, and only
    /// for the frames of `windows`, which must hold every window that the anchor could improve.
    #[inline(always)]
    pub(super) fn of(
        &mut self,
        anchors: &Anchors<'_, L, SHORT>,
        anchor: usize,
        windows: u32,
    ) -> Range<usize> {
        if let Some(targets) = &self.read[anchor] {
            return targets.clone();
        }
        let first = self.list.players().len();
        let wants = self.pick_wants(anchors, anchor, windows);
        for ahead in 0..self.plan.reach() + 1 {
            let Some((cell, frames)) = anchors.cell(anchor, ahead, windows) else { continue };
            let links = self.index.links_from(cell);
            for start in links.clone().step_by(LANES) {
                let count = self.find_wanted(wants, start..links.end.min(start + LANES), frames);
                self.mark_targets(count, start, (anchors.block, ahead), first);
            }
        }
        self.read[anchor].insert(first..self.list.players().len()).clone()
    }

    /// Fills `wants` with the edges of the query frames in which `anchor` passed for one of
    /// `windows`, and returns how many. Other frames are lost whatever its targets are.
    #[inline(always)]
    fn pick_wants(
        &mut self,
        anchors: &Anchors<'_, L, SHORT>,
        anchor: usize,
        windows: u32,
    ) -> usize {
        let (plan, list, mut count) = (self.plan, &anchors.list, 0);
        let wants = &mut self.wants[..];
        for &want in &plan.groups[list.players()[anchor].role as usize].wants {
            let mut passed = L::splat(0);
            for page in 0..plan.pages() {
                let set = L::splat(plan.sets.page(want.set as usize, page));
                passed = passed | list.sheets.page(anchor, page) & set;
            }
            wants[count] = want;
            count += usize::from(passed.above(L::splat(0)) & windows != 0);
        }
        count
    }

    /// Fills `found` from one vector of links, and returns how much of it. Which links are wanted
    /// is too hard to predict for a branch, so this loop and the next do without.
    #[inline(always)]
    fn find_wanted(&mut self, wants: usize, links: Range<usize>, frames: u32) -> usize {
        self.links_read += links.len() as u64;
        let (codes, timely) = self.index.links.load::<L>(links, frames);
        let (found, mut count) = (&mut self.found[..], 0);
        for &want in &self.wants[..wants] {
            let matching = timely & codes.equal(L::splat(want.code));
            found[count] = (want, matching);
            count += usize::from(matching != 0);
        }
        count
    }

    /// Marks the targets of the first `count` of `found`, whose links are counted from `start`.
    /// The anchor's part of `list` starts at `first`.
    #[inline(always)]
    fn mark_targets(
        &mut self,
        count: usize,
        start: usize,
        (block, ahead): (usize, usize),
        first: usize,
    ) {
        let (index, plan, found) = (self.index, self.plan, &self.found[..]);
        let cells = &index.cells[index.blocks[block + ahead].first_cell as usize..];
        let (mut at, mut left) = (0, found[0].1);
        while at < count {
            let (want, link) = (found[at].0, start + left.trailing_zeros() as usize);
            left &= left - 1;
            (at, left) = select_unpredictable(left == 0, (at + 1, found[at + 1].1), (at, left));
            let target = cells[usize::from(index.links.targets[link])];
            if plan.fits[target.label_set as usize] >> want.target & 1 == 1 {
                let player = Player { role: want.target.into(), object: target.object };
                let (place, set) = (self.list.find_or_add(first, player), want.set as usize);
                self.list.sheets.mark(place, (&plan.sets, set), ahead, index.links.frames[link]);
            }
        }
    }

    /// Appends to `list` each target of any of `anchors` once, and returns that part. Their links
    /// must have been read.
    #[inline(always)]
    pub(super) fn merge(&mut self, anchors: &[usize]) -> Range<usize> {
        let first = self.list.players().len();
        for target in anchors.iter().filter_map(|&anchor| self.read[anchor].clone()).flatten() {
            let merged = self.list.find_or_add(first, self.list.players()[target]);
            let sheets = &mut self.list.sheets;
            for page in 0..sheets.pages() {
                *sheets.page_mut(merged, page) =
                    sheets.page(merged, page) | sheets.page(target, page);
            }
        }
        first..self.list.players().len()
    }
}
