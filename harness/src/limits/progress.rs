//! Shows that a long step is under way: a spinner on a terminal, and occasional lines in a log.

use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, ProgressBar};

use crate::output::inform;

/// A step that ends sooner than this shows nothing.
const QUIET_START: Duration = Duration::from_secs(1);
const TERMINAL_INTERVAL: Duration = Duration::from_millis(100);
const LOG_INTERVAL: Duration = Duration::from_secs(10);

pub(super) struct StepProgress {
    began: Instant,
    /// How long after `began` something is next shown.
    due: Duration,
    spinner: Option<ProgressBar>,
}

impl StepProgress {
    pub(super) fn new() -> Self {
        Self { began: Instant::now(), due: QUIET_START, spinner: None }
    }

    pub(super) fn show(&mut self, activity: &str, resident_bytes: Option<u64>) {
        let elapsed = self.began.elapsed();
        if elapsed < self.due {
            return;
        }
        let mut line = format!("Still {activity}: {} s so far", elapsed.as_secs());
        line.extend(resident_bytes.map(|bytes| format!(", {} in memory", DecimalBytes(bytes))));
        let spinner = self.spinner.get_or_insert_with(ProgressBar::new_spinner);
        if spinner.is_hidden() {
            inform(line);
            self.due = elapsed + LOG_INTERVAL;
        } else {
            spinner.set_message(line);
            spinner.tick();
            self.due = elapsed + TERMINAL_INTERVAL;
        }
    }
}

impl Drop for StepProgress {
    fn drop(&mut self) {
        self.spinner.iter().for_each(ProgressBar::finish_and_clear);
    }
}
