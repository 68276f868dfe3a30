//! Records how each number was typed, so that `1.10` is still `1.10` where text is wanted.
//!
//! The parser gives either a value's type or its text, never both. The first reading takes the
//! types, and this second one takes the texts.

use std::collections::HashSet;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::Node;

/// Reads again the text that this node came from.
pub(super) struct Speller<'a>(pub(super) &'a mut Node);

impl<'de> DeserializeSeed<'de> for Speller<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        match self.0 {
            Node::Typed { text, .. } => String::deserialize(deserializer).map(|t| *text = t),
            Node::List(_) | Node::Map(_) => deserializer.deserialize_any(self),
            Node::Null | Node::Text(_) => IgnoredAny::deserialize(deserializer).map(drop),
        }
    }
}

impl<'de> Visitor<'de> for Speller<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the list or mapping that was read before")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<(), A::Error> {
        let Node::List(items) = self.0 else { return Ok(()) };
        items.iter_mut().try_for_each(|item| seq.next_element_seed(Speller(item)).map(drop))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Node::Map(entries) = self.0 else { return Ok(()) };
        let mut seen = HashSet::new();
        for (key, value) in entries {
            map.next_key_seed(Speller(key))?;
            let text = key.scalar().unwrap_or_default();
            if !seen.insert(text.to_owned()) {
                return Err(de::Error::custom(format!("the key `{text}` occurs twice; keep one")));
            }
            map.next_value_seed(Speller(value))?;
        }
        Ok(())
    }
}
