//! Reads an anchor's links, to find the data objects that could stand for a target.

use std::hint::select_unpredictable;

use super::super::ids::{FrameMask, ObjectId};
use super::super::index::{LinkChunk, Links};
use super::frames::{Length, WindowFrames};
use super::plan::GroupEdge;
use crate::star::simd::{LANES, Lanes, ones};

/// The links that are tested together. One word has a bit for each.
const BATCH_LINKS: usize = u64::BITS as usize;

/// Up to 64 links of one anchor, from one block or from two consecutive ones.
pub(super) struct LinkBatch<'a> {
    /// If there are fewer chunks, the last is repeated, so that no loop has to count them.
    chunks: [&'a LinkChunk; BATCH_LINKS / LANES],
    /// The links that are the anchor's and have a frame that matters.
    usable: u64,
    /// How many blocks after the windows' own the first block lies.
    ahead: usize,
    /// The place at which the links of the second block start.
    split: usize,
}

impl<'a> LinkBatch<'a> {
    /// Cuts `links` into batches. The first `own` of them lie `ahead` blocks after the windows' own
    /// block, and the rest one block further. `frames` are the frames that matter in the two.
    #[inline(always)]
    pub(super) fn append<L: Lanes>(
        batches: &mut Vec<Self>,
        Links { chunks, places }: Links<'a>,
        (ahead, own): (usize, usize),
        frames: [FrameMask; 2],
    ) {
        for (start, chunks) in (0..).step_by(BATCH_LINKS).zip(chunks.chunks(BATCH_LINKS / LANES)) {
            let chunk = |number: usize| &chunks[number.min(chunks.len() - 1)];
            let chunks = [chunk(0), chunk(1), chunk(2), chunk(3)];
            let here = |place: usize| place.saturating_sub(start).min(BATCH_LINKS);
            let before = |place: usize| 1u64.unbounded_shl(here(place) as u32).wrapping_sub(1);
            let split = places.start + own;
            let in_first = !before(places.start) & before(split) & meeting::<L>(chunks, frames[0]);
            let in_second = !before(split) & before(places.end) & meeting::<L>(chunks, frames[1]);
            batches.push(Self { chunks, usable: in_first | in_second, ahead, split: here(split) });
        }
    }

    #[inline(always)]
    fn codes<L: Lanes>(&self) -> [L; 4] {
        let [a, b, c, d] = self.chunks;
        [
            L::from_array(a.codes),
            L::from_array(b.codes),
            L::from_array(c.codes),
            L::from_array(d.codes),
        ]
    }
}

/// The links that have one of `frames`.
#[inline(always)]
fn meeting<L: Lanes>(chunks: [&LinkChunk; 4], frames: FrameMask) -> u64 {
    let mut shared = [L::splat(frames); 4];
    for (shared, chunk) in shared.iter_mut().zip(chunks) {
        *shared = *shared & L::from_array(chunk.frames);
    }
    !L::equal_in_four(shared, L::splat(0))
}

/// A data object that could stand for a target.
pub(super) struct Candidate<L: Lanes, Q: Length> {
    pub(super) object: ObjectId,
    /// The query frames whose edge to the target it matches.
    pub(super) frames: WindowFrames<L, Q>,
}

impl<L: Lanes, Q: Length> Candidate<L, Q> {
    /// Lengthens `list` with spare entries, which have no frames.
    #[cold]
    pub(super) fn grow(list: &mut Vec<Self>, len: usize, pages: usize) {
        list.resize_with(len, || Self {
            object: ObjectId::NONE,
            frames: WindowFrames::empty(pages),
        });
    }
}

/// Collects the candidates of one target from the links of the anchors.
pub(super) struct LinkReader<L: Lanes, Q: Length> {
    pages: usize,
    /// The candidates so far are the first `len`. The others are spare, and have no frames.
    found: Vec<Candidate<L, Q>>,
    len: usize,
    /// Every candidate of the whole query gets a serial number. This holds the last one of each
    /// object of the video, which is out of date if it is below `first_serial`. So the list finds
    /// an object among the candidates, and never needs clearing.
    serials: Vec<u64>,
    first_serial: u64,
    pub(super) links_read: u64,
}

impl<L: Lanes, Q: Length> LinkReader<L, Q> {
    pub(super) fn new(pages: usize, max_objects: usize) -> Self {
        let serials = vec![0; max_objects];
        Self { pages, found: Vec::new(), len: 0, serials, first_serial: 1, links_read: 0 }
    }

    /// Follows each link of `batch` that matches one of `edges`, which all end at the target.
    #[inline(always)]
    pub(super) fn read(&mut self, batch: &LinkBatch<'_>, edges: &[GroupEdge<Q>]) {
        let most = batch.usable.count_ones() as usize;
        if self.found.len() < self.len + most {
            Candidate::grow(&mut self.found, self.len + most + 16, self.pages);
        }
        let (found, serials) = (&mut self.found[..], &mut self.serials[..]);
        let (first_serial, mut len, mut links_read) = (self.first_serial, self.len, 0);
        for edge in edges {
            for at in ones(batch.usable & L::equal_in_four(batch.codes(), L::splat(edge.code.0))) {
                let link = batch.chunks[at / LANES].get(at % LANES);
                let serial = &mut serials[link.target.index()];
                // Whether an object is new cannot be predicted, so this does without a branch.
                let (last_place, is_new) = serial.overflowing_sub(first_serial);
                let place = select_unpredictable(is_new, len, last_place as usize);
                *serial = first_serial + place as u64;
                len += usize::from(is_new);
                let ahead = batch.ahead + usize::from(at >= batch.split);
                found[place].object = link.target;
                found[place].frames.add(&edge.frames, ahead, link.frames);
                links_read += 1;
            }
        }
        self.len = len;
        self.links_read += links_read;
    }

    /// Hands out the candidates, and starts on another target. The caller must clear their frames.
    #[inline(always)]
    pub(super) fn take(&mut self) -> &mut [Candidate<L, Q>] {
        self.first_serial += self.len as u64;
        &mut self.found[..std::mem::take(&mut self.len)]
    }
}
