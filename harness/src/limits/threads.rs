//! Turns a thread that cannot start, as under `ulimit -v`, into an error message in place of a panic.

use std::fmt::Display;
use std::panic;
use std::sync::Mutex;

use crate::error::Error;
use crate::files::exit_now;
use crate::output::inform;

/// What the standard library, rayon, polars and tokio panic with. The last three start threads on
/// their first use, and offer no error to handle.
const PANICS: [&str; 6] = [
    "failed to spawn thread",
    "failed to allocate an alternative stack",
    "failed to set up alternative stack",
    "ThreadPoolBuildError",
    "could not spawn threads",
    "can't spawn worker thread",
];

pub(super) fn exit_on_failure() {
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let message = panic.payload_as_str().unwrap_or_default();
        if !PANICS.iter().any(|known| message.contains(known)) {
            return usual_hook(panic);
        }
        // The lock is held to the end, so that only one thread reports.
        static REPORTER: Mutex<()> = Mutex::new(());
        let _reporter = REPORTER.lock();
        let error = no_threads("the system refuses another");
        inform(format_args!("error: {error}"));
        exit_now(error.exit_status());
    }));
}

pub(super) fn no_threads(cause: impl Display) -> Error {
    Error::Unsuitable(format!(
        "cannot start a thread ({cause}); raise the limit on memory (`ulimit -v`) or on \
         processes, or set RAYON_NUM_THREADS=1"
    ))
}
