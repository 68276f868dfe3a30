//! Claims a run directory, so that results are never mixed or overwritten in silence.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use starbench_reports::manifest::{BUILDS_FILE, MANIFEST_FILE, MEASUREMENTS_FILE, Manifest, Shard};
use starbench_reports::{EarlierReport, ReportError};

use super::lock::Lock;
use super::ownership::users_file;
use crate::error::{Error, Result};
use crate::files::{self, Temporary};
use crate::output::inform;
use crate::run::machine;
use crate::suite::answer_files;

/// The name is fixed, so that the next run removes what a killed one left.
const SCRATCH_FOLDER: &str = ".starbench-scratch";
/// Marks a directory that holds only copies, which a later merge may replace.
const MERGED_MARK: &str = ".merged";
const MERGED_TEXT: &str = "`starbench report` wrote only copies here, and may replace them.\n";
const OTHER_STRATEGIES: &str = "a run of other strategies or code";
/// The manifest is removed last, so that an interruption never leaves rows under another one.
const RUN_FILES: [&str; 5] =
    [MEASUREMENTS_FILE, BUILDS_FILE, "report.html", "report.md", MANIFEST_FILE];

pub(crate) struct Destination {
    pub(crate) path: Option<PathBuf>,
    pub(crate) overwrite: bool,
    /// Whether to keep the stored rows of outside programs without asking those programs again.
    pub(crate) assume_same_code: bool,
}

/// What a directory holds that keeps it from being used.
struct Obstacle {
    content: String,
    cure: &'static str,
}

/// A run directory that no other run writes to while this value lives, if it can be locked.
pub(crate) struct RunDirectory {
    path: PathBuf,
    scratch: OnceLock<Temporary>,
    // Fields are dropped in order, so the next run cannot begin while the scratch folder goes.
    _lock: Lock,
}

impl RunDirectory {
    /// Takes a directory that is free or holds the same run. For one that seems to hold it,
    /// `changed_reply` may still find a strategy that no longer does what its rows say.
    pub(crate) fn claim(
        destination: &Destination,
        manifest: &Manifest,
        changed_reply: impl Fn(&Self) -> Result<Option<String>>,
    ) -> Result<Self> {
        let mut name = manifest.name.clone();
        if let Shard { index, count: count @ 2.. } = manifest.shard {
            name += &format!("-shard-{index}-of-{count}");
        }
        Self::first_free(destination.path.as_deref(), &name, |directory| {
            // Among default directories, only the one that holds this very run is discarded.
            if destination.overwrite
                && (destination.path.is_some() || directory.obstacle(manifest)?.is_none())
            {
                directory.discard(manifest)?;
            }
            if let Some(obstacle) = directory.obstacle(manifest)? {
                let cure = match obstacle {
                    OTHER_STRATEGIES => {
                        "choose another --out, or discard it with --overwrite. --dry-run lists \
                         the files that count as code, and `code:` in an entry changes that list"
                    }
                    _ => "choose another --out, or discard it with --overwrite",
                };
                return Ok(Some(Obstacle { content: obstacle.to_owned(), cure }));
            }
            if directory.has_results()
                && !destination.assume_same_code
                && let Some(change) = changed_reply(directory)?
            {
                let cure = "choose another --out, or discard it with --overwrite. If the code is \
                            the same, pass --assume-same-code. If not, list the file that changed \
                            under `code:`";
                let content = format!("a run of other code: {change}");
                return Ok(Some(Obstacle { content, cure }));
            }
            if has_merged_mark(&directory.path) {
                directory.remove(MERGED_MARK)?;
            }
            Ok(None)
        })
    }

    /// Takes a directory that is free or holds only copies. A default directory is taken only if
    /// those are copies of the same run.
    pub(super) fn claim_for_merge(out: Option<&Path>, run: &Manifest) -> Result<Self> {
        Self::claim_for_copies(out, &format!("{}-merged", run.name), |stored| {
            out.is_some() || stored.fingerprint == run.fingerprint
        })
    }

    /// Takes a directory that is free or holds only such a report: one without rows of its own.
    pub(crate) fn claim_for_report(out: &Path) -> Result<Self> {
        Self::claim_for_copies(Some(out), "", |_| false)
    }

    /// Whether `path` was written by a merge, and so may be added to.
    pub(crate) fn is_merged(path: &Path) -> bool {
        // The mark is hidden, and so is easily lost when a directory is copied.
        has_merged_mark(path) || Manifest::read(path).is_ok_and(|m| !m.merged.is_empty())
    }

    fn claim_for_copies(
        out: Option<&Path>,
        default_name: &str,
        may_replace: impl Fn(&Manifest) -> bool,
    ) -> Result<Self> {
        Self::first_free(out, default_name, |directory| {
            let is_free = !directory.has_results()
                || Self::is_merged(&directory.path)
                    && directory.manifest()?.is_none_or(|stored| may_replace(&stored));
            if !is_free {
                let content = "results of its own".to_owned();
                return Ok(Some(Obstacle { content, cure: "choose another --out" }));
            }
            if !directory.path.join(MERGED_MARK).exists() {
                directory.replace(MERGED_MARK, MERGED_TEXT.as_bytes())?;
            }
            Ok(None)
        })
    }

    /// Locks `chosen`, or else the first of `runs/NAME`, `runs/NAME-2` and so on that has no
    /// `obstacle`, and no file of a user's under a name that a run needs.
    fn first_free(
        chosen: Option<&Path>,
        name: &str,
        obstacle: impl Fn(&Self) -> Result<Option<Obstacle>>,
    ) -> Result<Self> {
        let name = name.replace(|c: char| !c.is_alphanumeric() && c != '_', "-");
        let (mut copy, mut last_obstacle) = (1, None);
        loop {
            let numbered = if copy == 1 { name.clone() } else { format!("{name}-{copy}") };
            let path = chosen.map_or_else(|| Path::new("runs").join(numbered), Path::to_owned);
            let directory = Self::lock(path)?;
            let path = directory.path.display();
            let found = match users_file(&directory.path)? {
                Some(name) => Some(Obstacle {
                    content: format!("a {name} that starbench did not write"),
                    cure: "move that file, or choose another --out",
                }),
                None => obstacle(&directory)?,
            };
            match found {
                None => {
                    last_obstacle.inspect(|reason| inform(format_args!("Using {path}: {reason}")));
                    return Ok(directory);
                }
                Some(Obstacle { content, .. }) if chosen.is_none() => {
                    last_obstacle = Some(format!("{path} holds {content}"));
                    copy += 1;
                }
                Some(Obstacle { content, cure }) => {
                    return Err(Error::Conflict(format!("{path} holds {content}; {cure}")));
                }
            }
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn manifest(&self) -> Result<Option<Manifest>> {
        stored_manifest(&self.path)
    }

    /// An empty folder for the data of workers. It is absolute, as outside programs run elsewhere.
    pub(crate) fn scratch(&self) -> Result<PathBuf> {
        let path = self.path.join(SCRATCH_FOLDER);
        let create = || {
            let path = std::path::absolute(&path)?;
            if path.exists() {
                fs::remove_dir_all(&path)?;
            }
            if self.scratch.get().is_none() {
                let (folder, ()) = Temporary::create(|| Ok((path.clone(), ())))?;
                self.scratch.get_or_init(|| folder);
            }
            fs::create_dir(&path).map(|()| path)
        };
        create().map_err(Error::io("create", &path))
    }

    fn lock(path: PathBuf) -> Result<Self> {
        fs::create_dir_all(&path).map_err(Error::io("create", &path))?;
        Ok(Self { _lock: Lock::take(&path)?, scratch: OnceLock::new(), path })
    }

    /// Whether there is any file that a run or its report would replace.
    fn has_results(&self) -> bool {
        RUN_FILES.iter().any(|file| self.path.join(file).exists())
    }

    /// What keeps `new` from going on here.
    fn obstacle(&self, new: &Manifest) -> Result<Option<&'static str>> {
        let Some(old) = self.manifest()? else {
            return Ok(self.has_results().then_some("results with no manifest"));
        };
        let data = |m: &Manifest| m.datasets.iter().map(|d| d.hash.clone()).collect::<Vec<_>>();
        let other_run = old.fingerprint != new.fingerprint;
        let obstacles = [
            (other_run && data(&old) != data(new), "a run on other data"),
            (other_run && old.harness != new.harness, "a run by another build of starbench"),
            (other_run && old.strategies != new.strategies, OTHER_STRATEGIES),
            (other_run, "a run with other settings or queries"),
            (old.shard != new.shard, "another shard"),
            (
                !machine::is_same_kind(&old.machine, &new.machine),
                "a run from another kind of processor",
            ),
            (old.machine.simd != new.machine.simd, "a run at another STARBENCH_SIMD level"),
        ];
        Ok(obstacles.into_iter().find_map(|(applies, text)| applies.then_some(text)))
    }

    /// Removes the run and its report, and leaves what users keep beside them.
    fn discard(&self, new: &Manifest) -> Result<()> {
        if self.has_results() {
            // Without a manifest that can be read, answers where `new` puts its own must still go.
            self.remove_answers(self.manifest().ok().flatten().as_ref().unwrap_or(new))?;
        }
        let report = EarlierReport::in_directory(&self.path).files();
        report.iter().try_for_each(|name| self.remove(name))?;
        RUN_FILES.iter().try_for_each(|name| self.remove(name))
    }

    /// Removes the files in which `run` stored its answers, and the folders that this empties.
    pub(super) fn remove_answers(&self, run: &Manifest) -> Result<()> {
        for name in answer_files::of_run(run).iter().filter(|name| self.path.join(name).is_file()) {
            self.remove(name)?;
            for folder in name.ancestors().skip(1).filter(|folder| *folder != Path::new("")) {
                let _ = fs::remove_dir(self.path.join(folder));
            }
        }
        Ok(())
    }

    fn remove(&self, name: impl AsRef<Path>) -> Result<()> {
        let path = self.path.join(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed.map_err(Error::io("remove", &path)),
        }
    }

    pub(crate) fn store(&self, manifest: &Manifest) -> Result<()> {
        self.replace(MANIFEST_FILE, &serde_json::to_vec_pretty(manifest).map_err(Error::internal)?)
    }

    /// Writes a file whole or not at all.
    pub(super) fn replace(&self, name: impl AsRef<Path>, content: &[u8]) -> Result<()> {
        let path = self.path.join(name);
        fs::create_dir_all(files::folder_of(&path))
            .and_then(|()| files::replace(&path, content))
            .map_err(Error::io("write", &path))
    }
}

/// Earlier releases left the mark empty.
fn has_merged_mark(folder: &Path) -> bool {
    let mark = folder.join(MERGED_MARK);
    mark.is_file() && files::start_of(&mark).is_ok_and(|text| MERGED_TEXT.starts_with(text.trim()))
}

/// The manifest in `folder`, if it has one.
pub(crate) fn stored_manifest(folder: &Path) -> Result<Option<Manifest>> {
    match Manifest::read(folder) {
        Err(ReportError::NotARun(_)) => Ok(None),
        read => Ok(Some(read?)),
    }
}
