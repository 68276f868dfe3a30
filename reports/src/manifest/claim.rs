//! The stored form of a claim.

use serde::{Deserialize, Serialize};

/// A statement for the report to judge from the measurements.
///
/// The quantity is `metric` for `strategy`, or with `against` the paired ratio of `against` to
/// `strategy`: for a time, the speed-up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    /// The statement in words.
    pub text: String,
    /// The sweep whose points are the evidence.
    pub sweep: String,
    /// A numeric column of either CSV file.
    pub metric: String,
    /// The strategy in question; with none, all of the sweep's together.
    pub strategy: Option<String>,
    /// The strategy to compare with.
    pub against: Option<String>,
    /// For a trend, the parameter or metric along which it runs.
    pub over: Option<String>,
    /// What is expected of the quantity.
    pub expect: Expectation,
    /// The bound of `at_least` and `at_most`, or the relative tolerance of `flat` and `linear`.
    pub value: Option<f64>,
}

/// What a [`Claim`] expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Expectation {
    /// The metric is lower for `strategy` than for `against`.
    Lower,
    /// The metric is higher for `strategy` than for `against`.
    Higher,
    /// The quantity is at least `value`.
    AtLeast,
    /// The quantity is at most `value`.
    AtMost,
    /// The quantity rises along `over`.
    Rises,
    /// The quantity falls along `over`.
    Falls,
    /// The quantity stays level along `over`.
    Flat,
    /// The quantity is proportional to `over`.
    Linear,
}
