//! Measures time for limits, leaving out any in which this process was suspended.
//!
//! Ctrl-Z, a scheduler or a paused container can stop starbench for any length of time, and not
//! all of them send a signal. So a thread looks at the clock often, and a long gap between two
//! looks is taken for a suspension.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const LOOK_INTERVAL: Duration = Duration::from_millis(50);
/// Even a very busy machine does not keep a waking thread waiting this long.
const SHORTEST_SUSPENSION: Duration = Duration::from_millis(400);

static WATCH: LazyLock<Mutex<Watch>> = LazyLock::new(|| {
    thread::spawn(|| {
        loop {
            thread::sleep(LOOK_INTERVAL);
            look();
        }
    });
    Mutex::new(Watch { looked: Instant::now(), suspended: Duration::ZERO })
});

#[derive(Clone, Copy)]
struct Watch {
    looked: Instant,
    /// The length of all suspensions up to that look.
    suspended: Duration,
}

/// Every reader looks for itself, as it may wake from a suspension before the thread does.
fn look() -> Watch {
    let mut watch = WATCH.lock().unwrap_or_else(PoisonError::into_inner);
    let now = Instant::now();
    let gap = now - watch.looked;
    if gap >= SHORTEST_SUSPENSION {
        watch.suspended += gap;
    }
    watch.looked = now;
    *watch
}

#[derive(Clone, Copy)]
pub(crate) struct Stopwatch {
    start: Watch,
}

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self { start: look() }
    }

    /// The time since the start in which this process could run.
    pub(crate) fn elapsed(&self) -> Duration {
        let now = look();
        (now.looked - self.start.looked).saturating_sub(now.suspended - self.start.suspended)
    }

    pub(crate) fn was_suspended(&self) -> bool {
        look().suspended > self.start.suspended
    }
}
