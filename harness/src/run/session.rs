//! What is needed while one block is measured.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use starbench_datasets::random::Sampler;
use starbench_experiments::seeded_rng;
use starbench_reports::manifest::{Manifest, StoredQuery};

use super::credibility::History;
use super::pool::WorkerPool;
use super::progress::Progress;
use super::rows::Rows;
use super::schedule::{IndexId, Series};
use super::stages::Stages;
use super::{Inputs, Job, RunDirectory};
use crate::error::Result;
use crate::suite::QueryChecker;

/// A query by its stage, its point's id and its own id.
pub(super) type QueryId<'a> = (usize, &'a str, &'a str);

/// What stays the same throughout a run.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) job: &'a Job<'a>,
    pub(super) inputs: &'a Inputs,
    pub(super) manifest: &'a Manifest,
    pub(super) progress: &'a Progress,
    pub(super) directory: &'a RunDirectory,
}

pub(super) struct Session<'a, 'r> {
    pub(super) job: &'a Job<'a>,
    pub(super) manifest: &'a Manifest,
    pub(super) progress: &'a Progress,
    pub(super) run_directory: &'a Path,
    pub(super) rows: &'r mut Rows<'a>,
    pub(super) pool: WorkerPool<'a>,
    /// Every strategy's answers to a query go to one checker, so the oracle runs once.
    pub(super) checkers: HashMap<QueryId<'a>, Box<dyn QueryChecker>>,
    pub(super) histories: HashMap<IndexId, History<'a>>,
}

impl<'a, 'r> Session<'a, 'r> {
    pub(super) fn new(context: Context<'a>, rows: &'r mut Rows<'a>) -> Result<Self> {
        let Context { job, inputs, manifest, progress, directory } = context;
        let stages = Stages::new(job, inputs, directory.scratch()?);
        Ok(Self {
            job,
            manifest,
            progress,
            run_directory: directory.path(),
            rows,
            pool: WorkerPool::new(job, inputs, manifest, progress, stages),
            checkers: HashMap::new(),
            histories: HashMap::new(),
        })
    }

    /// The id under which `checkers` holds the query's checker, which is made if there is none.
    pub(super) fn checker_id(
        &mut self,
        series: &Series<'a>,
        query: &'a StoredQuery,
    ) -> Result<QueryId<'a>> {
        let id = (series.index.stage, series.point.id.as_str(), query.id.as_str());
        if let Entry::Vacant(slot) = self.checkers.entry(id) {
            let stage = self.pool.stages.prepared(series.index.stage)?;
            slot.insert(stage.query_checker(query, self.job.check_timeout())?);
        }
        Ok(id)
    }

    pub(super) fn checker(
        &mut self,
        series: &Series<'a>,
        query: &'a StoredQuery,
    ) -> Result<&mut dyn QueryChecker> {
        let id = self.checker_id(series, query)?;
        Ok(&mut **self.checkers.get_mut(&id).expect("it was just made"))
    }

    /// Puts `items` in a seeded order, so that nothing always runs first or after the same thing.
    pub(super) fn shuffle<T>(&self, items: &mut [T], occasion: &str) {
        seeded_rng(self.job.experiment.seed, &format!("order {occasion}")).shuffle(items);
    }
}
