//! The only user of serde_yaml, which is archived upstream.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::spelling::Speller;
use super::{Node, Typed};

const MAX_DEPTH: usize = 64;
/// What the tree may hold once aliases are expanded, with each value counted as 32 bytes.
const MAX_EXPANDED_BYTES: usize = 256 << 20;
const NODE_BYTES: usize = 32;

pub(super) type Place = Option<(usize, usize)>;

pub(super) fn parse(text: &str) -> Result<Node, (Place, String)> {
    refuse_deep_brackets(text)?;
    // Without aliases, no value takes less than a byte of text.
    let room = Cell::new(MAX_EXPANDED_BYTES.min((1 << 22) + text.len() * NODE_BYTES));
    let reader = TreeReader { depth: 0, room: &room };
    let parser = || serde_yaml::Deserializer::from_str(text);
    let spell = |mut root| Speller(&mut root).deserialize(parser()).map(|()| root);
    reader.deserialize(parser()).and_then(spell).map_err(|error| {
        let message = error.to_string();
        let message = match message.split_once(" at line ") {
            Some((fault, _)) if fault.contains("; ") => fault.to_owned(),
            Some((fault, _)) => format!("{fault}; {}", likely_cure(text, place(&error))),
            None if message.contains("repetition limit") => TOO_LARGE.to_owned(),
            None => message,
        };
        (place(&error), message)
    })
}

fn likely_cure(text: &str, place: Place) -> &'static str {
    let line = place.and_then(|(line, _)| text.lines().nth(line.checked_sub(1)?)).unwrap_or("");
    let indentation = &line[..line.len() - line.trim_start().len()];
    if indentation.contains(|c| c != ' ') {
        "indent with plain spaces, not tabs or no-break spaces"
    } else if line.starts_with("```") {
        "remove the Markdown fence"
    } else if line.contains("] &") || line.contains("] |") {
        "put the whole expression in quotes"
    } else {
        "check the indentation, colons and brackets here"
    }
}

const TOO_LARGE: &str = "aliases expand past the size limit; write the values out or use fewer";

fn too_deep() -> String {
    format!("nesting passes the limit of {MAX_DEPTH} levels; flatten it")
}

fn place(error: &serde_yaml::Error) -> Place {
    error.location().map(|at| (at.line(), at.column()))
}

/// The scanner takes quadratic time in the depth of brackets, so it must not see a deep file.
fn refuse_deep_brackets(text: &str) -> Result<(), (Place, String)> {
    // Generous, because brackets in comments and quotes count too.
    let limit = 16 * MAX_DEPTH;
    let mut depth = 0usize;
    for (line, content) in text.lines().enumerate() {
        for (column, byte) in content.bytes().enumerate() {
            match byte {
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth > limit {
                return Err((Some((line + 1, column + 1)), too_deep()));
            }
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct TreeReader<'a> {
    depth: usize,
    room: &'a Cell<usize>,
}

impl TreeReader<'_> {
    fn spend<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        let left = self.room.get().checked_sub(bytes).ok_or_else(|| E::custom(TOO_LARGE))?;
        self.room.set(left);
        Ok(())
    }

    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        if self.depth == MAX_DEPTH {
            return Err(E::custom(too_deep()));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for TreeReader<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        self.spend(NODE_BYTES)?;
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for TreeReader<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a plain value, a list or a mapping")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_none<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Node, E> {
        Ok(Typed::Bool(value).into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Node, E> {
        Ok(Typed::Signed(value).into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Node, E> {
        Ok(Typed::Unsigned(value).into())
    }

    fn visit_i128<E>(self, value: i128) -> Result<Node, E> {
        Ok(Typed::Float(value as f64).into())
    }

    fn visit_u128<E>(self, value: u128) -> Result<Node, E> {
        Ok(Typed::Float(value as f64).into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Node, E> {
        Ok(Typed::Float(value).into())
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Node, E> {
        self.spend(value.len())?;
        Ok(Node::Text(value.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Node, A::Error> {
        let inner = self.deeper()?;
        let mut items = Vec::new();
        while let Some(item) = seq.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Node::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        let inner = self.deeper()?;
        let mut entries = Vec::new();
        while let Some(key) = map.next_key_seed(inner)? {
            if key.scalar().is_none() {
                return Err(de::Error::custom("a key is empty or nested; use a plain name"));
            }
            entries.push((key, map.next_value_seed(inner)?));
        }
        Ok(Node::Map(entries))
    }
}

/// Where reading `text` with `reader` fails, if it does.
pub(super) fn place_of_error<'de>(text: &'de str, reader: impl DeserializeSeed<'de>) -> Place {
    place(&reader.deserialize(serde_yaml::Deserializer::from_str(text)).err()?)
}
