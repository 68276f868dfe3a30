//! Scores the 32 windows of a block together, by branch and bound over assignments.
//!
//! Anchors are chosen here, since they decide which objects can play the other roles.
//! [`Casting`] then fills those.

use super::anchors::Anchors;
use super::casting::Casting;
use super::index::Index;
use super::plan::Plan;
use super::roster::Player;
use super::sift::Matches;
use super::tally::Tally;
use super::targets::Targets;
use crate::Probe;
use crate::star::simd::{Lanes, accelerated};

pub(super) struct Search<'a, L, const SHORT: bool> {
    plan: &'a Plan<'a, SHORT>,
    /// Those of the block that is searched next.
    anchors: Anchors<'a, L, SHORT>,
    /// Whether that block still has to be searched.
    is_pending: bool,
    /// Those of the block after it, whose links are fetched during that search.
    upcoming: Anchors<'a, L, SHORT>,
    targets: Targets<'a, L, SHORT>,
    /// The chosen anchors, by their places in `anchors`.
    chosen: Vec<usize>,
    casting: Casting<'a, L, SHORT>,
    /// A bit for each window of the block whose bound is above the floor.
    hopeful: u32,
    windows_scored: u64,
}

impl<'a, L: Lanes, const SHORT: bool> Search<'a, L, SHORT> {
    pub(super) fn new(index: &'a Index, plan: &'a Plan<'a, SHORT>) -> Self {
        Self {
            plan,
            anchors: Anchors::new(index, plan),
            is_pending: false,
            upcoming: Anchors::new(index, plan),
            targets: Targets::new(index, plan),
            chosen: Vec::with_capacity(plan.groups.len()),
            casting: Casting::new(plan),
            hopeful: 0,
            windows_scored: 0,
        }
    }

    /// Takes `block` to be scored into `tally` by the next call or by [`flush`](Self::flush), and
    /// returns 0. But if its anchors show that no window reaches `bound`, it only returns the lower
    /// bound, so that better blocks can go first.
    pub(super) fn visit(
        &mut self,
        block: u32,
        bound: u16,
        matches: &Matches,
        tally: &mut Tally,
    ) -> u16 {
        accelerated!(L, {
            self.upcoming.load(block as usize, matches);
            let peak = self.upcoming.bounds.peak();
            if peak < bound {
                return peak;
            }
            self.upcoming.prefetch(tally.floor(block));
            self.flush(tally);
            std::mem::swap(&mut self.anchors, &mut self.upcoming);
            self.is_pending = true;
            0
        })
    }

    /// Scores the block that was taken last, unless that is done.
    pub(super) fn flush(&mut self, tally: &mut Tally) {
        if !std::mem::take(&mut self.is_pending) {
            return;
        }
        accelerated!(L, {
            let block = self.anchors.block as u32;
            let floor = L::splat(tally.floor(block));
            let hopeful = self.anchors.bounds.above(floor);
            self.targets.reset(self.anchors.list.players().len());
            self.hopeful = hopeful;
            self.windows_scored += u64::from(hopeful.count_ones());
            let (list, casting) = (&self.anchors.list, &mut self.casting);
            for page in 0..self.plan.pages() {
                let mut any = L::splat(0);
                for anchor in 0..list.players().len() {
                    any = any | list.sheets.page(anchor, page);
                }
                *casting.alive.page_mut(0, page) = any.fill(!hopeful, 0);
            }
            casting.best = floor;
            self.choose_anchor(0, tally);
            let Casting { best, winners, .. } = &self.casting;
            tally.add(block, best.above(floor), &best.to_array(), winners);
        });
    }

    /// Tries each anchor for `group`, and then none. The search is at depth `group`.
    fn choose_anchor(&mut self, group: usize, tally: &mut Tally) {
        accelerated!(L, {
            let Some(own) = self.plan.groups.get(group) else { return self.choose_targets(tally) };
            self.casting.expanded += 1;
            for anchor in 0..self.anchors.list.players().len() {
                let Player { role, object } = self.anchors.list.players()[anchor];
                if role as usize == group
                    && self.casting.narrow(
                        group,
                        own.set,
                        Some((&self.anchors.list.sheets, anchor)),
                    )
                    && (self.chosen.is_empty() || self.fits_the_chosen(group + 1, anchor))
                {
                    self.casting.cast[own.role] = Some(object);
                    self.chosen.push(anchor);
                    self.choose_anchor(group + 1, tally);
                    self.chosen.pop();
                    self.casting.cast[own.role] = None;
                }
            }
            // The role gives up the frames that it anchors, but may still be cast as a target.
            if self.casting.narrow(group, own.set, None) {
                self.choose_anchor(group + 1, tally);
            }
        });
    }

    /// Every group is decided, so the other roles go to the targets of the chosen anchors.
    #[inline(always)]
    fn choose_targets(&mut self, tally: &mut Tally) {
        let depth = self.plan.groups.len();
        if let [only] = self.chosen[..] {
            // With one group an anchor comes up only once, so its own windows are enough.
            let own = self.casting.alive.count(depth).above(self.casting.best);
            let windows = if depth == 1 { own } else { self.hopeful };
            let places = self.targets.of(&self.anchors, only, windows);
            self.casting.cast_the_rest(depth, &self.targets.list, places, tally);
        } else {
            let places = self.targets.merge(&self.chosen);
            self.casting.cast_the_rest(depth, &self.targets.list, places.clone(), tally);
            self.targets.list.truncate(places.start);
        }
    }

    /// Applies the edges between `anchor` and each one chosen before, and says if hope is left.
    fn fits_the_chosen(&mut self, depth: usize, anchor: usize) -> bool {
        accelerated!(L, {
            if self.casting.cast.contains(&Some(self.anchors.list.players()[anchor].object)) {
                return false;
            }
            for at in 0..self.chosen.len() {
                for (from, to) in [(self.chosen[at], anchor), (anchor, self.chosen[at])] {
                    self.require_link(depth, from, to);
                    if self.casting.alive.count(depth).above(self.casting.best) == 0 {
                        return false;
                    }
                }
            }
            true
        })
    }

    #[inline(always)]
    fn require_link(&mut self, depth: usize, from: usize, to: usize) {
        let (plan, mut places) = (self.plan, self.targets.of(&self.anchors, from, self.hopeful));
        let (list, targets) = (self.anchors.list.players(), &self.targets.list);
        let (anchored, role) =
            (plan.groups[list[from].role as usize].set, plan.groups[list[to].role as usize].role);
        let player = Player { role: role as u32, object: list[to].object };
        let place = places.find(|&at| targets.players()[at] == player);
        for page in 0..plan.pages() {
            let needed = plan.sets.page(anchored, page) & plan.sets.page(role, page);
            let matched = place.map_or(L::splat(0), |at| targets.sheets.page(at, page));
            let alive = self.casting.alive.page_mut(depth, page);
            *alive = *alive & (matched | L::splat(!needed));
        }
    }

    pub(super) fn report(&self, probe: &mut Probe<'_>) {
        probe.count("edges_retrieved", self.targets.links_read);
        probe.count("windows_scored", self.windows_scored);
        probe.count("candidates_expanded", self.casting.expanded);
    }
}
