//! A bar with the time remaining on a terminal, and occasional lines in a log.

use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::output::inform;

const LOG_INTERVAL: Duration = Duration::from_secs(15);

pub(super) struct Progress {
    bar: ProgressBar,
    logged: Instant,
}

impl Progress {
    pub(super) fn new(steps: usize) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {prefix} {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        Self { bar: ProgressBar::new(steps as u64).with_style(style), logged: Instant::now() }
    }

    pub(super) fn working_on(&self, what: String) {
        self.bar.set_message(what);
    }

    /// Steps differ in cost a thousandfold, so the estimate uses the mean of all, not the latest.
    pub(super) fn advance(&mut self) {
        self.bar.inc(1);
        let (done, all) = (self.bar.position(), self.bar.length().unwrap_or_default());
        let left = HumanDuration(
            self.bar.elapsed().mul_f64(all.saturating_sub(done) as f64 / done as f64),
        );
        self.bar.set_prefix(format!("about {left} left"));
        if self.bar.is_hidden() && self.logged.elapsed() > LOG_INTERVAL {
            inform(format_args!(
                "{done} of {all} steps, about {left} left: {}",
                self.bar.message()
            ));
            self.logged = Instant::now();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
