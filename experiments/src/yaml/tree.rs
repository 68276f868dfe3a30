//! A parsed YAML file, and the forgiving way that values are read from it.

use std::fmt::Display;

use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{Fault, Under};
use crate::units::parse_number;
use crate::unknown_name;

type Names = &'static [&'static str];

#[derive(Debug)]
pub(crate) enum Node {
    Null,
    /// A plain value that YAML takes for more than text, with the text as it was typed.
    Typed {
        value: Typed,
        text: String,
    },
    Text(String),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Typed {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Float(f64),
}

impl From<Typed> for Node {
    fn from(value: Typed) -> Self {
        Self::Typed { value, text: String::new() }
    }
}

impl Node {
    /// The text of a plain value.
    pub(super) fn scalar(&self) -> Option<&str> {
        match self {
            Self::Typed { text, .. } | Self::Text(text) => Some(text),
            Self::Null | Self::List(_) | Self::Map(_) => None,
        }
    }

    /// The number in a quoted text, or the whole number in a value such as `5.0`.
    fn as_number(&self) -> Option<Self> {
        let number = match self {
            Self::Typed { value: Typed::Float(number), .. } => *number,
            Self::Text(text) => match text.trim().parse() {
                Ok(whole) => return Some(Typed::Unsigned(whole).into()),
                Err(_) => parse_number(text)?,
            },
            _ => return None,
        };
        let whole = number.fract() == 0.0 && number.abs() < 1e15;
        Some(if whole { Typed::Signed(number as i64) } else { Typed::Float(number) }.into())
    }
}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        message.to_string().into()
    }

    fn unknown_field(field: &str, expected: Names) -> Self {
        unknown_name("key", field, expected).into()
    }

    fn unknown_variant(variant: &str, expected: Names) -> Self {
        unknown_name("value", variant, expected).into()
    }

    fn missing_field(field: &'static str) -> Self {
        format!("the key `{field}` is missing; add it").into()
    }

    fn invalid_type(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        let expected = expected.to_string();
        let expected = match expected.as_str() {
            "u8" | "u16" | "u32" | "u64" | "usize" => "a whole number of 0 or more",
            "i32" | "i64" => "a whole number",
            "f32" | "f64" => "a number",
            "a sequence" => "a list, such as [a, b]",
            other if other.starts_with("struct ") => "a mapping, such as { key: value }",
            other => other,
        };
        match found {
            de::Unexpected::Unit => format!("this is empty; write {expected}").into(),
            found => format!("found {found}; write {expected}").into(),
        }
    }

    fn invalid_value(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        match found {
            de::Unexpected::Unsigned(number) => format!("{number} is too large; lower it").into(),
            found => Self::invalid_type(found, expected),
        }
    }
}

fn respell<'a>(text: &'a str, names: Names) -> StrDeserializer<'a, Fault> {
    let known = names.iter().copied().find(|name| name.eq_ignore_ascii_case(text));
    StrDeserializer::new(if names.contains(&text) { text } else { known.unwrap_or(text) })
}

macro_rules! forward_to {
    ($target:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for &Node {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Node::Null => visitor.visit_unit(),
            Node::Typed { value, .. } => match *value {
                Typed::Bool(value) => visitor.visit_bool(value),
                Typed::Signed(value) => visitor.visit_i64(value),
                Typed::Unsigned(value) => visitor.visit_u64(value),
                Typed::Float(value) if value.is_finite() => visitor.visit_f64(value),
                Typed::Float(value) => Err(format!("{value} is not finite; write a number").into()),
            },
            Node::Text(text) => visitor.visit_str(text),
            Node::List(items) => {
                let mut access = Items { items, read: 0 };
                let value = visitor.visit_seq(&mut access)?;
                if access.read < items.len() {
                    let (found, wanted) = (items.len(), access.read);
                    return Err(format!("found {found} values; write {wanted}").into());
                }
                Ok(value)
            }
            Node::Map(entries) => visitor.visit_map(Entries { entries, names: &[] }),
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.as_number().as_ref().unwrap_or(self).deserialize_any(visitor)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.scalar() {
            Some(text) => visitor.visit_str(text),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Node::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        names: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self {
            Node::Map(entries) => visitor.visit_map(Entries { entries, names }),
            Node::Null => visitor.visit_map(Entries { entries: &[], names }),
            Node::List(_) => Err(de::Error::invalid_type(de::Unexpected::Seq, &visitor)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        names: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match (self, self.scalar()) {
            (_, Some(text)) => visitor.visit_enum(respell(text, names)),
            (Node::Map(entries), _) if entries.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(Entries { entries, names }))
            }
            _ => Err(format!("write exactly one of: {}", names.join(", ")).into()),
        }
    }

    forward_to!(deserialize_f64: deserialize_f32 deserialize_i8 deserialize_i16 deserialize_i32
        deserialize_i64 deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);
    forward_to!(deserialize_str: deserialize_string deserialize_char deserialize_identifier);
    serde::forward_to_deserialize_any! {
        bool bytes byte_buf unit unit_struct seq tuple tuple_struct map ignored_any
    }
}

struct Items<'a> {
    items: &'a [Node],
    read: usize,
}

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        let Some(item) = self.items.get(self.read) else { return Ok(None) };
        self.read += 1;
        seed.deserialize(item).map(Some).under(self.read - 1)
    }
}

struct Entries<'a> {
    entries: &'a [(Node, Node)],
    /// The expected keys, if they are known.
    names: Names,
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        let Some((key, _)) = self.entries.first() else { return Ok(None) };
        let text = key.scalar().unwrap_or_default();
        let key = match self.names {
            [] => seed.deserialize(key),
            names => seed.deserialize(respell(text, names)),
        };
        key.map(Some).under(text)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        let [(key, value), rest @ ..] = self.entries else {
            return Err("a value has no key".into());
        };
        self.entries = rest;
        seed.deserialize(value).map_err(|fault| fault.under(key.scalar().unwrap_or_default()))
    }
}
