//! The graphs nearest to a query by edit distance, through an M-tree routed by median graphs.
//!
//! The method is that of Serratosa, Solé-Ribalta and Vidiella, "Graph Indexing and Retrieval
//! Based on Median Graphs". Section and equation numbers in this module are the paper's.

mod bounds;
mod distance;
mod generalized_median;
mod nearest;
pub mod oracle;
mod scan;
mod set_median;
mod task;
mod tree;
mod workload;

#[cfg(test)]
mod tests;

pub use distance::{
    AttributeCosts, Costs, Distance, EditDistance, MAX_EXACT_NODES, edit_distance, largest_distance,
};
pub use task::{Answer, Config, Hit, Query, Radii, Search, Similarity};
pub use workload::{Origin, Sample};

use crate::Entry;

/// Every strategy for [`Similarity`].
pub fn strategies() -> Vec<Entry<Similarity>> {
    vec![
        Entry::new::<scan::Scan>("scan", "Compares the query with every graph"),
        Entry::new::<tree::MTree<set_median::SetMedian>>(
            "set_median",
            "An M-tree routed by the most central graph of each cluster",
        ),
        Entry::new::<tree::MTree<generalized_median::GeneralizedMedian>>(
            "generalized_median",
            "An M-tree routed by a new graph in the middle of each cluster",
        ),
        Entry::new::<bounds::Bounds>("bounds", "Settles most graphs by cheap bounds, with no tree"),
    ]
}
