//! The edges of the index. A *link* holds all edges from one cell to one object in one bucket.

use super::super::ids::{BucketCode, FrameMask, ObjectId};
use super::table::{Damaged, Table};
use crate::star::simd::{LANES, Lanes};

/// How many 16-bit words a link takes.
pub(crate) const LINK_WORDS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) code: BucketCode,
    /// The frames of the block that have such an edge.
    pub(crate) frames: FrameMask,
    pub(crate) target: ObjectId,
}

/// The links of one cell: first all codes, then all frame masks, then all targets.
///
/// That way one vector tests 16 codes, and the whole cell is still one run of memory.
#[derive(Clone, Copy)]
pub(crate) struct Links<'a> {
    len: usize,
    /// These run on past the cell by a vector's length, so that one can be loaded at any link.
    words: &'a [u16],
}

impl<'a> Links<'a> {
    /// What the table needs after its last cell.
    pub(crate) const PADDING: [u16; LANES] = [0; LANES];

    /// Appends the links of one cell to `words`.
    pub(crate) fn write(links: &[Link], words: &mut Vec<u16>) {
        words.extend(links.iter().map(|link| link.code.0));
        words.extend(links.iter().map(|link| link.frames));
        words.extend(links.iter().flat_map(|link| bytemuck::cast::<_, [u16; 2]>(link.target)));
    }

    #[inline(always)]
    pub(crate) fn read(
        table: &'a Table<'_, u16>,
        first: usize,
        len: usize,
    ) -> Result<Self, Damaged> {
        let words = table.slice(first * LINK_WORDS..(first + len) * LINK_WORDS + LANES)?;
        Ok(Self { len, words })
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn get(self, at: usize) -> Link {
        debug_assert!(at < self.len);
        let target = 2 * (self.len + at);
        Link {
            code: BucketCode(self.words[at]),
            frames: self.words[self.len + at],
            target: bytemuck::cast([self.words[target], self.words[target + 1]]),
        }
    }

    /// The codes and the frames of 16 links from `first` on. Lanes past the last link hold anything.
    #[inline(always)]
    pub(crate) fn codes_and_frames<L: Lanes>(self, first: usize) -> (L, L) {
        (L::load(&self.words[first..]), L::load(&self.words[self.len + first..]))
    }
}
