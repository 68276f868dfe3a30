//! Where a dataset of an experiment comes from, and how it is read.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::{Deserialize, Serialize, Serializer};
use starbench_datasets::ReadOptions;

use crate::checks::within;
use crate::schema::{Schema, find_name};
use crate::yaml::{Fault, Under};

const SYNTHETIC_FRAMES: RangeInclusive<usize> = 1..=20_000_000;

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
}

impl DatasetSpec {
    /// The data at `source`, under `name`.
    pub fn new(name: impl Into<String>, source: DataSource) -> Self {
        Self { name: name.into(), source, events: None }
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
    pub(crate) path: Option<PathBuf>,
    pub(crate) format: Option<String>,
    pub(crate) frame_size: Option<String>,
    pub(crate) synthetic: Option<String>,
    pub(crate) frames: Option<usize>,
    pub(crate) events: Option<PathBuf>,
}

pub(crate) fn source(entry: DatasetEntry, schema: &Schema) -> Result<DataSource, Fault> {
    fn parsed<T: std::str::FromStr<Err: ToString>>(
        text: Option<String>,
    ) -> Result<Option<T>, String> {
        text.map(|text| text.parse().map_err(|error: T::Err| error.to_string())).transpose()
    }
    match entry {
        DatasetEntry {
            path: Some(path),
            synthetic: None,
            frames: None,
            format,
            frame_size,
            ..
        } => {
            let (format, size) =
                (parsed(format).under("format")?, parsed(frame_size).under("frame_size")?);
            Ok(DataSource::Files { path, options: ReadOptions::new(format, size) })
        }
        DatasetEntry {
            path: None,
            synthetic: Some(name),
            format: None,
            frame_size: None,
            frames,
            ..
        } => {
            let known = schema.synthetic.iter().map(String::as_str);
            Ok(DataSource::Synthetic {
                name: find_name("synthetic dataset", &name, known).under("synthetic")?,
                frames: frames.map(|n| within(n, SYNTHETIC_FRAMES)).transpose().under("frames")?,
            })
        }
        _ => Err("give either `path` (with optional `format` and `frame_size`) \
                  or `synthetic` (with optional `frames`)"
            .into()),
    }
}
