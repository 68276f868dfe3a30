//! The contract that every suite implements, and its type-erased form for the shared code.

pub(crate) mod answer_files;
mod checker;
mod contract;
mod deadline;
mod erased;
mod ranking;
mod right_answer;
mod setting;

pub(crate) use checker::{QueryChecker, Verified};
pub(crate) use contract::{
    AnswerPlace, Draw, Loaded, Measures, Reply, Suite, WorkloadQuery, metric,
};
pub(crate) use deadline::Deadline;
pub(crate) use erased::{AnyDataset, AnyStage, AnySuite, Registered, is_generated};
pub(crate) use ranking::Ranking;
pub(crate) use setting::{Setting, settings};
