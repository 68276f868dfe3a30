//! starbench replaces only its own files, and leaves no part of one behind.

mod formulas;
mod guards;
#[cfg(unix)]
mod leftovers;
mod run_directories;

use crate::support::Sandbox;

/// The names in a folder of the sandbox, in order, hidden ones included.
pub(crate) fn names_in(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.path(folder)).into_iter().flatten().flatten();
    let mut names = Vec::from_iter(entries.map(|entry| entry.file_name().display().to_string()));
    names.sort();
    names
}
