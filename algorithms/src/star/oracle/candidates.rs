//! For each query object, the set of data objects that may still be assigned to it.

/// A bit set for each query object, stored end to end.
///
/// Data objects are numbered from 0 within one window.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Candidates {
    words_per_set: usize,
    words: Vec<u64>,
}

impl Candidates {
    /// An empty set for each of `query_objects`, with room for the numbers below `data_objects`.
    pub(super) fn none(query_objects: usize, data_objects: usize) -> Self {
        let words_per_set = data_objects.div_ceil(64);
        Self { words_per_set, words: vec![0; query_objects * words_per_set] }
    }

    pub(super) fn insert(&mut self, query_object: usize, data_object: usize) {
        self.words[query_object * self.words_per_set + data_object / 64] |= 1 << (data_object % 64);
    }

    /// One more than the highest position that [`for_each_shared`](Self::for_each_shared) gives.
    pub(super) fn position_count(&self) -> usize {
        self.words.len() * 64
    }

    /// Visits the position of each pair of a query object and a candidate that both sides hold.
    pub(super) fn for_each_shared(&self, other: &Self, mut visit: impl FnMut(usize)) {
        for (word, (ours, theirs)) in self.words.iter().zip(&other.words).enumerate() {
            set_bits(ours & theirs).for_each(|bit| visit(word * 64 + bit));
        }
    }

    /// Keeps the candidates whose positions pass `keep`, and says whether any was removed.
    pub(super) fn retain(&mut self, keep: impl Fn(usize) -> bool) -> bool {
        let mut removed = false;
        for (word, bits) in self.words.iter_mut().enumerate() {
            for bit in set_bits(*bits).filter(|bit| !keep(word * 64 + bit)) {
                *bits &= !(1 << bit);
                removed = true;
            }
        }
        removed
    }

    pub(super) fn add_all(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(ours, theirs)| *ours |= theirs);
    }

    pub(super) fn intersection(&self, other: &Self) -> Self {
        let words = self.words.iter().zip(&other.words).map(|(ours, theirs)| ours & theirs);
        Self { words_per_set: self.words_per_set, words: words.collect() }
    }

    /// Whether `outer` holds every candidate that both `self` and `other` hold.
    pub(super) fn shared_lie_within(&self, other: &Self, outer: &Self) -> bool {
        let shared = self.words.iter().zip(&other.words).map(|(ours, theirs)| ours & theirs);
        shared.zip(&outer.words).all(|(shared, outer)| shared & !outer == 0)
    }
}

pub(super) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// Bipartite matching by augmenting paths. It keeps its buffers from one call to the next.
#[derive(Default)]
pub(super) struct Matcher {
    /// For each data object in `taken`, the query object that has it.
    owners: Vec<usize>,
    taken: Vec<u64>,
    visited: Vec<u64>,
}

impl Matcher {
    /// Whether each query object can have a data object of its own that both sides allow it.
    pub(super) fn can_assign(&mut self, sides: [&Candidates; 2]) -> bool {
        let words = sides[0].words_per_set;
        self.owners.resize(words * 64, 0);
        self.visited.resize(words, 0);
        self.taken.clear();
        self.taken.resize(words, 0);
        (0..sides[0].words.len() / words).all(|query_object| {
            self.visited.fill(0);
            self.augment(sides, query_object)
        })
    }

    /// Gives `query_object` a free data object, or else one whose owner can move to another.
    fn augment(&mut self, sides: [&Candidates; 2], query_object: usize) -> bool {
        let words = self.taken.len();
        let allowed = |word: usize| {
            let at = query_object * words + word;
            sides[0].words[at] & sides[1].words[at]
        };
        for word in 0..words {
            if let Some(bit) = set_bits(allowed(word) & !self.taken[word]).next() {
                self.taken[word] |= 1 << bit;
                self.owners[word * 64 + bit] = query_object;
                return true;
            }
        }
        for word in 0..words {
            while let Some(bit) = set_bits(allowed(word) & !self.visited[word]).next() {
                self.visited[word] |= 1 << bit;
                if self.augment(sides, self.owners[word * 64 + bit]) {
                    self.owners[word * 64 + bit] = query_object;
                    return true;
                }
            }
        }
        false
    }
}
