//! A file that takes its name only once it is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{TEMPORARY_PREFIX, Temporary, signals};
use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 1 << 20;

/// Dropping it without a commit leaves the destination as it was.
pub(crate) struct Draft {
    // Fields are dropped in order, so the file is closed before it is removed.
    file: File,
    temporary: Temporary,
    destination: PathBuf,
}

impl Draft {
    /// An empty draft in the folder of `destination`, since a rename cannot cross file systems.
    pub(crate) fn beside(destination: &Path) -> io::Result<Self> {
        let earlier = destination.metadata().ok();
        if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
            return Err(io::Error::other("it is no regular file; name one"));
        }
        let (temporary, file) = Temporary::create(|| {
            // A plain `create_new` gives the usual permissions, where tempfile's would be private.
            let named = tempfile::Builder::new()
                .prefix(TEMPORARY_PREFIX)
                .make_in(folder_of(destination), |path| File::create_new(path))?;
            let (file, path) = named.keep()?;
            Ok((path, file))
        })?;
        if let Some(earlier) = earlier {
            // A private file stays private, on any file system that has permissions.
            let _ = file.set_permissions(earlier.permissions());
        }
        Ok(Self { file, temporary, destination: destination.to_owned() })
    }

    /// A draft that holds `content`.
    pub(crate) fn of(destination: &Path, content: &[u8]) -> io::Result<Self> {
        let mut draft = Self::beside(destination)?;
        draft.file.write_all(content)?;
        Ok(draft)
    }

    /// Adds what `write` puts into a buffered stream.
    pub(crate) fn fill(
        &self,
        write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, &self.file);
        write(&mut out)?;
        out.flush()
    }

    /// Where the draft can be read until it is committed.
    pub(crate) fn path(&self) -> &Path {
        self.temporary.path()
    }

    /// Puts the draft in the place of whatever has the destination's name.
    pub(crate) fn commit(self) -> io::Result<()> {
        // Some file systems report a full disk only now.
        self.file.sync_all()?;
        self.rename()
    }

    fn rename(self) -> io::Result<()> {
        signals::wait_if_interrupted();
        drop(self.file);
        fs::rename(self.temporary.path(), &self.destination)
    }
}

pub(crate) fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    Draft::of(path, content)?.commit()
}

/// As [`replace`], for content that `write` puts into a buffered stream.
pub(crate) fn replace_with(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<()> {
    let draft = Draft::beside(path)?;
    draft.fill(write)?;
    draft.commit()
}

/// As [`replace`], without waiting for the disk. It is for many small files that can be made again.
pub(crate) fn replace_unsynced(path: &Path, content: &[u8]) -> io::Result<()> {
    Draft::of(path, content)?.rename()
}

pub(crate) fn check_writable(path: &Path) -> Result<()> {
    Draft::beside(path).map(drop).map_err(Error::io("write", path))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}
