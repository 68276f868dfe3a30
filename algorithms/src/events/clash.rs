//! Finds the few links that make a graph contradictory.

use std::collections::BTreeSet;

use super::file::VideoGraphError;
use super::graph::{Link, VideoGraph};
use super::refine::refine;
use super::time::Segment;

/// Naming a link takes some twenty refinements, and a longer list would help nobody.
const MAX_NAMED: usize = 12;

/// Refuses a graph whose links cannot all hold, with a set of them of which none can be spared.
pub(super) fn check_consistent(graph: &VideoGraph) -> Result<(), VideoGraphError> {
    let clashes = |a: &[Link], b: &[Link]| refine(graph, &[a, b].concat()).is_err();
    let (mut needed, mut suspects) = (Vec::new(), graph.links.as_slice());
    if !clashes(&needed, suspects) {
        return Ok(());
    }
    while !clashes(&needed, &[]) && needed.len() < MAX_NAMED {
        // The link that turns the suspects before it into a clash is needed for that clash.
        let ends: Vec<usize> = (0..suspects.len()).collect();
        let last = ends.partition_point(|&last| !clashes(&needed, &suspects[..=last]));
        needed.push(suspects[last]);
        suspects = &suspects[..last];
    }
    needed.sort_unstable();
    let mut links: Vec<String> = needed.iter().map(|&link| describe(graph, link)).collect();
    if !clashes(&needed, &[]) {
        links.push("and further links between these objects".to_owned());
    }
    Err(VideoGraphError::Contradiction { links, times: given_times(graph, &needed) })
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
