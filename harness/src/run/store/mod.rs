//! The run directory: its lock, its manifest and its rows, and how shards are merged.

mod crashes;
mod csv_file;
mod directory;
mod journal;
mod lock;
mod merge;
mod numbering;
mod ownership;
mod rows;

pub(super) use self::crashes::remove_crashes;
pub(super) use self::directory::stored_manifest;
pub(crate) use self::directory::{Destination, RunDirectory};
pub(super) use self::journal::Repeats;
pub(crate) use self::merge::merge;
pub(super) use self::numbering::Numbering;
pub(super) use self::rows::{Attempt, Occasion, RowKey, Rows};
