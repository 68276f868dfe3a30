//! Memory as Linux tells it in `/proc`. Elsewhere every figure is `None`.

use std::fs;

pub(crate) fn installed_bytes() -> Option<u64> {
    kilobyte_field(&fs::read_to_string("/proc/meminfo").ok()?, "MemTotal:")
}

/// The sum of the highest resident memory of `root` and each of its descendants.
pub(super) fn peak_bytes(root: u32) -> Option<u64> {
    let peak =
        |pid| kilobyte_field(&fs::read_to_string(format!("/proc/{pid}/status")).ok()?, "VmHWM:");
    family(root).into_iter().filter_map(peak).reduce(|a, b| a + b)
}

/// Makes the peak start again from what is resident now, where the kernel allows that.
pub(super) fn reset_peak(root: u32) {
    for pid in family(root) {
        let _ = fs::write(format!("/proc/{pid}/clear_refs"), "5");
    }
}

/// `root` and its descendants.
pub(super) fn family(root: u32) -> Vec<u32> {
    let mut family = vec![root];
    let mut visited = 0;
    while let Some(pid) = family.get(visited) {
        for thread in fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten() {
            let children = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            family.extend(children.split_whitespace().filter_map(|pid| pid.parse::<u32>().ok()));
        }
        visited += 1;
    }
    family
}

fn kilobyte_field(text: &str, name: &str) -> Option<u64> {
    let value = text.lines().find_map(|line| line.strip_prefix(name))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}
