//! A bar with the time remaining on a terminal, and occasional lines in a log.
//!
//! A thread of its own does the showing, so that a long step is never silent.

use std::collections::HashMap;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::output::inform;

const TICK: Duration = Duration::from_millis(200);
/// A log gets a line at least this often.
const LOG_INTERVAL: Duration = Duration::from_secs(15);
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
    /// There is none until the number of steps is known.
    bar: Option<ProgressBar>,
    done: u64,
    logged: Instant,
    /// When an activity was last logged, by its first word.
    logged_by_kind: HashMap<String, Instant>,
}

impl Progress {
    pub(super) fn new() -> Self {
        let state = Arc::new(Mutex::new(State {
            activity: String::new(),
            activity_began: Instant::now(),
            bar: None,
            done: 0,
            logged: Instant::now(),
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
        lock(&self.state).bar = Some(ProgressBar::new(steps).with_style(style));
    }

    /// Removes the bar, for work whose amount is not known.
    pub(super) fn stop(&self) {
        lock(&self.state).bar.take().iter().for_each(ProgressBar::finish_and_clear);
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
        let remaining = self.remaining();
        if let Some(bar) = self.bar.as_ref().filter(|bar| !bar.is_hidden()) {
            bar.set_position(self.done);
            bar.set_prefix(
                remaining.map(|(_, left)| format!("about {left} left")).unwrap_or_default(),
            );
            bar.set_message(self.activity.clone());
            return;
        }
        let Some((kind, _)) = self.activity.split_once(' ') else { return };
        let is_news = self.activity_began.elapsed() > LONG_ACTIVITY
            && self.logged_by_kind.get(kind).is_none_or(|logged| logged.elapsed() > LATELY);
        if is_news || self.logged.elapsed() > LOG_INTERVAL {
            let status =
                remaining.map(|(percent, left)| format!(" ({percent}%, about {left} left)"));
            inform(format_args!("{}{}", self.activity, status.unwrap_or_default()));
            self.logged = Instant::now();
            self.logged_by_kind.insert(kind.to_owned(), self.logged);
        }
    }

    /// The percentage done and the time left. Steps differ in cost a thousandfold, so the estimate
    /// uses the mean of all steps so far, and not of the latest.
    fn remaining(&self) -> Option<(u64, HumanDuration)> {
        let bar = self.bar.as_ref().filter(|_| self.done > 0)?;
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
        self.stop();
    }
}
