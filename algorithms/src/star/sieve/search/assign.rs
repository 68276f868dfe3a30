//! Gives each target one of its candidates, no data object twice, so that the most frames match.
//!
//! Usually there are few candidates, and trying every combination for all 16 windows at once is
//! fastest. That is exponential in the targets, so it gets a budget. When the budget runs out,
//! [`matching`](super::matching) solves the windows one by one.

use std::ops::Range;

use super::super::ids::{ObjectId, QueryObject, Score, WindowMask};
use super::candidates::Candidates;
use super::frames::{Length, WindowFrames};
use super::matching::MatchingSearch;
use super::top_k::WindowScores;
use crate::star::simd::{LANES, Lanes, accelerated, ones};

/// The budget of the search over combinations, in tries for each candidate. Unit tests lower it, so
/// that their small cases reach both searches.
const TRIES_PER_CANDIDATE: usize = if cfg!(test) { 1 } else { 32 };

/// A target that is still to be assigned.
pub(super) struct TargetChoices {
    pub(super) target: QueryObject,
    /// Its part of the [`Candidates`]. [`ObjectId::NONE`] is last, if it is worth trying.
    pub(super) places: Range<usize>,
}

pub(super) struct AssignmentSearch<L> {
    /// The data object that stands for each query object so far.
    current: Vec<Option<u32>>,
    /// For each window of the block, the score to beat.
    pub(super) best: WindowScores<L>,
    /// Every assignment that was a window's best, end to end.
    pub(super) assignments: Vec<Option<u32>>,
    tries_left: usize,
    pub(super) expanded: u64,
}

impl<L: Lanes> AssignmentSearch<L> {
    pub(super) fn new(objects: usize) -> Self {
        Self {
            current: vec![None; objects],
            best: WindowScores { scores: L::splat(0), assignments: [0; _] },
            assignments: Vec::with_capacity(256 * objects),
            tries_left: 0,
            expanded: 0,
        }
    }

    /// Starts on a block whose windows must beat `floor`.
    #[inline(always)]
    pub(super) fn start(&mut self, floor: Score) {
        debug_assert!(self.current.iter().all(Option::is_none));
        self.best.scores = L::splat(floor);
    }

    #[inline(always)]
    pub(super) fn assign(&mut self, query_object: QueryObject, object: ObjectId) {
        self.current[query_object.index()] = (object != ObjectId::NONE).then_some(object.0);
    }

    #[inline(always)]
    pub(super) fn is_assigned(&self, query_object: QueryObject) -> bool {
        self.current[query_object.index()].is_some()
    }

    #[inline(always)]
    pub(super) fn is_taken(&self, object: ObjectId) -> bool {
        self.current.contains(&Some(object.0))
    }

    /// The windows in which more frames are `alive` than the score to beat.
    #[inline(always)]
    pub(super) fn promising<Q: Length>(&self, alive: &WindowFrames<L, Q>) -> WindowMask {
        alive.count().above(self.best.scores)
    }

    /// The frames that stay `alive` if an object is chosen: those that it `matched`, and the
    /// `others`, which do not depend on the choice. Also the windows in which that is worth trying.
    /// An object that matches nothing in a window is no better there than none, so it is not.
    #[inline(always)]
    pub(super) fn narrow<Q: Length>(
        &self,
        alive: &WindowFrames<L, Q>,
        others: &WindowFrames<L, Q>,
        matched: &WindowFrames<L, Q>,
    ) -> (WindowFrames<L, Q>, WindowMask) {
        let mut left = alive.and(matched);
        let with_a_match = left.windows();
        left.add_all(others);
        let windows = with_a_match & self.promising(&left);
        (left, windows)
    }

    /// Raises each window's best score to the most that these choices reach.
    #[inline(always)]
    pub(super) fn run<Q: Length>(
        &mut self,
        choices: &[TargetChoices],
        candidates: &Candidates<L, Q>,
        alive: &WindowFrames<L, Q>,
    ) {
        if choices.is_empty() {
            return self.record(alive.count());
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
        candidates: &Candidates<L, Q>,
        alive: &WindowFrames<L, Q>,
    ) {
        accelerated!(L, {
            let (TargetChoices { target, places }, rest) = (&choices[0], &choices[1..]);
            self.expanded += 1;
            self.tries_left = self.tries_left.saturating_sub(places.len());
            for place in places.clone() {
                let (object, frames) = candidates.get(place);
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
        self.best.improve(scores, &[self.assignments.len() as u32; _]);
        self.assignments.extend_from_slice(&self.current);
    }

    #[inline(never)]
    fn solve_by_matching<Q: Length>(
        &mut self,
        choices: &[TargetChoices],
        candidates: &Candidates<L, Q>,
        alive: &WindowFrames<L, Q>,
    ) {
        accelerated!(L, {
            for window in ones(self.promising(alive)) {
                let in_window = |page: &L| page.to_array()[window];
                let mut search =
                    MatchingSearch::new(choices.len(), alive.pages().iter().map(in_window));
                for (number, choice) in choices.iter().enumerate() {
                    for (object, frames) in choice.places.clone().map(|place| candidates.get(place))
                    {
                        if !self.is_taken(object) {
                            search.add_candidate(
                                number,
                                object,
                                frames.pages().iter().map(in_window),
                            );
                        }
                    }
                }
                let found = search.beat::<L>(self.best.scores.to_array()[window]);
                self.expanded += search.expanded;
                let Some((score, objects)) = found else { continue };
                let mut scores = [0; LANES];
                scores[window] = score;
                choices.iter().zip(objects).for_each(|(c, object)| self.assign(c.target, object));
                self.record(L::from_array(scores));
                choices.iter().for_each(|choice| self.assign(choice.target, ObjectId::NONE));
            }
        });
    }
}
