//! What a shard has to measure, grouped into blocks whose settings are interleaved.

use std::collections::{BTreeMap, HashMap};

use starbench_experiments::StrategySpec;
use starbench_reports::manifest::{self, Manifest, StoredQuery};

use crate::run::Job;
use crate::run::store::RowKey;
use crate::run::workload::Spares;

/// The harness holds the data and the oracle of every stage of a block, which bounds its size.
const MOST_STAGES: usize = 32;

/// One index: a stage, as one strategy builds it at one setting of its `build` parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct IndexId {
    /// The position in the experiment of the first strategy that uses this build.
    pub(crate) build: usize,
    /// The position in the plan.
    pub(crate) stage: usize,
}

/// One strategy at one point, with the queries that fall to this shard.
pub(crate) struct Series<'a> {
    pub(crate) index: IndexId,
    pub(crate) strategy: &'a StrategySpec,
    pub(crate) point: &'a manifest::Point,
    pub(crate) repeats: u32,
    pub(crate) queries: Vec<&'a StoredQuery>,
    /// Whether it may compile code, and has no spare query to do that on.
    pub(crate) needs_stand_ins: bool,
}

impl<'a> Series<'a> {
    pub(crate) fn key(&self, position: usize) -> RowKey<'a> {
        RowKey { point: self.point, query: self.queries[position], strategy: self.strategy }
    }

    pub(crate) fn is_outside(&self) -> bool {
        self.strategy.command.is_some()
    }
}

/// Stages that a sweep compares, and so must be measured at the same time.
#[derive(Default)]
pub(crate) struct Block<'a> {
    /// How many timed builds this shard owes of each index.
    pub(crate) builds: BTreeMap<IndexId, u32>,
    pub(crate) series: Vec<Series<'a>>,
}

/// Deals out queries by id and builds by dataset, so what a report pairs stays on one machine.
pub(crate) fn blocks<'a>(
    job: &'a Job<'_>,
    manifest: &'a Manifest,
    spares: &Spares,
) -> Vec<Block<'a>> {
    let strategies = &job.experiment.strategies;
    let mut first_of_build = HashMap::new();
    let builds: Vec<usize> = (strategies.iter().enumerate())
        .map(|(position, spec)| *first_of_build.entry(&spec.built_as).or_insert(position))
        .collect();
    let mut stored_points = manifest.points.iter();
    let mut ordinals = HashMap::new();
    let mut by_stage = Vec::new();
    for (position, stage) in job.plan.stages.iter().enumerate() {
        let mut block = Block::default();
        let indexes = builds.iter().map(|&build| IndexId { build, stage: position });
        let dataset = manifest.datasets.iter().position(|info| info.name == stage.dataset);
        for (strategy, index) in strategies.iter().zip(indexes.clone()) {
            let wanted = stage.builds.get(&strategy.name);
            if let Some(&wanted) = wanted.filter(|_| dataset.is_some_and(|n| job.shard.owns(n))) {
                block.builds.entry(index).and_modify(|n| *n = wanted.max(*n)).or_insert(wanted);
            }
        }
        for (planned, point) in stage.points.iter().zip(&mut stored_points) {
            let is_owned = |query: &&'a StoredQuery| {
                let next = ordinals.len();
                job.shard.owns(*ordinals.entry((&stage.dataset, &query.id)).or_insert(next))
            };
            let queries: Vec<_> = point.queries.iter().filter(is_owned).collect();
            let lacks_spares =
                job.experiment.warmup > 0 && spares.get(&point.id).is_none_or(Vec::is_empty);
            for (strategy, index) in strategies.iter().zip(indexes.clone()) {
                if let Some(&repeats) = planned.repeats.get(&strategy.name) {
                    let (queries, needs_stand_ins) =
                        (queries.clone(), lacks_spares && strategy.command.is_some());
                    block.series.push(Series {
                        index,
                        strategy,
                        point,
                        repeats,
                        queries,
                        needs_stand_ins,
                    });
                }
            }
        }
        by_stage.push(block);
    }

    let mut blocks = Vec::new();
    for stages in linked_stages(job).iter().flat_map(|linked| linked.chunks(MOST_STAGES)) {
        let mut block = Block::default();
        for &stage in stages {
            block.builds.append(&mut by_stage[stage].builds);
            block.series.append(&mut by_stage[stage].series);
        }
        blocks.push(block);
    }
    blocks
}

/// Groups the plan's stages. Two are linked if one sweep has both, on the same dataset and for
/// the same replicate. Sweeps that share a setting, as most share the defaults, form one group.
fn linked_stages(job: &Job<'_>) -> Vec<Vec<usize>> {
    let stages = job.plan.stages.iter().enumerate();
    let points: HashMap<_, _> = stages
        .flat_map(|(at, stage)| stage.points.iter().map(move |point| (&point.id, (at, point))))
        .collect();
    // A forest in which each stage points to an earlier one of its group, or to itself.
    let mut parents: Vec<usize> = (0..job.plan.stages.len()).collect();
    let root = |parents: &[usize], mut stage: usize| {
        while parents[stage] != stage {
            stage = parents[stage];
        }
        stage
    };
    for (sweep, ids) in job.experiment.sweeps.iter().zip(&job.plan.sweeps) {
        let mut first_stages = HashMap::new();
        for &(stage, point) in ids.iter().map(|id| &points[id]) {
            let values = point.settings.values();
            let replicate: Vec<_> = sweep.pooled.iter().map(|name| values.get(name)).collect();
            let key = (&job.plan.stages[stage].dataset, replicate);
            let first = *first_stages.entry(key).or_insert(stage);
            let (a, b) = (root(&parents, first), root(&parents, stage));
            parents[a.max(b)] = a.min(b);
        }
    }
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    (0..parents.len())
        .for_each(|stage| groups.entry(root(&parents, stage)).or_default().push(stage));
    groups.into_values().collect()
}
