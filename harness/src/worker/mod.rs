//! Every strategy runs in a process of its own, so that a fault costs one row.

mod client;
mod launch;
mod memory;
mod process;
mod protocol;
mod server;
mod timer;

pub(crate) use client::{Failure, Limits, Timed, Worker};
pub(crate) use launch::Launch;
pub(crate) use memory::installed_bytes;
pub(crate) use protocol::{Answer, Built};
pub(crate) use server::{serve, write_snapshot};
