//! Files and folders that must not outlast the process, even if it ends without unwinding.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, io, mem, thread};

use super::{TEMPORARY_PREFIX, signals};

/// Every temporary path that exists. Each is created under this lock, so none can be missed.
static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file or folder that is removed when this value is dropped or the process is ended.
pub(crate) struct Temporary {
    path: PathBuf,
}

impl Temporary {
    /// Takes charge of the path that `create` makes and returns, and passes its other result on.
    pub(crate) fn create<T>(
        create: impl FnOnce() -> io::Result<(PathBuf, T)>,
    ) -> io::Result<(Self, T)> {
        signals::catch()?;
        let mut live = live();
        live.reserve(1);
        let (path, made) = create()?;
        live.push(path.clone());
        Ok((Self { path }, made))
    }

    /// A new, empty folder in `parent`. Its path is absolute.
    pub(crate) fn folder_in(parent: &Path) -> io::Result<Self> {
        let create = || {
            let folder = tempfile::Builder::new().prefix(TEMPORARY_PREFIX).tempdir_in(parent)?;
            Ok((folder.keep(), ()))
        };
        Self::create(create).map(|(folder, ())| folder)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut live = live();
        remove(&self.path);
        live.retain(|path| *path != self.path);
    }
}

fn live() -> MutexGuard<'static, Vec<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove(path: &Path) {
    // Another thread may still be adding files to a folder, which makes an attempt fail.
    for _ in 0..3 {
        let _ = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
        if !path.exists() {
            return;
        }
    }
}

/// Removes every temporary path, and keeps the lock so that no other can be made.
pub(super) fn remove_all_for_good() {
    // The lock's holder may be a thread that ran out of memory, and so the wait has an end.
    for _ in 0..1000 {
        if let Ok(live) = LIVE.try_lock() {
            live.iter().rev().for_each(|path| remove(path));
            return mem::forget(live);
        }
        thread::sleep(Duration::from_millis(2));
    }
}

/// Removes every temporary path and ends the process. It runs no exit handlers, which are not safe
/// while other threads are at work.
pub(crate) fn exit_now(status: u8) -> ! {
    remove_all_for_good();
    signal_hook::low_level::exit(status.into())
}
