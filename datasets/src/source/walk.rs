//! Finds every file under a path.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::archive::Archive;
use super::{HELD, Origin, SourceFile, hold, slashed};
use crate::error::within;
use crate::{Problem, ReadError, limits};

/// The file at `path`, or every file in the folder or zip there, in the order of their paths.
///
/// Zips are searched like folders, wherever they lie. Links are followed, to each folder once.
/// Hidden files and folders, and `__MACOSX`, are left out.
pub fn list_files(path: &Path) -> Result<Vec<SourceFile>, ReadError> {
    Ok(Listing::of(path)?.files)
}

#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub(crate) files: Vec<SourceFile>,
    /// Whether the path names one file, which the user must then mean to be read.
    pub(crate) is_single_file: bool,
    /// How many hidden or special files and folders were left out.
    pub(crate) hidden: u64,
    /// The folders and zips that could not be opened.
    pub(crate) failures: Vec<ReadError>,
    is_wanted: Option<fn(&str) -> bool>,
    root: Option<PathBuf>,
    visited: FxHashSet<PathBuf>,
    held_bytes: u64,
}

impl Listing {
    pub(crate) fn of(path: &Path) -> Result<Self, ReadError> {
        let mut listing = Self::of_readable(path, |_| true)?;
        if listing.failures.is_empty() { Ok(listing) } else { Err(listing.failures.swap_remove(0)) }
    }

    /// Lists what it can below `path`, and keeps the rest as `failures`. A file on disk is
    /// listed only if `is_wanted` accepts its name.
    pub(crate) fn of_readable(path: &Path, is_wanted: fn(&str) -> bool) -> Result<Self, ReadError> {
        let mut listing = Self { is_wanted: Some(is_wanted), ..Self::default() };
        let error = |problem: Problem| ReadError::new(path.display(), problem);
        let metadata = fs::metadata(path).map_err(|e| error(e.into()))?;
        if metadata.is_dir() {
            listing.add_folder(path).map_err(error)?;
        } else if metadata.is_file() {
            listing.add_named(SourceFile::on_disk(path, metadata.len()))?;
        } else {
            listing.add_named(drain_pipe(path).map_err(error)?)?;
        }
        within(listing.files.len() as u64, limits::FILES, "files").map_err(error)?;
        listing.files.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(listing)
    }

    fn add_named(&mut self, file: SourceFile) -> Result<(), ReadError> {
        let is_zip = file.magic().map_err(|fault| file.error(fault))?.starts_with(b"PK\x03\x04");
        if file.extension() == "zip" || (is_zip && !matches!(&*file.extension(), "xlsx" | "ods")) {
            return self.add_zip(&file, 1);
        }
        self.is_single_file = true;
        self.files.push(file);
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path) -> Result<(), Problem> {
        let real = folder.canonicalize()?;
        let root = self.root.get_or_insert_with(|| real.clone());
        // A link to a folder above the root is a loop, and would take in the root's neighbours.
        if (root.starts_with(&real) && *root != real) || !self.visited.insert(real) {
            return Ok(());
        }
        let mut entries = fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
        // Links come last, so that a folder is known by its own name where it can be.
        entries
            .sort_by_cached_key(|e| (e.file_type().is_ok_and(|t| t.is_symlink()), e.file_name()));
        for entry in entries {
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_file = entry.file_type().is_ok_and(|kind| kind.is_file());
            if self.files.len() as u64 > limits::FILES {
                break;
            } else if is_hidden(&name) {
                self.hidden += 1;
            } else if !is_file || self.is_wanted.is_none_or(|is_wanted| is_wanted(&name)) {
                self.add_path(&entry.path());
            }
        }
        Ok(())
    }

    fn add_path(&mut self, path: &Path) {
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => {
                let failure = self.add_folder(path).err();
                self.failures
                    .extend(failure.map(|problem| ReadError::new(path.display(), problem)));
            }
            Ok(metadata) if metadata.is_file() => {
                self.add_file(SourceFile::on_disk(path, metadata.len()), 0);
            }
            Ok(_) => self.hidden += 1,
            // A broken link matters only if it is opened, which a link to an image never is.
            Err(_) => self.add_file(SourceFile::on_disk(path, 0), 0),
        }
    }

    fn add_file(&mut self, file: SourceFile, depth: u64) {
        if file.extension() != "zip" {
            self.files.push(file);
        } else if let Err(failure) = self.add_zip(&file, depth + 1) {
            self.failures.push(failure);
        }
    }

    fn add_zip(&mut self, zip: &SourceFile, depth: u64) -> Result<(), ReadError> {
        let held =
            if depth > 1 { self.held_bytes.saturating_add(zip.size) } else { self.held_bytes };
        within(depth, limits::ZIP_DEPTH, "zips inside one another")
            .and(within(held, limits::HELD_BYTES, HELD))
            .and(within(self.files.len() as u64, limits::FILES, "files"))
            .map_err(|problem| zip.error(problem))?;
        self.held_bytes = held;
        for file in Archive::entries(zip).map_err(|fault| zip.error(fault))? {
            if file.path[zip.path.len()..].split('/').any(is_hidden) {
                self.hidden += 1;
            } else {
                self.add_file(file, depth);
            }
        }
        Ok(())
    }
}

fn is_hidden(name: &str) -> bool {
    (name.starts_with('.') && !matches!(name, "." | "..")) || name == "__MACOSX"
}

/// A pipe can be read only once, so its content is kept.
fn drain_pipe(path: &Path) -> Result<SourceFile, Problem> {
    let bytes = hold(&mut File::open(path)?)?;
    let size = bytes.len() as u64;
    Ok(SourceFile { path: slashed(path), size, origin: Origin::Memory(bytes.into()) })
}
