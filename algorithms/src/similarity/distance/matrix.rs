//! The distances between all the graphs of a collection.

use rayon::prelude::*;

use super::{Cost, Space};
use crate::Refusal;
use crate::similarity::tree::MAX_TREE_GRAPHS;

/// The lower triangle. Where the distance is not symmetric, it runs from the later graph.
#[derive(Clone)]
pub(crate) struct Matrix(Vec<Vec<Cost>>);

impl Matrix {
    pub(crate) fn of(space: &Space) -> Result<Self, Refusal> {
        let shapes = space.shapes();
        if shapes.len() > MAX_TREE_GRAPHS {
            return Err(Refusal::Limit(format!(
                "there are {} graphs, and comparing all pairs takes at most {MAX_TREE_GRAPHS}; \
                 use fewer graphs, or a scan",
                shapes.len()
            )));
        }
        let row = |at: usize| {
            let mut meter = space.meter();
            shapes[..at].iter().map(|earlier| meter.between(&shapes[at], earlier)).collect()
        };
        Ok(Self((0..shapes.len()).into_par_iter().map(row).collect()))
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn get(&self, a: usize, b: usize) -> Cost {
        if a == b { 0 } else { self.0[a.max(b)][a.min(b)] }
    }

    /// `a` and `b` differ.
    pub(crate) fn set(&mut self, a: usize, b: usize, cost: Cost) {
        self.0[a.max(b)][a.min(b)] = cost;
    }

    pub(crate) fn largest(&self) -> Cost {
        self.0.iter().flatten().copied().max().unwrap_or(0)
    }
}
