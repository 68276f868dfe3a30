//! The search within one graphlet, which every strategy ends in.

mod plan;
mod search;
mod store;

pub(super) use plan::{Figure, Plan, Span, Step};
pub(super) use search::Searcher;
pub(super) use store::{Part, Store, Stored};
