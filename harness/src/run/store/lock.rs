//! Keeps two runs out of one directory.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::error::{Error, Result};
use crate::files::Temporary;
use crate::output::warn;

const LOCK_FILE: &str = ".lock";

/// The system releases it however the process ends.
pub(super) struct Lock {
    /// There is none for a file that was there before, which may be a user's. Fields are dropped in
    /// order, so the file is removed while it is still locked.
    _own_file: Option<Temporary>,
    _file: File,
}

impl Lock {
    pub(super) fn take(directory: &Path) -> Result<Self> {
        let (path, failed) = (directory.join(LOCK_FILE), Error::io("write to", directory));
        let (file, is_new) = open(&path).map_err(&failed)?;
        match file.try_lock() {
            Ok(()) if is_still_at(&file, &path) => {}
            // Some file systems of clusters, such as Lustre and NFS, may have no locks.
            Err(TryLockError::Error(error)) => warn(format_args!(
                "{} cannot be locked ({error}), so nothing keeps a second run out of it; \
                 give each run its own --out",
                directory.display()
            )),
            Ok(()) | Err(TryLockError::WouldBlock) => {
                return Err(Error::Conflict(format!(
                    "another run is using {}; wait for it or choose another --out",
                    directory.display()
                )));
            }
        }
        let own_file = is_new.then(|| Temporary::create(|| Ok((path, ())))).transpose();
        Ok(Self { _own_file: own_file.map_err(failed)?.map(|(own, ())| own), _file: file })
    }
}

/// The file, and whether it had to be created.
fn open(path: &Path) -> io::Result<(File, bool)> {
    match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            Ok((File::options().write(true).open(path)?, false))
        }
        created => Ok((created?, true)),
    }
}

/// A run that ended between the opening and the locking has removed the file, whose lock then keeps
/// nobody out.
#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let both = file.metadata().ok().zip(path.metadata().ok());
    both.is_some_and(|(opened, named)| opened.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_still_at(_: &File, path: &Path) -> bool {
    path.exists()
}
