//! A bar with the time remaining on a terminal, and occasional lines in a log.
//!
//! A thread of its own does the showing, so that a long step is never silent.

use std::collections::HashMap;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::status_line::StatusLine;

const TICK: Duration = Duration::from_millis(200);
/// An activity that takes this long is logged at once, unless one like it was logged lately.
const LONG_ACTIVITY: Duration = Duration::from_millis(500);
const LATELY: Duration = Duration::from_secs(60);

pub(super) struct Progress {
    state: Arc<Mutex<State>>,
    /// The thread ends when the sender is dropped.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

struct State {
    activity: String,
    activity_began: Instant,
    /// Its bar is hidden and has no length until the number of steps is known.
    status: StatusLine,
    done: u64,
    /// When an activity was last logged, by its first word.
    logged_by_kind: HashMap<String, Instant>,
}

impl Progress {
    pub(super) fn new() -> Self {
        let state = Arc::new(Mutex::new(State {
            activity: String::new(),
            activity_began: Instant::now(),
            status: StatusLine::new(ProgressBar::hidden()),
            done: 0,
            logged_by_kind: HashMap::new(),
        }));
        let (shared, (stop, stopped)) = (Arc::clone(&state), mpsc::channel());
        let ticker = thread::spawn(move || {
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                lock(&shared).show();
            }
        });
        Self { state, ticker: Some((stop, ticker)) }
    }

    /// Names what is being done from now on, such as `Building prop`.
    pub(super) fn doing(&self, activity: String) {
        let mut state = lock(&self.state);
        (state.activity, state.activity_began) = (activity, Instant::now());
    }

    pub(super) fn start(&self, steps: u64) {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {prefix} {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        lock(&self.state).status = StatusLine::new(ProgressBar::new(steps).with_style(style));
    }

    /// Removes the bar, for work whose amount is not known.
    pub(super) fn stop(&self) {
        lock(&self.state).status = StatusLine::new(ProgressBar::hidden());
    }

    pub(super) fn advance(&self, steps: u64) {
        lock(&self.state).done += steps;
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    fn show(&mut self) {
        let Some((kind, _)) = self.activity.split_once(' ') else { return };
        let mut figures = String::new();
        if let Some((percent, left)) = self.remaining() {
            self.status.bar().set_position(self.done);
            self.status.bar().set_prefix(format!("about {left} left"));
            figures = format!(" ({percent}%, about {left} left)");
        }
        let is_news = self.activity_began.elapsed() > LONG_ACTIVITY
            && self.logged_by_kind.get(kind).is_none_or(|logged| logged.elapsed() > LATELY);
        if self.status.show(&self.activity, &figures, is_news) {
            self.logged_by_kind.insert(kind.to_owned(), Instant::now());
        }
    }

    /// The percentage done and the time left. Steps differ in cost a thousandfold, so the estimate
    /// uses the mean of all steps so far, and not of the latest.
    fn remaining(&self) -> Option<(u64, HumanDuration)> {
        let bar = Some(self.status.bar()).filter(|_| self.done > 0)?;
        let all = bar.length()?.max(self.done);
        let left = bar.elapsed().mul_f64((all - self.done) as f64 / self.done as f64);
        Some((100 * self.done / all, HumanDuration(left)))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, ticker)) = self.ticker.take() {
            drop(stop);
            let _ = ticker.join();
        }
    }
}
