//! Which strategies are the same in two runs, so that they can measure the machine's drift.

use super::warnings::unlike_timing;
use super::{Run, Sample};
use crate::ReportError;
use crate::manifest::{MetricKind, StrategyInfo};

/// Refuses a name that is no strategy of both runs.
pub(super) fn check_names(old: &Run, new: &Run, unchanged: &[String]) -> Result<(), ReportError> {
    let has = |run: &Run, name| run.manifest.strategies.iter().any(|info| is_named(info, name));
    match unchanged.iter().find(|name| !has(old, name) || !has(new, name)) {
        Some(name) => Err(ReportError::NoSuchControl { name: name.clone() }),
        None => Ok(()),
    }
}

fn is_named(strategy: &StrategyInfo, name: &String) -> bool {
    strategy.name == *name || strategy.family == *name
}

/// Whether the user says, or the two manifests show, that the strategy `name` is unchanged.
pub(super) fn is_unchanged(old: &Run, new: &Run, name: &str, unchanged: &[String]) -> bool {
    let info = |run: &Run| Some(run.manifest.strategies[run.strategy(name)?].clone());
    let (Some(before), Some(after)) = (info(old), info(new)) else { return false };
    // A registered strategy has no hash of its own, because its code is in the executable.
    let has_same_code =
        after.code.is_some() || old.manifest.harness.code == new.manifest.harness.code;
    let is_declared = unchanged.iter().any(|name| is_named(&after, name));
    // Another method or SIMD level is no drift: it changes each strategy in a way of its own.
    unlike_timing(old, new).is_empty() && (is_declared || (before == after && has_same_code))
}

/// Whether two versions in a joined run counted the same work on every query that both answered.
/// Other counts prove a change that the hashes missed.
pub(super) fn does_same_work(joined: &Run, old: usize, new: usize) -> bool {
    let agree = |before: &Sample, after: &Sample| {
        let mut counters = joined.columns_of(MetricKind::Counter);
        before.other_counters == after.other_counters
            && counters.all(|counter| before.reading(counter) == after.reading(counter))
    };
    let mut queries = joined.all_points().into_iter().flat_map(|point| joined.queries(point));
    queries.all(|(_, samples)| match (&samples[old], &samples[new]) {
        (Some(before), Some(after)) if before.status == after.status => agree(before, after),
        _ => true,
    })
}
