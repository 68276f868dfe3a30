//! STAR retrieval: every registered strategy and the checker against the oracle.

mod approximate;
mod baselines;
mod checker;
mod conformance;
mod queries;
mod strategies;

use starbench_algorithms::star::Hit;

/// The part of an answer that is the same for every built-in strategy.
fn windows(hits: &[Hit]) -> Vec<(usize, usize, u32)> {
    hits.iter().map(|hit| (hit.video, hit.start, hit.score)).collect()
}
