//! Why input was refused, and where.

use std::{fmt, io};

use crate::{Format, FrameSize, TrackError};

/// Input that cannot be read. The message names the file, the place in it and the cure.
#[derive(Debug, thiserror::Error)]
#[error("{file}{}: {problem}", .place.map(|place| format!(", {place}")).unwrap_or_default())]
pub struct ReadError {
    file: String,
    place: Option<Place>,
    problem: Box<Problem>,
}

impl ReadError {
    pub(crate) fn new(file: impl fmt::Display, fault: impl Into<Fault>) -> Self {
        let Fault { place, problem } = fault.into();
        Self { file: file.to_string(), place, problem }
    }

    /// The file or folder at fault. A zip's entry is written as if the zip were a folder.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Where in the file the problem is, unless the problem itself names a frame.
    pub fn place(&self) -> Option<Place> {
        self.place
    }

    /// The message in the words of version 0.1.0, for a warning that enters the data hash.
    pub(crate) fn hashed_text(&self) -> String {
        let Self { file, place, problem } = self;
        if !matches!(**problem, Problem::UnknownFormat | Problem::UnreadFormat { .. }) {
            return self.to_string();
        }
        let place = place.map(|place| format!(", {place}")).unwrap_or_default();
        format!(
            "{file}{place}: its content is in no known format; starbench reads UA-DETRAC XML, \
             BDD100K/Scalabel JSON, MOTChallenge and KITTI text, and CSV, TSV or Parquet with a \
             header, and --format names one"
        )
    }

    /// What is wrong.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }
}

/// A place in a file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of text.
    Line(u64),
    /// A line, and a byte in it, for files that are often one long line.
    LineAndColumn(u64, u64),
    /// A row of a Parquet file.
    Row(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::LineAndColumn(line, column) => write!(f, "line {line}, column {column}"),
            Self::Row(row) => write!(f, "row {row}"),
        }
    }
}

/// What is wrong with some input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum Problem {
    #[error("there is no such file or folder; check the path")]
    NotFound,
    #[error("it cannot be read ({0}); check its permissions, or fetch it again if it is damaged")]
    Io(io::Error),
    #[error(
        "the zip cannot be read ({reason}); download it again, or unpack it and name the folder"
    )]
    Zip { reason: String },
    #[error(
        "no annotations were found in it; starbench reads {FORMATS}{}",
        .nearest.as_ref().map(|error| format!(". Passed over {error}")).unwrap_or_default()
    )]
    NoAnnotations { nearest: Option<ReadError> },
    #[error(
        "its content is in no known format; name one with --format, or say what the columns of a \
         table mean with --columns"
    )]
    UnknownFormat,
    #[error("it is {what}; {cure}")]
    Unsupported { what: &'static str, cure: &'static str },
    #[error("it is empty or lists no frames; restore the file or remove it")]
    Empty,
    #[error(transparent)]
    Text(#[from] crate::DecodeError),
    #[error("the file is cut off here; copy or download it again")]
    CutOff,
    #[error("this is not valid {} ({reason}); correct it or fetch the file again", .format.title())]
    Malformed { format: Format, reason: String },
    #[error(
        "this is COCO JSON that lists no video frames; give it `images` with a `video_id` and a \
         `frame_index`, or convert it to a CSV with frame, id, left, top, width and height"
    )]
    Coco,
    #[error(
        "these are detections without track ids (every id is -1 or missing); \
         run a tracker on them, or name the ground truth, such as gt/gt.txt"
    )]
    Detections,
    #[error("{field} is missing; {cure}")]
    Missing { field: &'static str, cure: &'static str },
    #[error("{field} is `{value}`, which is not {expected}; correct or remove it")]
    Value { field: &'static str, value: String, expected: &'static str },
    #[error(
        "`{value}` may hold a decimal mark or a thousands separator; \
         save the file with one kind of decimal mark and without thousands separators"
    )]
    AmbiguousNumber { value: String },
    #[error(
        "the row has {found} columns instead of {expected}; correct it, or fetch the file again \
         if it is cut off (decimal commas need quotes, semicolons or tabs)"
    )]
    Columns { found: usize, expected: String },
    #[error(
        "it has no column named {missing}; it needs a frame, an id and a box or a point. Say which \
         columns hold them, by name or number, as in \
         --columns frame=Time,id=Car,left=3,top=4,width=5,height=6 (or x1, y1, x2, y2; or cx, cy)"
    )]
    MissingColumns { missing: String },
    #[error("two columns give the {column}; remove or rename one")]
    RepeatedColumn { column: &'static str },
    #[error(
        "the size of its frames is unknown; pass --frame-size WxH (frame_size in an experiment), or {or}"
    )]
    NoFrameSize { or: &'static str },
    #[error(
        "video {video} has frames of {first} and of {second}; correct one, or pass --frame-size"
    )]
    TwoFrameSizes { video: String, first: FrameSize, second: FrameSize },
    #[error("frame {frame} lies past seqLength={length} in seqinfo.ini; correct one or the other")]
    PastSequence { frame: u32, length: u32 },
    #[error(
        "two videos are named {name}, here and in {other}; rename one, read them separately, or \
         choose one kind of file with --format"
    )]
    RepeatedVideo { name: String, other: String },
    #[error("in video {video}, {error}")]
    Track { video: String, error: TrackError },
    #[error("it passes the limit of {limit} {what}; {}", cure_for_limit(*.limit))]
    Limit { what: &'static str, limit: u64 },
    #[error("there is no .gxl file in it; graphs are read from GXL, with their classes from CXL")]
    NoGraphs,
    #[error("{reason}")]
    Graph { reason: String },
    #[error("its sequence is described in {0}")]
    Sequence(ReadError),
    #[error("frame {frame}: {problem}")]
    InFrame { frame: u32, problem: Box<Problem> },
    #[error("it is {what}, which starbench does not read as it stands; {cure}")]
    UnreadFormat { what: &'static str, cure: &'static str, has_tracks: bool },
    #[error("no boxes are left{reason}")]
    NoBoxes { reason: String },
    #[error("{option} cannot be followed, as {reason}")]
    UnusableOption { option: &'static str, reason: String },
    #[error(
        "in video {video}, id {id} occurs twice in frame {frame}, and {repeats} of the {boxes} \
         boxes repeat a frame and an id like that, so {cause}"
    )]
    ManyRepeats { video: String, frame: u32, id: String, repeats: u64, boxes: u64, cause: String },
    #[error(
        "it has no key for {missing}; it needs a frame, an id and a box or a point. Say which \
         paths hold them, as in --columns frame=n,id=objects.track,xyxy=objects.box, or write a \
         record for each box. It has {paths}"
    )]
    MissingKeys { missing: String, paths: String },
}

const FORMATS: &str = "UA-DETRAC XML, CVAT XML, BDD100K and COCO-video JSON, MOTChallenge and KITTI \
                       text, tables, and the others that --format lists";

impl Problem {
    pub(crate) fn value(field: &'static str, value: &str, expected: &'static str) -> Self {
        Self::Value { field, value: excerpt(value), expected }
    }

    pub(crate) fn malformed(format: Format, reason: impl fmt::Display) -> Self {
        Self::Malformed { format, reason: shorten(&reason.to_string(), 200) }
    }

    /// A known format with tracks that is not read.
    pub(crate) fn unread(what: &'static str, cure: &'static str) -> Self {
        Self::UnreadFormat { what, cure, has_tracks: true }
    }

    /// A known format that labels single images.
    pub(crate) fn image_labels(what: &'static str) -> Self {
        let cure = "it holds detections without track ids, so run a tracker or export tracks";
        Self::UnreadFormat { what, cure, has_tracks: false }
    }

    pub(crate) fn graph(reason: impl fmt::Display) -> Self {
        Self::Graph { reason: shorten(&reason.to_string(), 300) }
    }

    pub(crate) fn at(self, place: Place) -> Fault {
        Fault { place: Some(place), problem: Box::new(self) }
    }

    pub(crate) fn on_line(self, line: u64) -> Fault {
        self.at(Place::Line(line))
    }
}

impl From<io::Error> for Problem {
    /// Recovers a problem that had to travel through [`io::Read`].
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(problem) => problem,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Self::NotFound,
            Err(error) => Self::Io(error),
        }
    }
}

/// A problem that does not yet know its file.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) place: Option<Place>,
    pub(crate) problem: Box<Problem>,
}

impl<P: Into<Problem>> From<P> for Fault {
    fn from(problem: P) -> Self {
        Self { place: None, problem: Box::new(problem.into()) }
    }
}

fn cure_for_limit(limit: u64) -> &'static str {
    match limit {
        crate::limits::UNPACKED_BYTES
        | crate::limits::DATASET_FRAMES
        | crate::limits::FILE_BOXES => {
            "a folder of smaller files can be saved in parts of any number with `starbench index \
             DATA --out FOLDER/`, and `query` searches those together"
        }
        _ => "correct the input or split it",
    }
}

/// Refuses an `amount` of `what` above `limit`.
pub(crate) fn within(amount: u64, limit: u64, what: &'static str) -> Result<(), Problem> {
    if amount > limit { Err(Problem::Limit { what, limit }) } else { Ok(()) }
}

/// A user's text, made short and safe for a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    shorten(text, 60)
}

pub(crate) fn shorten(text: &str, length: usize) -> String {
    let mut chars =
        text.chars().map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c });
    let mut short: String = chars.by_ref().take(length).collect();
    short.extend(chars.next().map(|_| '…'));
    short
}
