//! Refuses to write over a file that starbench did not write. A slip could name the annotations.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use super::replace;
use crate::error::{Error, Result};

/// How much of each end of a file is searched for the marks of its writer.
const END_BYTES: u64 = 1 << 20;

/// One kind of file that a verb writes where the user says.
pub(crate) struct Guard {
    /// The option that names the file, such as `--out`.
    pub(crate) flag: &'static str,
    /// What the file is, such as `a saved index`.
    pub(crate) kind: &'static str,
    /// Whether any release wrote this file, as this kind. It gets only regular files with content.
    pub(crate) is_ours: fn(&Path) -> io::Result<bool>,
}

impl Guard {
    /// Call it before the work, so that a refusal costs no time.
    pub(crate) fn check(&self, path: &Path) -> Result<()> {
        if is_stream(path) || is_replaceable(path, self.is_ours)? {
            return Ok(());
        }
        Err(Error::NotOurs { flag: self.flag, kind: self.kind, path: path.to_owned() })
    }

    /// Checks again, since the work may have been long, and writes `content`. A link is followed.
    pub(crate) fn write(&self, path: &Path, content: &[u8]) -> Result<()> {
        self.check(path)?;
        let written = match path.canonicalize() {
            Ok(target) if !is_stream(path) => replace(&target, content),
            Err(_) if !is_stream(path) && !path.is_symlink() => replace(path, content),
            // A rename would also replace a link whose target has no name, as `/dev/stdout` may be.
            _ => fs::write(path, content),
        };
        written.map_err(Error::io("write", path))
    }
}

/// A pipe or a device such as `/dev/null` has nothing to lose, and must not be renamed over.
fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Whether `path` holds nothing, an empty file as `mktemp` makes, or a file that `is_ours`.
pub(crate) fn is_replaceable(
    path: &Path,
    is_ours: impl FnOnce(&Path) -> io::Result<bool>,
) -> Result<bool> {
    let verdict = match path.metadata() {
        Ok(found) if !found.is_file() => Ok(false),
        Ok(found) if found.len() == 0 => Ok(true),
        Ok(_) => is_ours(path),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(true)
        }
        Err(error) => Err(error),
    };
    verdict.map_err(Error::io("read", path))
}

/// The first mebibyte of a file, as far as it is text.
pub(crate) fn start_of(path: &Path) -> io::Result<String> {
    text_from(File::open(path)?)
}

/// The last mebibyte of a file, as far as it is text.
pub(crate) fn end_of(path: &Path) -> io::Result<String> {
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(END_BYTES)))?;
    text_from(file)
}

fn text_from(file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.take(END_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
