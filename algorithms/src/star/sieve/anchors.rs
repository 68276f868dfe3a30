//! The objects that could anchor the windows of one block, and the objects around them.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::index::{BLOCK_FRAMES, Index};
use super::plan::{Plan, Want};
use super::roster::{Player, Roster};
use super::sift::Matches;
use crate::star::simd::{LANES, Lanes, prefetch};

pub(super) struct Anchors<'a, L, const SHORT: bool> {
    index: &'a Index,
    plan: &'a Plan<'a, SHORT>,
    block: usize,
    /// Each anchor, with the query frames in which it passed the postings. Its role is its group.
    pub(super) list: Roster<L, SHORT>,
    /// For each anchor and each block in reach, its cell and the frames in which that passed.
    cells: Vec<(u32, u32)>,
    /// For each anchor whose links have been read, its part of `targets`.
    read: Vec<Option<Range<usize>>>,
    /// Each target, with the query frames whose edge to its role it matches.
    pub(super) targets: Roster<L, SHORT>,
    /// Working space: wanted edges, each with a bit for the links of one vector that it matches.
    found: Vec<(Want, u32)>,
    pub(super) links_read: u64,
}

impl<'a, L: Lanes, const SHORT: bool> Anchors<'a, L, SHORT> {
    pub(super) fn new(index: &'a Index, plan: &'a Plan<'a, SHORT>) -> Self {
        let most_wants = plan.groups.iter().map(|group| group.wants.len()).max().unwrap_or(0);
        Self {
            index,
            plan,
            block: 0,
            list: Roster::new(index.max_objects, plan.groups.len(), plan.pages()),
            cells: Vec::with_capacity(128),
            read: Vec::with_capacity(32),
            targets: Roster::new(index.max_objects, plan.roles, plan.pages()),
            found: vec![(Want { code: 0, target: 0, set: 0 }, 0); most_wants + 1],
            links_read: 0,
        }
    }

    /// Gathers the anchors of `block`, and returns for each of its windows the most frames that
    /// one anchor for each group could match.
    #[inline(always)]
    pub(super) fn load(&mut self, block: usize, matches: &Matches) -> L {
        let (index, plan, span) = (self.index, self.plan, self.plan.reach() + 1);
        self.block = block;
        self.cells[..self.list.players().len() * span].fill((0, 0));
        self.list.truncate(0);
        self.targets.truncate(0);
        self.read.clear();
        let in_video = (index.blocks[block].frames_left as usize).div_ceil(BLOCK_FRAMES);
        for ahead in 0..span.min(in_video) {
            for found in matches.in_block(block + ahead) {
                let shape = &plan.shapes[found.shape as usize];
                let object = index.cells[found.cell as usize].object;
                let anchor = self.list.find_or_add(0, Player { role: shape.group as u32, object });
                self.list.sheets.mark(anchor, (&plan.sets, shape.set), ahead, found.frames);
                if self.cells.len() < (anchor + 1) * span {
                    self.cells.resize((anchor + 1) * span, (0, 0));
                }
                let (cell, frames) = &mut self.cells[anchor * span + ahead];
                (*cell, *frames) = (found.cell, *frames | found.frames);
            }
        }
        let mut bounds = L::splat(0);
        for group in 0..plan.groups.len() as u32 {
            let mut most = L::splat(0);
            for (at, anchor) in self.list.players().iter().enumerate() {
                if anchor.role == group {
                    most = most.max(self.list.sheets.count(at));
                }
            }
            bounds = bounds + most;
        }
        bounds
    }

    /// The part of `targets` that the links of `anchor` reach. They are read on first use, and only
    /// for the frames of `windows`, which must hold every window that the anchor could improve.
    #[inline(always)]
    pub(super) fn targets_of(&mut self, anchor: usize, windows: u32) -> Range<usize> {
        self.read.resize(self.list.players().len(), None);
        if let Some(targets) = &self.read[anchor] {
            return targets.clone();
        }
        let (first, span) = (self.targets.players().len(), self.plan.reach() + 1);
        let wants = &self.plan.groups[self.list.players()[anchor].role as usize].wants;
        for ahead in 0..span {
            let (cell, passed) = self.cells[anchor * span + ahead];
            let frames = passed & frames_under(windows, self.plan.length, ahead);
            let links = if frames == 0 { 0..0 } else { self.index.links_from(cell as usize) };
            for start in links.clone().step_by(LANES) {
                let count = self.find_wanted(wants, start..links.end.min(start + LANES), frames);
                self.mark_targets(count, start, ahead, first);
            }
        }
        self.read[anchor].insert(first..self.targets.players().len()).clone()
    }

    /// Fills `found` from one vector of links, and returns how much of it. Which links are wanted
    /// is too hard to predict for a branch, so this loop and the next do without.
    #[inline(always)]
    fn find_wanted(&mut self, wants: &[Want], links: Range<usize>, frames: u32) -> usize {
        self.links_read += links.len() as u64;
        prefetch(&self.index.links.targets[links.start..]);
        let (codes, timely) = self.index.links.load::<L>(links, frames);
        let (found, mut count) = (&mut self.found[..], 0);
        for &want in wants {
            let matching = timely & codes.equal(L::splat(want.code));
            found[count] = (want, matching);
            count += usize::from(matching != 0);
        }
        count
    }

    /// Marks the targets of the first `count` of `found`, whose links are counted from `start`.
    #[inline(always)]
    fn mark_targets(&mut self, count: usize, start: usize, ahead: usize, first: usize) {
        let (index, plan, found) = (self.index, self.plan, &self.found[..]);
        let cells = &index.cells[index.blocks[self.block + ahead].first_cell as usize..];
        let (mut at, mut left) = (0, found[0].1);
        while at < count {
            let (want, link) = (found[at].0, start + left.trailing_zeros() as usize);
            left &= left - 1;
            (at, left) = select_unpredictable(left == 0, (at + 1, found[at + 1].1), (at, left));
            let target = cells[usize::from(index.links.targets[link])];
            if plan.fits[target.label_set as usize] >> want.target & 1 == 1 {
                let player = Player { role: want.target.into(), object: target.object };
                let (place, set) = (self.targets.find_or_add(first, player), want.set as usize);
                self.targets.sheets.mark(place, (&plan.sets, set), ahead, index.links.frames[link]);
            }
        }
    }

    /// The part of `targets` that holds each target of any of `anchors` once.
    #[inline(always)]
    pub(super) fn targets_of_all(&mut self, anchors: &[usize], windows: u32) -> Range<usize> {
        if let [only] = anchors {
            return self.targets_of(*only, windows);
        }
        // Choosing several anchors has read the links of each.
        let first = self.targets.players().len();
        for target in anchors.iter().filter_map(|&anchor| self.read[anchor].clone()).flatten() {
            let merged = self.targets.find_or_add(first, self.targets.players()[target]);
            let sheets = &mut self.targets.sheets;
            for page in 0..sheets.pages() {
                *sheets.page_mut(merged, page) =
                    sheets.page(merged, page) | sheets.page(target, page);
            }
        }
        first..self.targets.players().len()
    }
}

/// The frames of the block `ahead` blocks on, from the first of `windows` to the end of the last.
#[inline(always)]
fn frames_under(windows: u32, length: usize, ahead: usize) -> u32 {
    let before = |frame: usize| {
        ((1u64 << frame.saturating_sub(ahead * BLOCK_FRAMES).min(BLOCK_FRAMES)) - 1) as u32
    };
    let end = LANES - windows.leading_zeros() as usize + length - 1;
    before(end) & !before(windows.trailing_zeros() as usize)
}
