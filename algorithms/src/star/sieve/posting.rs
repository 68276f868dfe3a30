//! A sparse map from cells to frame masks, laid out to be intersected in vector registers.

use std::ops::Range;

use crate::star::simd::{LANES, Lanes, SLOTS, prefetch};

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
#[derive(Debug)]
pub(super) struct Posting {
    /// Which lines are stored. It ends with the last of them.
    summary: Vec<Word>,
    pub(super) lines: Vec<Line>,
    pub(super) masks: Vec<u32>,
}

impl Posting {
    /// Joins `runs` of cells with their frames. The cells ascend, and each run's are counted from
    /// the number beside it.
    pub(super) fn new(runs: &[(usize, &[(u32, u32)])]) -> Self {
        let line_of = |first: usize, cell: u32| (first + cell as usize) / LINE_CELLS;
        let (mut count, mut lines, mut last_line) = (0, 0, usize::MAX);
        for &(first, run) in runs {
            count += run.len();
            for line in run.iter().map(|&(cell, _)| line_of(first, cell)) {
                lines += usize::from(std::mem::replace(&mut last_line, line) != line);
            }
        }
        let (lines, masks) = (Vec::with_capacity(lines), Vec::with_capacity(count + SLOTS - 1));
        let mut posting = Self { summary: Vec::new(), lines, masks };
        last_line = usize::MAX;
        for &(first, run) in runs {
            for (place, &(cell, _)) in (posting.masks.len() as u32..).zip(run) {
                let cell = first + cell as usize;
                let (line, row) = (cell / LINE_CELLS, cell % LINE_CELLS / SLOTS);
                if std::mem::replace(&mut last_line, line) != line {
                    Word::append(&mut posting.summary, line, posting.lines.len());
                    posting
                        .lines
                        .push(Line { rows: [0; LANES], first_masks: [u32::MAX; LANES / 2] });
                }
                let last = posting.lines.len() - 1;
                let Line { rows, first_masks } = &mut posting.lines[last];
                first_masks[row / 2] = place.min(first_masks[row / 2]);
                rows[row] |= 1 << (cell % SLOTS);
            }
            posting.masks.extend(run.iter().map(|&(_, frames)| frames));
        }
        // A whole vector can now be read from any mask.
        posting.masks.extend([0; SLOTS - 1]);
        posting
    }

    /// Which of the 64 lines from `64 * word` on are stored.
    #[inline(always)]
    pub(super) fn summary(&self, word: usize) -> Word {
        self.summary.get(word).copied().unwrap_or_default()
    }

    /// Starts to fetch the stored ones among `lines`, which lie under one summary word.
    #[inline(always)]
    pub(super) fn prefetch(&self, lines: Range<usize>) {
        let summary = self.summary(lines.start / 64);
        let count = (summary.bits >> (lines.start % 64) & ((1 << lines.len()) - 1)).count_ones();
        for line in &self.lines[summary.rank(lines.start % 64)..][..count as usize] {
            prefetch(&line.rows);
            prefetch(&line.first_masks);
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&self.summary[..]) + size_of_val(&self.lines[..]) + size_of_val(&self.masks[..])
    }
}
