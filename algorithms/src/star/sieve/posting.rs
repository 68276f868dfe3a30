//! A sparse map from cells to frame masks, laid out to be intersected in vector registers.

use crate::star::simd::{LANES, Lanes, SLOTS};

/// The cells of one [`Line`].
pub(super) const LINE_CELLS: usize = LANES * SLOTS;

/// 64 places of a sparse array, whose filled places are stored end to end somewhere else.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
pub(super) struct Word {
    /// Which places are filled.
    pub(super) bits: u64,
    /// How many places are filled in earlier words.
    before: u32,
}

impl Word {
    /// How many places are filled before place `bit`, which is where that one is stored.
    #[inline(always)]
    pub(super) fn rank(self, bit: usize) -> usize {
        self.before as usize + (self.bits & ((1 << bit) - 1)).count_ones() as usize
    }

    /// Fills `place`, the next after `before` others, in an array that keeps its empty words.
    pub(super) fn append(words: &mut Vec<Self>, place: usize, before: usize) {
        words.resize(place / 64 + 1, Self { bits: 0, before: before as u32 });
        words[place / 64].bits |= 1 << (place % 64);
    }
}

/// 512 consecutive cells of a posting, in 32 rows of 16.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(super) struct Line {
    /// Which cells of each row are in the posting.
    pub(super) rows: [u16; LANES],
    /// For each pair of rows with a cell, where its masks start.
    pub(super) first_masks: [u32; LANES / 2],
}

impl Line {
    /// The frame masks of those cells of `row` that are set in `wanted`, one in each slot.
    #[inline(always)]
    pub(super) fn masks<L: Lanes>(&self, masks: &[u32], row: usize, wanted: u16) -> L {
        let in_pair = self.rows[row & !1].count_ones() as usize * (row % 2);
        let packed = masks[self.first_masks[row / 2] as usize + in_pair..].first_chunk();
        L::unpack(packed.expect("a posting's masks are padded"), self.rows[row], wanted)
    }
}

/// The cells that have some property, each with the frames in which it does.
#[derive(Debug, Default)]
pub(super) struct Posting {
    /// Which lines are stored. It ends with the last of them.
    summary: Vec<Word>,
    pub(super) lines: Vec<Line>,
    pub(super) masks: Vec<u32>,
}

impl Posting {
    /// Adds cells with their frames. They must ascend, and come after all the others.
    pub(super) fn extend(&mut self, cells: impl Iterator<Item = (usize, u32)> + Clone) {
        for (place, (cell, _)) in (self.masks.len() as u32..).zip(cells.clone()) {
            let (line, row) = (cell / LINE_CELLS, cell % LINE_CELLS / SLOTS);
            if self.summary(line / 64).bits >> (line % 64) & 1 == 0 {
                Word::append(&mut self.summary, line, self.lines.len());
                self.lines.push(Line { rows: [0; LANES], first_masks: [u32::MAX; LANES / 2] });
            }
            let last = self.lines.len() - 1;
            let Line { rows, first_masks } = &mut self.lines[last];
            first_masks[row / 2] = place.min(first_masks[row / 2]);
            rows[row] |= 1 << (cell % SLOTS);
        }
        self.masks.extend(cells.map(|(_, frames)| frames));
    }

    /// Pads the masks, so that a whole vector can be read from any of them.
    pub(super) fn finish(&mut self) {
        self.masks.extend([0; SLOTS - 1]);
        self.summary.shrink_to_fit();
        self.lines.shrink_to_fit();
        self.masks.shrink_to_fit();
    }

    /// Which of the 64 lines from `64 * word` on are stored.
    #[inline(always)]
    pub(super) fn summary(&self, word: usize) -> Word {
        self.summary.get(word).copied().unwrap_or_default()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&self.summary[..]) + size_of_val(&self.lines[..]) + size_of_val(&self.masks[..])
    }
}
