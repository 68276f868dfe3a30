//! Annotations in, tracks out.
//!
//! [`read`] turns a file, a folder or a zip into a [`Dataset`], and [`Stats`] describes one.
//! [`read_with`] takes [`ReadRules`] for files that do not explain themselves, and [`write_table`]
//! saves what was understood. A [`FileSet`] can also read in batches what does not fit in memory.
//! [`find_paper_sets`] looks for the STAR paper's data among downloads, and [`synthetic`] makes
//! stand-ins for it. Tracks from anywhere else go through a [`VideoBuilder`].

pub mod events;
// Shared with the reports, whose CSV follows the same rule.
#[doc(hidden)]
pub mod formula;
pub mod graphs;
pub mod random;

mod builder;
mod column;
mod dataset;
mod error;
mod format;
mod formats;
pub mod limits;
mod model;
mod options;
mod paper;
mod read;
mod rules;
mod sampling;
mod source;
mod stats;
pub mod synthetic;
mod text;
mod warning;
mod write;

pub use builder::{TrackError, VideoBuilder};
pub use dataset::{Dataset, FormatChoice, Notes};
pub use error::{Place, Problem, ReadError};
pub use format::Format;
#[cfg(feature = "parquet")]
pub use formats::is_catching_panics;
pub use model::{FrameSize, Object, Rect, TrackedBox, Video};
pub use options::{OptionError, ReadOptions};
pub use paper::{PaperData, PaperSet, find_paper_sets};
pub use read::{FileSet, read, read_with};
pub use rules::{ReadRules, Rule};
pub use source::{SourceFile, list_files};
pub use stats::{Distribution, LabelCount, Stats};
pub use text::{DecodeError, decode_text};
pub use write::{TableFormat, write_table};
