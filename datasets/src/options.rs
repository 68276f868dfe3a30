//! What a user may say about their input.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{FrameSize, limits};

/// Overrides for [`read`](crate::read). By default everything comes from the files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, in place of the one detected from the content.
    pub format: Option<Format>,
    /// The size of all frames, in place of any that the files give or imply.
    pub frame_size: Option<FrameSize>,
}

impl ReadOptions {
    /// Options with these overrides.
    pub const fn new(format: Option<Format>, frame_size: Option<FrameSize>) -> Self {
        Self { format, frame_size }
    }
}

/// A kind of annotation file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", try_from = "String")]
#[non_exhaustive]
pub enum Format {
    /// UA-DETRAC XML, with or without the colours of version 3.
    Detrac,
    /// BDD100K or Scalabel JSON.
    Scalabel,
    /// MOTChallenge text.
    Mot,
    /// KITTI tracking labels.
    Kitti,
    /// CSV or TSV with a header.
    Csv,
    /// Parquet, with the columns of [`Csv`](Self::Csv).
    Parquet,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] =
        &[Self::Detrac, Self::Scalabel, Self::Mot, Self::Kitti, Self::Csv, Self::Parquet];

    /// The name that selects the format on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Detrac => "detrac",
            Self::Scalabel => "scalabel",
            Self::Mot => "mot",
            Self::Kitti => "kitti",
            Self::Csv => "csv",
            Self::Parquet => "parquet",
        }
    }

    pub(crate) const fn title(self) -> &'static str {
        match self {
            Self::Detrac => "UA-DETRAC XML",
            Self::Scalabel => "Scalabel JSON",
            Self::Mot => "MOTChallenge text",
            Self::Kitti => "KITTI text",
            Self::Csv => "CSV",
            Self::Parquet => "Parquet",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Text that names no [`Format`] or [`FrameSize`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum OptionError {
    #[error("`{0}` is not a format; use detrac, scalabel (or bdd100k), mot, kitti, csv or parquet")]
    Format(String),
    #[error(
        "`{0}` is not a frame size; write WIDTHxHEIGHT, such as 1920x1080, with each from 1 to {most}",
        most = limits::FRAME_SIDE
    )]
    FrameSize(String),
}

impl FromStr for Format {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match text.trim().to_ascii_lowercase().as_str() {
            "detrac" | "ua-detrac" | "xml" => Ok(Self::Detrac),
            "scalabel" | "bdd100k" | "bdd" | "json" => Ok(Self::Scalabel),
            "mot" | "motchallenge" => Ok(Self::Mot),
            "kitti" => Ok(Self::Kitti),
            "csv" | "tsv" => Ok(Self::Csv),
            "parquet" => Ok(Self::Parquet),
            _ => Err(OptionError::Format(text.to_owned())),
        }
    }
}

impl TryFrom<String> for Format {
    type Error = OptionError;

    fn try_from(text: String) -> Result<Self, OptionError> {
        text.parse()
    }
}

impl FromStr for FrameSize {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let side = |side: &str| {
            side.trim().parse().ok().filter(|side| (1..=limits::FRAME_SIDE).contains(side))
        };
        text.split_once(['x', 'X', '×'])
            .and_then(|(width, height)| Some(Self::new(side(width)?, side(height)?)))
            .ok_or_else(|| OptionError::FrameSize(text.to_owned()))
    }
}
