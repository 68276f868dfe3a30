//! The greatest exact distance within a collection, without computing that of every pair.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Cost, MetricSpace};

const PIVOTS: usize = 16;

/// By the triangle inequality, two graphs are no farther apart than by way of any pivot. A pair
/// is compared only if each such bound is above the greatest distance found so far.
pub(super) fn of(space: &MetricSpace) -> Cost {
    let graphs = space.graphs();
    let mut to_pivots: Vec<(usize, [Cost; PIVOTS])> = (0..graphs.len())
        .into_par_iter()
        .map(|graph| {
            let (mut comparer, pivot) = (space.comparer(), |n| &graphs[n * graphs.len() / PIVOTS]);
            (graph, std::array::from_fn(|n| comparer.between(&graphs[graph], pivot(n))))
        })
        .collect();
    // The outlying graphs come first, so that the greatest distance is found early.
    to_pivots.sort_by_cached_key(|(_, distances)| Reverse(distances.iter().sum::<Cost>()));

    let greatest = to_pivots.iter().flat_map(|(_, distances)| *distances).max().unwrap_or(0);
    let greatest = AtomicI64::new(greatest);
    to_pivots.par_iter().enumerate().for_each(|(position, (a, from_a))| {
        let mut comparer = space.comparer();
        // The nearest pivot is the likeliest to rule a pair out, so it is tried first.
        let mut pivots: [usize; PIVOTS] = std::array::from_fn(|n| n);
        pivots.sort_by_key(|&n| from_a[n]);
        for (b, from_b) in &to_pivots[..position] {
            let (known, (a, b)) = (greatest.load(Relaxed), (&graphs[*a], &graphs[*b]));
            if pivots.iter().all(|&n| from_a[n] + from_b[n] > known)
                && comparer.upper_bound(a, b) > known
            {
                greatest.fetch_max(comparer.between(a, b), Relaxed);
            }
        }
    });
    greatest.into_inner()
}
