//! `kdtree`: the graphlets' summaries in a k-d tree, so that most are never tested (section V).

mod node;

use std::sync::Arc;

use node::Node;

use super::{Answer, Config, Graphlet, Graphlets, Query, SummaryScan, Updatable};
use crate::{Probe, Refusal, Strategy};

/// Finds the summaries that fit through a k-d tree, then goes on as [`SummaryScan`] does.
#[derive(Default)]
pub struct KdTree {
    summaries: SummaryScan,
    root: Node,
}

impl Strategy<Graphlets> for KdTree {
    fn build(data: &Arc<Vec<Graphlet>>, config: &Config) -> Result<Self, Refusal> {
        if config.incremental {
            let mut tree = Self::default();
            data.iter().try_for_each(|graphlet| tree.add(graphlet).map(drop))?;
            return Ok(tree);
        }
        let summaries = SummaryScan::build(data, config)?;
        let mut points: Vec<_> = summaries.keys().iter().copied().zip(0..).collect();
        Ok(Self { summaries, root: Node::of(&mut points) })
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        self.summaries.answer_from(query, probe, |region, probe| {
            let mut numbers = Vec::new();
            probe.count("summaries_tested", self.root.find(region, &mut numbers));
            numbers.sort_unstable();
            numbers
        })
    }

    fn index_bytes(&self) -> usize {
        self.summaries.index_bytes() + self.root.heap_bytes()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        vec![("depth", self.root.depth().into())]
    }
}

impl Updatable for KdTree {
    fn add(&mut self, graphlet: &Graphlet) -> Result<u32, Refusal> {
        let number = self.summaries.add(graphlet)?;
        self.root.insert((self.summaries.keys()[number as usize], number));
        Ok(number)
    }

    fn remove(&mut self, number: u32) -> bool {
        let present = self.summaries.remove(number);
        if present {
            self.root.remove(&(self.summaries.keys()[number as usize], number));
        }
        present
    }
}
