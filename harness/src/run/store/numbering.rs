//! Numbers for rounds and processes that no other shard, and no earlier attempt, has used.

use starbench_reports::manifest::Shard;

/// Counts in steps of the number of shards, each shard from a start of its own.
pub(crate) struct Numbering {
    next: u64,
    step: u64,
}

impl Numbering {
    /// The numbers of `shard` that follow the `highest` one in its rows.
    pub(super) fn after(highest: Option<u64>, shard: Shard) -> Self {
        let step = u64::from(shard.count);
        let first = u64::from(shard.index) - 1;
        Self { next: highest.map_or(first, |highest| highest.saturating_add(step)), step }
    }

    pub(crate) fn take(&mut self) -> u64 {
        let taken = self.next;
        self.next = taken.saturating_add(self.step);
        taken
    }
}
