//! The search within one graphlet, which every strategy ends in.

mod plan;
mod search;
mod statistic;
mod store;

pub(super) use plan::{Interval, Plan, Step};
pub(super) use search::Searcher;
pub(super) use statistic::{ObjectSet, Statistic};
pub(super) use store::{Store, StoredGraphlet};
