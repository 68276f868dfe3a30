//! The contract that every suite implements, and its type-erased form for the shared code.

mod contract;
mod erased;
mod setting;

pub(crate) use contract::{Draw, Loaded, Measures, Reply, Suite, WorkloadQuery, metric};
pub(crate) use erased::{AnyDataset, AnyStage, AnySuite, Judge, Registered, Rejection, Verdict};
pub(crate) use setting::{Setting, settings};
