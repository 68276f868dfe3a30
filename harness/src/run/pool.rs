//! The workers that are alive, and the memory that they share.

use std::collections::{BTreeMap, HashMap};

use serde_json::value::RawValue;
use starbench_algorithms::Params;
use starbench_reports::manifest::{Manifest, Status};

use super::progress::Progress;
use super::rows::Rows;
use super::schedule::IndexId;
use super::stages::Stages;
use super::{Inputs, Job};
use crate::error::{Error, Result};
use crate::worker::{Answer, Built, Failure, Timed, Worker, memory};

/// Each worker holds four file descriptors, and by default macOS allows a process only 256.
const MOST_WORKERS: usize = if cfg!(target_os = "macos") { 48 } else { 128 };

type Build = Result<(Worker, Timed<Built>), Failure>;

pub(super) struct WorkerPool<'a> {
    job: &'a Job<'a>,
    inputs: &'a Inputs,
    manifest: &'a Manifest,
    progress: &'a Progress,
    pub(super) stages: Stages<'a>,
    workers: BTreeMap<IndexId, Worker>,
    /// Why an index could not be built. It is not tried again.
    failed: HashMap<IndexId, Failure>,
    /// The memory that each index is known to need at least.
    sizes: HashMap<IndexId, u64>,
}

impl<'a> WorkerPool<'a> {
    pub(super) fn new(
        job: &'a Job<'a>,
        inputs: &'a Inputs,
        manifest: &'a Manifest,
        progress: &'a Progress,
        stages: Stages<'a>,
    ) -> Self {
        let (workers, failed, sizes) = Default::default();
        Self { job, inputs, manifest, progress, stages, workers, failed, sizes }
    }

    /// Builds the index in a fresh worker, records that, and ends the worker.
    pub(super) fn time_build(&mut self, index: IndexId, rows: &mut Rows<'_>) -> Result<()> {
        let build = self.build(index, self.own_limit())?;
        self.record(index, &build, rows)
    }

    /// Starts the worker of `index` if it fits beside the others, and returns whether it did.
    /// An index that cannot be built takes no room, so it counts as started.
    pub(super) fn try_start(&mut self, index: IndexId, rows: &mut Rows<'_>) -> Result<bool> {
        Ok(self.is_started(index)
            || self.has_room_for(&[index]) && self.start_within(self.budget(), index, rows)?)
    }

    /// Whether all of `indexes` are likely to fit beside the workers that are alive.
    pub(super) fn has_room_for(&mut self, indexes: &[IndexId]) -> bool {
        let needed: u64 = indexes.iter().map(|&index| self.estimated_size(index)).sum();
        self.workers.is_empty()
            || self.workers.len() + indexes.len() <= MOST_WORKERS
                && self.resident_besides(None) + needed <= self.budget()
    }

    /// Ends every worker that is not wanted.
    pub(super) fn retain(&mut self, is_wanted: impl Fn(IndexId) -> bool) {
        self.workers.retain(|&index, _| is_wanted(index));
    }

    /// The worker of `index`, or why there is no index. A worker that was lost is replaced.
    pub(super) fn worker(
        &mut self,
        index: IndexId,
        rows: &mut Rows<'_>,
    ) -> Result<Result<&mut Worker, Failure>> {
        // The kernel may have killed an idle worker for the memory that another one took.
        self.workers.retain(|_, worker| !worker.was_killed_for_memory());
        while !self.is_started(index) && !self.start_within(all_workers_limit(), index, rows)? {
            self.workers.clear();
        }
        let room = all_workers_limit().saturating_sub(self.resident_besides(Some(index)));
        let limit = self.own_limit().min(room);
        Ok(match self.workers.get_mut(&index) {
            Some(worker) => {
                worker.set_memory_limit(Some(limit));
                Ok(worker)
            }
            None => {
                let Failure { status, note, .. } = &self.failed[&index];
                Err(Failure::new(*status, format!("no index: {note}")))
            }
        })
    }

    /// Ends the worker if `failure` calls for that. It returns whether the call deserves another
    /// try, because it ran out of memory that other workers held. Those are then ended too.
    pub(super) fn recover(&mut self, index: IndexId, failure: &Failure) -> bool {
        if failure.spares_worker() {
            return false;
        }
        let was_killed = self.workers.remove(&index).is_some_and(|mut w| w.was_killed_for_memory());
        let room = all_workers_limit().saturating_sub(self.resident_besides(None));
        let was_crowded = failure.status == Status::Memory
            && !self.workers.is_empty()
            && (was_killed || room < self.own_limit());
        if was_crowded {
            self.workers.clear();
        }
        was_crowded
    }

    /// Makes one call, outside any turn.
    pub(super) fn ask(
        &mut self,
        index: IndexId,
        (query, params): (&RawValue, &Params),
        rows: &mut Rows<'_>,
    ) -> Result<Result<Timed<Answer>, Failure>> {
        let reply = self.worker(index, rows)?.and_then(|worker| worker.ask(query, params));
        if reply.as_ref().is_err_and(|failure| !failure.spares_worker()) {
            self.workers.remove(&index);
        }
        Ok(reply)
    }

    /// A further worker for `index` that has seen no query, if one can be built.
    pub(super) fn fresh_worker(&mut self, index: IndexId) -> Result<Option<Worker>> {
        if !self.has_room_for(&[index]) {
            self.workers.clear();
        }
        Ok(self.build(index, self.own_limit())?.ok().map(|(worker, _)| worker))
    }

    fn is_started(&self, index: IndexId) -> bool {
        self.workers.contains_key(&index) || self.failed.contains_key(&index)
    }

    /// Builds in what the other workers leave of `shared` bytes. It returns `false`, and records
    /// nothing, if the build ran out of memory that it would have had alone.
    fn start_within(&mut self, shared: u64, index: IndexId, rows: &mut Rows<'_>) -> Result<bool> {
        let is_alone = self.workers.is_empty();
        let room =
            if is_alone { u64::MAX } else { shared.saturating_sub(self.resident_besides(None)) };
        let build = self.build(index, self.own_limit().min(room))?;
        if !is_alone && build.as_ref().is_err_and(|failure| failure.status == Status::Memory) {
            self.sizes.insert(index, self.own_limit().min(room) + 1);
            return Ok(false);
        }
        if rows.builds(self.job.stage(index), self.job.builder(index)).count == 0 {
            self.record(index, &build, rows)?;
        }
        match build {
            Ok((worker, _)) => drop(self.workers.insert(index, worker)),
            Err(failure) => drop(self.failed.insert(index, failure)),
        }
        Ok(true)
    }

    fn build(&mut self, index: IndexId, memory_limit: u64) -> Result<Build> {
        let (stage, strategy) = (self.job.stage(index), self.job.builder(index));
        let (name, dataset) = (&strategy.built_as, &stage.dataset);
        self.progress.doing(format!("Building {name} on {dataset} at {}", stage.settings));
        let launch = &self.inputs.launches[&strategy.family];
        let folder = self.stages.data_folder(index.stage, launch.is_outside())?;
        let config = self.stages.prepared(index.stage)?.config_json()?;
        let mut worker = Worker::spawn(launch, self.job.limits())?;
        worker.set_memory_limit(Some(memory_limit));
        let version = match worker.greet() {
            Ok(version) => version,
            Err(failure) => return Ok(Err(failure)),
        };
        let recorded = &self.manifest.strategies[index.build].version;
        if !recorded.is_empty() && version != *recorded {
            return Err(Error::Conflict(format!(
                "{name} changed from version {recorded} to {version} while it was being measured; \
                 restore it to resume, or start a new run"
            )));
        }
        let built = worker.build(&folder, &config, &strategy.build);
        if let Some(peak) = built.as_ref().ok().and_then(|built| built.peak_memory_bytes) {
            self.sizes.insert(index, peak);
        }
        Ok(built.map(|built| (worker, built)))
    }

    fn record(&mut self, index: IndexId, build: &Build, rows: &mut Rows<'_>) -> Result<()> {
        if let Err(failure) = build {
            self.failed.insert(index, failure.clone());
        }
        let prepared = self.stages.prepared(index.stage)?;
        let built = build.as_ref().map(|(_, built)| built);
        rows.add_build(self.job.stage(index), &*prepared, self.job.builder(index), built)
    }

    /// A guess that only saves building in vain, since the limit is enforced during each build.
    fn estimated_size(&self, index: IndexId) -> u64 {
        let largest = |is_alike: &dyn Fn(&IndexId) -> bool| {
            self.sizes.iter().filter(|(other, _)| is_alike(other)).map(|(_, &size)| size).max()
        };
        let alike = [largest(&|o| o.build == index.build), largest(&|o| o.stage == index.stage)];
        self.sizes.get(&index).copied().or(alike.into_iter().flatten().min()).unwrap_or(0)
    }

    fn resident_besides(&mut self, index: Option<IndexId>) -> u64 {
        let others = self.workers.iter_mut().filter(|(other, _)| Some(**other) != index);
        others.map(|(_, worker)| worker.resident_bytes()).sum()
    }

    /// The most that one worker may use.
    fn own_limit(&self) -> u64 {
        self.job.experiment.memory_limit.unwrap_or(u64::MAX).min(all_workers_limit())
    }

    /// The most that the indexes may hold together. By default it leaves a third of the workers'
    /// share free for the query that is running.
    fn budget(&self) -> u64 {
        let is_set = self.job.experiment.memory_limit.is_some();
        if is_set { self.own_limit() } else { all_workers_limit() / 3 * 2 }
    }
}

fn all_workers_limit() -> u64 {
    memory::for_workers().unwrap_or(u64::MAX / 2)
}
