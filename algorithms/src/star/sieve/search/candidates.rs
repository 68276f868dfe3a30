//! Reads an anchor's links, to find the data objects that could stand for a target.

use std::hint::select_unpredictable;

use super::super::ids::{FrameMask, ObjectId};
use super::super::index::Links;
use super::frames::{Length, WindowFrames};
use super::plan::GroupEdge;
use crate::star::simd::{LANES, Lanes, ones};

/// The links that are tested before any is followed. One word has a bit for each.
const BATCH_LINKS: usize = u64::BITS as usize;

/// One cell of an anchor.
#[derive(Clone, Copy)]
pub(super) struct AnchorCell<'a> {
    /// How many blocks after the windows' own it lies.
    pub(super) ahead: usize,
    /// The frames that matter: it passed in them, and a promising window holds them.
    pub(super) frames: FrameMask,
    pub(super) links: Links<'a>,
}

/// Data objects, each with the query frames that it matches. Each target has a part of the list.
pub(super) struct Candidates<L: Lanes, Q: Length> {
    pages: usize,
    len: usize,
    /// In this list and the next, the entries from `len` on are spare.
    objects: Vec<ObjectId>,
    frames: Vec<WindowFrames<L, Q>>,
    /// For each object of the video, the place that it last had. An entry is out of date unless
    /// the object is there, in the current part, so the list never needs clearing.
    place_of: Vec<u32>,
    pub(super) links_read: u64,
}

impl<L: Lanes, Q: Length> Candidates<L, Q> {
    pub(super) fn new(pages: usize, max_objects: usize) -> Self {
        let (objects, frames) = (Vec::with_capacity(128), Vec::with_capacity(128));
        Self { pages, len: 0, objects, frames, place_of: vec![0; max_objects], links_read: 0 }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(super) fn truncate(&mut self, len: usize) {
        debug_assert!(len <= self.objects.len());
        self.len = len;
    }

    #[inline(always)]
    pub(super) fn get(&self, place: usize) -> (ObjectId, &WindowFrames<L, Q>) {
        (self.objects[place], &self.frames[place])
    }

    /// Overwrites an entry, which may be the first spare one.
    #[inline(always)]
    pub(super) fn set(&mut self, place: usize, object: ObjectId, frames: WindowFrames<L, Q>) {
        self.reserve(place + 1);
        (self.objects[place], self.frames[place]) = (object, frames);
    }

    #[inline(always)]
    fn reserve(&mut self, len: usize) {
        if self.objects.len() < len {
            self.grow(len);
        }
    }

    #[cold]
    fn grow(&mut self, len: usize) {
        self.objects.resize(len + 16, ObjectId::NONE);
        self.frames.resize_with(len + 16, || WindowFrames::empty(self.pages));
    }

    /// Follows each link of `cell` that matches one of `edges`, which all end at one target. That
    /// target's part of the list starts at `first`.
    #[inline(always)]
    pub(super) fn read(&mut self, first: usize, cell: AnchorCell<'_>, edges: &[GroupEdge<Q>]) {
        self.links_read += cell.links.len() as u64;
        for start in (0..cell.links.len()).step_by(BATCH_LINKS) {
            let count = BATCH_LINKS.min(cell.links.len() - start);
            // For each link, 1 more than the place of its edge, or 0. The edges' codes all differ.
            let mut edge_numbers = [[0; LANES]; BATCH_LINKS / LANES];
            let mut matching = 0;
            for (vector, numbers) in edge_numbers.iter_mut().enumerate().take(count.div_ceil(LANES))
            {
                let (codes, frames) = cell.links.codes_and_frames::<L>(start + vector * LANES);
                let (mut found, mut number) = (L::splat(0), L::splat(0));
                for edge in edges {
                    number = number + L::splat(1);
                    found = found | codes.where_equal(L::splat(edge.code.0), number);
                }
                let lanes = found.nonzero() & (frames & L::splat(cell.frames)).nonzero();
                matching |= u64::from(lanes) << (vector * LANES);
                *numbers = found.to_array();
            }
            self.reserve(self.len + count);
            let (objects, frames) = (&mut self.objects[..], &mut self.frames[..]);
            let (place_of, mut len) = (&mut self.place_of[..], self.len);
            for at in ones(matching & u64::MAX >> (BATCH_LINKS - count)) {
                let link = cell.links.get(start + at);
                let edge = &edges[usize::from(edge_numbers.as_flattened()[at]) - 1];
                // Whether an object is new cannot be predicted, so this does without a branch.
                let last_place = place_of[link.target.index()] as usize;
                let is_known = (last_place.wrapping_sub(first) < len - first)
                    & (objects[last_place] == link.target);
                let place = select_unpredictable(is_known, last_place, len);
                frames[len].clear();
                len += usize::from(!is_known);
                (objects[place], place_of[link.target.index()]) = (link.target, place as u32);
                frames[place].add(&edge.frames, cell.ahead, link.frames);
            }
            self.len = len;
        }
    }
}
