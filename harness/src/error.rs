//! Why a command could not do its work, and how a command that did ends.

use std::io;
use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Bad usage or input: exit status 2.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// The text names the place and the cure.
    #[error("{0}")]
    Invalid(String),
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
    /// For `map_err` on a library error whose message needs nothing added.
    pub(crate) fn invalid(error: impl ToString) -> Self {
        Self::Invalid(error.to_string())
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
