//! How to start the worker of one strategy, and always the same code.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use starbench_experiments::StrategySpec;

use super::process::Process;
use crate::digest;
use crate::error::{Error, Result};

pub(crate) struct Launch {
    pub(super) suite: &'static str,
    program: PathBuf,
    arguments: Vec<String>,
    /// Where an outside program runs.
    folder: Option<PathBuf>,
    /// The files that the command names, as they were at first.
    files: Vec<(PathBuf, Stamp)>,
}

type Stamp = (u64, Option<SystemTime>);

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.len(), metadata.modified().ok()))
}

impl Launch {
    pub(crate) fn new(suite: &'static str, strategy: &StrategySpec) -> Result<Self> {
        let Some([program, arguments @ ..]) = strategy.command.as_deref() else {
            let program =
                std::env::current_exe().map_err(Error::io("find", Path::new("starbench")))?;
            let arguments = ["worker", suite, &strategy.name].map(str::to_owned).to_vec();
            let files = Vec::from_iter(stamp(&program).map(|stamp| (program.clone(), stamp)));
            return Ok(Self { suite, program, arguments, folder: None, files });
        };
        let folder =
            std::path::absolute(&strategy.folder).map_err(Error::io("find", &strategy.folder))?;
        let is_path = Path::new(program).components().count() > 1;
        let program = if is_path { folder.join(program) } else { program.into() };
        let words = arguments.iter().map(Path::new).chain([program.as_path()]);
        let paths = words.map(|word| folder.join(word));
        let files = paths.filter_map(|path| stamp(&path).map(|stamp| (path, stamp))).collect();
        Ok(Self { suite, program, arguments: arguments.to_vec(), folder: Some(folder), files })
    }

    pub(crate) fn is_outside(&self) -> bool {
        self.folder.is_some()
    }

    /// For an outside program, a hash of the files that its command names.
    pub(crate) fn code_hash(&self) -> Result<Option<String>> {
        if !self.is_outside() {
            return Ok(None);
        }
        let hashes = self.files.iter().map(|(path, _)| digest::of_file(path));
        digest::of_value(&hashes.collect::<Result<Vec<_>>>()?).map(Some)
    }

    pub(super) fn spawn(&self) -> Result<Process> {
        if let Some((path, _)) = self.files.iter().find(|(path, old)| stamp(path) != Some(*old)) {
            return Err(Error::Conflict(format!(
                "{} changed while it was being measured; restore it to resume, or start a new run",
                path.display()
            )));
        }
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        Process::spawn(command).map_err(Error::io("start", &self.program))
    }
}
