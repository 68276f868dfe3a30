//! Refuses a graph whose links cannot all hold, and names the few links that are to blame.

use std::collections::BTreeSet;

use super::complete::{SolvedRegion, Unsolved};
use super::error::VideoGraphError;
use super::graph::{Link, VideoGraph};
use super::refine::refine;
use super::region::regions;
use super::time::Segment;

/// Naming one link takes some twenty refinements, and a longer list would help nobody.
const MAX_NAMED: usize = 12;

impl VideoGraph {
    /// This graph, with everything inferred that its links force.
    ///
    /// By default a graph gets the bounds of Algorithm 1. Complete inference also passes
    /// alternatives along links, keeps a part out of the gaps in its whole's time, and finds the
    /// relations between events whose times do not show them. It fails if that reveals a
    /// contradiction, or if there are too many alternatives with `&` to try in combination.
    pub fn with_complete_inference(mut self) -> Result<Self, VideoGraphError> {
        self.rules.complete_inference = true;
        // A link between two complete times is in no region, but a part may still lie in a gap.
        let is_fixed = |link: &&Link| !self.is_uncertain(link.from) && !self.is_uncertain(link.to);
        let fixed = self.links.iter().filter(|link| link.relation.is_none()).filter(is_fixed);
        let fails = |links: &[Link]| SolvedRegion::new(&self, links).err();
        for links in regions(&self, &self.links).into_iter().chain(fixed.map(|&link| vec![link])) {
            match fails(&links) {
                Some(Unsolved::Contradiction) => {
                    return Err(explain(&self, &links, |links| fails(links).is_some()));
                }
                Some(Unsolved::TooManyCombinations) => {
                    let event = &self.objects[links[0].from as usize];
                    return Err(VideoGraphError::TooManyCombinations(event.id.clone()));
                }
                None => {}
            }
        }
        Ok(self)
    }
}

/// Refuses a graph in which Algorithm 1 finds a contradiction.
pub(super) fn check_bounds(graph: &VideoGraph) -> Result<(), VideoGraphError> {
    let fails = |links: &[Link]| refine(graph, links).is_err();
    if fails(&graph.links) { Err(explain(graph, &graph.links, fails)) } else { Ok(()) }
}

/// The error for contradictory `candidates`. It names some of them, of which none can be spared.
fn explain(
    graph: &VideoGraph,
    mut candidates: &[Link],
    fails: impl Fn(&[Link]) -> bool,
) -> VideoGraphError {
    let mut needed = Vec::new();
    while !fails(&needed) && needed.len() < MAX_NAMED {
        // Find the shortest run of candidates that fails together with the links needed so far.
        // Its last link is needed too, and the links after it are not.
        let ends: Vec<usize> = (0..candidates.len()).collect();
        let last = ends.partition_point(|&last| !fails(&[&needed, &candidates[..=last]].concat()));
        needed.push(candidates[last]);
        candidates = &candidates[..last];
    }
    needed.sort_unstable();
    let mut links: Vec<String> = needed.iter().map(|&link| describe(graph, link)).collect();
    if !fails(&needed) {
        links.push("and further links between these objects".to_owned());
    }
    VideoGraphError::Contradiction { links, times: given_times(graph, &needed) }
}

fn describe(graph: &VideoGraph, link: Link) -> String {
    let [from, to] = [link.from, link.to].map(|object| &graph.objects[object as usize].id);
    match link.relation {
        Some(relation) => format!("`{from}` {relation} `{to}`"),
        None => format!("`{to}` is a part of `{from}`, and so lies within it"),
    }
}

fn given_times(graph: &VideoGraph, links: &[Link]) -> Vec<String> {
    let objects: BTreeSet<u32> = links.iter().flat_map(|link| [link.from, link.to]).collect();
    let objects = objects.into_iter().map(|object| &graph.objects[object as usize]);
    let times = objects.filter_map(|o| Some(format!("`{}` is at {}", o.id, o.time.as_ref()?)));
    let end = (graph.end != Segment::OPEN).then(|| format!("the video ends at {}", graph.end));
    times.chain(end).collect()
}
