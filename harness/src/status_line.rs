//! Shows what is under way: redrawn in place on a terminal, and as occasional lines in a log.

use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::output::inform;

/// A log gets a line at least this often.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

/// A terminal is left clear when it is dropped.
pub(crate) struct StatusLine {
    bar: ProgressBar,
    logged: Instant,
}

impl StatusLine {
    /// Draws `bar` if standard error is a terminal. A hidden bar makes it log in any case.
    pub(crate) fn new(bar: ProgressBar) -> Self {
        Self { bar, logged: Instant::now() }
    }

    pub(crate) fn bar(&self) -> &ProgressBar {
        &self.bar
    }

    /// Shows `activity`, and returns whether it was logged. A log gets it only if it `is_news` or a
    /// line is due, and then with `figures`, which say what the bar would.
    pub(crate) fn show(&mut self, activity: &str, figures: &str, is_news: bool) -> bool {
        if !self.bar.is_hidden() {
            self.bar.set_message(activity.to_owned());
            self.bar.tick();
            return false;
        }
        let is_logged = is_news || self.logged.elapsed() > LOG_INTERVAL;
        if is_logged {
            inform(format_args!("{activity}{figures}"));
            self.logged = Instant::now();
        }
        is_logged
    }
}

impl Drop for StatusLine {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
