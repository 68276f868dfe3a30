//! Algorithm 1 step by step, with each alternative of a time kept apart.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::events::graph::{Link, VideoGraph};
use crate::events::query::Timed;
use crate::events::relation::Relation;
use crate::events::time::{Segment, Time};

/// One alternative of an object's time, with the values that its start and its end can take.
#[derive(Clone, Debug, PartialEq)]
struct Placement {
    segments: Vec<Segment>,
    ends: [Segment; 2],
}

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
pub(super) struct Refinement {
    placements: Vec<Vec<Placement>>,
}

impl Refinement {
    pub(super) fn new(graph: &VideoGraph) -> Self {
        // Steps 1 and 2.
        let unknown = Time::between(0, graph.end);
        let placements = graph.objects.iter().map(|object| {
            let alternatives = &object.time.as_ref().unwrap_or(&unknown).alternatives;
            let placements = alternatives.iter().map(|segments| match object.complete_time() {
                Some(_) => (segments.clone(), fixed_ends(segments)),
                None => (segments.clone(), [segments[0], segments[segments.len() - 1]]),
            });
            placements.map(|(segments, ends)| Placement { segments, ends }).collect()
        });
        let mut refinement = Self { placements: placements.collect() };
        let (r_links, c_links): (Vec<Link>, _) =
            graph.links.iter().partition(|link| link.relation.is_some());
        // Steps 3 to 5, steps 6 and 7, and step 8.
        while refinement.settle(&r_links) | refinement.settle(&c_links) {}
        refinement
    }

    /// Adjusts along `links` until nothing changes, and tells whether anything did.
    fn settle(&mut self, links: &[Link]) -> bool {
        let mut rounds = 0;
        while links.iter().filter(|&&link| self.adjust(link)).count() > 0 {
            rounds += 1;
        }
        rounds > 0
    }

    fn adjust(&mut self, link: Link) -> bool {
        let mut changed = false;
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let allowed = table(link.relation)[i][j];
            let gap = u64::from(!allowed.contains(&Equal));
            if !allowed.contains(&Greater) {
                changed |= self.put_in_order((link.from, i), gap, (link.to, j));
            }
            if !allowed.contains(&Less) {
                changed |= self.put_in_order((link.to, j), gap, (link.from, i));
            }
        }
        changed
    }

    /// Makes one (object, end) come at least `gap` before another.
    fn put_in_order(&mut self, first: (u32, usize), gap: u64, second: (u32, usize)) -> bool {
        let earliest = self.ends(first.0)[first.1].start + gap;
        let latest = match self.ends(second.0)[second.1].end {
            Segment::OPEN => Segment::OPEN,
            latest => latest.saturating_sub(gap),
        };
        self.restrict(second, earliest, Segment::OPEN) | self.restrict(first, 0, latest)
    }

    fn restrict(&mut self, (object, end): (u32, usize), earliest: u64, latest: u64) -> bool {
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
