//! Gives objects to the roles that are left once the anchors are chosen.
//!
//! A partial assignment has a sheet of the query frames that it can still match in each window.
//! Each step first strikes out the players that could lift no window above its best score so far,
//! and the windows in which some role then has no player. It branches on the role with the fewest.

use std::ops::Range;

use super::pages::Paged;
use super::plan::Plan;
use super::roster::{Player, Roster};
use super::tally::Tally;
use crate::star::Query;
use crate::star::simd::{LANES, Lanes, accelerated, ones};

/// An object, by the place of its sheet, or none.
type Choice<'a, L, const SHORT: bool> = Option<(&'a Paged<L, SHORT>, usize)>;

/// A point in the search.
#[derive(Clone, Copy)]
struct Step {
    depth: usize,
    /// A bit for each role that is undecided.
    open: u32,
    /// The object cast last, which no other role may have.
    taken: u32,
    /// A bit for each role that may only have objects numbered above that one.
    twins: u32,
}

impl Step {
    #[inline(always)]
    fn allows(self, Player { role, object }: Player) -> bool {
        // Twins take their objects in rising order: any other order scores the same.
        let out_of_order = (self.twins >> role & 1 == 1) & (object < self.taken);
        (self.open >> role & 1 == 1) & (object != self.taken) & !out_of_order
    }
}

pub(super) struct Casting<'a, L, const SHORT: bool> {
    plan: &'a Plan<'a, SHORT>,
    /// For each depth of the search, the query frames that can still match.
    pub(super) alive: Paged<L, SHORT>,
    /// The object that plays each role.
    pub(super) cast: Vec<Option<u32>>,
    /// For each depth in turn, the roster places of the players still worth trying.
    shortlists: Vec<u32>,
    /// For each window, the score to beat.
    pub(super) best: L,
    /// For each window, the cast that reached that score, as the tally numbers it.
    pub(super) winners: [u32; LANES],
    pub(super) expanded: u64,
}

impl<'a, L: Lanes, const SHORT: bool> Casting<'a, L, SHORT> {
    pub(super) fn new(plan: &'a Plan<'a, SHORT>) -> Self {
        let mut alive = Paged::new(plan.pages(), 0);
        alive.grow(plan.groups.len() + plan.roles + 1, L::splat(0));
        Self {
            plan,
            alive,
            cast: vec![None; plan.roles],
            shortlists: Vec::with_capacity(256),
            best: L::splat(0),
            winners: [0; LANES],
            expanded: 0,
        }
    }

    /// Fills the next depth with this one's frames, less those of the set `needed` that `choice`
    /// does not match. Returns false instead if that would leave no hopeful window.
    #[inline(always)]
    pub(super) fn narrow(
        &mut self,
        depth: usize,
        needed: usize,
        choice: Choice<'_, L, SHORT>,
    ) -> bool {
        if self.hopeful(depth, needed, choice) == 0 {
            return false;
        }
        for page in 0..self.plan.pages() {
            let (matched, spared) = self.split(depth, needed, choice, page);
            *self.alive.page_mut(depth + 1, page) = matched | spared;
        }
        true
    }

    /// A bit for each window that could still beat its best after such a narrowing. An object that
    /// matches nothing in a window is no better there than none, so it does not count.
    #[inline(always)]
    fn hopeful(&self, depth: usize, needed: usize, choice: Choice<'_, L, SHORT>) -> u32 {
        let (mut count, mut any) = (L::splat(0), L::splat(0));
        for page in 0..self.plan.pages() {
            let (matched, spared) = self.split(depth, needed, choice, page);
            (count, any) = (count + (matched | spared).count_ones(), any | matched);
        }
        count.above(self.best) & if choice.is_some() { any.above(L::splat(0)) } else { u32::MAX }
    }

    /// The frames alive at `depth` that `choice` matches, and those outside the set `needed`.
    #[inline(always)]
    fn split(
        &self,
        depth: usize,
        needed: usize,
        choice: Choice<'_, L, SHORT>,
        page: usize,
    ) -> (L, L) {
        let alive = self.alive.page(depth, page);
        let matched = match choice {
            Some((sheets, place)) => sheets.page(place, page),
            None => L::splat(0),
        };
        (alive & matched, alive & L::splat(!self.plan.sets.page(needed, page)))
    }

    /// Searches every way to fill the roles that are not cast from these `places` of `roster`.
    #[inline(always)]
    pub(super) fn cast_the_rest(
        &mut self,
        depth: usize,
        roster: &Roster<L, SHORT>,
        places: Range<usize>,
        tally: &mut Tally,
    ) {
        let room = places.len() * (self.plan.roles + 1);
        if self.shortlists.len() < room {
            self.shortlists.resize(room, 0);
        }
        let open =
            (0..self.plan.roles).map(|role| u32::from(self.cast[role].is_none()) << role).sum();
        // An anchor is no target of its own, but it may be another anchor's.
        let is_shared = self.plan.groups.len() > 1;
        let mut count = 0;
        for place in places {
            self.shortlists[count] = place as u32;
            count += usize::from(
                !is_shared || !self.cast.contains(&Some(roster.players()[place].object)),
            );
        }
        self.descend(Step { depth, open, taken: u32::MAX, twins: 0 }, 0..count, roster, tally);
    }

    /// Decides the open roles. `listed` is the part of `shortlists` to choose from.
    #[inline(always)]
    fn descend(
        &mut self,
        step: Step,
        listed: Range<usize>,
        roster: &Roster<L, SHORT>,
        tally: &mut Tally,
    ) {
        self.expanded += u64::from(step.open != 0);
        match step.open.count_ones() {
            0 => self.record(step.depth, tally),
            1 => self.finish(step, listed, roster, tally),
            _ => self.branch(step, listed, roster, tally),
        }
    }

    /// Tries each player for the last role, and then none. That needs no shortlist.
    #[inline(always)]
    fn finish(
        &mut self,
        step: Step,
        listed: Range<usize>,
        roster: &Roster<L, SHORT>,
        tally: &mut Tally,
    ) {
        let role = step.open.trailing_zeros() as usize;
        for at in listed {
            let place = self.shortlists[at] as usize;
            let player = roster.players()[place];
            if step.allows(player) && self.narrow(step.depth, role, Some((&roster.sheets, place))) {
                self.cast[role] = Some(player.object);
                self.record(step.depth + 1, tally);
            }
        }
        self.cast[role] = None;
        if self.narrow(step.depth, role, None) {
            self.record(step.depth + 1, tally);
        }
    }

    /// Tries each player for one open role, and then none.
    fn branch(
        &mut self,
        step: Step,
        listed: Range<usize>,
        roster: &Roster<L, SHORT>,
        tally: &mut Tally,
    ) {
        accelerated!(L, {
            let Some((role, kept)) = self.shortlist(step, listed, roster) else { return };
            let (depth, open, twins) =
                (step.depth + 1, step.open & !(1 << role), self.plan.twins[role]);
            for at in kept.clone() {
                let place = self.shortlists[at] as usize;
                let Player { role: own, object } = roster.players()[place];
                if own as usize == role
                    && self.narrow(step.depth, role, Some((&roster.sheets, place)))
                {
                    self.cast[role] = Some(object);
                    self.descend(
                        Step { depth, open, taken: object, twins },
                        kept.clone(),
                        roster,
                        tally,
                    );
                }
            }
            self.cast[role] = None;
            if self.narrow(step.depth, role, None) {
                self.descend(Step { depth, open, taken: u32::MAX, twins }, kept, roster, tally);
            }
        });
    }

    /// Lists the players that are still worth trying after `listed`, and picks the role to branch
    /// on. None if no window is left.
    #[inline(always)]
    fn shortlist(
        &mut self,
        step: Step,
        listed: Range<usize>,
        roster: &Roster<L, SHORT>,
    ) -> Option<(usize, Range<usize>)> {
        // For each role, the windows that some player keeps hopeful, and how many players do.
        let mut support = [(0u32, 0u32); Query::MAX_OBJECTS];
        let mut kept = listed.end..listed.end;
        for at in listed {
            let place = self.shortlists[at];
            let player = roster.players()[place as usize];
            let (role, allowed) = (player.role, step.allows(player));
            let matched = Some((&roster.sheets, place as usize));
            let windows = self.hopeful(step.depth, role as usize, matched)
                & u32::from(allowed).wrapping_neg();
            let (supported, players) = &mut support[role as usize % Query::MAX_OBJECTS];
            (*supported, *players) = (*supported | windows, *players + u32::from(windows != 0));
            self.shortlists[kept.end] = place;
            kept.end += usize::from(windows != 0);
        }
        let (mut windows, mut fewest) = (u32::MAX, u64::MAX);
        for role in ones(step.open) {
            windows &= support[role].0 | self.hopeful(step.depth, role, None);
            fewest = fewest.min(u64::from(support[role].1) << 8 | role as u64);
        }
        for page in 0..self.plan.pages() {
            let alive = self.alive.page_mut(step.depth, page);
            *alive = alive.fill(!windows, 0);
        }
        (windows != 0).then_some((usize::from(fewest as u8), kept))
    }

    /// Every role is decided, so the frames still alive are matched.
    #[inline(always)]
    fn record(&mut self, depth: usize, tally: &mut Tally) {
        let (scores, cast) = (self.alive.count(depth), tally.keep_cast(&self.cast));
        let improved = scores.above(self.best);
        for (window, winner) in self.winners.iter_mut().enumerate() {
            *winner = if improved & 1 << window == 0 { *winner } else { cast };
        }
        self.best = self.best.max(scores);
    }
}
