//! A suite's parameters as typed constants, so that a misspelt name does not compile.

use std::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde_json::Value;
use starbench_experiments::{Parameter, Settings};

use crate::error::{Error, Result};

/// A parameter whose values are `T`s.
pub(crate) struct Setting<T> {
    pub(crate) parameter: Parameter,
    value: PhantomData<T>,
}

impl<T: DeserializeOwned> Setting<T> {
    pub(crate) const fn new(parameter: Parameter) -> Self {
        Self { parameter, value: PhantomData }
    }

    /// The parameter's value in `settings`. The experiment was checked against the parameter, so
    /// an error here is a fault of the suite.
    pub(crate) fn of(&self, settings: &Settings) -> Result<T> {
        let text = self.text(settings)?;
        // A number is valid JSON as it stands, and a word is read as a JSON string.
        serde_json::from_str(text)
            .or_else(|_| serde_json::from_value(Value::from(text)))
            .map_err(|error| Error::internal(format!("{}: {error}", self.parameter.name)))
    }

    /// The value as it is spelt in the stored rows.
    pub(crate) fn text<'a>(&self, settings: &'a Settings) -> Result<&'a str> {
        let name = self.parameter.name;
        let text = settings.values().get(name).map(String::as_str);
        text.ok_or_else(|| Error::internal(format!("`{name}` was read outside its scope")))
    }
}

/// Declares a [`Setting`] for each line, and `parameters()`, which lists them in that order.
macro_rules! settings {
    ($($name:ident: $type:ty = $parameter:expr;)*) => {
        $(pub(super) const $name: $crate::suite::Setting<$type> =
            $crate::suite::Setting::new($parameter);)*

        pub(super) fn parameters() -> Vec<starbench_experiments::Parameter> {
            vec![$($name.parameter),*]
        }
    };
}

pub(crate) use settings;
