//! The methods that starbench measures, with no files, clocks or printing.
//!
//! Each module is one [`Task`]: its queries, a plain oracle, and a registry of [`Strategy`]s.

pub mod events;
pub mod graphlets;
pub mod mining;
pub mod similarity;
pub mod star;

mod name;
mod probe;
mod strategy;

pub use probe::Probe;
pub use strategy::{Entry, Refusal, Strategy, Task};
