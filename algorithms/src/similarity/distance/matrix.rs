//! The distances between all the graphs of a collection.

use rayon::prelude::*;

use super::{Cost, MetricSpace};
use crate::Refusal;

/// The most graphs whose pairs are all compared. Their matrix takes 256 MB.
const MAX_GRAPHS: usize = 8000;

/// Only the lower triangle is stored. The bipartite distance is not symmetric, and is taken from
/// the later graph to the earlier.
#[derive(Clone)]
pub(crate) struct Matrix(Vec<Vec<Cost>>);

impl Matrix {
    pub(crate) fn of(space: &MetricSpace) -> Result<Self, Refusal> {
        let graphs = space.graphs();
        if graphs.len() > MAX_GRAPHS {
            return Err(Refusal::Limit(format!(
                "there are {} graphs, and comparing all pairs takes at most {MAX_GRAPHS}; \
                 use fewer graphs, or the strategy `bounds`",
                graphs.len()
            )));
        }
        let row = |at: usize| {
            let mut comparer = space.comparer();
            graphs[..at].iter().map(|earlier| comparer.between(&graphs[at], earlier)).collect()
        };
        Ok(Self((0..graphs.len()).into_par_iter().map(row).collect()))
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn get(&self, a: usize, b: usize) -> Cost {
        if a == b { 0 } else { self.0[a.max(b)][a.min(b)] }
    }

    /// `a` and `b` must differ, as the diagonal is not stored.
    pub(crate) fn set(&mut self, a: usize, b: usize, cost: Cost) {
        self.0[a.max(b)][a.min(b)] = cost;
    }

    pub(crate) fn largest(&self) -> Cost {
        self.0.iter().flatten().copied().max().unwrap_or(0)
    }
}
