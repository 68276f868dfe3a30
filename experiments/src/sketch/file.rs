//! A sketch as it is written.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use starbench_algorithms::star::Query;
use starbench_datasets::FrameSize;

use super::timeline::Timeline;
use crate::yaml::{Fault, Under};

const VERSION: u32 = 1;

#[derive(Default, Deserialize)]
#[serde(try_from = "u32")]
struct Version;

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        let cure = "correct the number or update starbench";
        let unknown = || format!("only sketches of version {VERSION} can be read; {cure}");
        (version == VERSION).then_some(Self).ok_or_else(unknown)
    }
}

/// A sketch of which only the version is read.
#[derive(Deserialize)]
pub(super) struct Versioned {
    #[serde(default, rename = "version")]
    _version: Version,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SketchFile {
    #[serde(default, rename = "version")]
    _version: Version,
    pub(super) description: Option<String>,
    frame_size: Option<String>,
    frames: Option<u32>,
    pub(super) objects: Pairs<String, ObjectEntry>,
    #[serde(default)]
    pub(super) relations: Vec<Relation>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ObjectEntry {
    #[serde(default)]
    pub(super) labels: Labels,
    pub(super) at: Option<[f64; 2]>,
    pub(super) path: Option<Pairs<u32, Option<[f64; 2]>>>,
    pub(super) size: Option<[f64; 2]>,
    pub(super) sizes: Option<Pairs<u32, Option<[f64; 2]>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Relation {
    pub(super) from: String,
    pub(super) to: String,
    pub(super) angle: Option<f64>,
    pub(super) distance: Option<f64>,
    pub(super) path: Option<Pairs<u32, Option<Polar>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Polar {
    pub(super) angle: f64,
    pub(super) distance: f64,
}

impl SketchFile {
    pub(super) fn frame_size(&self) -> Result<Option<FrameSize>, Fault> {
        let size = self.frame_size.as_deref().map(str::parse::<FrameSize>).transpose();
        size.map_err(|error| error.to_string()).under("frame_size")
    }

    /// The number of frames: as the file states it, or else just enough to hold every key frame.
    pub(super) fn frame_count<'a>(
        &self,
        timelines: impl Iterator<Item = &'a Timeline>,
    ) -> Result<u32, Fault> {
        let needed = timelines.filter_map(Timeline::last_key).max().map(|last| last + 1);
        let Some(count) = self.frames.or(needed) else {
            return Err(
                "nothing has a `path`, so say how long this lasts, as in `frames: 10`".into()
            );
        };
        let (least, most) = (needed.unwrap_or(1), Query::MAX_FRAMES);
        if count < least || count as usize > most {
            let reason = if needed.is_some() { ", since key frames count from 0" } else { "" };
            return Err(format!("write a number from {least} to {most}{reason}")).under("frames");
        }
        Ok(count)
    }
}

/// A mapping, in the order of the file.
pub(super) struct Pairs<K, V>(Vec<(K, V)>);

impl<K, V> Deref for Pairs<K, V> {
    type Target = [(K, V)];

    fn deref(&self) -> &[(K, V)] {
        &self.0
    }
}

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Deserialize<'de> for Pairs<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(PairsVisitor(PhantomData))
    }
}

struct PairsVisitor<K, V>(PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for PairsVisitor<K, V> {
    type Value = Pairs<K, V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a mapping, such as { key: value }")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Pairs)
    }
}

/// One label, a list of them, or `any`. They are kept in lower case, as the data's are.
#[derive(Default)]
pub(super) struct Labels(pub(super) Vec<String>);

impl<'de> Deserialize<'de> for Labels {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = deserializer.deserialize_any(LabelsVisitor)?;
        let labels = written.iter().map(|label| label.trim().to_lowercase());
        Ok(Self(labels.filter(|label| label != "any").collect()))
    }
}

struct LabelsVisitor;

impl<'de> Visitor<'de> for LabelsVisitor {
    type Value = Vec<String>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of labels, such as [car, color=red], or `any`")
    }

    fn visit_str<E: de::Error>(self, label: &str) -> Result<Vec<String>, E> {
        Ok(vec![label.to_owned()])
    }

    /// Trackers often number their classes.
    fn visit_u64<E: de::Error>(self, label: u64) -> Result<Vec<String>, E> {
        Ok(vec![label.to_string()])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<String>, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect()
    }
}
