//! Builds the refined graph once, so that a query only looks times up.

use std::sync::Arc;

use super::bounds::Bounds;
use super::evaluate::{Times, evaluate};
use super::refine::refine;
use super::{Answer, Events, Query, VideoGraph};
use crate::{Probe, Refusal, Strategy};

pub(super) struct Refined {
    graphs: Arc<Vec<VideoGraph>>,
    /// For each graph, the bounds of each object.
    bounds: Vec<Vec<Bounds>>,
}

impl Strategy<Events> for Refined {
    fn build(graphs: &Arc<Vec<VideoGraph>>, (): &()) -> Result<Self, Refusal> {
        let bounds = graphs.iter().map(refine_whole).collect::<Result<_, _>>()?;
        Ok(Self { graphs: Arc::clone(graphs), bounds })
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        probe.enter("parse");
        let (video, statement) = query.prepare(&self.graphs)?;
        probe.count("events_inferred", 0);
        evaluate(&self.graphs[video], &statement, &mut self.bounds[video].as_slice(), probe)
    }

    fn index_bytes(&self) -> usize {
        self.bounds.iter().map(|bounds| size_of_val(bounds.as_slice())).sum()
    }
}

fn refine_whole(graph: &VideoGraph) -> Result<Vec<Bounds>, Refusal> {
    let objects = 0..graph.objects.len() as u32;
    let mut all: Vec<Bounds> = objects.map(|object| graph.given_bounds(object)).collect();
    let refined = refine(graph, &graph.links)
        .map_err(|_| Refusal::Declined(format!("the links of {} clash", graph.name)))?;
    refined.for_each(|(object, bounds)| all[object as usize] = bounds);
    Ok(all)
}

impl Times for &[Bounds] {
    fn bounds(&mut self, object: u32, _: &mut Probe<'_>) -> Bounds {
        self[object as usize]
    }
}
