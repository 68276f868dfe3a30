//! Algorithm 1 step by step, with each alternative of a time kept apart.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::events::graph::{Link, VideoGraph};
use crate::events::query::Timed;
use crate::events::relation::Relation;
use crate::events::time::{Segment, Time};

/// One alternative of an object's time, with the values that its start and its end can take.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Placement {
    /// The alternative's position in the given time.
    pub(super) alternative: usize,
    pub(super) segments: Vec<Segment>,
    pub(super) ends: [Segment; 2],
}

/// An object, and 0 for its start or 1 for its end.
pub(super) type End = (u32, usize);

/// The first end comes at least this long before the second.
pub(super) type Order = (End, u64, End);

/// For each end of the first interval, and each of the second, the orders that are allowed.
type Table = [[&'static [Ordering]; 2]; 2];

const ANY: &[Ordering] = &[Less, Equal, Greater];
const LESS: &[Ordering] = &[Less];
const SAME: &[Ordering] = &[Equal];
const MORE: &[Ordering] = &[Greater];

fn table(relation: Option<Relation>) -> Table {
    match relation {
        Some(Relation::Before) => [[LESS, LESS], [LESS, LESS]],
        Some(Relation::Meets) => [[LESS, LESS], [SAME, LESS]],
        Some(Relation::Overlaps) => [[LESS, LESS], [MORE, LESS]],
        Some(Relation::Contains) => [[LESS, LESS], [MORE, MORE]],
        Some(Relation::Starts) => [[SAME, LESS], [ANY, LESS]],
        Some(Relation::Equals) => [[SAME, ANY], [ANY, SAME]],
        Some(Relation::FinishedBy) => [[LESS, LESS], [ANY, SAME]],
        None => [[&[Less, Equal], ANY], [ANY, &[Equal, Greater]]],
    }
}

/// The orders between the ends of a link's two objects that make the link hold.
pub(super) fn orders(link: Link) -> impl Iterator<Item = Order> {
    [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().flat_map(move |(i, j)| {
        let allowed = table(link.relation)[i][j];
        let (first, gap, second) =
            ((link.from, i), u64::from(!allowed.contains(&Equal)), (link.to, j));
        let forwards = (!allowed.contains(&Greater)).then_some((first, gap, second));
        forwards.into_iter().chain((!allowed.contains(&Less)).then_some((second, gap, first)))
    })
}

/// Whether every choice of values for the four ends gives `relation`.
pub(super) fn is_certain(first: [Segment; 2], relation: Relation, second: [Segment; 2]) -> bool {
    [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().all(|(i, j)| {
        let allowed = table(Some(relation))[i][j];
        allowed.contains(&first[i].start.cmp(&second[j].end))
            && allowed.contains(&first[i].end.cmp(&second[j].start))
    })
}

/// The values of the start and the end of exactly these segments.
pub(super) fn fixed_ends(segments: &[Segment]) -> [Segment; 2] {
    let ends = [segments[0].start, segments[segments.len() - 1].end];
    ends.map(|time| Segment { start: time, end: time })
}

/// The refined graph's times.
#[derive(Clone)]
pub(super) struct Refinement {
    /// For each object, the alternatives that are left.
    pub(super) placements: Vec<Vec<Placement>>,
}

/// Steps 1 and 2: what an object's own time allows.
pub(super) fn given_placements(graph: &VideoGraph, object: u32) -> Vec<Placement> {
    let (object, unknown) = (&graph.objects[object as usize], Time::between(0, graph.end));
    let alternatives = object.time.as_ref().unwrap_or(&unknown).alternatives.iter().enumerate();
    let placements = alternatives.map(|(alternative, segments)| {
        let ends = match object.complete_time() {
            Some(_) => fixed_ends(segments),
            None => [segments[0], segments[segments.len() - 1]],
        };
        Placement { alternative, segments: segments.clone(), ends }
    });
    placements.collect()
}

impl Refinement {
    /// The result is unfinished if `stop` has returned true.
    pub(super) fn new(graph: &VideoGraph, stop: &dyn Fn() -> bool) -> Self {
        let objects = 0..graph.objects.len() as u32;
        let mut refinement =
            Self { placements: objects.map(|o| given_placements(graph, o)).collect() };
        let (r_links, c_links): (Vec<Link>, _) =
            graph.links.iter().partition(|link| link.relation.is_some());
        // Steps 3 to 5, steps 6 and 7, and step 8.
        while refinement.settle(&r_links, stop) | refinement.settle(&c_links, stop) {}
        refinement
    }

    /// Adjusts along `links` until nothing changes, and tells whether anything did.
    fn settle(&mut self, links: &[Link], stop: &dyn Fn() -> bool) -> bool {
        let mut rounds = 0;
        while !stop() && self.adjust(links.iter().copied().flat_map(orders)) {
            rounds += 1;
        }
        rounds > 0
    }

    /// Applies each of `orders` once, and tells whether that changed anything.
    pub(super) fn adjust(&mut self, orders: impl Iterator<Item = Order>) -> bool {
        orders.fold(false, |changed, order| changed | self.put_in_order(order))
    }

    fn put_in_order(&mut self, (first, gap, second): Order) -> bool {
        let earliest = self.ends(first.0)[first.1].start + gap;
        let latest = match self.ends(second.0)[second.1].end {
            Segment::OPEN => Segment::OPEN,
            latest => latest.saturating_sub(gap),
        };
        self.restrict(second, earliest, Segment::OPEN) | self.restrict(first, 0, latest)
    }

    /// Keeps one end between two times, and tells whether that changed anything.
    pub(super) fn restrict(&mut self, (object, end): End, earliest: u64, latest: u64) -> bool {
        let mut changed = false;
        self.placements[object as usize].retain_mut(|Placement { ends, .. }| {
            let before = *ends;
            ends[end].start = ends[end].start.max(earliest);
            ends[end].end = ends[end].end.min(latest);
            ends[1].start = ends[1].start.max(ends[0].start);
            ends[0].end = ends[0].end.min(ends[1].end);
            changed |= *ends != before;
            ends.iter().all(|values| values.start <= values.end)
        });
        changed
    }

    /// The values that an object's start and end can take, over all its alternatives.
    pub(super) fn ends(&self, object: u32) -> [Segment; 2] {
        [0, 1].map(|end| {
            let values = || self.placements[object as usize].iter().map(|p| p.ends[end]);
            Segment {
                start: values().map(|v| v.start).min().unwrap_or(0),
                end: values().map(|v| v.end).max().unwrap_or(Segment::OPEN),
            }
        })
    }

    pub(super) fn timed(&self, graph: &VideoGraph, object: u32) -> Timed {
        let alternatives = self.placements[object as usize].iter().map(|placement| {
            let (mut segments, last) = (placement.segments.clone(), placement.segments.len() - 1);
            segments[0].start = placement.ends[0].start;
            segments[last].end = placement.ends[1].end;
            segments
        });
        Timed {
            object: graph.objects[object as usize].id.clone(),
            time: Time { alternatives: alternatives.collect() },
            exact: self.ends(object).iter().all(|values| values.start == values.end),
        }
    }
}
