//! Progress, a time limit and a memory limit for a verb that does its work in its own process.
//!
//! A strategy cannot be interrupted, so a second thread watches the work. At a limit it says what
//! was under way and ends the process with status 2.

mod allocator;
mod progress;
mod threads;

use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::DecimalBytes;
use starbench_experiments::{parse_bytes, parse_duration};
use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::error::Result;
use crate::files::exit_now;
use crate::output::inform;
use crate::worker::memory::usable_bytes;
use progress::StepProgress;
use threads::no_threads;

pub use allocator::Allocator;

/// The exit status at any limit, which is that of bad input.
const REFUSED: u8 = 2;

/// How often the limits are checked. A build can fill some tens of megabytes in this time.
const CHECK_INTERVAL: Duration = Duration::from_millis(10);

#[derive(clap::Args, Clone, Copy, Default)]
pub(crate) struct LimitArgs {
    /// Give up after this long, as in 30s or 2m
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    timeout: Option<Duration>,

    /// Give up above this much memory, as in 4GB [default: 90% of the machine's or container's]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    memory_limit: Option<u64>,
}

struct Step {
    /// What is being done, as in "reading tracks.csv".
    activity: String,
    /// How to make the step take less time and memory.
    cure: &'static str,
}

/// Watches the work until it is dropped. Drop it before printing a result, so that a limit
/// cannot cut the result short.
pub(crate) struct Monitor {
    /// Sending none ends the thread.
    steps: Sender<Option<Step>>,
    thread: Option<JoinHandle<()>>,
}

impl Monitor {
    pub(crate) fn start(limits: LimitArgs) -> Result<Self> {
        let (began, (steps, received)) = (Instant::now(), mpsc::channel());
        let thread = thread::Builder::new().spawn(move || watch(limits, began, &received));
        Ok(Self { steps, thread: Some(thread.map_err(no_threads)?) })
    }

    /// Starts with the reading of `data`, for a verb that holds all of it in memory.
    pub(crate) fn start_reading(limits: LimitArgs, data: &Path) -> Result<Self> {
        let monitor = Self::start(limits)?;
        monitor.step_of_reading(data, "use fewer videos");
        Ok(monitor)
    }

    pub(crate) fn step_of_reading(&self, data: &Path, cure: &'static str) {
        self.step(format_args!("reading {}", data.display()), cure);
    }

    /// Says what is being done from now on, and what helps if that reaches a limit.
    pub(crate) fn step(&self, activity: impl ToString, cure: &'static str) {
        let activity = activity.to_string();
        refuse_when_out_of_memory(&activity, cure);
        // The thread listens until the monitor is dropped, so this cannot fail.
        let _ = self.steps.send(Some(Step { activity, cure }));
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        let _ = self.steps.send(None);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// From now on, memory or a thread that the system refuses ends the process with a message. It adds
/// no thread, and so suits a verb that times others.
pub(crate) fn refuse_at_system_limits(verb: &str) {
    refuse_when_out_of_memory(&format!("running `{verb}`"), "use less data");
    threads::exit_on_failure();
}

fn refuse_when_out_of_memory(activity: &str, cure: &str) {
    allocator::exit_on_failure(format!(
        "error: out of memory while {activity}: the system gives this process no more. \
         Raise its limit (`ulimit -v`), or {cure}\n"
    ));
}

fn watch(limits: LimitArgs, began: Instant, steps: &Receiver<Option<Step>>) {
    let Ok(Some(mut step)) = steps.recv() else { return };
    let (mut progress, mut system) = (StepProgress::new(), System::new());
    // The last tenth is a margin for what is filled between two checks.
    let most_memory = limits.memory_limit.or_else(|| usable_bytes().map(|bytes| bytes / 10 * 9));
    loop {
        match steps.recv_timeout(CHECK_INTERVAL) {
            Ok(Some(next)) => (step, progress) = (next, StepProgress::new()),
            Ok(None) | Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {}
        }
        let (Step { activity, cure }, resident) = (&step, resident_bytes(&mut system));
        let fault = match (limits.timeout, most_memory) {
            (Some(most), _) if began.elapsed() > most => {
                format!("timed out after {most:?} while {activity}. Raise --timeout")
            }
            (_, Some(most)) if resident > Some(most) => {
                let limit = match limits.memory_limit {
                    Some(_) => "Raise --memory-limit",
                    None => "That is most of what the machine or container has. Provide more",
                };
                let most = DecimalBytes(most);
                format!("out of memory while {activity}: it needs more than {most}. {limit}")
            }
            _ => {
                progress.show(activity, resident);
                continue;
            }
        };
        drop(progress);
        inform(format_args!("error: {fault}, or {cure}"));
        exit_now(REFUSED);
    }
}

fn resident_bytes(system: &mut System) -> Option<u64> {
    let pid = Pid::from_u32(std::process::id());
    let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, memory);
    system.process(pid).map(Process::memory)
}
