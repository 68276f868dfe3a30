//! Why events could not be read.

use crate::ReadError;

/// Events that cannot be read. The message names the file, the line and the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum EventError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{file}, line {line}: {problem}")]
    Line { file: String, line: u64, problem: EventProblem },
    #[error(
        "{path} holds no events; list them in a CSV file with the columns \
         video,first,last,label,objects, and name it beside the tracks' `path` as `events: FILE`"
    )]
    NoEvents { path: String },
}

/// What is wrong with one event.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum EventProblem {
    #[error("the header has no column `{0}`; it needs video, first, last, label and objects")]
    MissingColumn(&'static str),
    #[error("`{0}` is empty; fill it in or remove the event")]
    Empty(&'static str),
    #[error("{field} is {value:?}, which is not a frame number; write a whole number from 0")]
    Frame { field: &'static str, value: String },
    #[error("the frames {first}-{last} run backwards; swap first and last")]
    Backwards { first: u32, last: u32 },
    #[error("the tracks have no video {0:?}; `starbench stats DATA --videos` lists their names")]
    Video(String),
    #[error(
        "no object with id {id:?} has a box in frames {first}-{last} of {video:?}; \
         use the track ids and frame numbers of the tracks' own file"
    )]
    Object { id: String, video: String, first: u32, last: u32 },
    #[error("the id {0:?} is listed twice; remove one")]
    RepeatedObject(String),
    #[error("this is the same event as on line {0}; remove one")]
    Repeated(u64),
    #[error("the row has more cells than the header; put spaces between the ids, or quote them")]
    TooManyCells,
    #[error("{0}; correct the file or fetch it again")]
    Malformed(String),
}

impl EventProblem {
    pub(super) fn at(self, file: &crate::SourceFile, line: u64) -> EventError {
        EventError::Line { file: file.path().to_owned(), line, problem: self }
    }
}

/// Parses the frame number in the column or attribute `field`.
pub(super) fn frame_number(field: &'static str, text: &str) -> Result<u32, EventProblem> {
    let number = crate::text::whole(text.trim()).and_then(|number| u32::try_from(number).ok());
    number.ok_or_else(|| EventProblem::Frame { field, value: text.to_owned() })
}
