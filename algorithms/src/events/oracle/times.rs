//! The oracle's times, under either kind of inference.

use super::complete::{Region, regions};
use super::refinement::Refinement;
use crate::events::graph::VideoGraph;
use crate::events::query::Timed;
use crate::events::relation::Relation;
use crate::events::time::Segment;

/// Every result here is unfinished if `stop` has returned true.
pub(super) struct OracleTimes {
    /// The result of Algorithm 1, which stands for each object that is in no region.
    refinement: Refinement,
    /// Only complete inference has regions.
    regions: Vec<Region>,
    region_of: Vec<Option<usize>>,
}

impl OracleTimes {
    pub(super) fn new(graph: &VideoGraph, stop: &dyn Fn() -> bool) -> Self {
        let (regions, region_of) = match graph.rules.complete_inference {
            true => regions(graph, stop),
            false => (Vec::new(), vec![None; graph.objects.len()]),
        };
        Self { refinement: Refinement::new(graph, stop), regions, region_of }
    }

    /// The range of an object's start and its end, and its time.
    pub(super) fn of(
        &self,
        graph: &VideoGraph,
        object: u32,
        stop: &dyn Fn() -> bool,
    ) -> ([Segment; 2], Timed) {
        match self.region_of[object as usize] {
            Some(region) => self.regions[region].infer(graph, object, stop),
            None => (self.refinement.ends(object), self.refinement.timed(graph, object)),
        }
    }

    /// Whether the two objects are in one region, whose links force `relation` between them.
    pub(super) fn forces(
        &self,
        first: u32,
        relation: Relation,
        second: u32,
        stop: &dyn Fn() -> bool,
    ) -> bool {
        let region = self.region_of[first as usize];
        let shared = region.filter(|_| region == self.region_of[second as usize]);
        shared.is_some_and(|region| self.regions[region].forces(first, relation, second, stop))
    }
}
