//! Where a dataset of an experiment comes from, and how it is read.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use starbench_datasets::{ReadOptions, ReadRules, Rule};

use crate::checks::within;
use crate::schema::{Schema, find_name};
use crate::yaml::{Fault, Under, YamlError, parse_yaml};

/// One dataset of an experiment.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DatasetSpec {
    /// Its name in tables and figures.
    pub name: String,
    /// Where it comes from.
    pub source: DataSource,
    /// For the `relevance` suite, the file of events that happen in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub events: Option<PathBuf>,
    /// For the `similarity` suite, whether every attribute of a GXL node or edge is compared.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub graph_attributes: bool,
    /// How to read files that do not explain themselves.
    #[serde(skip_serializing_if = "ReadRules::is_empty")]
    pub rules: ReadRules,
}

impl DatasetSpec {
    /// The data at `source`, under `name`.
    pub fn new(name: impl Into<String>, source: DataSource) -> Self {
        let rules = ReadRules::default();
        Self { name: name.into(), source, events: None, graph_attributes: false, rules }
    }

    /// The `names` in the YAML of an Ultralytics dataset, as the items of [`Rule::ClassNames`].
    pub fn parse_class_names(file: &str, text: &str) -> Result<Vec<String>, YamlError> {
        #[derive(Deserialize)]
        struct DataFile {
            names: RuleItems,
        }
        parse_yaml(file, text).map(|DataFile { names }| names.0)
    }
}

/// Where a dataset comes from.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum DataSource {
    /// A file, folder or zip.
    Files {
        /// Its path.
        path: PathBuf,
        /// The format and frame size, where they are not to be detected.
        #[serde(serialize_with = "as_texts")]
        options: ReadOptions,
    },
    /// The suite's generator.
    Synthetic {
        /// One of [`Schema::synthetic`].
        name: String,
        /// The number of frames, in place of the usual one.
        frames: Option<usize>,
    },
    /// The one of the STAR paper's sets that has the dataset's name.
    Paper {
        /// The folder that holds the downloads.
        folder: PathBuf,
        /// What was found of it, in words.
        description: String,
    },
}

impl DataSource {
    /// How many frames synthetic data may be asked to have.
    pub const SYNTHETIC_FRAMES: RangeInclusive<usize> = 1..=20_000_000;
}

fn as_texts<S: Serializer>(options: &ReadOptions, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map([
        ("format", options.format.map(|format| format.to_string())),
        ("frame_size", options.frame_size.map(|size| size.to_string())),
    ])
}

/// A dataset as an experiment file writes it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DatasetEntry {
    path: Option<PathBuf>,
    format: Option<String>,
    frame_size: Option<String>,
    columns: Option<RuleItems>,
    coordinates: Option<RuleItems>,
    class_names: Option<RuleItems>,
    label_columns: Option<RuleItems>,
    keep_classes: Option<RuleItems>,
    encoding: Option<RuleItems>,
    synthetic: Option<String>,
    frames: Option<usize>,
    events: Option<PathBuf>,
    #[serde(default)]
    graph_attributes: bool,
}

impl DatasetEntry {
    pub(crate) fn resolve(self, name: String, schema: &Schema) -> Result<DatasetSpec, Fault> {
        let rules = self.rules()?;
        let has_options = self.format.is_some() || self.frame_size.is_some() || !rules.is_empty();
        let source = match (self.path, self.synthetic, self.frames) {
            (Some(path), None, None) => {
                let format = parsed(self.format).under("format")?;
                let size = parsed(self.frame_size).under("frame_size")?;
                DataSource::Files { path, options: ReadOptions::new(format, size) }
            }
            (None, Some(name), frames) if !has_options => {
                let known = schema.synthetic.iter().map(String::as_str);
                DataSource::Synthetic {
                    name: find_name("synthetic dataset", &name, known).under("synthetic")?,
                    frames: frames
                        .map(|n| within(n, DataSource::SYNTHETIC_FRAMES))
                        .transpose()
                        .under("frames")?,
                }
            }
            _ => {
                return Err("give either `path` (with optional `format`, `frame_size` and other \
                            reading options) or `synthetic` (with optional `frames`)"
                    .into());
            }
        };
        let Self { events, graph_attributes, .. } = self;
        Ok(DatasetSpec { name, source, events, graph_attributes, rules })
    }

    fn rules(&self) -> Result<ReadRules, Fault> {
        let given = [
            (Rule::Columns, &self.columns),
            (Rule::Coordinates, &self.coordinates),
            (Rule::ClassNames, &self.class_names),
            (Rule::LabelColumns, &self.label_columns),
            (Rule::KeepClasses, &self.keep_classes),
            (Rule::Encoding, &self.encoding),
        ];
        let mut rules = ReadRules::default();
        for (rule, items) in given {
            if let Some(RuleItems(items)) = items {
                rules.set(rule, items).map_err(|error| error.to_string()).under(rule.key())?;
            }
        }
        Ok(rules)
    }
}

fn parsed<T: std::str::FromStr<Err: ToString>>(text: Option<String>) -> Result<Option<T>, String> {
    text.map(|text| text.parse().map_err(|error: T::Err| error.to_string())).transpose()
}

/// The items of a [`Rule`] in YAML: a list, a mapping, or one text as on the command line.
#[derive(Default)]
struct RuleItems(Vec<String>);

impl<'de> Deserialize<'de> for RuleItems {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(Self::default())
    }
}

impl<'de> Visitor<'de> for RuleItems {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a text, a list or a mapping")
    }

    fn visit_str<E>(self, text: &str) -> Result<Self, E> {
        Ok(Self(text.split(',').map(str::to_owned).collect()))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(item) = list.next_element()? {
            self.0.push(item);
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<String, String>()? {
            self.0.push(format!("{key}={value}"));
        }
        Ok(self)
    }
}
