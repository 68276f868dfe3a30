//! Sets of query frames, for one window or for all 32 windows of a block.
//!
//! A query is cut into *pages* of 16 frames. A set of its frames is a `u16` for each page. A
//! *sheet* is such a set for each window of a block: one [`Lanes`] for each page.
//!
//! Throughout the sieve, `SHORT` tells the compiler that there is just one page.

use super::index::BLOCK_FRAMES;
use crate::star::simd::Lanes;

pub(super) const PAGE_FRAMES: usize = 16;

/// A list of sets or sheets that all have the same number of pages.
pub(super) struct Paged<T, const SHORT: bool> {
    pages: usize,
    items: Vec<T>,
}

impl<T: Copy, const SHORT: bool> Paged<T, SHORT> {
    /// An empty list with room for `expected` entries.
    pub(super) fn new(pages: usize, expected: usize) -> Self {
        Self { pages, items: Vec::with_capacity(pages * expected) }
    }

    #[inline(always)]
    pub(super) fn pages(&self) -> usize {
        if SHORT { 1 } else { self.pages }
    }

    /// Lengthens the list to at least `entries`, with `value` in every new page.
    #[inline(always)]
    pub(super) fn grow(&mut self, entries: usize, value: T) {
        if self.items.len() < entries * self.pages() {
            self.items.resize(entries * self.pages(), value);
        }
    }

    #[inline(always)]
    pub(super) fn page(&self, entry: usize, page: usize) -> T {
        self.items[entry * self.pages() + page]
    }

    #[inline(always)]
    pub(super) fn page_mut(&mut self, entry: usize, page: usize) -> &mut T {
        let at = entry * self.pages() + page;
        &mut self.items[at]
    }
}

impl<const SHORT: bool> Paged<u16, SHORT> {
    /// Appends an empty set, and returns its place.
    pub(super) fn add_set(&mut self) -> usize {
        let place = self.items.len() / self.pages();
        self.grow(place + 1, 0);
        place
    }

    /// Adds the query frame at `offset` to a set.
    pub(super) fn insert(&mut self, set: usize, offset: usize) {
        *self.page_mut(set, offset / PAGE_FRAMES) |= 1 << (offset % PAGE_FRAMES);
    }
}

impl<L: Lanes, const SHORT: bool> Paged<L, SHORT> {
    /// Adds to a sheet, for each window, the query frames of a set that the window aligns with one
    /// of `frames`. That is a mask of the block `ahead` blocks further on.
    #[inline(always)]
    pub(super) fn mark(
        &mut self,
        sheet: usize,
        (sets, set): (&Paged<u16, SHORT>, usize),
        ahead: usize,
        frames: u32,
    ) {
        let pages =
            if SHORT { 0..1 } else { (2 * ahead).saturating_sub(2)..self.pages.min(2 * ahead + 2) };
        for page in pages {
            let marked = self.page_mut(sheet, page);
            *marked = *marked | align::<L>(frames, ahead, page) & L::splat(sets.page(set, page));
        }
    }

    /// How many query frames a sheet holds for each window.
    #[inline(always)]
    pub(super) fn count(&self, sheet: usize) -> L {
        let mut count = L::splat(0);
        for page in 0..self.pages() {
            count = count + self.page(sheet, page).count_ones();
        }
        count
    }
}

/// For each window, the query frames of `page` that fall on `frames` of the block `ahead` blocks
/// further on. A page meets only two blocks: `page / 2` ahead and the next.
#[inline(always)]
pub(super) fn align<L: Lanes>(frames: u32, ahead: usize, page: usize) -> L {
    let shift = ahead * BLOCK_FRAMES + PAGE_FRAMES - page * PAGE_FRAMES;
    L::slide(u64::from(frames) << shift >> PAGE_FRAMES)
}
