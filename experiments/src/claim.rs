//! A statement that a report judges from the measurements.

use serde::{Deserialize, Serialize};

/// A statement about `metric` for `strategy`, or about its ratio between two strategies.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "exhaustive-claims"), non_exhaustive)]
pub struct Claim {
    /// The statement in words.
    pub text: String,
    /// The sweep whose points are the evidence.
    #[serde(default)]
    pub sweep: String,
    /// A numeric column.
    #[serde(default)]
    pub metric: String,
    /// The strategy in question.
    pub strategy: Option<String>,
    /// The strategy to compare with.
    pub against: Option<String>,
    /// For a trend, the parameter or metric along which it runs.
    pub over: Option<String>,
    /// What is expected.
    pub expect: Expectation,
    /// A bound or a tolerance.
    pub value: Option<f64>,
}

/// What a [`Claim`] expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive-claims"), non_exhaustive)]
#[allow(missing_docs, reason = "the names are the YAML words, which the manual explains")]
pub enum Expectation {
    Lower,
    Higher,
    AtLeast,
    AtMost,
    Rises,
    Falls,
    Flat,
    Linear,
}
