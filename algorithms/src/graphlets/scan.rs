//! `scan`: no summaries and no index.

use std::sync::Arc;

use super::linked::BuildLinked;
use super::matching::{Plan, Searcher, Store};
use super::{
    Answer, Config, Graphlet, Graphlets, LinkedGraphlet, LinkedUpdatable, Query, Updatable,
};
use crate::{Probe, Refusal, Strategy};

/// Searches for the template in every graphlet.
#[derive(Default)]
pub struct Scan(Store);

impl Strategy<Graphlets> for Scan {
    fn build(data: &Arc<Vec<Graphlet>>, _: &Config) -> Result<Self, Refusal> {
        let mut scan = Self::default();
        data.iter().try_for_each(|graphlet| scan.add(graphlet).map(drop))?;
        Ok(scan)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        probe.enter("search");
        let plan = Plan::new(&query.template, &self.0)?;
        let mut searcher = Searcher::new(&plan, &self.0, query.matches);
        self.0.iter().try_for_each(|(number, graphlet)| searcher.open(number, graphlet))?;
        Ok(searcher.finish(probe))
    }

    fn index_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}

impl Updatable for Scan {
    fn add(&mut self, graphlet: &Graphlet) -> Result<u32, Refusal> {
        self.0.add(graphlet, None)
    }

    fn remove(&mut self, number: u32) -> bool {
        self.0.remove(number)
    }
}

impl LinkedUpdatable for Scan {
    fn add_linked(&mut self, linked: &LinkedGraphlet) -> Result<u32, Refusal> {
        self.0.add(&linked.graphlet, Some(&linked.features))
    }
}

impl BuildLinked for Scan {}
