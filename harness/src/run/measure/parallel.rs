//! Builds indexes again on all cores. Only the first build of an index is timed, so the later ones
//! need not have the machine to themselves.

use std::path::PathBuf;

use rayon::prelude::*;
use serde_json::value::RawValue;
use starbench_algorithms::Params;

use crate::run::schedule::IndexId;
use crate::worker::{Launch, Limits, Worker};

/// All that it takes to start a worker and build its index.
pub(super) struct Rebuild<'a> {
    pub(super) index: IndexId,
    pub(super) launch: &'a Launch,
    pub(super) limits: Limits,
    pub(super) data: PathBuf,
    pub(super) config: Box<RawValue>,
    pub(super) params: &'a Params,
}

/// The workers that were built. One that fails is left out, to be tried again alone.
pub(super) fn build_all(rebuilds: &[Rebuild<'_>]) -> Vec<(IndexId, Worker)> {
    let build = |rebuild: &Rebuild<'_>| {
        let mut worker = Worker::spawn(rebuild.launch, rebuild.limits).ok()?;
        worker.greet().ok()?;
        worker.build(&rebuild.data, &rebuild.config, rebuild.params).ok()?;
        Some((rebuild.index, worker))
    };
    rebuilds.par_iter().with_max_len(1).filter_map(build).collect()
}
