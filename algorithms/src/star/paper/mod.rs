//! The three strategies of Chen et al., "Spatial and Temporal Constrained Ranked Retrieval over
//! Videos" (VLDB 2022). Section and algorithm numbers are that paper's. `prop_budget` is our own
//! approximate variant of `prop`.

mod base;
mod graph_index;
mod grouping;
mod intervals;
mod matched_edges;
mod prop;
mod prop_budget;
mod prop_s;
mod ranking;
mod retrieval;
mod spatial_matching;
mod temporal_matching;
mod windows;

pub(super) use base::Base;
pub(super) use prop::Prop;
pub(super) use prop_budget::PropBudget;
pub(super) use prop_s::PropS;
