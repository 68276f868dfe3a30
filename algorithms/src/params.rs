//! A strategy's own parameters, such as the number of hash tables or a search budget.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Refusal;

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
    kind: ParamKind,
}

impl ParamSpec {
    /// A parameter that shapes the index. It takes any value.
    pub const fn build(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, is_for_build: true, kind: ParamKind::Any }
    }

    /// A parameter that arrives with each query. It takes any value.
    pub const fn search(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, is_for_build: false, kind: ParamKind::Any }
    }

    /// Allows only the whole numbers from `low` to `high`.
    #[must_use]
    pub const fn integers(self, low: i64, high: i64) -> Self {
        Self { kind: ParamKind::Integers(low, high), ..self }
    }

    /// Allows only the numbers from `low` to `high`.
    #[must_use]
    pub const fn numbers(self, low: f64, high: f64) -> Self {
        Self { kind: ParamKind::Numbers(low, high), ..self }
    }

    /// Allows only these words.
    #[must_use]
    pub const fn choices(self, words: &'static [&'static str]) -> Self {
        Self { kind: ParamKind::Choices(words), ..self }
    }

    /// Allows only `true` and `false`.
    #[must_use]
    pub const fn booleans(self) -> Self {
        self.choices(&["true", "false"])
    }

    /// Allows only the values whose text parses as a `T`.
    #[must_use]
    pub const fn parsed<T: FromStr<Err: fmt::Display> + fmt::Display>(self) -> Self {
        Self { kind: ParamKind::Parsed(respell::<T>), ..self }
    }

    /// Refuses a value that the parameter does not take.
    pub fn check(&self, value: &ParamValue) -> Result<(), BadParamValue> {
        self.kind.spell(self.name, value).map(drop)
    }

    /// Its value in `params`, if they set it. A caller of the library may not have checked them.
    pub(crate) fn value_in<'a>(
        &self,
        params: &'a Params,
    ) -> Result<Option<&'a ParamValue>, Refusal> {
        let value = params.get(self.name);
        let checked = value.map_or(Ok(()), |value| self.check(value));
        checked.map(|()| value).map_err(|fault| Refusal::Declined(fault.to_string()))
    }
}

/// The values that a parameter takes, whether it is a strategy's or a suite's.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(unpredictable_function_pointer_comparisons, reason = "nothing rests on equal parsers")]
pub enum ParamKind {
    Any,
    Integers(i64, i64),
    Numbers(f64, f64),
    Choices(&'static [&'static str]),
    /// The function returns the one spelling of a value, or its fault.
    Parsed(fn(&str) -> Result<String, String>),
}

impl ParamKind {
    /// The one spelling of a value of the parameter `name`, so that equal values look equal.
    pub fn spell(self, name: &str, value: &ParamValue) -> Result<String, BadParamValue> {
        let text = value.to_string();
        let refuse = |cure: String| BadParamValue {
            message: format!("{name} cannot be `{text}`; write {cure}"),
        };
        match self {
            Self::Any => Ok(text),
            Self::Integers(low, high) => match value.as_integer() {
                Some(number) if (low..=high).contains(&number) => Ok(number.to_string()),
                _ => Err(refuse(format!("a whole number from {low} to {high}"))),
            },
            Self::Numbers(low, high) => match value.as_number() {
                Some(number) if (low..=high).contains(&number) => Ok(number.to_string()),
                _ => Err(refuse(format!("a number from {low} to {high}"))),
            },
            Self::Choices(words) if words.contains(&text.as_str()) => Ok(text),
            Self::Choices([others @ .., last]) if !others.is_empty() => {
                Err(refuse(format!("{} or {last}", others.join(", "))))
            }
            Self::Choices(words) => Err(refuse(words.concat())),
            Self::Parsed(parse) => parse(&text).map_err(|message| BadParamValue { message }),
        }
    }
}

/// A parser for [`ParamKind::Parsed`], which reads a `T` and writes it again.
#[doc(hidden)]
pub fn respell<T: FromStr<Err: fmt::Display> + fmt::Display>(text: &str) -> Result<String, String> {
    text.parse::<T>().map(|value| value.to_string()).map_err(|error| error.to_string())
}

/// A value that its [`ParamSpec`] does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct BadParamValue {
    message: String,
}
