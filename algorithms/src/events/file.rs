//! The file format for video graphs.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};

use super::contradiction::check_bounds;
use super::error::{VERSION, VideoGraphError};
use super::graph::{Builder, VideoGraph};
use super::order::{Components, Lists};
use super::relation::Relation;
use super::time::{MAX_TIME, Segment, Time};
use super::value::Value;
use crate::name::Name;

/// The content of a video graph file, not yet checked. `VideoGraph::try_from` checks it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VideoGraphFile {
    version: u32,
    video: Name,
    end: Option<u64>,
    objects: Vec<ObjectEntry>,
    #[serde(default)]
    relations: Vec<(Name, String, Name)>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct ObjectEntry {
    id: Name,
    time: Option<TimeEntry>,
    values: Option<Labelled<ValueEntry>>,
    parts: Option<Labelled<Name>>,
}

#[derive(Debug, Deserialize)]
#[serde(
    untagged,
    expecting = "a time is [start, end] in whole numbers, or an expression in quotes"
)]
enum TimeEntry {
    Segment(Name, Name),
    Expression(String),
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum ValueEntry {
    Value(Value),
    Flag(bool),
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a component is a text, a number or a list of them")]
enum OneOrMany<T> {
    One(T),
    Many(Vec<T>),
}

/// A map in the file's order, in which a label may have several entries.
#[derive(Debug)]
struct Labelled<T>(Vec<(String, T)>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Labelled<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(LabelledVisitor(PhantomData))
    }
}

struct LabelledVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for LabelledVisitor<T> {
    type Value = Labelled<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from labels to components, such as { Where: Deck }")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Labelled<T>, A::Error> {
        let mut entries = Vec::new();
        while let Some((Name(label), items)) = map.next_entry()? {
            match items {
                OneOrMany::One(item) => entries.push((label, item)),
                OneOrMany::Many(all) => entries.extend(all.into_iter().map(|i| (label.clone(), i))),
            }
        }
        Ok(Labelled(entries))
    }
}

impl TryFrom<VideoGraphFile> for VideoGraph {
    type Error = VideoGraphError;

    fn try_from(file: VideoGraphFile) -> Result<Self, VideoGraphError> {
        if file.version != VERSION {
            return Err(VideoGraphError::Version(file.version));
        }
        if file.end.is_some_and(|end| end > MAX_TIME) {
            return Err(VideoGraphError::EndTooLate);
        }
        let mut builder = Builder::new();
        let mut ids = BTreeMap::new();
        for entry in &file.objects {
            let object = entry.add_to(&mut builder, file.end.unwrap_or(MAX_TIME))?;
            if ids.insert(entry.id.0.as_str(), object).is_some() {
                return Err(VideoGraphError::RepeatedId(entry.id.0.clone()));
            }
        }
        file.add_links(&mut builder, &ids)?;
        let graph = builder.finish(file.video.0, file.end.unwrap_or(Segment::OPEN));
        check_no_part_of_itself(&graph)?;
        check_bounds(&graph)?;
        Ok(graph)
    }
}

impl VideoGraphFile {
    /// The path to the value that `error` is about, such as `objects[2].time`, if it is about one.
    pub fn path_to(&self, error: &VideoGraphError) -> Option<String> {
        use VideoGraphError as Fault;
        let (id, key) = match error {
            Fault::UnknownRelation { number, .. } => {
                return Some(format!("relations[{}]", number.checked_sub(1)?));
            }
            Fault::Time { object, .. } | Fault::TimeOutside(object) => (object, "time"),
            Fault::NotFinite { object, .. } => (object, "values"),
            Fault::PartOfItself { whole, .. } => (whole, "parts"),
            Fault::RepeatedId(id) | Fault::TimeAsComponent(id) => (id, "id"),
            _ => return None,
        };
        let at = self.objects.iter().rposition(|entry| entry.id.0 == *id)?;
        Some(format!("objects[{at}].{key}"))
    }

    fn add_links(
        &self,
        builder: &mut Builder,
        ids: &BTreeMap<&str, u32>,
    ) -> Result<(), VideoGraphError> {
        let find = |id: &Name, place: fmt::Arguments<'_>| {
            let unknown =
                || VideoGraphError::UnknownId { place: place.to_string(), id: id.0.clone() };
            ids.get(id.0.as_str()).copied().ok_or_else(unknown)
        };
        for (whole, entry) in (0..).zip(&self.objects) {
            for (label, part) in entry.parts.iter().flat_map(|parts| &parts.0) {
                let part = find(part, format_args!("the part {label} of `{}`", entry.id.0))?;
                builder.add_part(whole, entry.checked_label(label)?, part);
            }
        }
        for (number, (from, name, to)) in (1..).zip(&self.relations) {
            let unknown = || VideoGraphError::UnknownRelation { number, name: name.clone() };
            let (from, relation, to) = Relation::read(from, name, to).ok_or_else(unknown)?;
            let [from, to] = [from, to].map(|id| find(id, format_args!("relation {number}")));
            builder.relate(from?, relation, to?);
        }
        Ok(())
    }
}

impl ObjectEntry {
    /// Adds the object with its time and values.
    fn add_to(&self, builder: &mut Builder, end: u64) -> Result<u32, VideoGraphError> {
        let id = || self.id.0.clone();
        let time = self.time.as_ref().map(|time| match time {
            TimeEntry::Segment(Name(start), Name(end)) => {
                format!("[{start}, {end}]").parse::<Time>()
            }
            TimeEntry::Expression(text) => text.parse(),
        });
        let time =
            time.transpose().map_err(|error| VideoGraphError::Time { object: id(), error })?;
        if time.iter().flat_map(Time::extent).any(|segment| segment.end > end) {
            return Err(VideoGraphError::TimeOutside(id()));
        }
        let object = builder.add_object(id(), time);
        for (label, value) in self.values.iter().flat_map(|values| &values.0) {
            let value = match value {
                ValueEntry::Value(Value::Number(number)) if !number.is_finite() => {
                    return Err(VideoGraphError::NotFinite { object: id(), label: label.clone() });
                }
                ValueEntry::Value(value) => value.clone(),
                ValueEntry::Flag(flag) => Value::Text(flag.to_string()),
            };
            builder.add_value(object, self.checked_label(label)?, value);
        }
        Ok(object)
    }

    fn checked_label<'a>(&self, label: &'a str) -> Result<&'a str, VideoGraphError> {
        match label {
            "TIME" => Err(VideoGraphError::TimeAsComponent(self.id.0.clone())),
            _ => Ok(label),
        }
    }
}

fn check_no_part_of_itself(graph: &VideoGraph) -> Result<(), VideoGraphError> {
    let links = graph.links.iter().filter(|link| link.relation.is_none());
    let mut parts = links.map(|link| (link.from, link.to));
    let groups = Components::new(&Lists::new(graph.objects.len(), parts.clone()), |part| part);
    let id = |object: u32| graph.objects[object as usize].id.clone();
    match parts.find(|&(whole, part)| groups.together(whole, part)) {
        Some((whole, part)) => {
            Err(VideoGraphError::PartOfItself { whole: id(whole), part: id(part) })
        }
        None => Ok(()),
    }
}
