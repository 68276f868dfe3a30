//! The memory and processor time of a worker and its descendants.
//!
//! Linux is read through `/proc`, because `sysinfo` offers neither the peak of memory nor the time
//! spent waiting for a processor, and must list every process to find the children of one.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(any(test, not(target_os = "linux")))]
mod sampled;

#[cfg(target_os = "linux")]
pub(super) use linux::{Usage, own_thread_waited, process_tree};
#[cfg(not(target_os = "linux"))]
pub(super) use sampled::{Usage, own_thread_waited, process_tree};
