//! The only user of serde_yaml, which is archived upstream.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::{Node, Step};

const MAX_DEPTH: usize = 64;
/// What the tree may hold once aliases are expanded, with each value counted as 32 bytes.
const MAX_EXPANDED_BYTES: usize = 256 << 20;
const NODE_BYTES: usize = 32;

type Place = Option<(usize, usize)>;

pub(super) fn parse(text: &str) -> Result<Node, (Place, String)> {
    refuse_deep_brackets(text)?;
    // Without aliases, no value takes less than a byte of text.
    let room = Cell::new(MAX_EXPANDED_BYTES.min((1 << 22) + text.len() * NODE_BYTES));
    let reader = TreeReader { depth: 0, room: &room };
    reader.deserialize(serde_yaml::Deserializer::from_str(text)).map_err(|error| {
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
        Ok(Node::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Node, E> {
        Ok(Node::Signed(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Node, E> {
        Ok(Node::Unsigned(value))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Node, E> {
        Ok(Node::Float(value))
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
        let (mut entries, mut seen) = (Vec::new(), HashSet::new());
        while let Some(key) = map.next_key_seed(inner)? {
            let Some(text) = key.scalar() else {
                return Err(de::Error::custom("a key is empty or nested; use a plain name"));
            };
            if !seen.insert(text.clone()) {
                return Err(de::Error::custom(format!("the key `{text}` occurs twice; keep one")));
            }
            entries.push((key, map.next_value_seed(inner)?));
        }
        Ok(Node::Map(entries))
    }
}

/// Where the node at `path` starts. serde_yaml tells places only in errors, so one is provoked.
pub(super) fn place_of(text: &str, path: &[Step]) -> Place {
    let error = Seeker(path).deserialize(serde_yaml::Deserializer::from_str(text)).err()?;
    place(&error)
}

struct Seeker<'a>(&'a [Step]);

impl<'de> DeserializeSeed<'de> for Seeker<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

// Every scalar is an error by default, which is what marks the place.
impl<'de> Visitor<'de> for Seeker<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("more of the path")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<(), A::Error> {
        let [Step::Item(wanted), rest @ ..] = self.0 else { return Err(de::Error::custom("here")) };
        for _ in 0..*wanted {
            seq.next_element::<IgnoredAny>()?;
        }
        seq.next_element_seed(Seeker(rest)).map(drop)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let [Step::Key(wanted), rest @ ..] = self.0 else { return Err(de::Error::custom("here")) };
        while let Some(found) = map.next_key_seed(KeySeeker { wanted, last: rest.is_empty() })? {
            if found {
                return map.next_value_seed(Seeker(rest));
            }
            map.next_value::<IgnoredAny>()?;
        }
        Ok(())
    }
}

struct KeySeeker<'a> {
    wanted: &'a str,
    last: bool,
}

impl<'de> DeserializeSeed<'de> for KeySeeker<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<bool, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for KeySeeker<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<bool, E> {
        let found = key.eq_ignore_ascii_case(self.wanted);
        if found && self.last { Err(E::custom("here")) } else { Ok(found) }
    }
}
