//! The parts of a graph that can be inferred apart from each other.
//!
//! A complete time never changes, so nothing is inferred across its object. The *region* of an
//! uncertain event is therefore the uncertain events that links join it to, directly or through
//! one another, together with all their links.

use super::graph::{Link, VideoGraph};
use super::order::Lists;

/// For each uncertain event, the positions of its links in a list.
pub(super) struct LinkIndex(Lists<u32>);

impl LinkIndex {
    pub(super) fn new(graph: &VideoGraph, links: &[Link]) -> Self {
        let ends = (0..).zip(links).flat_map(|(at, link)| [(link.from, at), (link.to, at)]);
        Self(Lists::new(graph.objects.len(), ends.filter(|&(event, _)| graph.is_uncertain(event))))
    }

    /// The links in the region of `first`, from the list that this index was made of. `enter` is
    /// called for each event that is met, and tells whether that is the first time.
    pub(super) fn region(
        &self,
        graph: &VideoGraph,
        links: &[Link],
        first: u32,
        mut enter: impl FnMut(u32) -> bool,
    ) -> Vec<Link> {
        let (mut region, mut pending) = (Vec::new(), Vec::from_iter(enter(first).then_some(first)));
        while let Some(event) = pending.pop() {
            for link in self.0.of(event).iter().map(|&at| links[at as usize]) {
                let other = if link.from == event { link.to } else { link.from };
                let inside = graph.is_uncertain(other);
                // A link inside the region is met from both ends, and is taken only once.
                region.extend((!inside || link.from == event).then_some(link));
                if inside && enter(other) {
                    pending.push(other);
                }
            }
        }
        region
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

/// Those of `links` that touch an uncertain event, region by region.
pub(super) fn regions(graph: &VideoGraph, links: &[Link]) -> Vec<Vec<Link>> {
    let index = LinkIndex::new(graph, links);
    let mut met = vec![false; graph.objects.len()];
    let mut enter = |event: u32| !std::mem::replace(&mut met[event as usize], true);
    let events = (0..graph.objects.len() as u32).filter(|&event| graph.is_uncertain(event));
    let regions = events.map(|event| index.region(graph, links, event, &mut enter));
    regions.filter(|links| !links.is_empty()).collect()
}
