//! Annotations in, tracks out.

pub mod graphs;

mod builder;
mod error;
mod formats;
pub mod limits;
mod model;
mod options;
mod paper;
mod read;
mod sampling;
mod source;
mod stats;
pub mod synthetic;
mod text;
mod triage;

pub use builder::{TrackError, VideoBuilder};
pub use error::{Place, Problem, ReadError};
pub use model::{Dataset, FrameSize, Object, Rect, TrackedBox, Video};
pub use options::{Format, OptionError, ReadOptions};
pub use paper::{PaperData, PaperSet, find_paper_sets};
pub use read::read;
pub use source::{SourceFile, list_files};
pub use stats::{Distribution, LabelCount, Stats};
pub use text::{DecodeError, decode_text};
