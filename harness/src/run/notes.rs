//! What measuring found that no row holds. A resumed run keeps these notes.

use starbench_reports::manifest::Status;

use crate::worker::Failure;

const SPLIT: &str = "Not all settings fitted in memory together";
const WARM_UP_FAILURE: &str = "A warm-up query";
const NO_WARM_UP: &str = "There was no other query to warm up on";
const EARLIER_CRASHES: &str = "Crashes of an earlier attempt were measured again";

pub(super) fn is_from_measuring(note: &str) -> bool {
    [SPLIT, WARM_UP_FAILURE, NO_WARM_UP, EARLIER_CRASHES]
        .iter()
        .any(|start| note.starts_with(start))
}

pub(super) fn split(dataset: &str) -> String {
    format!(
        "{SPLIT} on {dataset}, so its trends are less certain than they could be. More memory, or \
         a higher memory_limit, would prevent that."
    )
}

pub(super) fn failure_in_warm_up(strategy: &str, dataset: &str, failure: &Failure) -> String {
    // The note may end with a whole backtrace, whose last line says the most.
    let reason = failure.note.lines().last().unwrap_or_default().trim_end_matches('.');
    let verb = if failure.status == Status::Crash { "crashed" } else { "stopped" };
    format!("{WARM_UP_FAILURE} {verb} {strategy} on {dataset}, and was not asked again: {reason}.")
}

pub(super) fn slow_first_call(strategy: &str, dataset: &str) -> String {
    format!(
        "{NO_WARM_UP}, and the first call of {strategy} on {dataset} took far longer than a second \
         one. It may compile code or keep a cache; a second query would tell which."
    )
}

pub(super) fn earlier_crashes(strategy: &str, rows: usize) -> String {
    let noun = if rows == 1 { "row" } else { "rows" };
    format!("{EARLIER_CRASHES}: {rows} {noun} of {strategy}.")
}
