//! `summary`: cull graphlets by their own summaries, then by those of their groups (section VI).

mod key;
mod requirements;

use std::sync::Arc;

pub(super) use key::{DIMENSIONS, Key, Region, weight_of};
use requirements::Requirements;

use super::linked::BuildLinked;
use super::matching::{ObjectSet, Plan, Searcher, Store};
use super::{
    Answer, Config, Graphlet, Graphlets, LinkedGraphlet, LinkedUpdatable, Query, Updatable,
};
use crate::{Probe, Refusal, Strategy};

/// Tests every graphlet's summaries, and searches the graphlets that pass.
#[derive(Default)]
pub struct SummaryScan {
    store: Store,
    /// By graphlet number, like `group_keys`.
    keys: Vec<Key>,
    group_keys: Vec<Box<[Key]>>,
}

impl SummaryScan {
    /// The summary of each graphlet that was ever added.
    pub(super) fn keys(&self) -> &[Key] {
        &self.keys
    }

    /// Appends the keys of the graphlet that was just stored.
    fn summarise(&mut self, number: u32) {
        let graphlet = self.store.get(number).expect("it was just added");
        let key = |group| Key::of(ObjectSet { graphlet, group });
        self.keys.push(key(None));
        self.group_keys.push(graphlet.groups.iter().map(Some).map(key).collect());
    }

    /// Answers `query` from the graphlets that `find` lists, in ascending order, for a region.
    pub(super) fn answer_from(
        &self,
        query: &Query,
        probe: &mut Probe<'_>,
        find: impl FnOnce(&Region, &mut Probe<'_>) -> Vec<u32>,
    ) -> Result<Answer, Refusal> {
        probe.enter("cull");
        let plan = Plan::new(&query.template, &self.store)?;
        let requirements = Requirements::of(&plan);
        let mut numbers = find(&requirements.graphlet, probe);
        numbers.retain(|&number| requirements.are_met_by_groups(&self.group_keys[number as usize]));

        probe.enter("search");
        let mut searcher = Searcher::new(&plan, &self.store, query.matches);
        for number in numbers {
            self.store.get(number).map_or(Ok(()), |graphlet| searcher.open(number, graphlet))?;
        }
        Ok(searcher.finish(probe))
    }
}

impl Strategy<Graphlets> for SummaryScan {
    fn build(data: &Arc<Vec<Graphlet>>, _: &Config) -> Result<Self, Refusal> {
        let mut index = Self::default();
        data.iter().try_for_each(|graphlet| index.add(graphlet).map(drop))?;
        Ok(index)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        self.answer_from(query, probe, |region, probe| {
            probe.count("summaries_tested", self.keys.len() as u64);
            let inside = (0..).zip(&self.keys).filter(|(_, key)| region.contains(key));
            inside.map(|(number, _)| number).collect()
        })
    }

    fn index_bytes(&self) -> usize {
        let groups = self.group_keys.iter().map(|keys| size_of_val(keys) + size_of_val(&**keys));
        self.store.heap_bytes() + size_of_val(&*self.keys) + groups.sum::<usize>()
    }
}

impl Updatable for SummaryScan {
    fn add(&mut self, graphlet: &Graphlet) -> Result<u32, Refusal> {
        self.store.add(graphlet, None).inspect(|&number| self.summarise(number))
    }

    fn remove(&mut self, number: u32) -> bool {
        self.group_keys.get_mut(number as usize).map(std::mem::take);
        self.store.remove(number)
    }
}

impl LinkedUpdatable for SummaryScan {
    fn add_linked(&mut self, linked: &LinkedGraphlet) -> Result<u32, Refusal> {
        let number = self.store.add(&linked.graphlet, Some(&linked.features));
        number.inspect(|&number| self.summarise(number))
    }
}

impl BuildLinked for SummaryScan {}
