//! The files of a file, folder or zip, behind one type.

mod archive;
mod walk;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Fault, within};
use crate::{Problem, ReadError, decode_text, limits};
pub(crate) use walk::Listing;
pub use walk::list_files;

/// A file on disk or in a zip. [`list_files`] finds them.
#[derive(Clone, Debug)]
pub struct SourceFile {
    path: String,
    size: u64,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    Disk(PathBuf),
    Memory(Arc<[u8]>),
    Zipped(Arc<archive::Archive>, usize),
}

impl SourceFile {
    /// The file at `path`, which need not exist until it is read.
    pub(crate) fn on_disk(path: &Path, size: u64) -> Self {
        Self { path: slashed(path), size, origin: Origin::Disk(path.to_owned()) }
    }

    /// The path, with `/` between its parts, and a zip written as if it were a folder.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The last part of the path.
    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    /// The name without its extension.
    pub fn stem(&self) -> &str {
        self.name().rsplit_once('.').map_or(self.name(), |(stem, _)| stem)
    }

    /// The extension in lower case, or nothing.
    pub fn extension(&self) -> String {
        self.name().rsplit_once('.').unwrap_or_default().1.to_ascii_lowercase()
    }

    /// The size in bytes, once unpacked.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The whole content, up to [`limits::HELD_BYTES`].
    pub fn bytes(&self) -> Result<Vec<u8>, ReadError> {
        self.load().map_err(|fault| self.error(fault))
    }

    /// The whole content, decoded by [`decode_text`].
    pub fn text(&self) -> Result<String, ReadError> {
        decode_text(&self.bytes()?).map_err(|error| self.error(error))
    }

    /// Streams the content through `read`.
    pub fn stream<T>(
        &self,
        read: impl FnOnce(&mut dyn Read) -> std::io::Result<T>,
    ) -> Result<T, ReadError> {
        self.open(|source| Ok(read(source)?)).map_err(|fault| self.error(fault))
    }

    /// The path without its last part.
    pub(crate) fn folder(&self) -> &str {
        self.path.rsplit_once('/').unwrap_or_default().0
    }

    /// The folder of a file on disk, as an absolute path without links.
    pub(crate) fn real_folder(&self) -> Option<String> {
        let folder = std::path::absolute(self.disk_path()?).ok()?.parent()?.canonicalize().ok()?;
        // Windows marks a resolved path with a prefix under which `/` does not separate.
        Some(slashed(&folder).trim_start_matches("//?/").to_owned())
    }

    /// The name of the folder that the file lies in, as far as its path shows it.
    pub(crate) fn folder_name(&self) -> &str {
        self.folder().rsplit('/').next().unwrap_or_default()
    }

    pub(crate) fn is_called(&self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    /// Whether the name is that of an archive which cannot be searched.
    pub(crate) fn is_other_archive(&self) -> bool {
        matches!(&*self.extension(), "tar" | "gz" | "tgz" | "bz2" | "xz" | "zst" | "7z" | "rar")
    }

    /// Where the file is, unless it is in a zip or came through a pipe.
    pub fn disk_path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Disk(path) => Some(path),
            Origin::Memory(_) | Origin::Zipped(..) => None,
        }
    }

    pub(crate) fn error(&self, fault: impl Into<Fault>) -> ReadError {
        ReadError::new(&self.path, fault)
    }

    pub(crate) fn load(&self) -> Result<Vec<u8>, Fault> {
        within(self.size, limits::HELD_BYTES, HELD)?;
        self.open(|source| Ok(hold(source)?))
    }

    /// The first few bytes, by which binary formats are known.
    pub(crate) fn magic(&self) -> Result<Vec<u8>, Fault> {
        let mut magic = Vec::new();
        self.open(|source| Ok(source.take(8).read_to_end(&mut magic)?))?;
        Ok(magic)
    }

    pub(crate) fn open<T>(
        &self,
        read: impl FnOnce(&mut dyn Read) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        match &self.origin {
            Origin::Disk(path) => read(&mut File::open(path)?),
            Origin::Memory(bytes) => read(&mut &bytes[..]),
            Origin::Zipped(archive, index) => archive.open(*index, read),
        }
    }
}

const HELD: &str = "bytes held in memory at once";

fn hold(source: &mut dyn Read) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    source.take(limits::HELD_BYTES + 1).read_to_end(&mut bytes)?;
    within(bytes.len() as u64, limits::HELD_BYTES, HELD)?;
    Ok(bytes)
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
