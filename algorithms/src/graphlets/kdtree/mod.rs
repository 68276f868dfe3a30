//! `kdtree`: the graphlets' summaries in a k-d tree, so that most are never tested (section V).

mod node;

use std::sync::Arc;

use node::Node;

use super::linked::{BuildLinked, one_at_a_time};
use super::{
    Answer, Config, Graphlet, Graphlets, LinkedGraphlet, LinkedUpdatable, Query, SummaryScan,
    Updatable,
};
use crate::{Probe, Refusal, Strategy};

/// Finds the summaries that fit through a k-d tree, then goes on as [`SummaryScan`] does.
#[derive(Default)]
pub struct KdTree {
    summaries: SummaryScan,
    root: Node,
}

impl KdTree {
    /// Lays the tree out over all of `summaries` at once.
    fn over(summaries: SummaryScan) -> Self {
        let mut points: Vec<_> = summaries.keys().iter().copied().zip(0..).collect();
        Self { summaries, root: Node::of(&mut points) }
    }

    fn insert(&mut self, number: u32) {
        self.root.insert((self.summaries.keys()[number as usize], number));
    }
}

impl Strategy<Graphlets> for KdTree {
    fn build(data: &Arc<Vec<Graphlet>>, config: &Config) -> Result<Self, Refusal> {
        if config.incremental {
            let mut tree = Self::default();
            data.iter().try_for_each(|graphlet| tree.add(graphlet).map(drop))?;
            return Ok(tree);
        }
        SummaryScan::build(data, config).map(Self::over)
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
        self.summaries.add(graphlet).inspect(|&number| self.insert(number))
    }

    fn remove(&mut self, number: u32) -> bool {
        let present = self.summaries.remove(number);
        if present {
            self.root.remove(&(self.summaries.keys()[number as usize], number));
        }
        present
    }
}

impl LinkedUpdatable for KdTree {
    fn add_linked(&mut self, linked: &LinkedGraphlet) -> Result<u32, Refusal> {
        self.summaries.add_linked(linked).inspect(|&number| self.insert(number))
    }
}

impl BuildLinked for KdTree {
    fn build_linked(data: &[LinkedGraphlet], config: &Config) -> Result<Self, Refusal> {
        if config.incremental { one_at_a_time(data) } else { one_at_a_time(data).map(Self::over) }
    }
}
