//! Every strategy runs in a process of its own, so that a fault costs one row.

pub(crate) mod memory;
pub(crate) mod transport;

mod affinity;
mod client;
mod group;
mod interpreter;
mod language;
mod launch;
mod process;
mod protocol;
mod reply;
mod server;
mod sources;
mod timer;
mod usage;

pub(crate) use affinity::Core;
pub(crate) use client::{Limits, Worker};
pub(crate) use language::language_of;
pub(crate) use launch::{Launch, own_executable};
pub(crate) use protocol::{Answer, Built, Identity, read_json};
pub(crate) use reply::{Failure, Timed};
pub(crate) use server::{serve, snapshot_bytes, write_snapshot};
pub(crate) use sources::{executable, is_path};
