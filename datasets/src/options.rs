//! What a user may say about their input.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Format, FrameSize, limits};

/// Overrides for [`read`](crate::read). By default everything comes from the files.
/// [`ReadRules`](crate::ReadRules) has further ones.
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

/// Text that is no valid value of a reading option.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum OptionError {
    #[error("`{0}` is not a format; use one of {names}", names = Format::names())]
    Format(String),
    #[error(
        "`{0}` is not a frame size; write WIDTHxHEIGHT, such as 1920x1080, with each from 1 to {most}",
        most = limits::FRAME_SIDE
    )]
    FrameSize(String),
    #[error("`{given}` is not {expected}")]
    Rule { given: String, expected: String },
    #[error("`{0}` is given twice; keep one")]
    Repeated(String),
}

impl FromStr for Format {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        Self::named(text).ok_or_else(|| OptionError::Format(text.to_owned()))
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
