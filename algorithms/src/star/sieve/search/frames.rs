//! Sets of query frames, for one window or for all 16 windows of a block.
//!
//! A query is cut into *pages* of 16 frames, so a set of its frames is a `u16` for each page. For
//! the windows of a block, a page is a vector with one such `u16` in each lane.
//!
//! ```text
//! frames of two blocks     0 1 1 1 0 1 0 0 ...      a frame mask from the index
//! lane 0: window 0         0 1 1 1                  bit j: the window's frame j is in the mask
//! lane 1: window 1           1 1 1 0
//! lane 2: window 2             1 1 0 1              counting each lane's bits scores all windows
//! ```

use smallvec::SmallVec;

use super::super::ids::{FrameMask, WindowMask};
use super::super::index::BLOCK_FRAMES;
use crate::star::simd::Lanes;

pub(super) const PAGE_FRAMES: usize = BLOCK_FRAMES;

/// How long a query may be. The search is compiled once for each kind of length.
pub(super) trait Length {
    /// Whether there is just one page.
    const IS_SHORT: bool;
    /// The length of a set that keeps four pages in each 64-bit word.
    type Words: Length;
    /// One `T` for each page.
    type Pages<T: Copy>: AsRef<[T]> + AsMut<[T]>;

    fn filled<T: Copy>(value: T, pages: usize) -> Self::Pages<T>;
}

/// A query of at most this many pages, up to four. Its sets can stay in registers, and need no
/// loops.
pub(super) struct UpTo<const PAGES: usize>;

/// A query of at most 16 frames.
pub(super) type Short = UpTo<1>;

impl<const PAGES: usize> Length for UpTo<PAGES> {
    const IS_SHORT: bool = PAGES == 1;
    type Words = UpTo<1>;
    type Pages<T: Copy> = [T; PAGES];

    #[inline(always)]
    fn filled<T: Copy>(value: T, pages: usize) -> [T; PAGES] {
        debug_assert!(pages <= PAGES);
        [value; PAGES]
    }
}

/// A query of any length. Up to eight pages need no allocation.
pub(super) struct Long;

impl Length for Long {
    const IS_SHORT: bool = false;
    type Words = Long;
    type Pages<T: Copy> = SmallVec<[T; 8]>;

    #[inline(always)]
    fn filled<T: Copy>(value: T, pages: usize) -> SmallVec<[T; 8]> {
        if pages <= 8 {
            SmallVec::from_buf_and_len([value; 8], pages)
        } else {
            SmallVec::from_vec(vec![value; pages])
        }
    }
}

/// A set of query frames.
pub(super) struct FrameSet<Q: Length>(Q::Pages<u16>);

impl<Q: Length> FrameSet<Q> {
    pub(super) fn empty(pages: usize) -> Self {
        Self(Q::filled(0, pages))
    }

    pub(super) fn insert(&mut self, frame: usize) {
        self.0.as_mut()[frame / PAGE_FRAMES] |= 1 << (frame % PAGE_FRAMES);
    }

    #[inline(always)]
    pub(super) fn pages(&self) -> &[u16] {
        self.0.as_ref()
    }

    pub(super) fn insert_all(&mut self, other: &Self) {
        self.0.as_mut().iter_mut().zip(other.0.as_ref()).for_each(|(own, other)| *own |= other);
    }

    pub(super) fn intersection(&self, other: &Self) -> Self {
        let mut both = Self::empty(self.0.as_ref().len());
        both.insert_all(self);
        both.0.as_mut().iter_mut().zip(other.0.as_ref()).for_each(|(own, other)| *own &= other);
        both
    }
}

/// A set of query frames for each of the 16 windows that start in a block.
pub(super) struct WindowFrames<L: Lanes, Q: Length>(Q::Pages<L>);

impl<L: Lanes, Q: Length> Clone for WindowFrames<L, Q> {
    #[inline(always)]
    fn clone(&self) -> Self {
        self.and(self)
    }
}

impl<L: Lanes, Q: Length> WindowFrames<L, Q> {
    #[inline(always)]
    pub(super) fn empty(pages: usize) -> Self {
        Self(Q::filled(L::splat(0), pages))
    }

    #[inline(always)]
    pub(super) fn pages(&self) -> &[L] {
        self.0.as_ref()
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.0.as_mut().fill(L::splat(0));
    }

    /// Adds, for each window, the query frames of `set` that the window lays on one of `frames`.
    /// Those are frames of the block that lies `ahead` blocks after the windows' own.
    #[inline(always)]
    pub(super) fn add(&mut self, set: &FrameSet<Q>, ahead: usize, frames: FrameMask) {
        // Page `p` of a window starts in the block `p` ahead, and runs on into the next one.
        if Q::IS_SHORT {
            self.add_to_page(set, 0, L::slide(frames, ahead));
            return;
        }
        // The first and the last block meet only one page. They add no frames to some other page,
        // which is cheaper than a branch.
        let last = self.pages().len() - 1;
        let as_second = frames * FrameMask::from(ahead > 0);
        let as_first = frames * FrameMask::from(ahead <= last);
        self.add_to_page(set, ahead.saturating_sub(1).min(last), L::slide(as_second, 1));
        self.add_to_page(set, ahead.min(last), L::slide(as_first, 0));
    }

    #[inline(always)]
    fn add_to_page(&mut self, set: &FrameSet<Q>, page: usize, frames: L) {
        let own = &mut self.0.as_mut()[page];
        *own = *own | frames & L::splat(set.0.as_ref()[page]);
    }

    /// Adds the frames of `other`.
    #[inline(always)]
    pub(super) fn add_all(&mut self, other: &Self) {
        for (own, &other) in self.0.as_mut().iter_mut().zip(other.pages()) {
            *own = *own | other;
        }
    }

    /// The frames that `other` has too.
    #[inline(always)]
    pub(super) fn and(&self, other: &Self) -> Self {
        let mut both = Self::empty(self.pages().len());
        for ((both, &own), &other) in
            both.0.as_mut().iter_mut().zip(self.pages()).zip(other.pages())
        {
            *both = own & other;
        }
        both
    }

    /// The frames that are not in `set`.
    #[inline(always)]
    pub(super) fn without(&self, set: &FrameSet<Q>) -> Self {
        let mut rest = Self::empty(self.pages().len());
        for ((rest, &own), &set) in rest.0.as_mut().iter_mut().zip(self.pages()).zip(set.0.as_ref())
        {
            *rest = own & L::splat(!set);
        }
        rest
    }

    /// Empties the sets of all other windows.
    #[inline(always)]
    pub(super) fn keep(&mut self, windows: WindowMask) {
        for page in self.0.as_mut() {
            *page = page.keep(windows);
        }
    }

    /// Empties all sets unless `condition` holds, without a branch.
    #[inline(always)]
    pub(super) fn keep_if(&mut self, condition: bool) {
        for page in self.0.as_mut() {
            *page = *page & L::splat(u16::from(condition).wrapping_neg());
        }
    }

    /// Empties the sets that have no more frames than `counts`.
    #[inline(always)]
    pub(super) fn keep_above(&mut self, counts: L) {
        let own = self.count();
        for page in self.0.as_mut() {
            *page = own.where_above(counts, *page);
        }
    }

    /// How many frames each window has.
    #[inline(always)]
    pub(super) fn count(&self) -> L {
        let mut count = L::splat(0);
        for page in self.pages() {
            count = count + page.count_ones();
        }
        count
    }

    /// The windows that have a frame.
    #[inline(always)]
    pub(super) fn windows(&self) -> WindowMask {
        let mut any = L::splat(0);
        for &page in self.pages() {
            any = any | page;
        }
        any.nonzero()
    }
}
