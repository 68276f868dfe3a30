//! A strategy's own parameters, such as the number of hash tables or a search budget.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// The value of one of a strategy's parameters. In JSON it is a plain value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ParamValue {
    /// `true` or `false`.
    Bool(bool),
    /// A number written without a decimal point.
    Integer(i64),
    /// Any other number. It is always finite.
    Number(f64),
    /// Anything else.
    Text(String),
}

impl ParamValue {
    /// The value that `text` spells on a command line.
    pub fn parse(text: &str) -> Self {
        let number = || text.parse().ok().filter(|number: &f64| number.is_finite());
        (text.parse().ok().map(Self::Bool))
            .or_else(|| text.parse().ok().map(Self::Integer))
            .or_else(|| number().map(Self::Number))
            .unwrap_or_else(|| Self::Text(text.to_owned()))
    }

    /// The value as a number, whole or not.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Number(number) => Some(number),
            Self::Bool(_) | Self::Text(_) => None,
        }
    }

    /// The value as a whole number. `5.0` counts as 5.
    pub fn as_integer(&self) -> Option<i64> {
        match *self {
            Self::Integer(number) => Some(number),
            _ => self.as_number().filter(|number| number.fract() == 0.0).map(|n| n as i64),
        }
    }
}

impl fmt::Display for ParamValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Integer(value) => value.fmt(f),
            Self::Number(value) => value.fmt(f),
            Self::Text(value) => value.fmt(f),
        }
    }
}

/// The values that an experiment gives to a strategy's parameters. In JSON it is an object.
///
/// A parameter that the experiment does not set is absent, and the strategy uses its own default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Params(BTreeMap<String, ParamValue>);

impl Params {
    /// The value of the parameter `name`.
    pub fn get(&self, name: &str) -> Option<&ParamValue> {
        self.0.get(name)
    }

    /// The value of the parameter `name`, if it is a number.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.as_number()
    }

    /// The value of the parameter `name`, if it is a whole number.
    pub fn integer(&self, name: &str) -> Option<i64> {
        self.get(name)?.as_integer()
    }

    /// Whether no parameter is set.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each name with its value, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &ParamValue)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }
}

impl<N: Into<String>> FromIterator<(N, ParamValue)> for Params {
    fn from_iter<I: IntoIterator<Item = (N, ParamValue)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }
}

/// A parameter that a registered strategy declares, so that a wrong name or value is refused
/// before anything is measured.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParamSpec {
    /// Its key under `build` or `search` in an experiment file.
    pub name: &'static str,
    /// What it does, in one line.
    pub summary: &'static str,
    /// Whether it shapes the index. Otherwise it arrives with each query.
    pub is_for_build: bool,
    values: Values,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Values {
    Any,
    Integers(i64, i64),
    Numbers(f64, f64),
}

impl ParamSpec {
    /// A parameter that shapes the index. It takes any value.
    pub const fn build(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, is_for_build: true, values: Values::Any }
    }

    /// A parameter that arrives with each query. It takes any value.
    pub const fn search(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, is_for_build: false, values: Values::Any }
    }

    /// Allows only the whole numbers from `low` to `high`.
    #[must_use]
    pub const fn integers(self, low: i64, high: i64) -> Self {
        Self { values: Values::Integers(low, high), ..self }
    }

    /// Allows only the numbers from `low` to `high`.
    #[must_use]
    pub const fn numbers(self, low: f64, high: f64) -> Self {
        Self { values: Values::Numbers(low, high), ..self }
    }

    /// Refuses a value that the parameter does not take.
    pub fn check(&self, value: &ParamValue) -> Result<(), BadParamValue> {
        let allowed = match self.values {
            Values::Integers(low, high)
                if !value.as_integer().is_some_and(|n| (low..=high).contains(&n)) =>
            {
                format!("a whole number from {low} to {high}")
            }
            Values::Numbers(low, high)
                if !value.as_number().is_some_and(|n| (low..=high).contains(&n)) =>
            {
                format!("a number from {low} to {high}")
            }
            _ => return Ok(()),
        };
        Err(BadParamValue { name: self.name, value: value.to_string(), allowed })
    }
}

/// A value that its [`ParamSpec`] does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name} cannot be `{value}`; write {allowed}")]
pub struct BadParamValue {
    name: &'static str,
    value: String,
    allowed: String,
}
