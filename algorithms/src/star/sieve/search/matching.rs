//! Scores one window of a query with many objects, by branching on frames in place of objects.
//!
//! Fix a set of frames that must match. A data object can then stand for a target only if it
//! matches all of them, and whether every target can have its own object is a bipartite matching.
//! So the search takes a frame that the current matching misses, and either requires it or gives it
//! up. Its cost grows with the number of targets only as that of a matching does.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::super::ids::{ObjectId, Score};
use crate::star::Query;
use crate::star::simd::{Lanes, accelerated, ones};

/// A set of query frames, 64 to a word.
#[derive(Clone)]
struct Frames(SmallVec<[u64; 2]>);

impl Frames {
    fn from_pages(pages: impl Iterator<Item = u16>) -> Self {
        let mut words = SmallVec::new();
        for (number, page) in pages.enumerate() {
            words.resize(number / 4 + 1, 0);
            words[number / 4] |= u64::from(page) << (number % 4 * 16);
        }
        Self(words)
    }

    #[inline(always)]
    fn count_shared(&self, other: &Self) -> Score {
        self.0.iter().zip(&other.0).map(|(a, b)| (a & b).count_ones() as Score).sum()
    }

    #[inline(always)]
    fn count(&self) -> Score {
        self.count_shared(self)
    }

    #[inline(always)]
    fn contains(&self, frame: usize) -> bool {
        self.0[frame / 64] >> (frame % 64) & 1 == 1
    }

    #[inline(always)]
    fn remove(&mut self, frame: usize) {
        self.0[frame / 64] &= !(1 << (frame % 64));
    }

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = usize> {
        (0..).zip(&self.0).flat_map(|(at, &word)| ones(word).map(move |bit| 64 * at + bit))
    }
}

struct Candidate {
    target: usize,
    object: ObjectId,
    /// The object's vertex in the bipartite graph. Each choice of no object has its own.
    vertex: usize,
    /// The frames that stay alive if the target gets this object.
    frames: Frames,
}

/// For each target, the place of its candidate.
type Matching = [usize; Query::MAX_OBJECTS];

pub(super) struct MatchingSearch {
    targets: usize,
    alive: Frames,
    /// Sorted by target.
    candidates: Vec<Candidate>,
    vertices: FxHashMap<ObjectId, usize>,
    /// Working space for each vertex: the target that has it, and the last round that visited it.
    owners: Vec<Option<usize>>,
    visits: Vec<u64>,
    round: u64,
    best_score: Score,
    best: Option<Matching>,
    pub(super) expanded: u64,
}

impl MatchingSearch {
    /// A search for this many targets, in a window with these pages of frames alive.
    pub(super) fn new(targets: usize, alive: impl Iterator<Item = u16>) -> Self {
        Self {
            targets,
            alive: Frames::from_pages(alive),
            candidates: Vec::new(),
            vertices: FxHashMap::default(),
            owners: Vec::new(),
            visits: Vec::new(),
            round: 0,
            best_score: 0,
            best: None,
            expanded: 0,
        }
    }

    /// Candidates must come target by target.
    pub(super) fn add_candidate(
        &mut self,
        target: usize,
        object: ObjectId,
        frames: impl Iterator<Item = u16>,
    ) {
        debug_assert!(self.candidates.last().is_none_or(|last| last.target <= target));
        let vertex = match object {
            ObjectId::NONE => target,
            _ => {
                let next = self.targets + self.vertices.len();
                *self.vertices.entry(object).or_insert(next)
            }
        };
        self.candidates.push(Candidate {
            target,
            object,
            vertex,
            frames: Frames::from_pages(frames),
        });
    }

    /// The window's best score and an object for each target, if that score is above `floor`.
    pub(super) fn beat<L: Lanes>(&mut self, floor: Score) -> Option<(Score, Vec<ObjectId>)> {
        self.owners = vec![None; self.targets + self.vertices.len()];
        self.visits = vec![0; self.owners.len()];
        self.best_score = floor;
        // Each target tries its best candidates first, so that early matchings score well.
        let mut usable: Vec<usize> = (0..self.candidates.len()).collect();
        usable.sort_by_cached_key(|&at| {
            let Candidate { target, frames, .. } = &self.candidates[at];
            (*target, std::cmp::Reverse(frames.count_shared(&self.alive)))
        });
        self.search::<L>(usable, self.alive.clone());
        let objects =
            self.best?[..self.targets].iter().map(|&at| self.candidates[at].object).collect();
        Some((self.best_score, objects))
    }

    /// Searches the assignments of `usable` candidates, counting only the frames that are `alive`.
    /// Required frames need no list: they are those that every usable candidate has.
    fn search<L: Lanes>(&mut self, mut usable: Vec<usize>, mut alive: Frames) {
        accelerated!(L, {
            while self.prune(&mut usable, &mut alive)
                && let Some(matching) = self.find_matching(&usable)
            {
                self.expanded += 1;
                let mut matched = self.alive.clone();
                for &at in &matching[..self.targets] {
                    let frames = &self.candidates[at].frames;
                    matched.0.iter_mut().zip(&frames.0).for_each(|(own, other)| *own &= other);
                }
                if matched.count() > self.best_score {
                    (self.best_score, self.best) = (matched.count(), Some(matching));
                }
                // The frame that the fewest candidates have decides the most.
                let missed = alive.iter().filter(|&frame| !matched.contains(frame));
                let has = |at: usize, frame| self.candidates[at].frames.contains(frame);
                let support = |&frame: &usize| usable.iter().filter(|&&at| has(at, frame)).count();
                let Some(frame) = missed.min_by_key(support) else { return };
                let with_frame = usable.iter().copied().filter(|&at| has(at, frame)).collect();
                self.search::<L>(with_frame, alive.clone());
                alive.remove(frame);
            }
        });
    }

    /// Drops the candidates with too few frames alive to beat the best score, and the frames that
    /// some target then has no candidate for, until nothing changes. False if no hope is left.
    #[inline(always)]
    fn prune(&self, usable: &mut Vec<usize>, alive: &mut Frames) -> bool {
        loop {
            let count = alive.count();
            usable.retain(|&at| self.candidates[at].frames.count_shared(alive) > self.best_score);
            let mut targets = 0;
            for same_target in self.by_target(usable) {
                for (word, alive) in alive.0.iter_mut().enumerate() {
                    *alive &= same_target
                        .iter()
                        .fold(0, |any, &at| any | self.candidates[at].frames.0[word]);
                }
                targets += 1;
            }
            if targets < self.targets || alive.count() == count {
                return targets == self.targets;
            }
        }
    }

    #[inline(always)]
    fn by_target<'u>(&self, usable: &'u [usize]) -> impl Iterator<Item = &'u [usize]> {
        usable.chunk_by(|&a, &b| self.candidates[a].target == self.candidates[b].target)
    }

    /// Gives every target a usable candidate with an object of its own, by augmenting paths.
    fn find_matching(&mut self, usable: &[usize]) -> Option<Matching> {
        let lists: SmallVec<[_; Query::MAX_OBJECTS]> = self.by_target(usable).collect();
        debug_assert_eq!(lists.len(), self.targets);
        let mut matching = [0; Query::MAX_OBJECTS];
        self.owners.fill(None);
        let complete = (0..self.targets).all(|target| {
            self.round += 1;
            self.augment(target, &lists, &mut matching)
        });
        complete.then_some(matching)
    }

    /// Finds an object for `target`: a free one, or one whose owner can move on to another.
    fn augment(&mut self, target: usize, lists: &[&[usize]], matching: &mut Matching) -> bool {
        let own = || lists[target].iter().copied();
        let free = own().find(|&at| self.owners[self.candidates[at].vertex].is_none());
        let found = free.or_else(|| {
            own().find(|&at| {
                let vertex = self.candidates[at].vertex;
                std::mem::replace(&mut self.visits[vertex], self.round) != self.round
                    && self.owners[vertex].is_some_and(|owner| self.augment(owner, lists, matching))
            })
        });
        if let Some(at) = found {
            (self.owners[self.candidates[at].vertex], matching[target]) = (Some(target), at);
        }
        found.is_some()
    }
}
