//! Tells the user which files count as each outside program's code, and which seem to be left out.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use starbench_experiments::StrategySpec;

use crate::error::{Error, Result};
use crate::output::table;
use crate::worker::Launch;

/// A larger file is no script, and is not searched for the names of others.
const LONGEST_SCRIPT_BYTES: u64 = 1 << 20;

pub(super) struct ProgramCode<'a> {
    strategy: &'a StrategySpec,
    /// Where the program starts. Like the files, it is a path with no links in it.
    folder: PathBuf,
    files: BTreeSet<PathBuf>,
    /// Whether the one file is a program that was looked up on `PATH`.
    is_only_installed: bool,
}

impl<'a> ProgramCode<'a> {
    /// The code of each outside program, once for all its variants.
    pub(super) fn of_all(suite: &'static str, strategies: &'a [StrategySpec]) -> Result<Vec<Self>> {
        let mut families = HashSet::new();
        let mut programs = Vec::new();
        for strategy in strategies {
            if strategy.command.is_some() && families.insert(&strategy.family) {
                let folder = &strategy.folder;
                let folder = folder.canonicalize().map_err(Error::io("find", folder))?;
                let launch = Launch::new(suite, strategy)?;
                let files = launch.code_files().map(Path::to_owned).collect();
                let is_only_installed = launch.is_only_installed();
                programs.push(Self { strategy, folder, files, is_only_installed });
            }
        }
        Ok(programs)
    }

    /// A warning about files that the program seems to use, but whose edits would go unnoticed.
    /// This guess never keeps a run from resuming, and a `code` key ends it.
    pub(super) fn warning(&self) -> Option<String> {
        if self.strategy.code.is_some() {
            return None;
        }
        let mut left_out = self.files_in_command();
        left_out.extend(self.files.iter().flat_map(|script| mentioned_neighbours(script)));
        left_out.retain(|path| !self.files.iter().any(|file| file.starts_with(path)));
        if left_out.is_empty() {
            return self.launcher().map(|launcher| {
                format!(
                    "{} has no code file but `{launcher}`, so an edit to what that runs would pass \
                     for the same code. List the files that count under `code:` in its entry.",
                    self.strategy.family
                )
            });
        }
        let names: Vec<_> = left_out.iter().map(|path| self.short_name(path)).collect();
        Some(format!(
            "{} seems to use {}, where an edit would pass for the same code. List the files that \
             count under `code:` in its entry.",
            self.strategy.family,
            names.join(", ")
        ))
    }

    pub(super) fn family(&self) -> &str {
        &self.strategy.family
    }

    /// The program, if it is all the code that was found, is installed and is told what to run.
    fn launcher(&self) -> Option<&str> {
        let (program, arguments) = self.strategy.command.as_ref()?.split_first()?;
        (self.is_only_installed && !arguments.is_empty()).then_some(program)
    }

    /// Such a file may hold settings, unless it is a log.
    fn files_in_command(&self) -> BTreeSet<PathBuf> {
        let arguments = self.strategy.command.iter().flatten().skip(1);
        let words = arguments.flat_map(|argument| argument.split('='));
        let paths = words.filter_map(|word| self.folder.join(word).canonicalize().ok());
        paths.filter(|path| path.is_file() && path.extension().is_none_or(|e| e != "log")).collect()
    }

    fn short_name(&self, path: &Path) -> String {
        path.strip_prefix(&self.folder).unwrap_or(path).display().to_string()
    }
}

/// A row for each file, for `--dry-run`.
pub(super) fn describe(programs: &[ProgramCode<'_>]) -> String {
    let mut rows = Vec::new();
    for program in programs {
        let mut files: Vec<_> = program.files.iter().map(|file| program.short_name(file)).collect();
        if files.is_empty() {
            files.push("no file was found".to_owned());
        }
        rows.extend(files.into_iter().map(|file| [format!("  {}", program.strategy.family), file]));
    }
    format!("Code of outside programs, which `code:` in an entry replaces\n{}", table(&rows))
}

/// The scripts of the same language beside `script`, and folders of them, that it names.
fn mentioned_neighbours(script: &Path) -> Vec<PathBuf> {
    let is_short = script.metadata().is_ok_and(|file| file.len() <= LONGEST_SCRIPT_BYTES);
    let (Some(folder), Some(ending), true) = (script.parent(), script.extension(), is_short) else {
        return Vec::new();
    };
    let text = fs::read_to_string(script).unwrap_or_default();
    let imported = imports_in_version(&text);
    let mentioned: HashSet<&str> = words(&text).filter(|word| !imported.contains(word)).collect();
    let is_mentioned = |path: &PathBuf| {
        let stem = path.file_stem().and_then(|stem| stem.to_str());
        stem.is_some_and(|stem| mentioned.contains(stem))
    };
    let is_script = |path: &Path| path.extension() == Some(ending);
    let holds_code = |path: &PathBuf| is_script(path) || entries(path).any(|file| is_script(&file));
    entries(folder).filter(is_mentioned).filter(holds_code).collect()
}

/// The `starbench` package hashes what a script has imported at its start into the version.
fn imports_in_version(text: &str) -> HashSet<&str> {
    let is_import = |line: &&str| line.starts_with("import ") || line.starts_with("from ");
    let imported: HashSet<&str> = text.lines().filter(is_import).flat_map(words).collect();
    if imported.contains("starbench") { imported } else { HashSet::new() }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && !"_-".contains(c))
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
