//! Why a command could not do its work, and how a command that did ends.

use std::io;
use std::path::{Path, PathBuf};

use starbench_experiments::unknown_name;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Each message names the place of the fault and its cure.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// The command line asks for something that cannot be done.
    #[error("{0}")]
    Usage(String),
    #[error("{}", unknown_name(kind, given, known))]
    UnknownName { kind: &'static str, given: String, known: Vec<String> },
    /// A file or folder that the user named holds something invalid.
    #[error("{place}: {fault}")]
    Input { place: String, fault: String },
    /// The settings and the data are each valid, but do not suit each other.
    #[error("{0}")]
    Unsuitable(String),
    /// Something that starbench stored can no longer be read.
    #[error("{what} is damaged ({fault}); {cure}")]
    Damaged { what: String, fault: String, cure: &'static str },
    #[error("{} has format {version}; upgrade starbench", path.display())]
    NewerFormat { path: PathBuf, version: u32 },
    /// Going on would overwrite stored results, or mix them with others.
    #[error("{0}")]
    Conflict(String),
    #[error(
        "{flag} would write over {}, but starbench did not write it as {kind}; give {flag} another name",
        path.display()
    )]
    NotOurs { flag: &'static str, kind: &'static str, path: PathBuf },
    #[error(transparent)]
    Refused(#[from] starbench_algorithms::Refusal),
    /// A registered strategy answered a verb with something that is not in the data.
    #[error("the strategy returned {0}")]
    ImpossibleAnswer(&'static str),
    /// A fault of starbench itself, which no input should be able to cause.
    #[error("{0}. This is a fault in starbench, not in your input; please report it")]
    Internal(String),
    #[error("dataset {name}: {source}")]
    InDataset { name: String, source: Box<Error> },
    #[error("cannot {action} {}: {source}{}", path.display(), cure(source))]
    Io { action: &'static str, path: PathBuf, source: io::Error },
    #[error(transparent)]
    Read(#[from] starbench_datasets::ReadError),
    #[error(transparent)]
    Yaml(#[from] starbench_experiments::YamlError),
    #[error(transparent)]
    Plan(#[from] starbench_experiments::PlanTooLarge),
    #[error(transparent)]
    Report(#[from] starbench_reports::ReportError),
}

fn cure(error: &io::Error) -> &'static str {
    use io::ErrorKind::{FileTooLarge, NotFound, PermissionDenied, QuotaExceeded, StorageFull};
    match error.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => "; free some space and repeat the command",
        NotFound => "; check the path",
        PermissionDenied => "; check the permissions",
        _ => "",
    }
}

impl Error {
    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Self::InDataset { source, .. } => source.exit_status(),
            Self::ImpossibleAnswer(_) => 1,
            Self::Internal(_) => 3,
            _ => 2,
        }
    }

    pub(crate) fn unknown(
        kind: &'static str,
        given: &str,
        known: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        let known = known.into_iter().map(|name| name.to_string()).collect();
        Self::UnknownName { kind, given: given.to_owned(), known }
    }

    pub(crate) fn input(place: impl ToString, fault: impl ToString) -> Self {
        Self::Input { place: place.to_string(), fault: fault.to_string() }
    }

    /// For `datasets` that are not what they were when the stored `run` was measured.
    pub(crate) fn other_data(run: &Path, datasets: &[&str]) -> Self {
        Self::Unsuitable(format!(
            "the data of {} differs from what {} measured; restore it, or say where the original \
             is with --data",
            datasets.join(", "),
            run.display()
        ))
    }

    pub(crate) fn usage(fault: impl ToString) -> Self {
        Self::Usage(fault.to_string())
    }

    pub(crate) fn unsuitable(fault: impl ToString) -> Self {
        Self::Unsuitable(fault.to_string())
    }

    pub(crate) fn internal(fault: impl ToString) -> Self {
        Self::Internal(fault.to_string())
    }

    /// For `map_err` on an attempt to `action` the file at `path`.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { action, path: path.to_owned(), source }
    }
}

/// How a command that did its work ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Success,
    /// A wrong answer, a crash or a regression: exit status 1.
    FailedCheck,
}

impl Outcome {
    pub(crate) fn passed_if(passed: bool) -> Self {
        if passed { Self::Success } else { Self::FailedCheck }
    }
}
