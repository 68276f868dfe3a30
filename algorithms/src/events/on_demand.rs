//! Infers the region of an event when a query first reads its time, and forgets it when the query
//! ends.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::complete::SolvedRegion;
use super::evaluate::{Times, evaluate};
use super::refine::refine;
use super::region::LinkIndex;
use super::{Answer, Events, Query, VideoGraph};
use crate::{Probe, Refusal, Strategy};

pub(super) struct OnDemand {
    graphs: Arc<Vec<VideoGraph>>,
    /// One for each graph.
    links: Vec<LinkIndex>,
}

impl Strategy<Events> for OnDemand {
    fn build(graphs: &Arc<Vec<VideoGraph>>, (): &()) -> Result<Self, Refusal> {
        let links = graphs.iter().map(|graph| LinkIndex::new(graph, &graph.links));
        Ok(Self { graphs: Arc::clone(graphs), links: links.collect() })
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        probe.enter("parse");
        let (video, statement) = query.prepare(&self.graphs)?;
        let graph = &self.graphs[video];
        let mut times = InferredTimes {
            graph,
            links: &self.links[video],
            bounds: FxHashMap::default(),
            regions: Vec::new(),
            region_of: FxHashMap::default(),
        };
        let answer = evaluate(graph, &statement, &mut times, probe)?;
        probe.count("events_inferred", times.bounds.len() as u64);
        Ok(answer)
    }

    fn index_bytes(&self) -> usize {
        self.links.iter().map(LinkIndex::bytes).sum()
    }
}

/// What one query has inferred so far about uncertain events.
struct InferredTimes<'a> {
    graph: &'a VideoGraph,
    links: &'a LinkIndex,
    bounds: FxHashMap<u32, Bounds>,
    /// The regions that were solved under complete inference.
    regions: Vec<SolvedRegion>,
    /// The position in `regions` of each event in one of them.
    region_of: FxHashMap<u32, usize>,
}

impl Times for InferredTimes<'_> {
    fn bounds(&mut self, object: u32, probe: &mut Probe<'_>) -> Bounds {
        if !self.graph.is_uncertain(object) {
            return self.graph.given_bounds(object);
        }
        if let Some(&bounds) = self.bounds.get(&object) {
            return bounds;
        }
        probe.enter("infer");
        self.infer_region_of(object);
        probe.enter("traverse");
        self.bounds[&object]
    }

    fn region(&self, object: u32) -> Option<&SolvedRegion> {
        self.region_of.get(&object).map(|&at| &self.regions[at])
    }
}

impl InferredTimes<'_> {
    /// A graph is checked when it is made, so no region fails here.
    fn infer_region_of(&mut self, event: u32) {
        let graph = self.graph;
        let enter = |event| self.bounds.insert(event, graph.given_bounds(event)).is_none();
        let links = self.links.region(graph, &graph.links, event, enter);
        let is_uncertain = |&(event, _): &(u32, Bounds)| graph.is_uncertain(event);
        if !graph.rules.complete_inference {
            self.bounds.extend(refine(graph, &links).into_iter().flatten().filter(is_uncertain));
        } else if let Ok(region) = SolvedRegion::new(graph, &links) {
            for (event, bounds) in region.bounds().filter(is_uncertain) {
                self.bounds.insert(event, bounds);
                self.region_of.insert(event, self.regions.len());
            }
            self.regions.push(region);
        }
    }
}
