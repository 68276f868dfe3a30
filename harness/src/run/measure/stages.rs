//! The prepared data of the stages in use, and the folders from which workers read it.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::PathBuf;
use std::rc::Rc;

use crate::error::{Error, Result};
use crate::run::{Inputs, Job};
use crate::suite::AnyStage;

/// Stages are known by their positions in the plan, and prepared when they are first needed.
pub(super) struct Stages<'a> {
    job: &'a Job<'a>,
    inputs: &'a Inputs,
    scratch: PathBuf,
    prepared: HashMap<usize, Rc<dyn AnyStage>>,
    /// The stages whose data is on disk, for outside programs (`true`) or for our own workers.
    handed_over: HashSet<(usize, bool)>,
}

impl<'a> Stages<'a> {
    pub(super) fn new(job: &'a Job<'a>, inputs: &'a Inputs, scratch: PathBuf) -> Self {
        Self { job, inputs, scratch, prepared: HashMap::new(), handed_over: HashSet::new() }
    }

    pub(super) fn prepared(&mut self, stage: usize) -> Result<Rc<dyn AnyStage>> {
        if !self.prepared.contains_key(&stage) {
            let planned = &self.job.plan.stages[stage];
            let dataset = &self.inputs.datasets[&planned.dataset];
            let prepared = dataset.prepare(&planned.settings, self.job.experiment.seed)?;
            self.prepared.insert(stage, prepared);
        }
        Ok(Rc::clone(&self.prepared[&stage]))
    }

    /// A folder with the stage's data, in the form that this kind of worker reads.
    pub(super) fn data_folder(&mut self, stage: usize, for_outside: bool) -> Result<PathBuf> {
        let folder = self.scratch.join(stage.to_string());
        if self.handed_over.insert((stage, for_outside)) {
            let prepared = self.prepared(stage)?;
            fs::create_dir_all(&folder)
                .and_then(|()| prepared.hand_over(&folder, for_outside))
                .map_err(Error::io("write to", &folder))?;
        }
        Ok(folder)
    }
}
