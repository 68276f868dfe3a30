//! The edges of the index. A *link* is all those from one cell to another that lie in one bucket.

use std::ops::Range;

use crate::star::simd::{LANES, Lanes, prefetch_all};

#[derive(Clone, Copy)]
pub(super) struct Link {
    /// The frames of the block that have such an edge.
    pub(super) frames: u32,
    pub(super) code: u16,
    /// The cell that they end at, counted from the block's first.
    pub(super) target: u16,
}

/// Links, a field to a list, so that 32 can be tested at once.
#[derive(Debug, Default)]
pub(super) struct Links {
    pub(super) frames: Vec<u32>,
    codes: Vec<u16>,
    pub(super) targets: Vec<u16>,
}

impl Links {
    pub(super) fn len(&self) -> usize {
        self.targets.len()
    }

    pub(super) fn extend(&mut self, links: &[Link]) {
        self.frames.extend(links.iter().map(|link| link.frames));
        self.codes.extend(links.iter().map(|link| link.code));
        self.targets.extend(links.iter().map(|link| link.target));
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.frames.extend(&other.frames);
        self.codes.extend(&other.codes);
        self.targets.extend(&other.targets);
    }

    /// Pads the lists, so that a whole vector can be read from any link.
    pub(super) fn finish(&mut self) {
        self.frames.extend([0; LANES - 1]);
        self.codes.extend([0; LANES - 1]);
        self.frames.shrink_to_fit();
        self.codes.shrink_to_fit();
        self.targets.shrink_to_fit();
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, links: Range<usize>) {
        let in_vectors = links.start..links.start + links.len().next_multiple_of(LANES);
        prefetch_all(&self.frames[in_vectors.clone()]);
        prefetch_all(&self.codes[in_vectors]);
        prefetch_all(&self.targets[links]);
    }

    /// The codes of 1 to 32 links, and a bit for each of them that has one of `frames`.
    #[inline(always)]
    pub(super) fn load<L: Lanes>(&self, links: Range<usize>, frames: u32) -> (L, u32) {
        let codes = self.codes[links.start..].first_chunk().expect("links are padded");
        let masks = self.frames[links.start..].first_chunk().expect("links are padded");
        (L::from_array(*codes), L::meeting(masks, frames) & u32::MAX >> (LANES - links.len()))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&self.frames[..])
            + size_of_val(&self.codes[..])
            + size_of_val(&self.targets[..])
    }
}
