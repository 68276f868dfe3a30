//! Claims a run directory, so that results are never mixed or overwritten in silence.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use starbench_reports::manifest::{
    BUILDS_FILE, FORMAT_VERSION, MANIFEST_FILE, MEASUREMENTS_FILE, Manifest, Shard,
};

use crate::error::{Error, Result};

const LOCK_FILE: &str = ".lock";
const SCRATCH_FOLDER: &str = ".scratch";
/// Marks a directory that holds only copies, which a later merge may replace.
pub(super) const MERGED_MARK: &str = ".merged";
/// The manifest is removed last, so that an interruption never leaves rows under another one.
const RUN_FILES: [&str; 5] =
    [MEASUREMENTS_FILE, BUILDS_FILE, "report.html", "report.md", MANIFEST_FILE];

pub(crate) struct Destination {
    pub(crate) path: Option<PathBuf>,
    pub(crate) overwrite: bool,
}

/// A run directory that no other process can write to while this value lives.
pub(crate) struct RunDirectory {
    path: PathBuf,
    /// The system releases the lock however the process ends.
    _lock: File,
}

impl RunDirectory {
    /// Takes a directory that is free or holds the same run, and stores `manifest` in it.
    pub(super) fn claim(destination: &Destination, manifest: &mut Manifest) -> Result<Self> {
        let mut copy = 1;
        loop {
            let path = destination.path.clone().unwrap_or_else(|| default_path(manifest, copy));
            let directory = Self::lock(path)?;
            // Among default directories, only the one that holds this very run is discarded.
            if destination.overwrite
                && (destination.path.is_some() || directory.obstacle(manifest)?.is_none())
            {
                directory.discard()?;
            }
            match directory.obstacle(manifest)? {
                None => {
                    if let Some(resumed) = read_manifest(&directory.path)? {
                        manifest.started = resumed.started;
                    }
                    directory.remove(MERGED_MARK)?;
                    directory.store(manifest)?;
                    return Ok(directory);
                }
                Some(_) if destination.path.is_none() => copy += 1,
                Some(obstacle) => {
                    return Err(Error::Conflict(format!(
                        "{} holds {obstacle}; choose another --out, or discard it with --overwrite",
                        directory.path.display()
                    )));
                }
            }
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Where workers find their data. It is absolute, as outside programs run in another folder.
    pub(super) fn scratch(&self) -> Result<PathBuf> {
        let path = self.path.join(SCRATCH_FOLDER);
        self.remove(SCRATCH_FOLDER)?;
        fs::create_dir(&path).and_then(|()| path.canonicalize()).map_err(Error::io("create", &path))
    }

    pub(super) fn lock(path: PathBuf) -> Result<Self> {
        fs::create_dir_all(&path).map_err(Error::io("create", &path))?;
        let lock = File::create(path.join(LOCK_FILE)).map_err(Error::io("write to", &path))?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { path, _lock: lock }),
            Err(TryLockError::Error(error)) => Err(Error::io("lock", &path)(error)),
            Err(TryLockError::WouldBlock) => Err(Error::Conflict(format!(
                "another run is using {}; wait for it or choose another --out",
                path.display()
            ))),
        }
    }

    /// Whether there is any file that a run or its report would replace.
    pub(super) fn has_results(&self) -> bool {
        RUN_FILES.iter().any(|file| self.path.join(file).exists())
    }

    /// What keeps `new` from going on here.
    fn obstacle(&self, new: &Manifest) -> Result<Option<&'static str>> {
        let Some(old) = read_manifest(&self.path)? else {
            return Ok(self.has_results().then_some("results with no manifest"));
        };
        let data = |m: &Manifest| m.datasets.iter().map(|d| d.hash.clone()).collect::<Vec<_>>();
        let other_run = old.fingerprint != new.fingerprint;
        let obstacles = [
            (other_run && data(&old) != data(new), "a run on other data"),
            (other_run && old.harness != new.harness, "a run by another build of starbench"),
            (other_run && old.strategies != new.strategies, "a run of other strategies or code"),
            (other_run, "a run with other settings or queries"),
            (old.shard != new.shard, "another shard"),
            (old.machine.cpu != new.machine.cpu, "a run from another kind of processor"),
        ];
        Ok(obstacles.into_iter().find_map(|(applies, text)| applies.then_some(text)))
    }

    /// Figures and tables stay until the next report replaces them, as users keep theirs there too.
    fn discard(&self) -> Result<()> {
        RUN_FILES.iter().try_for_each(|name| self.remove(name))
    }

    fn remove(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        match if path.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) } {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed.map_err(Error::io("remove", &path)),
        }
    }

    pub(super) fn store(&self, manifest: &Manifest) -> Result<()> {
        self.replace(MANIFEST_FILE, &serde_json::to_vec_pretty(manifest).map_err(Error::internal)?)
    }

    /// Writes a file whole or not at all.
    pub(super) fn replace(&self, name: &str, content: &[u8]) -> Result<()> {
        let (draft, path) = (self.scratch()?.join(name), self.path.join(name));
        File::create(&draft)
            .and_then(|mut file| file.write_all(content).and_then(|()| file.sync_all()))
            .and_then(|()| fs::rename(&draft, &path))
            .map_err(Error::io("write", &path))
    }
}

impl Drop for RunDirectory {
    fn drop(&mut self) {
        // What cannot be removed now is removed by the next run here.
        let _ = self.remove(SCRATCH_FOLDER);
    }
}

fn default_path(manifest: &Manifest, copy: u32) -> PathBuf {
    let mut name = manifest.name.replace(|c: char| !c.is_alphanumeric() && c != '_', "-");
    if let Shard { index, count: count @ 2.. } = manifest.shard {
        name += &format!("-shard-{index}-of-{count}");
    }
    Path::new("runs").join(if copy == 1 { name } else { format!("{name}-{copy}") })
}

/// The manifest in `folder`, if it has one.
pub(super) fn read_manifest(folder: &Path) -> Result<Option<Manifest>> {
    #[derive(Deserialize)]
    struct Version {
        format_version: u32,
    }
    let path = folder.join(MANIFEST_FILE);
    if !path.exists() {
        return Ok(None);
    }
    let bytes = fs::read(&path).map_err(Error::io("read", &path))?;
    let damaged = |error: serde_json::Error| Error::Damaged {
        what: path.display().to_string(),
        fault: error.to_string(),
        cure: "restore it, or use another directory",
    };
    let Version { format_version } = serde_json::from_slice(&bytes).map_err(damaged)?;
    if format_version > FORMAT_VERSION {
        return Err(Error::NewerFormat { path, version: format_version });
    }
    serde_json::from_slice(&bytes).map_err(damaged)
}
