//! Refinement (Algorithm 1): adjusts times to satisfy every link, until nothing changes.
//!
//! The paper sweeps over r-links (steps 3 to 5) and component links (steps 6 and 7) in any order,
//! which can take a sweep for each event of a chain. The result does not depend on the order, so
//! both kinds are swept together here: from early to late, then back.

use super::bounds::Bounds;
use super::graph::{Link, VideoGraph};
use super::network::{Contradiction, Endpoint, Network, split};
use super::time::{Segment, Time};

/// The refined bounds of each object that one of `links` touches.
pub(super) fn refine(
    graph: &VideoGraph,
    links: &[Link],
) -> Result<impl Iterator<Item = (u32, Bounds)> + use<>, Contradiction> {
    let network = Network::new(links)?;
    let objects = &network.objects;
    let mut bounds: Vec<_> = objects.iter().map(|&object| graph.given_bounds(object)).collect();
    let choice_at = |at: usize| {
        let time = graph.objects[objects[at] as usize].time.as_ref();
        time.filter(|time| time.complete().is_none())
    };
    narrow(&network, &mut bounds, choice_at)?;
    Ok(network.objects.into_iter().zip(bounds))
}

/// Narrows the `bounds` of the network's events until they satisfy it. An event for which
/// `choice_at` gives a time must also lie in one alternative of that time.
pub(super) fn narrow<'a>(
    network: &Network,
    bounds: &mut [Bounds],
    choice_at: impl Fn(usize) -> Option<&'a Time>,
) -> Result<(), Contradiction> {
    let mut sweep = Sweep { network, bounds, choice_at, updated: true };
    while std::mem::take(&mut sweep.updated) {
        network.order.in_order().try_for_each(|group| sweep.forwards(group))?;
        network.order.in_order().rev().try_for_each(|group| sweep.backwards(group))?;
    }
    Ok(())
}

struct Sweep<'a, F> {
    network: &'a Network,
    bounds: &'a mut [Bounds],
    choice_at: F,
    /// Whether this round changed anything, which the paper's update counter tells.
    updated: bool,
}

impl<'t, F: Fn(usize) -> Option<&'t Time>> Sweep<'_, F> {
    /// Passes the earliest time of a group of equal endpoints on to the endpoints after them.
    fn forwards(&mut self, group: &[Endpoint]) -> Result<(), Contradiction> {
        let mut earliest = 0;
        for &endpoint in group {
            self.drop_alternatives(endpoint)?;
            earliest = earliest.max(self.range(endpoint).0);
        }
        let network = self.network;
        for &(gap, later) in group.iter().flat_map(|&endpoint| network.later.of(endpoint)) {
            self.adjust(later, earliest + gap, Segment::OPEN)?;
        }
        Ok(())
    }

    /// Takes the latest time of a group of equal endpoints from the endpoints after them.
    fn backwards(&mut self, group: &[Endpoint]) -> Result<(), Contradiction> {
        let mut latest = Segment::OPEN;
        for &(gap, later) in group.iter().flat_map(|&endpoint| self.network.later.of(endpoint)) {
            let limit = self.range(later).1;
            if limit != Segment::OPEN {
                latest = latest.min(limit.checked_sub(gap).ok_or(Contradiction)?);
            }
        }
        for &endpoint in group {
            self.adjust(endpoint, 0, latest)?;
            self.drop_alternatives(endpoint)?;
        }
        Ok(())
    }

    fn range(&self, endpoint: Endpoint) -> (u64, u64) {
        let (at, end) = split(endpoint);
        (self.bounds[at].earliest[end], self.bounds[at].latest[end])
    }

    /// Narrows one endpoint. A complete time leaves no room, so it never changes.
    fn adjust(
        &mut self,
        endpoint: Endpoint,
        earliest: u64,
        latest: u64,
    ) -> Result<(), Contradiction> {
        let (old, (at, end)) = (self.range(endpoint), split(endpoint));
        let new = (old.0.max(earliest), old.1.min(latest));
        (self.bounds[at].earliest[end], self.bounds[at].latest[end]) = new;
        self.updated |= new != old;
        if new.0 <= new.1 { Ok(()) } else { Err(Contradiction) }
    }

    /// Narrows an endpoint's event to the alternatives of its time that are still possible.
    fn drop_alternatives(&mut self, endpoint: Endpoint) -> Result<(), Contradiction> {
        let (at, _) = split(endpoint);
        if let Some(choice) = (self.choice_at)(at) {
            let narrowed = self.bounds[at].in_one_of(choice).ok_or(Contradiction)?;
            self.updated |= std::mem::replace(&mut self.bounds[at], narrowed) != narrowed;
        }
        Ok(())
    }
}
