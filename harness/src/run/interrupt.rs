//! Ends a run from outside its own work: on Ctrl-C, or when a step that cannot be stopped is late.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, thread};

use crate::error::{Error, Result};
use crate::files::{exit_now, signals};
use crate::output::inform;
use crate::shell;
use crate::stopwatch::Stopwatch;

const POLL: Duration = Duration::from_millis(50);

static RUN_DIRECTORY: OnceLock<PathBuf> = OnceLock::new();

/// From now on, Ctrl-C and a scheduler's request to end say how to resume before they take effect.
pub(super) fn explain_signals() -> Result<()> {
    signals::explain_with(resume_hint).map_err(Error::unsuitable)
}

pub(super) fn set_run_directory(path: &Path) {
    RUN_DIRECTORY.get_or_init(|| path.to_owned());
}

fn resume_hint() -> String {
    let Some(path) = RUN_DIRECTORY.get() else {
        return "\nInterrupted before anything was measured. The same command starts or resumes \
                the run."
            .to_owned();
    };
    let mut words = env::args_os().map(|word| word.to_string_lossy().into_owned());
    let program = shell::program(&words.next().unwrap_or_default());
    // With --overwrite the command would discard the rows that it is meant to resume.
    let arguments = shell::joined(words.filter(|word| word != "--overwrite"));
    format!(
        "\nInterrupted. The rows so far are in {}. To resume, run:\n  {program} {arguments}",
        path.display()
    )
}

/// Does `work`, and ends the process with `error` if that takes longer than `limit`. It is only for
/// steps before the first write, where ending at any moment loses nothing.
pub(super) fn exit_after<T>(limit: Duration, error: &Error, work: impl FnOnce() -> T) -> T {
    let (message, status) = (format!("error: {error}"), error.exit_status());
    let (finished, outcome) = mpsc::channel::<()>();
    thread::spawn(move || {
        let stopwatch = Stopwatch::start();
        while outcome.recv_timeout(limit.min(POLL)) == Err(RecvTimeoutError::Timeout) {
            if stopwatch.elapsed() >= limit {
                inform(message);
                exit_now(status);
            }
        }
    });
    let result = work();
    drop(finished);
    result
}
