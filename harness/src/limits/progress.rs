//! Shows that a long step is under way, with its time and its memory.

use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, ProgressBar};

use crate::status_line::StatusLine;

/// A step that ends sooner than this shows nothing.
const QUIET_START: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

pub(super) struct StepProgress {
    began: Instant,
    /// How long after `began` something is next shown.
    due: Duration,
    status: Option<StatusLine>,
}

impl StepProgress {
    pub(super) fn new() -> Self {
        Self { began: Instant::now(), due: QUIET_START, status: None }
    }

    pub(super) fn show(&mut self, activity: &str, resident_bytes: Option<u64>) {
        let elapsed = self.began.elapsed();
        if elapsed < self.due {
            return;
        }
        let mut line = format!("Still {activity}: {} s so far", elapsed.as_secs());
        line.extend(resident_bytes.map(|bytes| format!(", {} in memory", DecimalBytes(bytes))));
        let is_first = self.status.is_none();
        let status = self.status.get_or_insert_with(|| StatusLine::new(ProgressBar::new_spinner()));
        status.show(&line, "", is_first);
        self.due = elapsed + TICK;
    }
}
