//! What measuring found that no row holds. A resumed run keeps these notes.

const SPLIT: &str = "Not all settings fitted in memory together";
const WARM_UP_CRASH: &str = "A warm-up query crashed";
const EARLIER_CRASHES: &str = "Crashes of an earlier attempt were measured again";

pub(super) fn is_from_measuring(note: &str) -> bool {
    [SPLIT, WARM_UP_CRASH, EARLIER_CRASHES].iter().any(|start| note.starts_with(start))
}

pub(super) fn split(dataset: &str) -> String {
    format!(
        "{SPLIT} on {dataset}, so its trends are less certain than they could be. More memory, or \
         a higher memory_limit, would prevent that."
    )
}

pub(super) fn crash_in_warm_up(strategy: &str, dataset: &str, reason: &str) -> String {
    // The reason may end with a whole backtrace, whose last line says the most.
    let reason = reason.lines().last().unwrap_or_default().trim_end_matches('.');
    format!("{WARM_UP_CRASH} {strategy} on {dataset}, which then went without: {reason}.")
}

pub(super) fn earlier_crashes(strategy: &str, rows: usize) -> String {
    let noun = if rows == 1 { "row" } else { "rows" };
    format!("{EARLIER_CRASHES}: {rows} {noun} of {strategy}.")
}
