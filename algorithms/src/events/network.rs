//! Links as constraints between the starts and ends of events.

use rustc_hash::FxHashMap;

use super::graph::Link;
use super::order::{Components, Lists};

/// The links cannot all hold.
#[derive(Debug)]
pub(super) struct Contradiction;

/// The start or the end of one event of a [`Network`].
///
/// The event at position `i` starts at endpoint `2i` and ends at endpoint `2i + 1`.
pub(super) type Endpoint = u32;

/// The position of an endpoint's event, and which of its two ends it is.
pub(super) fn split(endpoint: Endpoint) -> (usize, usize) {
    (endpoint as usize / 2, endpoint as usize % 2)
}

/// The endpoint that a relation's constraint means by `letter`, given where its two events start.
pub(super) fn endpoint_of(starts: [Endpoint; 2], letter: usize) -> Endpoint {
    starts[letter / 2] + letter as u32 % 2
}

/// The order that some links put on the endpoints of their events.
pub(super) struct Network {
    /// The graph's object at each position.
    pub(super) objects: Vec<u32>,
    /// The endpoint at which each object starts.
    pub(super) starts: FxHashMap<u32, Endpoint>,
    /// For each endpoint, those that must come after it, each with the least gap (0 or 1).
    pub(super) later: Lists<(u64, Endpoint)>,
    /// The endpoints from early to late, in groups that must be equal.
    pub(super) order: Components,
}

impl Network {
    /// Fails if some endpoint would have to come before itself.
    pub(super) fn new(links: &[Link]) -> Result<Self, Contradiction> {
        let mut starts = FxHashMap::with_capacity_and_hasher(links.len() + 1, Default::default());
        let mut objects = Vec::with_capacity(links.len() + 1);
        let mut constraints = Vec::with_capacity(4 * links.len() + 1);
        for link in links {
            let pair = [link.from, link.to].map(|object| {
                *starts.entry(object).or_insert_with(|| {
                    let start = 2 * objects.len() as u32;
                    objects.push(object);
                    constraints.push((start, 0, start + 1));
                    start
                })
            });
            for &(x, gap, y) in link.constraints() {
                constraints.push((endpoint_of(pair, x), gap, endpoint_of(pair, y)));
            }
        }
        let later = constraints.iter().map(|&(earlier, gap, later)| (earlier, (gap, later)));
        let later = Lists::new(2 * objects.len(), later);
        let order = Components::new(&later, |(_, later)| later);
        if constraints.iter().any(|&(x, gap, y)| gap > 0 && order.together(x, y)) {
            return Err(Contradiction);
        }
        Ok(Self { objects, starts, later, order })
    }

    pub(super) fn bytes(&self) -> usize {
        let starts = self.starts.capacity() * size_of::<(u32, Endpoint)>();
        size_of_val(self.objects.as_slice()) + starts + self.later.bytes() + self.order.bytes()
    }
}
