//! Describes the program and the machine that measure.

use std::{env, thread};

use starbench_algorithms::star::simd_level;
use starbench_reports::manifest::{Harness, Machine};
use sysinfo::{CpuRefreshKind, System};

use crate::digest;
use crate::error::{Error, Result};
use crate::worker::{memory, own_executable};

pub(super) fn harness() -> Result<Harness> {
    Ok(Harness {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        code: digest::of_file(&own_executable()?)?,
        compiler: env!("STARBENCH_COMPILER").to_owned(),
        profile: env!("STARBENCH_PROFILE").to_owned(),
    })
}

/// It is an error if `STARBENCH_SIMD` names a level that does not run here.
pub(super) fn machine() -> Result<Machine> {
    let mut system = System::new();
    system.refresh_cpu_list(CpuRefreshKind::nothing());
    let names = system.cpus().first().into_iter().flat_map(|cpu| [cpu.brand(), cpu.vendor_id()]);
    Ok(Machine {
        system: format!("{} {}", env::consts::OS, env::consts::ARCH),
        cpu: names.map(str::trim).find(|name| !name.is_empty()).map(str::to_owned),
        cores: thread::available_parallelism().map_or(1, usize::from),
        memory_bytes: memory::installed_bytes(),
        simd: Some(simd_level().map_err(Error::usage)?.to_string()),
    })
}

/// Whether two machines have the same kind of processor. Where it has no name, the number of
/// cores is the only evidence.
pub(super) fn is_same_kind(a: &Machine, b: &Machine) -> bool {
    a.system == b.system && a.cpu == b.cpu && (a.cpu.is_some() || a.cores == b.cores)
}
