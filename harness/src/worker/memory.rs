//! How much memory there is to share, and what the kernel does when it runs out.

use std::fs;
use std::sync::OnceLock;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The memory of the whole machine.
pub(crate) fn installed_bytes() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    Some(system.total_memory()).filter(|&bytes| bytes > 0)
}

/// The memory that this process and its children may use together: the machine's, or less in a
/// control group such as Docker's or Slurm's.
pub(crate) fn usable_bytes() -> Option<u64> {
    static USABLE: OnceLock<Option<u64>> = OnceLock::new();
    *USABLE.get_or_init(|| {
        let mut system = System::new();
        system.refresh_memory();
        let own = sysinfo::get_current_pid().ok();
        let processes = ProcessesToUpdate::Some(own.as_slice());
        system.refresh_processes_specifics(processes, true, ProcessRefreshKind::nothing());
        // A Slurm job is a group below the root. A container sees its own group as the root.
        let own_group = own.and_then(|pid| system.process(pid)?.cgroup_limits());
        let groups = own_group.into_iter().chain(system.cgroup_limits());
        groups.map(|group| group.total_memory).chain(installed_bytes()).min()
    })
}

/// What all workers together may use. The rest is left to the harness and the system.
pub(crate) fn for_workers() -> Option<u64> {
    usable_bytes().map(|bytes| bytes / 4 * 3)
}

/// How many processes Linux has killed for memory since it started, in any control group.
pub(super) fn kernel_kills() -> Option<u64> {
    let counters = fs::read_to_string("/proc/vmstat").ok()?;
    counters.lines().find_map(|line| line.strip_prefix("oom_kill ")?.parse().ok())
}

/// Asks Linux to kill this worker before the harness, so that running out of memory costs a row.
pub(super) fn offer_to_kernel(worker: u32) {
    if cfg!(target_os = "linux") {
        let _ = fs::write(format!("/proc/{worker}/oom_score_adj"), "1000");
    }
}
