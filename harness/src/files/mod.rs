//! How starbench writes a file: only over its own, and whole or not at all.
//!
//! | To | Use |
//! |---|---|
//! | Refuse a path that holds a user's file | [`Guard::check`], with a test of whether the file is ours. [`start_of`] and [`end_of`] help to write one. |
//! | Learn before long work that a path cannot be written | [`check_writable`] |
//! | Write bytes to a path that the user named | [`Guard::write`] |
//! | Write to a path that is checked or known to be ours | [`replace`], or [`replace_with`] for a stream |
//! | Read a file back before it takes its name, or write several together | [`Draft`] |
//! | Keep a folder or a file only while the work lasts | [`Temporary`] |
//! | End the process at once | [`exit_now`] |
//!
//! A file is written as a hidden draft beside its place, synced and then renamed. A draft is a
//! [`Temporary`], and so is removed after an error, on Ctrl-C or SIGTERM, and by [`exit_now`]. Only
//! a kill that cannot be caught leaves one, under a name that starts with `.starbench-`.

mod draft;
mod guard;
pub(crate) mod signals;
mod temporary;

pub(crate) use draft::{Draft, check_writable, folder_of, replace, replace_unsynced, replace_with};
pub(crate) use guard::{Guard, end_of, is_replaceable, start_of};
pub(crate) use temporary::{Temporary, exit_now};

/// Starts the name of each temporary file and folder.
const TEMPORARY_PREFIX: &str = ".starbench-";
