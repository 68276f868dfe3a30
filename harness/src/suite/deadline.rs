//! A time limit that the work itself must ask about, since a thread cannot be stopped from outside.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::stopwatch::Stopwatch;

/// The moment at which an oracle or an illustration should give up.
pub(crate) struct Deadline {
    start: Instant,
    stopwatch: Stopwatch,
    limit: Duration,
    stopped_work: AtomicBool,
}

impl Deadline {
    pub(crate) fn after(limit: Duration) -> Self {
        Self {
            start: Instant::now(),
            stopwatch: Stopwatch::start(),
            limit,
            stopped_work: AtomicBool::new(false),
        }
    }

    /// Whether to give up. It reads the clock, so a hot loop should ask only now and then.
    pub(crate) fn is_past(&self) -> bool {
        // The plain clock is asked first because it takes no lock.
        let is_past = self.start.elapsed() >= self.limit && self.stopwatch.elapsed() >= self.limit;
        if is_past {
            self.stopped_work.store(true, Ordering::Relaxed);
        }
        is_past
    }

    /// Whether any work was told to give up. Work that ended late without asking is still whole.
    pub(crate) fn stopped_work(&self) -> bool {
        self.stopped_work.load(Ordering::Relaxed)
    }
}
