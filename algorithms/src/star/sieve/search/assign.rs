//! Gives each target one of its candidates, no data object twice, so that the most frames match.
//!
//! Usually there are few candidates, and trying every combination for all 16 windows at once is
//! fastest. That is exponential in the targets, so it gets a budget. When the budget runs out,
//! [`matching`](super::matching) solves the windows one by one.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::super::ids::{ObjectId, QueryObject, Score, WindowMask};
use super::bits::FrameBits;
use super::candidates::Candidate;
use super::frames::{Length, WindowFrames};
use super::matching::{MatchingSearch, Pairing};
use super::top_k::WindowScores;
use crate::star::Query;
use crate::star::simd::{LANES, Lanes, accelerated, ones};

/// The budget of the search over combinations, in tries for each candidate. Unit tests lower it, so
/// that their small cases reach both searches.
const TRIES_PER_CANDIDATE: usize = if cfg!(test) { 1 } else { 8 };

/// A target that is still to be assigned.
pub(super) struct TargetChoices {
    pub(super) target: QueryObject,
    /// Its part of the candidates. [`ObjectId::NONE`] is last, if it is worth trying.
    pub(super) places: Range<usize>,
}

pub(super) struct AssignmentSearch<L> {
    /// The data object that stands for each query object so far.
    current: [ObjectId; Query::MAX_OBJECTS],
    object_count: usize,
    /// For each window of the block, the score to beat.
    pub(super) best: WindowScores<L>,
    /// Every assignment that was a window's best, end to end.
    pub(super) assignments: Vec<ObjectId>,
    tries_left: usize,
    pub(super) expanded: u64,
}

impl<L: Lanes> AssignmentSearch<L> {
    pub(super) fn new(objects: usize) -> Self {
        Self {
            current: [ObjectId::NONE; _],
            object_count: objects,
            best: WindowScores::all(L::splat(0), 0),
            assignments: Vec::with_capacity(256 * objects),
            tries_left: 0,
            expanded: 0,
        }
    }

    /// Starts on a block whose windows must beat `floor`.
    #[inline(always)]
    pub(super) fn start(&mut self, floor: Score) {
        debug_assert!(self.current == [ObjectId::NONE; _]);
        self.best.scores = L::splat(floor);
    }

    #[inline(always)]
    pub(super) fn assign(&mut self, query_object: QueryObject, object: ObjectId) {
        self.current[query_object.index()] = object;
    }

    #[inline(always)]
    pub(super) fn is_assigned(&self, query_object: QueryObject) -> bool {
        self.current[query_object.index()] != ObjectId::NONE
    }

    #[inline(always)]
    pub(super) fn is_taken(&self, object: ObjectId) -> bool {
        // Eight places, without an early exit, are one vector comparison.
        let has =
            |places: &[ObjectId]| places.iter().fold(false, |has, &own| has | (own == object));
        let (first, rest) = self.current.split_at(8);
        (has(first) || self.object_count > first.len() && has(rest)) && object != ObjectId::NONE
    }

    /// The windows in which more frames are `alive` than the score to beat.
    #[inline(always)]
    pub(super) fn promising<Q: Length>(&self, alive: &WindowFrames<L, Q>) -> WindowMask {
        alive.count().above(self.best.scores)
    }

    /// Raises each window's best score to the most that these choices reach.
    #[inline(always)]
    pub(super) fn run<Q: Length>(
        &mut self,
        choices: &mut [TargetChoices],
        candidates: &[Candidate<L, Q>],
        alive: &WindowFrames<L, Q>,
    ) {
        // Often each target has one candidate, and `alive` is then what they match together.
        if candidates.len() == choices.len() {
            let mut all_differ = true;
            for (choice, candidate) in choices.iter().zip(candidates) {
                all_differ &= !self.is_taken(candidate.object);
                self.assign(choice.target, candidate.object);
            }
            if all_differ {
                self.record(alive.count());
            }
            choices.iter().for_each(|choice| self.assign(choice.target, ObjectId::NONE));
            return;
        }
        if choices.len() > 3 {
            sort_by_candidates(choices);
        }
        self.tries_left = TRIES_PER_CANDIDATE * candidates.len();
        self.try_combinations(choices, candidates, alive);
        if self.tries_left == 0 {
            self.solve_by_matching(choices, candidates, alive);
        }
    }

    /// Branch and bound: tries each candidate for the first of `choices`, and goes on to the rest.
    fn try_combinations<Q: Length>(
        &mut self,
        choices: &[TargetChoices],
        candidates: &[Candidate<L, Q>],
        alive: &WindowFrames<L, Q>,
    ) {
        accelerated!(L, {
            let (TargetChoices { target, places }, rest) = (&choices[0], &choices[1..]);
            self.expanded += 1;
            self.tries_left = self.tries_left.saturating_sub(places.len());
            for &Candidate { object, ref frames } in &candidates[places.clone()] {
                let left = alive.and(frames);
                if self.promising(&left) != 0 && !self.is_taken(object) {
                    self.assign(*target, object);
                    if rest.is_empty() {
                        self.record(left.count());
                    } else if self.tries_left > 0 {
                        self.try_combinations(rest, candidates, &left);
                    }
                    self.assign(*target, ObjectId::NONE);
                }
            }
        });
    }

    /// Every query object is decided, so the frames still alive are matched.
    #[inline(always)]
    fn record(&mut self, scores: L) {
        self.best.improve(&WindowScores::all(scores, self.assignments.len() as u32));
        // Copying a fixed length is faster than a call that copies the exact one.
        let end = self.assignments.len() + self.object_count;
        self.assignments.extend_from_slice(&self.current);
        self.assignments.truncate(end);
    }

    #[inline(never)]
    fn solve_by_matching<Q: Length>(
        &mut self,
        choices: &[TargetChoices],
        candidates: &[Candidate<L, Q>],
        alive: &WindowFrames<L, Q>,
    ) {
        // The first vertices stand for leaving each target unassigned.
        let mut objects = vec![ObjectId::NONE; choices.len()];
        let (mut vertices, mut usable) = (FxHashMap::default(), Vec::new());
        for (target, choice) in (0..).zip(choices) {
            for Candidate { object, frames } in &candidates[choice.places.clone()] {
                if *object == ObjectId::NONE {
                    usable.push((target, target, frames));
                } else if !self.is_taken(*object) {
                    usable.push((target, vertex_of(*object, &mut vertices, &mut objects), frames));
                }
            }
        }
        let mut search = MatchingSearch::<Q::Words>::new(choices.len(), objects.len());
        for window in accelerated!(L, { ones(self.promising(alive)) }) {
            let in_window = |frames: &WindowFrames<L, Q>| {
                FrameBits::from_pages(frames.pages().iter().map(|page| page.to_array()[window]))
            };
            let pairing =
                |&(target, vertex, frames)| Pairing { target, vertex, frames: in_window(frames) };
            search.pairings.clear();
            search.pairings.extend(usable.iter().map(pairing));
            let floor = self.best.scores.to_array()[window];
            let alive = in_window(alive);
            let Some((score, best)) = search.beat::<L>(floor, &alive) else { continue };
            for pairing in best {
                self.assign(
                    choices[pairing.target as usize].target,
                    objects[pairing.vertex as usize],
                );
            }
            let mut scores = [0; LANES];
            scores[window] = score;
            accelerated!(L, { self.record(L::from_array(scores)) });
        }
        choices.iter().for_each(|choice| self.assign(choice.target, ObjectId::NONE));
        self.expanded += search.expanded;
    }
}

/// With many targets, a dead end is found soonest if those with few candidates go first.
fn sort_by_candidates(choices: &mut [TargetChoices]) {
    choices.sort_by_key(|choice| choice.places.len());
}

/// The place of `object` in `objects`, where it is added if it is new.
fn vertex_of(
    object: ObjectId,
    places: &mut FxHashMap<ObjectId, u32>,
    objects: &mut Vec<ObjectId>,
) -> u32 {
    *places.entry(object).or_insert_with(|| {
        objects.push(object);
        objects.len() as u32 - 1
    })
}
