//! What can go wrong between a run directory and its report.

use std::io;
use std::path::{Path, PathBuf};

use crate::manifest::{FORMAT_VERSION, Shard};

/// Why a run could not be opened, compared or rendered.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// The list of directories was empty.
    #[error("no run directory was given")]
    NoRun,
    /// A directory holds no manifest.
    #[error("{} holds no manifest.json; give a directory that `starbench run` wrote", .0.display())]
    NotARun(PathBuf),
    /// A file of the run could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file of the report could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file or directory.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file of the run is not as `starbench run` writes it.
    #[error(
        "{}{} is damaged: {problem}; restore the file, or run again into a new directory",
        path.display(),
        line.map(|line| format!(", line {line},")).unwrap_or_default()
    )]
    Damaged {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1, if the fault has one.
        line: Option<usize>,
        /// What is wrong there.
        problem: String,
    },
    /// A later starbench wrote the run.
    #[error(
        "{} has format version {version}, and this starbench reads up to {FORMAT_VERSION}; upgrade starbench",
        path.display()
    )]
    NewerFormat {
        /// The manifest.
        path: PathBuf,
        /// The version that it states.
        version: u64,
    },
    /// Two directories are not parts of one run.
    #[error(
        "{} and {} are not shards of one run: their {difference} differ; report each alone, or use `starbench compare`",
        first.display(),
        second.display()
    )]
    DifferentRuns {
        /// One directory.
        first: PathBuf,
        /// The other.
        second: PathBuf,
        /// What differs, in words.
        difference: &'static str,
    },
    /// Two directories hold the same part of a run.
    #[error(
        "{} and {} both hold shard {}/{}; give each shard once",
        first.display(),
        second.display(),
        shard.index,
        shard.count
    )]
    RepeatedShard {
        /// One directory.
        first: PathBuf,
        /// The other.
        second: PathBuf,
        /// The part that both hold.
        shard: Shard,
    },
    /// Two runs cannot be shown as the old and the new version of one.
    #[error(
        "the two runs cannot be paired by query: {difference}; measure both with one experiment file and the same data, or report each alone"
    )]
    NotVersions {
        /// What keeps them apart, in words.
        difference: &'static str,
    },
    /// A time gate was asked for, but the two runs were not timed in the same way.
    #[error(
        "a time gate would mean nothing, because the {difference}; measure both runs in the same way, or compare without --max-slowdown"
    )]
    UnlikeTiming {
        /// What differs, in words.
        difference: String,
    },
    /// A strategy that was said to be unchanged is not in both runs.
    #[error(
        "{name} cannot be a control, because it is not a strategy of both runs; give --unchanged a name that both have"
    )]
    NoSuchControl {
        /// The name that was given.
        name: String,
    },
    /// A choice of a [`Presentation`](crate::Presentation) does not fit the run.
    #[error("cannot use the {choice}: {problem}")]
    BadPresentation {
        /// Which choice it is, in words.
        choice: &'static str,
        /// What is wrong with it, and the cure.
        problem: String,
    },
    /// A gate was asked for, but the runs hold nothing that it could fail on.
    #[error("the gate on {gate} has nothing to judge, because {reason}; leave that gate out")]
    NothingToJudge {
        /// What the gate limits.
        gate: String,
        /// What the runs lack.
        reason: String,
    },
    /// Several pairs of runs do not repeat one comparison.
    #[error(
        "the {side} run of pair {pair} has other data, settings or code than that of pair 1; give repeats of the same two runs, in the order OLD NEW OLD NEW"
    )]
    UnlikePairs {
        /// `old` or `new`.
        side: &'static str,
        /// The pair, counted from 1.
        pair: usize,
    },
    /// polars failed to group or join rows that were read without fault.
    #[error("cannot combine the run's rows: {problem}; this is a bug in starbench")]
    Combine {
        /// What polars said.
        problem: String,
    },
    /// A threshold of [`Gates`](crate::Gates) is negative or not a number.
    #[error("the threshold for {gate} is {value}; give a share of 0 or more, such as 0.05")]
    BadGate {
        /// What the threshold limits.
        gate: &'static str,
        /// Its value.
        value: f64,
    },
    /// A figure, table or page could not be made.
    #[error("cannot render {name}: {problem}")]
    Render {
        /// The figure, table or page.
        name: String,
        /// What the library that makes it said.
        problem: String,
    },
    /// A file that no report wrote has the name of one of this report's.
    #[error(
        "the report would write over {}, but starbench did not write it; use `starbench report` on the run once that file is moved, or with another --out",
        .0.display()
    )]
    UsersFile(PathBuf),
}

impl ReportError {
    pub(crate) fn damaged(path: &Path, line: Option<usize>, problem: impl ToString) -> Self {
        Self::Damaged { path: path.to_owned(), line, problem: problem.to_string() }
    }

    pub(crate) fn polars(error: polars::error::PolarsError) -> Self {
        Self::Combine { problem: error.to_string() }
    }

    pub(crate) fn render(name: &str, problem: impl ToString) -> Self {
        Self::Render { name: name.to_owned(), problem: problem.to_string() }
    }
}
