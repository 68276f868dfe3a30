//! Scores one window of a query with many objects, by branching on frames in place of objects.
//!
//! Fix a set of frames that must match. A data object can then stand for a target only if it
//! matches all of them, and whether every target can have its own object is a bipartite matching.
//! So the search takes a frame that the current matching misses, and either requires it or gives it
//! up. Its cost grows with the number of targets only as that of a matching does.

use std::ops::Range;

use super::super::ids::Score;
use super::bits::FrameBits;
use super::frames::Length;
use crate::star::Query;
use crate::star::simd::{Lanes, accelerated};

/// An edge of the bipartite graph: a target, and a data object that could stand for it.
pub(super) struct Pairing<W: Length> {
    pub(super) target: u32,
    /// The object's vertex. Leaving a target unassigned is a vertex that no other target has.
    pub(super) vertex: u32,
    /// The frames that stay alive if the target gets this object.
    pub(super) frames: FrameBits<W>,
}

/// For each target, the place of its pairing.
type Matching = [u32; Query::MAX_OBJECTS];

/// For each target, its part of [`MatchingSearch::usable`].
type TargetRanges = [Range<u32>; Query::MAX_OBJECTS];

#[derive(Clone, Copy, Default)]
struct Vertex {
    /// The target that has it in the matching being built.
    owner: Option<u8>,
    /// The last search for an augmenting path that came by.
    visit: u64,
}

pub(super) struct MatchingSearch<W: Length> {
    targets: usize,
    /// Those of the window to be scored, with each target's together.
    pub(super) pairings: Vec<Pairing<W>>,
    /// For each depth of the search in turn, the places of the pairings that are still of use.
    usable: Vec<u32>,
    vertices: Vec<Vertex>,
    visit: u64,
    best_score: Score,
    best: Matching,
    pub(super) expanded: u64,
}

impl<W: Length> MatchingSearch<W> {
    pub(super) fn new(targets: usize, vertices: usize) -> Self {
        Self {
            targets,
            pairings: Vec::new(),
            usable: Vec::new(),
            vertices: vec![Vertex::default(); vertices],
            visit: 0,
            best_score: 0,
            best: [0; _],
            expanded: 0,
        }
    }

    /// The most of the `alive` frames that one matching keeps, and that matching's pairings, if
    /// those are more than `floor`.
    pub(super) fn beat<L: Lanes>(
        &mut self,
        floor: Score,
        alive: &FrameBits<W>,
    ) -> Option<(Score, impl Iterator<Item = &Pairing<W>>)> {
        self.best_score = floor;
        self.usable.clear();
        self.usable.extend(0..self.pairings.len() as u32);
        self.search::<L>(0, alive.clone(), alive);
        let best = self.best[..self.targets].iter().map(|&at| &self.pairings[at as usize]);
        (self.best_score > floor).then_some((self.best_score, best))
    }

    /// Searches the pairings in `usable` from `first` on, for scores among the frames `alive`.
    /// Required frames need no list, since they are those that every usable pairing has.
    fn search<L: Lanes>(&mut self, first: usize, mut alive: FrameBits<W>, window: &FrameBits<W>) {
        accelerated!(L, {
            while let Some(parts) = self.prune(first, &mut alive)
                && let Some(matching) = self.find_matching(&parts, &alive)
            {
                self.expanded += 1;
                let mut matched = window.clone();
                for &at in &matching[..self.targets] {
                    matched.keep_shared(&self.pairings[at as usize].frames);
                }
                if matched.count() > self.best_score {
                    (self.best_score, self.best) = (matched.count(), matching);
                }
                // The frame that the fewest pairings have decides the most.
                let has = |at: u32, frame| self.pairings[at as usize].frames.contains(frame);
                let support = |&frame: &usize| {
                    self.usable[first..].iter().filter(|&&at| has(at, frame)).count()
                };
                let Some(frame) = alive.missing_from(&matched).min_by_key(support) else { break };
                let end = self.usable.len();
                self.usable.extend_from_within(first..);
                self.retain(end, |frames| frames.contains(frame));
                self.search::<L>(end, alive.clone(), window);
                alive.remove(frame);
            }
            self.usable.truncate(first);
        });
    }

    /// Keeps, of the usable pairings from `first` on, those whose frames are `wanted`.
    #[inline(always)]
    fn retain(&mut self, first: usize, wanted: impl Fn(&FrameBits<W>) -> bool) {
        let mut end = first;
        for place in first..self.usable.len() {
            let at = self.usable[place];
            self.usable[end] = at;
            end += usize::from(wanted(&self.pairings[at as usize].frames));
        }
        self.usable.truncate(end);
    }

    /// Drops the pairings with too few frames alive to beat the best score, and the frames that
    /// some target then has no pairing for, until nothing changes. None if a target has none left.
    #[inline(always)]
    fn prune(&mut self, first: usize, alive: &mut FrameBits<W>) -> Option<TargetRanges> {
        loop {
            let (count, best_score) = (alive.count(), self.best_score);
            self.retain(
                first,
                #[inline(always)]
                |frames| frames.count_shared(alive) > best_score,
            );
            let pairing = |at: &u32| &self.pairings[*at as usize];
            let (mut parts, mut targets, mut end) = ([const { 0..0 }; _], 0, first as u32);
            for own in self.usable[first..].chunk_by(|a, b| pairing(a).target == pairing(b).target)
            {
                let mut by_any = alive.emptied();
                own.iter().for_each(|at| by_any.add_all(&pairing(at).frames));
                alive.keep_shared(&by_any);
                parts[targets] = end..end + own.len() as u32;
                (targets, end) = (targets + 1, end + own.len() as u32);
            }
            if targets < self.targets || alive.count() == count {
                return (targets == self.targets).then_some(parts);
            }
        }
    }

    /// Gives every target a usable pairing with a vertex of its own, if that can be done.
    #[inline(always)]
    fn find_matching(&mut self, parts: &TargetRanges, alive: &FrameBits<W>) -> Option<Matching> {
        let (mut matching, mut left) = ([0; _], alive.clone());
        self.vertices.iter_mut().for_each(|vertex| vertex.owner = None);
        for target in 0..self.targets {
            // Of the free objects, the one that keeps the most frames makes for a high score. The
            // count goes in the high half of a number, so that one `max` finds it and its place.
            let mut best = 0;
            for place in parts[target].clone() {
                let at = self.usable[place as usize];
                let Pairing { vertex, frames, .. } = &self.pairings[at as usize];
                let is_free = self.vertices[*vertex as usize].owner.is_none();
                let rank = u64::from(frames.count_shared(&left) + 1) << 32 | u64::from(at);
                best = best.max(rank * u64::from(is_free));
            }
            self.visit += 1;
            if best != 0 {
                self.take(target, best as u32, &mut matching);
            } else if !self.augment(target, parts, &mut matching) {
                return None;
            }
            left.keep_shared(&self.pairings[matching[target] as usize].frames);
        }
        Some(matching)
    }

    /// Finds a vertex for `target`: a free one, or one whose owner can move on to another.
    fn augment(&mut self, target: usize, parts: &TargetRanges, matching: &mut Matching) -> bool {
        for place in parts[target].clone() {
            let at = self.usable[place as usize];
            let vertex = &mut self.vertices[self.pairings[at as usize].vertex as usize];
            let Vertex { owner, visit } =
                std::mem::replace(vertex, Vertex { visit: self.visit, ..*vertex });
            if visit != self.visit
                && owner.is_none_or(|owner| self.augment(owner.into(), parts, matching))
            {
                self.take(target, at, matching);
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn take(&mut self, target: usize, at: u32, matching: &mut Matching) {
        self.vertices[self.pairings[at as usize].vertex as usize].owner = Some(target as u8);
        matching[target] = at;
    }
}
