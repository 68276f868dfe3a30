//! The methods that starbench measures, with no files, clocks or printing.
//!
//! Each module is one [`Task`]: its queries, a plain oracle, and a registry of [`Strategy`]s.

pub mod events;
pub mod graphlets;
pub mod mining;
pub mod relevance;
pub mod similarity;
pub mod star;

mod entry;
mod name;
mod params;
mod probe;
mod strategy;

pub use entry::Entry;
pub use params::{BadParamValue, ParamSpec, ParamValue, Params};
#[doc(hidden)]
pub use params::{ParamKind, respell};
pub use probe::Probe;
pub use strategy::{Refusal, Strategy, Task};
