//! What to measure: experiment files, their expansion into a plan, and seeded queries.
//!
//! [`Experiment::read`] checks a file against the [`Schema`] of its suite, and [`Plan::of`]
//! expands its sweeps into the indexes to build and the settings to measure.

pub mod generator;

mod builtin;
mod experiment;
mod file;
mod hash;
mod names;
mod plan;
mod resolve;
mod schema;
mod sketch;
mod template;
mod units;
mod yaml;

pub use builtin::builtin_experiments;
pub use experiment::{
    Claim, DataSource, DatasetSpec, Expectation, Experiment, StrategySpec, Sweep,
};
pub use hash::seeded_rng;
pub use names::unknown_name;
pub use plan::{Plan, PlanTooLarge, Point, Stage};
pub use schema::{Kind, Nesting, Parameter, Schema, Scope, Settings};
pub use sketch::{Sketch, builtin_sketches};
pub use template::read_template;
pub use units::parse_duration;
pub use yaml::{YamlError, parse_yaml};
