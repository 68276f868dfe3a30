//! A set of the query frames of one window, 64 to a word.

use super::super::ids::Score;
use super::frames::{Length, PAGE_FRAMES};
use crate::star::simd::ones;

const WORD_FRAMES: usize = u64::BITS as usize;
/// How many pages of a query one word holds.
const WORD_PAGES: usize = WORD_FRAMES / PAGE_FRAMES;

/// `W` counts words here, not pages.
pub(super) struct FrameBits<W: Length>(W::Pages<u64>);

impl<W: Length> FrameBits<W> {
    #[inline(always)]
    pub(super) fn from_pages(pages: impl ExactSizeIterator<Item = u16>) -> Self {
        let mut words = W::filled(0, pages.len().div_ceil(WORD_PAGES));
        for (number, page) in pages.enumerate() {
            words.as_mut()[number / WORD_PAGES] |=
                u64::from(page) << (number % WORD_PAGES * PAGE_FRAMES);
        }
        Self(words)
    }

    /// An empty set of the same size.
    #[inline(always)]
    pub(super) fn emptied(&self) -> Self {
        Self(W::filled(0, self.0.as_ref().len()))
    }

    #[inline(always)]
    pub(super) fn add_all(&mut self, other: &Self) {
        self.0.as_mut().iter_mut().zip(other.0.as_ref()).for_each(|(own, other)| *own |= other);
    }

    #[inline(always)]
    pub(super) fn keep_shared(&mut self, other: &Self) {
        self.0.as_mut().iter_mut().zip(other.0.as_ref()).for_each(|(own, other)| *own &= other);
    }

    #[inline(always)]
    pub(super) fn count_shared(&self, other: &Self) -> Score {
        self.0
            .as_ref()
            .iter()
            .zip(other.0.as_ref())
            .map(|(a, b)| (a & b).count_ones() as Score)
            .sum()
    }

    #[inline(always)]
    pub(super) fn count(&self) -> Score {
        self.count_shared(self)
    }

    #[inline(always)]
    pub(super) fn contains(&self, frame: usize) -> bool {
        self.0.as_ref()[frame / WORD_FRAMES] >> (frame % WORD_FRAMES) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, frame: usize) {
        self.0.as_mut()[frame / WORD_FRAMES] &= !(1 << (frame % WORD_FRAMES));
    }

    /// The frames that `other` lacks.
    #[inline(always)]
    pub(super) fn missing_from(&self, other: &Self) -> impl Iterator<Item = usize> {
        let words = self.0.as_ref().iter().zip(other.0.as_ref()).map(|(own, other)| own & !other);
        words.enumerate().flat_map(|(at, word)| ones(word).map(move |bit| at * WORD_FRAMES + bit))
    }
}

impl<W: Length> Clone for FrameBits<W> {
    #[inline(always)]
    fn clone(&self) -> Self {
        let mut copy = self.emptied();
        copy.add_all(self);
        copy
    }
}
