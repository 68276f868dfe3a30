//! Exact figures from the kernel's own accounts.

use std::collections::HashMap;
use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Scheduled;

/// How the threads are named on which Java, .NET and V8 compile code and collect garbage. They run
/// beside a strategy that itself uses one thread.
const RUNTIME_THREADS: [&str; 8] =
    ["C1 Compiler", "C2 Compiler", "JVMCI", "GC Thread", "G1 ", ".NET Tiered", ".NET BGC", "V8"];

/// Older versions of Node.js leave V8's threads unnamed. They start right after the main one.
const NODE_RUNTIME_THREADS: RangeInclusive<usize> = 1..=5;

pub(crate) struct Usage {
    root: u32,
    /// The clock ticks of each runtime thread seen so far. Those that have ended are kept, because
    /// their time stays in the total of their process.
    runtime_ticks: HashMap<PathBuf, u64>,
}

impl Usage {
    pub(crate) fn of(root: u32) -> Self {
        Self { root, runtime_ticks: HashMap::new() }
    }

    /// The sum of each process's highest resident memory since [`reset_peak`](Self::reset_peak).
    pub(crate) fn peak_bytes(&mut self) -> Option<u64> {
        self.sum_of_status("VmHWM:")
    }

    pub(crate) fn resident_bytes(&mut self) -> Option<u64> {
        self.sum_of_status("VmRSS:")
    }

    /// Makes the peak start again from what is resident now, where the kernel allows that.
    pub(crate) fn reset_peak(&mut self) {
        for pid in process_tree(self.root) {
            let _ = fs::write(format!("/proc/{pid}/clear_refs"), "5");
        }
    }

    /// The processor time so far, with that of ended children and without that of runtime threads.
    pub(crate) fn cpu_time(&mut self) -> Duration {
        let mut ticks = 0;
        for pid in process_tree(self.root) {
            let times = read_times(Path::new(&format!("/proc/{pid}")));
            ticks += times.map_or(0, |times| times.own + times.ended_children);
            for (position, thread) in threads(pid).enumerate() {
                let is_runtime = |times: &Times| {
                    let name = times.name.trim_start_matches("node-");
                    RUNTIME_THREADS.iter().any(|prefix| name.starts_with(prefix))
                        || name == "node" && NODE_RUNTIME_THREADS.contains(&position)
                };
                if let Some(times) = read_times(&thread).filter(is_runtime) {
                    self.runtime_ticks.insert(thread, times.own);
                }
            }
        }
        let ticks = ticks.saturating_sub(self.runtime_ticks.values().sum());
        Duration::from_secs_f64(ticks as f64 / rustix::param::clock_ticks_per_second() as f64)
    }

    /// The sums over the living threads so far, unless the kernel keeps none.
    pub(crate) fn scheduled(&self) -> Option<Scheduled> {
        let threads = process_tree(self.root).into_iter().flat_map(threads);
        let add = |a: Scheduled, b: Scheduled| Scheduled {
            ran: a.ran + b.ran,
            waited: a.waited + b.waited,
        };
        threads.filter_map(|thread| scheduled(&thread)).reduce(add)
    }

    fn sum_of_status(&self, field: &str) -> Option<u64> {
        let kilobytes = |pid| {
            let status = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
            let value = status.lines().find_map(|line| line.strip_prefix(field))?;
            value.split_whitespace().next()?.parse::<u64>().ok()
        };
        let sum = process_tree(self.root).into_iter().filter_map(kilobytes).reduce(|a, b| a + b);
        sum.map(|kilobytes| kilobytes * 1024)
    }
}

/// How long the calling thread has waited for a processor so far.
pub(crate) fn own_thread_waited() -> Duration {
    scheduled(Path::new("/proc/thread-self")).unwrap_or_default().waited
}

/// `root` and its descendants.
pub(crate) fn process_tree(root: u32) -> Vec<u32> {
    let mut tree = vec![root];
    let mut visited = 0;
    while let Some(&pid) = tree.get(visited) {
        for thread in threads(pid) {
            let children = fs::read_to_string(thread.join("children")).unwrap_or_default();
            tree.extend(children.split_whitespace().filter_map(|pid| pid.parse::<u32>().ok()));
        }
        visited += 1;
    }
    tree
}

fn threads(pid: u32) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten().map(|t| t.path())
}

/// `schedstat` holds the nanoseconds spent running, then those spent waiting to run.
fn scheduled(thread: &Path) -> Option<Scheduled> {
    let text = fs::read_to_string(thread.join("schedstat")).ok()?;
    let mut times = text.split(' ').map(|nanos| nanos.parse().ok().map(Duration::from_nanos));
    Some(Scheduled { ran: times.next()??, waited: times.next()?? })
}

/// Processor time in clock ticks.
struct Times {
    name: String,
    own: u64,
    ended_children: u64,
}

/// `stat` holds the name in brackets, and from the twelfth field after it the user and system time
/// of the task itself and of its ended children.
fn read_times(task: &Path) -> Option<Times> {
    let stat = fs::read_to_string(task.join("stat")).ok()?;
    let (name, rest) = stat.split_once('(')?.1.rsplit_once(')')?;
    let mut fields = rest.split_whitespace().skip(11).map(|field| field.parse::<u64>().ok());
    let mut sum_of_two = || Some(fields.next()?? + fields.next()??);
    Some(Times { name: name.to_owned(), own: sum_of_two()?, ended_children: sum_of_two()? })
}
