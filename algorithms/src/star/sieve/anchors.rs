//! The objects that could anchor the windows of one block, and the objects around them.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::index::{BLOCK_FRAMES, Index};
use super::plan::{Plan, Want};
use super::roster::{Player, Roster};
use super::sift::Matches;
use crate::star::simd::{LANES, Lanes};

const NO_CELL: u32 = u32::MAX;

pub(super) struct Anchors<'a, L, const SHORT: bool> {
    index: &'a Index,
    plan: &'a Plan<'a, SHORT>,
    block: usize,
    /// Each anchor, with the query frames in which it passed the postings. Its role is its group.
    pub(super) list: Roster<L, SHORT>,
    /// For each anchor and each block in reach, its cell if that passed.
    cells: Vec<u32>,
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
        self.cells[..self.list.players().len() * span].fill(NO_CELL);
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
                    self.cells.resize((anchor + 1) * span, NO_CELL);
                }
                self.cells[anchor * span + ahead] = found.cell;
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

    /// The part of `targets` that the links of `anchor` reach. They are read on first use.
    #[inline(always)]
    pub(super) fn targets_of(&mut self, anchor: usize) -> Range<usize> {
        self.read.resize(self.list.players().len(), None);
        if let Some(targets) = &self.read[anchor] {
            return targets.clone();
        }
        let (first, span) = (self.targets.players().len(), self.plan.reach() + 1);
        let wants = &self.plan.groups[self.list.players()[anchor].role as usize].wants;
        for ahead in 0..span {
            let cell = self.cells[anchor * span + ahead];
            let links = if cell == NO_CELL { 0..0 } else { self.index.links_from(cell as usize) };
            self.links_read += links.len() as u64;
            for start in links.clone().step_by(LANES) {
                self.read_links(wants, start..links.end.min(start + LANES), ahead, first);
            }
        }
        self.read[anchor].insert(first..self.targets.players().len()).clone()
    }

    /// Reads one vector's worth of links. Which of them are wanted is too hard to predict for a
    /// branch, so both loops do without.
    #[inline(always)]
    fn read_links(&mut self, wants: &[Want], links: Range<usize>, ahead: usize, first: usize) {
        let (index, plan, found) = (self.index, self.plan, &mut self.found[..]);
        let codes =
            L::from_array(*index.codes[links.start..].first_chunk().expect("codes are padded"));
        let (own, mut count) = (u32::MAX >> (LANES - links.len()), 0);
        for &want in wants {
            let matching = own & codes.equal(L::splat(want.code));
            found[count] = (want, matching);
            count += usize::from(matching != 0);
        }
        let cells = &index.cells[index.blocks[self.block + ahead].first_cell as usize..];
        let (links, mut at, mut left) = (&index.links[links], 0, found[0].1);
        while at < count {
            let (want, link) = (found[at].0, links[left.trailing_zeros() as usize]);
            left &= left - 1;
            (at, left) = select_unpredictable(left == 0, (at + 1, found[at + 1].1), (at, left));
            let target = cells[usize::from(link.target)];
            if plan.fits[target.label_set as usize] >> want.target & 1 == 1 {
                let player = Player { role: want.target.into(), object: target.object };
                let place = self.targets.find_or_add(first, player);
                self.targets.sheets.mark(
                    place,
                    (&plan.sets, want.set as usize),
                    ahead,
                    link.frames,
                );
            }
        }
    }

    /// The part of `targets` that holds each target of any of `anchors` once.
    #[inline(always)]
    pub(super) fn targets_of_all(&mut self, anchors: &[usize]) -> Range<usize> {
        if let [only] = anchors {
            return self.targets_of(*only);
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
