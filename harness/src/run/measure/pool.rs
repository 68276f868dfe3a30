//! The workers that are alive, and the memory that they share.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde_json::value::RawValue;
use starbench_algorithms::Params;
use starbench_reports::manifest::Status;

use super::Context;
use super::parallel::{self, Rebuild};
use super::stages::Stages;
use crate::error::{Error, Result};
use crate::run::Job;
use crate::run::schedule::IndexId;
use crate::run::store::{Numbering, Rows};
use crate::stopwatch::Stopwatch;
use crate::worker::{Answer, Built, Failure, Limits, Timed, Worker, memory};

/// Each worker holds four file descriptors, and by default macOS allows a process only 256.
const MOST_WORKERS: usize = if cfg!(target_os = "macos") { 48 } else { 128 };

type Build = Result<(Worker, Timed<Built>), Failure>;

/// A worker with its index built.
pub(super) struct Running {
    pub(super) worker: Worker,
    /// The value of the `process` column.
    pub(super) number: u64,
}

pub(super) struct WorkerPool<'a> {
    context: Context<'a>,
    job: &'a Job<'a>,
    pub(super) stages: Stages<'a>,
    workers: BTreeMap<IndexId, Running>,
    numbers: Numbering,
    /// Why an index could not be built. It is not tried again.
    failed: HashMap<IndexId, Failure>,
    /// The memory that each index is known to need at least.
    sizes: HashMap<IndexId, u64>,
    slow_to_build: HashSet<IndexId>,
    built_before: HashSet<IndexId>,
    /// The builds for queries that [`store_builds`](Self::store_builds) has yet to see.
    unstored: Vec<(IndexId, Result<Timed<Built>, Failure>)>,
}

impl<'a> WorkerPool<'a> {
    pub(super) fn new(context: Context<'a>, numbers: Numbering) -> Result<Self> {
        let Context { job, inputs, directory, .. } = context;
        Ok(Self {
            context,
            job,
            stages: Stages::new(job, inputs, directory.scratch()?),
            workers: BTreeMap::new(),
            numbers,
            failed: HashMap::new(),
            sizes: HashMap::new(),
            slow_to_build: HashSet::new(),
            built_before: HashSet::new(),
            unstored: Vec::new(),
        })
    }

    /// Builds the index in a fresh worker, stores a row for that, and ends the worker.
    pub(super) fn time_build(&mut self, index: IndexId, rows: &mut Rows<'_>) -> Result<()> {
        let built = self.build(index, self.own_limit())?.map(|(_, built)| built);
        if let Err(failure) = &built {
            self.failed.insert(index, failure.clone());
        }
        self.store_build(index, &built, rows)
    }

    /// Of the builds that were made for queries, stores the first of each index, and a failure.
    pub(super) fn store_builds(&mut self, rows: &mut Rows<'_>) -> Result<()> {
        for (index, built) in std::mem::take(&mut self.unstored) {
            let stored = rows.builds(self.job.stage(index), self.job.builder(index));
            if stored.count == 0 || built.is_err() && !stored.has_stopped() {
                self.store_build(index, &built, rows)?;
            }
        }
        Ok(())
    }

    /// Starts the worker of `index` if it fits beside the others, and returns whether it did.
    /// An index that cannot be built takes no room, so it counts as started.
    pub(super) fn try_start(&mut self, index: IndexId) -> Result<bool> {
        Ok(self.is_started(index)
            || self.has_room_for(&[index]) && self.start_within(self.budget(), index)?)
    }

    /// Starts at once those from the front of `waiting` that were built before and surely fit. The
    /// others, and any that fail, are left to [`try_start`](Self::try_start).
    pub(super) fn rebuild_in_parallel(&mut self, waiting: &[IndexId]) {
        let mut room = self.budget().saturating_sub(self.resident_besides(None));
        let mut fitting = Vec::new();
        // A wave ends between two builds, unless the first alone is too large.
        for of_build in waiting.chunk_by(|a, b| a.build == b.build) {
            let new = Vec::from_iter(of_build.iter().copied().filter(|&it| !self.is_started(it)));
            let fits = |index: &&IndexId| {
                let left = self.sizes.get(index).and_then(|&size| room.checked_sub(size));
                left.inspect(|&left| room = left).is_some()
            };
            let taken: Vec<IndexId> = new.iter().take_while(fits).copied().collect();
            let is_whole = taken.len() == new.len()
                && self.workers.len() + fitting.len() + new.len() <= MOST_WORKERS;
            if is_whole || self.workers.is_empty() && fitting.is_empty() {
                fitting.extend(taken);
            }
            if !is_whole {
                break;
            }
        }
        let rebuilds = Vec::from_iter(fitting.into_iter().filter_map(|it| self.rebuild(it)));
        for (index, worker) in parallel::build_all(&rebuilds) {
            self.workers.insert(index, Running { worker, number: self.numbers.take() });
        }
    }

    /// Two builds of an outside program might get in each other's way, so those stay apart.
    fn rebuild(&mut self, index: IndexId) -> Option<Rebuild<'a>> {
        let strategy = self.job.builder(index);
        let launch = &self.context.inputs.launches[&strategy.family];
        if launch.is_outside() || !self.built_before.contains(&index) {
            return None;
        }
        Some(Rebuild {
            index,
            launch,
            limits: Limits { memory_bytes: Some(self.own_limit()), ..self.job.limits() },
            data: self.stages.data_folder(index.stage, false).ok()?,
            config: self.stages.prepared(index.stage).ok()?.config_json().ok()?,
            params: &strategy.build,
        })
    }

    /// Whether all of `indexes` are likely to fit beside the workers that are alive.
    pub(super) fn has_room_for(&mut self, indexes: &[IndexId]) -> bool {
        let new = indexes.iter().filter(|&&index| !self.is_started(index));
        let needed: Vec<u64> = new.map(|&index| self.estimated_size(index)).collect();
        self.has_room_for_sizes(&needed)
    }

    pub(super) fn is_slow_to_build(&self, index: IndexId) -> bool {
        self.slow_to_build.contains(&index)
    }

    /// Lets an index that could not be built be tried again.
    pub(super) fn forget_failure(&mut self, index: IndexId) {
        self.failed.remove(&index);
    }

    /// Ends every worker that is not wanted.
    pub(super) fn retain(&mut self, is_wanted: impl Fn(IndexId) -> bool) {
        self.workers.retain(|&index, _| is_wanted(index));
    }

    /// Replaces the worker of `index` if it was lost, at the cost of all others if need be.
    pub(super) fn ensure_started(&mut self, index: IndexId) -> Result<()> {
        // The kernel may have killed an idle worker for the memory that another one took.
        self.workers.retain(|_, running| !running.worker.was_killed_for_memory());
        while !self.is_started(index) && !self.start_within(all_workers_limit(), index)? {
            self.workers.clear();
        }
        Ok(())
    }

    /// The worker of an index that [was started](Self::ensure_started), or why there is no index.
    pub(super) fn running(&mut self, index: IndexId) -> Result<&mut Running, Failure> {
        let room = all_workers_limit().saturating_sub(self.resident_besides(Some(index)));
        let limit = self.own_limit().min(room);
        let Some(running) = self.workers.get_mut(&index) else {
            let Failure { status, note, .. } = &self.failed[&index];
            return Err(Failure::new(*status, format!("no index: {note}")));
        };
        running.worker.set_memory_limit(Some(limit));
        Ok(running)
    }

    /// Ends the worker if `failure` calls for that. It returns whether the call deserves another
    /// try, because it ran out of memory that other workers held. Those are then ended too.
    pub(super) fn recover(&mut self, index: IndexId, failure: &Failure) -> bool {
        if failure.spares_worker() {
            return false;
        }
        let lost = self.workers.remove(&index);
        let was_killed = lost.is_some_and(|mut running| running.worker.was_killed_for_memory());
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
        query: &RawValue,
        params: &Params,
    ) -> Result<Result<Timed<Answer>, Failure>> {
        self.ensure_started(index)?;
        let reply = self.running(index).and_then(|running| running.worker.ask(query, params));
        if reply.as_ref().is_err_and(|failure| !failure.spares_worker()) {
            self.workers.remove(&index);
        }
        Ok(reply)
    }

    /// A further worker for `index` that has seen no query, if one can be built.
    pub(super) fn fresh_worker(&mut self, index: IndexId) -> Result<Option<Worker>> {
        if !self.has_room_for_sizes(&[self.estimated_size(index)]) {
            self.workers.clear();
        }
        Ok(self.build(index, self.own_limit())?.ok().map(|(worker, _)| worker))
    }

    fn has_room_for_sizes(&mut self, sizes: &[u64]) -> bool {
        self.workers.is_empty()
            || sizes.is_empty()
            || self.workers.len() + sizes.len() <= MOST_WORKERS
                && self.resident_besides(None) + sizes.iter().sum::<u64>() <= self.budget()
    }

    fn is_started(&self, index: IndexId) -> bool {
        self.workers.contains_key(&index) || self.failed.contains_key(&index)
    }

    /// Builds in what the other workers leave of `shared` bytes. It returns `false`, and records
    /// nothing, if the build ran out of memory that it would have had alone.
    fn start_within(&mut self, shared: u64, index: IndexId) -> Result<bool> {
        let is_alone = self.workers.is_empty();
        let room =
            if is_alone { u64::MAX } else { shared.saturating_sub(self.resident_besides(None)) };
        let build = self.build(index, self.own_limit().min(room))?;
        if !is_alone && build.as_ref().is_err_and(|failure| failure.status == Status::Memory) {
            self.sizes.insert(index, self.own_limit().min(room) + 1);
            return Ok(false);
        }
        match build {
            Ok((worker, built)) => {
                self.workers.insert(index, Running { worker, number: self.numbers.take() });
                self.unstored.push((index, Ok(built)));
            }
            Err(failure) => {
                self.failed.insert(index, failure.clone());
                self.unstored.push((index, Err(failure)));
            }
        }
        Ok(true)
    }

    /// A build that was suspended has no true time, so it is made once more.
    fn build(&mut self, index: IndexId, memory_limit: u64) -> Result<Build> {
        let stopwatch = Stopwatch::start();
        let build = self.build_once(index, memory_limit)?;
        if !stopwatch.was_suspended() {
            return Ok(build);
        }
        drop(build);
        self.build_once(index, memory_limit)
    }

    fn build_once(&mut self, index: IndexId, memory_limit: u64) -> Result<Build> {
        let Context { inputs, manifest, progress, .. } = self.context;
        let (stage, strategy) = (self.job.stage(index), self.job.builder(index));
        let (name, dataset) = (&strategy.built_as, &stage.dataset);
        progress.doing(format!("Building {name} on {dataset} at {}", stage.settings));
        let launch = &inputs.launches[&strategy.family];
        let folder = self.stages.data_folder(index.stage, launch.is_outside())?;
        let config = self.stages.prepared(index.stage)?.config_json()?;
        let stopwatch = Stopwatch::start();
        let mut worker = Worker::spawn(launch, self.job.limits())?;
        worker.set_memory_limit(Some(memory_limit));
        let version = match worker.greet() {
            Ok(version) => version,
            Err(failure) => return Ok(Err(failure)),
        };
        let recorded = &manifest.strategies[index.build].version;
        if !recorded.is_empty() && version != *recorded {
            return Err(Error::Conflict(format!(
                "{name} changed from version {recorded} to {version} while it was being measured; \
                 restore it to resume, or start a new run"
            )));
        }
        let built = worker.build(&folder, &config, &strategy.build);
        if stopwatch.elapsed() > self.job.experiment.rebuild_limit {
            self.slow_to_build.insert(index);
        }
        if let Some(peak) = built.as_ref().ok().and_then(|built| built.peak_memory_bytes) {
            self.sizes.insert(index, peak);
            self.built_before.insert(index);
        }
        Ok(built.map(|built| (worker, built)))
    }

    fn store_build(
        &mut self,
        index: IndexId,
        built: &Result<Timed<Built>, Failure>,
        rows: &mut Rows<'_>,
    ) -> Result<()> {
        let prepared = self.stages.prepared(index.stage)?;
        rows.add_build(self.job.stage(index), &*prepared, self.job.builder(index), built.as_ref())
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
        others.map(|(_, running)| running.worker.resident_bytes()).sum()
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
