//! Builds the refined graph once, so that a query only looks times up.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::complete::{Budget, SolvedRegion};
use super::evaluate::{Times, evaluate};
use super::refine::refine;
use super::region::regions;
use super::{Answer, Events, Query, VideoGraph};
use crate::{Probe, Refusal, Strategy};

pub(super) struct Refined {
    graphs: Arc<Vec<VideoGraph>>,
    /// One for each graph.
    times: Vec<RefinedTimes>,
}

impl Strategy<Events> for Refined {
    fn build(graphs: &Arc<Vec<VideoGraph>>, (): &()) -> Result<Self, Refusal> {
        let times = graphs.iter().map(RefinedTimes::new).collect::<Result<_, _>>()?;
        Ok(Self { graphs: Arc::clone(graphs), times })
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        probe.enter("parse");
        let (video, statement) = query.prepare(&self.graphs)?;
        probe.count("events_inferred", 0);
        evaluate(&self.graphs[video], &statement, &mut &self.times[video], probe)
    }

    fn index_bytes(&self) -> usize {
        self.times.iter().map(RefinedTimes::bytes).sum()
    }
}

struct RefinedTimes {
    /// The bounds of each object.
    bounds: Vec<Bounds>,
    /// The regions under complete inference, each with all its times worked out.
    regions: Vec<SolvedRegion>,
    /// The position in `regions` of each uncertain event that has one.
    region_of: FxHashMap<u32, usize>,
}

impl RefinedTimes {
    fn new(graph: &VideoGraph) -> Result<Self, Refusal> {
        let clash = || Refusal::Declined(format!("the links of {} cannot all hold", graph.name));
        let objects = 0..graph.objects.len() as u32;
        let bounds = objects.map(|object| graph.given_bounds(object)).collect();
        let mut times = Self { bounds, regions: Vec::new(), region_of: FxHashMap::default() };
        if !graph.rules.complete_inference {
            let refined = refine(graph, &graph.links).map_err(|_| clash())?;
            refined.for_each(|(object, bounds)| times.bounds[object as usize] = bounds);
            return Ok(times);
        }
        let mut budget = Budget::default();
        for links in regions(graph, &graph.links) {
            let region = SolvedRegion::new(graph, &links).map_err(|_| clash())?;
            for (event, bounds) in region.bounds().filter(|&(event, _)| graph.is_uncertain(event)) {
                // The region keeps the time, so that no query has to work it out.
                region.time(graph, event, &mut budget)?;
                times.bounds[event as usize] = bounds;
                times.region_of.insert(event, times.regions.len());
            }
            times.regions.push(region);
        }
        Ok(times)
    }

    fn bytes(&self) -> usize {
        size_of_val(self.bounds.as_slice())
            + self.regions.iter().map(SolvedRegion::bytes).sum::<usize>()
            + self.region_of.capacity() * size_of::<(u32, usize)>()
    }
}

impl Times for &RefinedTimes {
    fn bounds(&mut self, object: u32, _: &mut Probe<'_>) -> Bounds {
        self.bounds[object as usize]
    }

    fn region(&self, object: u32) -> Option<&SolvedRegion> {
        self.region_of.get(&object).map(|&at| &self.regions[at])
    }
}
