//! Infers a time when a query first reads it, and forgets it when the query ends.
//!
//! A complete time never changes, so nothing is inferred across its object. It is enough to
//! refine the *region* of the event asked for: the other uncertain events that links connect it to.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::evaluate::{Times, evaluate};
use super::graph::Link;
use super::order::Lists;
use super::refine::refine;
use super::{Answer, Events, Query, VideoGraph};
use crate::{Probe, Refusal, Strategy};

pub(super) struct OnDemand {
    graphs: Arc<Vec<VideoGraph>>,
    /// For each graph, the positions of the links at each uncertain event.
    links: Vec<Lists<u32>>,
}

impl Strategy<Events> for OnDemand {
    fn build(graphs: &Arc<Vec<VideoGraph>>, (): &()) -> Result<Self, Refusal> {
        let links = graphs.iter().map(|graph| {
            let ends = (0..).zip(&graph.links).flat_map(|(at, l)| [(l.from, at), (l.to, at)]);
            Lists::new(graph.objects.len(), ends.filter(|&(object, _)| is_uncertain(graph, object)))
        });
        Ok(Self { graphs: Arc::clone(graphs), links: links.collect() })
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        probe.enter("parse");
        let (video, statement) = query.prepare(&self.graphs)?;
        let graph = &self.graphs[video];
        let mut times = Inferred { graph, links: &self.links[video], known: FxHashMap::default() };
        let answer = evaluate(graph, &statement, &mut times, probe)?;
        probe.count("events_inferred", times.known.len() as u64);
        Ok(answer)
    }

    fn index_bytes(&self) -> usize {
        self.links.iter().map(Lists::bytes).sum()
    }
}

fn is_uncertain(graph: &VideoGraph, object: u32) -> bool {
    graph.objects[object as usize].complete_time().is_none()
}

/// The uncertain events that one query has inferred so far.
struct Inferred<'a> {
    graph: &'a VideoGraph,
    links: &'a Lists<u32>,
    known: FxHashMap<u32, Bounds>,
}

impl Times for Inferred<'_> {
    fn bounds(&mut self, object: u32, probe: &mut Probe<'_>) -> Bounds {
        if !is_uncertain(self.graph, object) {
            return self.graph.given_bounds(object);
        }
        if let Some(&bounds) = self.known.get(&object) {
            return bounds;
        }
        probe.enter("infer");
        let links = self.enter_region(object);
        // A graph is checked when it is made, so its links do not clash.
        let refined = refine(self.graph, &links).into_iter().flatten();
        self.known.extend(refined.filter(|&(event, _)| is_uncertain(self.graph, event)));
        probe.enter("traverse");
        self.known[&object]
    }
}

impl Inferred<'_> {
    /// Notes the given bounds of each event in the region of `first`, and returns their links.
    fn enter_region(&mut self, first: u32) -> Vec<Link> {
        let (mut region, mut pending) = (Vec::new(), vec![first]);
        self.known.insert(first, self.graph.given_bounds(first));
        while let Some(event) = pending.pop() {
            for link in self.links.of(event).iter().map(|&at| self.graph.links[at as usize]) {
                let other = if link.from == event { link.to } else { link.from };
                let inside = is_uncertain(self.graph, other);
                // A link inside the region is met from both ends.
                region.extend((!inside || link.from == event).then_some(link));
                if inside && self.known.insert(other, self.graph.given_bounds(other)).is_none() {
                    pending.push(other);
                }
            }
        }
        region
    }
}
