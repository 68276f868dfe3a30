//! What a template asks of one object, and how that is written.

use std::fmt;

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use crate::name::Name;

/// A range of values, ends included. The default allows any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a range such as {min: 1, max: 5}")]
pub struct Limits {
    /// The least value allowed.
    pub min: Option<f64>,
    /// The greatest value allowed.
    pub max: Option<f64>,
}

impl Limits {
    pub(super) fn allows_any(&self) -> bool {
        *self == Self::default()
    }
}

/// One object to find.
///
/// In YAML and JSON, `class` is a class, a list of classes, or `any`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "ObjectEntry", into = "ObjectEntry")]
#[non_exhaustive]
pub struct ObjectPattern {
    /// What the rest of the template calls it.
    pub name: String,
    /// Its class, in any letter case. `None` allows any, unless there are `other_classes`.
    pub class: Option<String>,
    /// The area of its box, in square pixels.
    pub area: Limits,
    /// The longer side of its box, in pixels.
    pub length: Limits,
    /// Classes that it may have instead of `class`.
    pub other_classes: Vec<String>,
    /// The centre of its box, in pixels from the left.
    pub x: Limits,
    /// The centre of its box, in pixels from the top.
    pub y: Limits,
    /// Labels that it has all of, in any letter case. A label is its class or an attribute.
    pub labels: Vec<String>,
}

impl ObjectPattern {
    /// The classes of which it must have one. If there are none, any class will do.
    pub(super) fn classes(&self) -> impl Iterator<Item = &str> {
        self.class.iter().chain(&self.other_classes).map(String::as_str)
    }

    /// Whether it asks for something that only [`Features`](super::Features) tell.
    pub(super) fn needs_features(&self) -> bool {
        !(self.x.allows_any() && self.y.allows_any() && self.labels.is_empty())
    }
}

/// The written form. Position and labels are left out unless they are used, so that a stored
/// query without them stays the same text.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object such as {name: a, class: car}")]
struct ObjectEntry {
    name: String,
    #[serde(default)]
    class: Option<Words>,
    #[serde(default)]
    area: Limits,
    #[serde(default)]
    length: Limits,
    #[serde(default, skip_serializing_if = "Limits::allows_any")]
    x: Limits,
    #[serde(default, skip_serializing_if = "Limits::allows_any")]
    y: Limits,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    labels: Option<Words>,
}

impl From<ObjectEntry> for ObjectPattern {
    fn from(ObjectEntry { name, class, area, length, x, y, labels }: ObjectEntry) -> Self {
        let is_any = |Words(all): &Words| all.iter().any(|class| class.eq_ignore_ascii_case("any"));
        let mut classes =
            class.filter(|words| !is_any(words)).into_iter().flat_map(|words| words.0);
        let (class, other_classes) = (classes.next(), classes.collect());
        let labels = labels.map(|words| words.0).unwrap_or_default();
        Self { name, class, area, length, other_classes, x, y, labels }
    }
}

impl From<ObjectPattern> for ObjectEntry {
    fn from(pattern: ObjectPattern) -> Self {
        let ObjectPattern { name, class, area, length, other_classes, x, y, labels } = pattern;
        let words = |all: Vec<String>| (!all.is_empty()).then_some(Words(all));
        let class = words(class.into_iter().chain(other_classes).collect());
        Self { name, class, area, length, x, y, labels: words(labels) }
    }
}

/// One word, or a list of at least one.
struct Words(Vec<String>);

impl Serialize for Words {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.as_slice() {
            [only] => only.serialize(serializer),
            all => all.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Words {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(WordsVisitor)
    }
}

struct WordsVisitor;

impl<'de> Visitor<'de> for WordsVisitor {
    type Value = Words;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a word or a list of words, such as [car, van] or [color=red]")
    }

    fn visit_str<E: de::Error>(self, word: &str) -> Result<Words, E> {
        Ok(Words(vec![word.to_owned()]))
    }

    // Trackers often number their classes.
    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Words, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Words, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Words, E> {
        self.visit_str(&format!("{number:?}"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Words, A::Error> {
        let mut words = Vec::new();
        while let Some(Name(word)) = list.next_element()? {
            words.push(word);
        }
        if words.is_empty() {
            return Err(de::Error::custom("the list is empty; add to it, or leave the key out"));
        }
        Ok(Words(words))
    }
}
