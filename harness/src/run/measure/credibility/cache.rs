//! Tells a cache of answers from a program that merely warms up.

use crate::run::store::RowKey;
use crate::worker::Worker;

/// Warm processor caches can make a short query several times faster, so it needs a wider margin.
pub(super) fn is_far_faster(repeat: f64, first: f64) -> bool {
    first > 20.0 * repeat || first > 5.0 * repeat && first - repeat > 1e-3
}

/// Asks a fresh `worker` each of the `suspects` three times in a row. Each comes with the time
/// that its first call took in the run.
///
/// A JIT compiler speeds up all queries alike as the calls go by. Only a cache is slow again for
/// each new query and fast at once for its repeats. A cache on disk is fast from the very start.
pub(crate) fn has_cache(worker: &mut Worker, suspects: &[(RowKey<'_>, f64)]) -> bool {
    let (mut in_memory, mut on_disk) = (true, true);
    for &(key, in_the_run) in suspects {
        let mut ask = || Some(worker.ask(&key.query.query, &key.strategy.search).ok()?.seconds);
        let (Some(first), Some(second), Some(third)) = (ask(), ask(), ask()) else { return false };
        in_memory &= is_far_faster(second.min(third), first);
        on_disk &= is_far_faster(4.0 * first, in_the_run);
    }
    in_memory || on_disk
}
