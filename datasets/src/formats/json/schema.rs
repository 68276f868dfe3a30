//! JSON objects whose keys may be in any letter case, and whose numbers may be quoted.

use std::borrow::Cow;

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::non_finite::is_non_finite;
use crate::text::canonical;

/// A string or a number, as text, since files quote numbers and leave ids bare at will.
pub(super) struct Scalar<'a>(Cow<'a, str>);

impl Scalar<'_> {
    pub(super) fn text(&self) -> &str {
        self.0.trim_ascii()
    }
}

/// The text of a field, which is empty if it is null or missing.
pub(super) fn text<'a>(scalar: &'a Option<Scalar>) -> &'a str {
    scalar.as_ref().map_or("", Scalar::text)
}

/// A track's id. A `NaN` marks a box without one, and must not become a track that joins strangers.
pub(super) fn track_id(text: &str) -> Cow<'_, str> {
    canonical(if is_non_finite(text) { "" } else { text })
}

impl<'a> Deserialize<'a> for Scalar<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.get();
        Ok(Self(match raw.as_bytes() {
            [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => raw[1..=inner.len()].into(),
            [b'"', ..] => serde_json::from_str::<String>(raw).map_err(D::Error::custom)?.into(),
            [b'[' | b'{', ..] => return Err(D::Error::custom("expected a string or a number")),
            _ => raw.into(),
        }))
    }
}

#[derive(Deserialize)]
pub(super) struct Key<'a>(#[serde(borrow)] pub(super) Cow<'a, str>);

/// An object with any keys, in their order.
#[derive(Default)]
pub(super) struct Record<'a>(pub(super) Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'a> Record<'a> {
    /// The entries of `value`, of which it has none unless it is an object.
    pub(super) fn within(value: Option<&'a RawValue>) -> Self {
        value.and_then(|value| serde_json::from_str(value.get()).ok()).unwrap_or_default()
    }

    /// The value of `key` in any letter case, as [`cell`] gives it.
    pub(super) fn cell(&self, key: &str) -> Cow<'a, str> {
        let entry = self.0.iter().find(|(name, _)| name.eq_ignore_ascii_case(key));
        entry.map_or("".into(), |(_, value)| cell(value))
    }
}

impl<'a> Deserialize<'a> for Record<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'a> Visitor<'a> for Record<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some((Key(key), value)) = map.next_entry()? {
            self.0.push((key, value));
        }
        Ok(self)
    }
}

/// A value as a table would hold it: null is empty, and a list or an object stays as it is written.
pub(super) fn cell(value: &RawValue) -> Cow<'_, str> {
    match value.get() {
        "null" => "".into(),
        raw if raw.starts_with('"') => serde_json::from_str::<String>(raw)
            .map_or(raw.into(), |text| text.trim_ascii().to_owned().into()),
        raw => raw.into(),
    }
}

/// Declares a JSON object whose fields may each be null or missing. It stands in for serde's
/// derive, which cannot ignore letter case and so would pass over `"Labels"` in silence.
macro_rules! object {
    ($visibility:vis $name:ident, $what:literal, { $($field:ident: $type:ty = $($key:literal)|+,)+ }) => {
        #[derive(Default)]
        $visibility struct $name<'a> {
            $($visibility $field: Option<$type>,)+
        }

        impl<'a> serde::Deserialize<'a> for $name<'a> {
            fn deserialize<D: serde::Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_map(Self::default())
            }
        }

        impl<'a> serde::de::Visitor<'a> for $name<'a> {
            type Value = Self;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str($what)
            }

            fn visit_map<M: serde::de::MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
                while let Some($crate::formats::json::schema::Key(key)) = map.next_key()? {
                    $(if $(key.eq_ignore_ascii_case($key))||+ {
                        if self.$field.is_some() {
                            return Err(serde::de::Error::custom(format_args!("{key} is given twice")));
                        }
                        self.$field = map.next_value()?;
                        continue;
                    })+
                    map.next_value::<serde::de::IgnoredAny>()?;
                }
                Ok(self)
            }
        }
    };
}

pub(super) use object;
