//! The collections and queries of section 6.

use std::fmt;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use starbench_datasets::graphs::GraphSet;
use starbench_datasets::random::Sampler;

/// How a query graph relates to the graphs that are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It is one of them.
    Member,
    /// It is of their class, but not one of them.
    SameClass,
    /// It is of another class.
    OtherClass,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Member => "member",
            Self::SameClass => "same-class",
            Self::OtherClass => "other-class",
        })
    }
}

/// A seeded choice of graphs to search, and of graphs to search for.
///
/// With one seed, a larger sample holds every smaller one, and they share their queries for as
/// long as the class has graphs to spare.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    members: Vec<usize>,
    same_class: Vec<usize>,
    other_class: Vec<usize>,
}

impl Sample {
    /// Draws up to `size` graphs of `class`, or of any class if it is `None`.
    pub fn draw(set: &GraphSet, class: Option<&str>, size: usize, seed: u64) -> Self {
        let in_class = |&at: &usize| class.is_none_or(|class| set.graphs[at].class == class);
        let (mut members, mut other_class): (Vec<_>, Vec<_>) =
            (0..set.graphs.len()).partition(in_class);
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.shuffle(&mut members);
        rng.shuffle(&mut other_class);
        let mut same_class = members.split_off(size.min(members.len()));
        same_class.reverse();
        Self { members, same_class, other_class }
    }

    /// The positions in the set of the graphs to search.
    pub fn members(&self) -> &[usize] {
        &self.members
    }

    /// The positions in the set of `count` query graphs, from each origin in turn. When an origin
    /// runs out the others fill in, and only a set of fewer than `count` graphs gives fewer.
    pub fn queries(&self, count: usize) -> Vec<(Origin, usize)> {
        let pools = [
            (Origin::Member, &self.members),
            (Origin::SameClass, &self.same_class),
            (Origin::OtherClass, &self.other_class),
        ];
        let round = |at| pools.iter().filter_map(move |(from, pool)| Some((*from, *pool.get(at)?)));
        (0..count).flat_map(round).take(count).collect()
    }
}

#[cfg(test)]
mod tests {
    use starbench_datasets::graphs::{Distortion, letters};

    use super::*;

    #[test]
    fn nine_queries_are_three_of_each_origin_and_the_same_for_each_size() {
        let set = letters(Distortion::Low, 1, 40);
        let [small, large] = [10, 30].map(|size| Sample::draw(&set, Some("K"), size, 5));
        assert_eq!(small.members(), &large.members()[..10]);
        assert_eq!(small.queries(9), large.queries(9));
        let facts = |(origin, at): (Origin, usize)| {
            (origin, large.members().contains(&at), set.graphs[at].class == "K")
        };
        let round = [
            (Origin::Member, true, true),
            (Origin::SameClass, false, true),
            (Origin::OtherClass, false, false),
        ];
        assert_eq!(large.queries(9).into_iter().map(facts).collect::<Vec<_>>(), round.repeat(3));
    }

    #[test]
    fn members_fill_in_when_every_graph_is_searched() {
        let sample = Sample::draw(&letters(Distortion::Low, 1, 1), None, 100, 5);
        assert_eq!((sample.members().len(), sample.queries(9).len()), (15, 9));
    }
}
