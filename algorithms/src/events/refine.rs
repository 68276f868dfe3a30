//! Refinement (Algorithm 1): adjusts times to satisfy every link, until nothing changes.
//!
//! The paper sweeps over r-links (steps 3 to 5) and component links (steps 6 and 7) in any order,
//! which can take a sweep for each event of a chain. The result does not depend on the order, so
//! both kinds are swept together here: from early to late, then back.

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::graph::{Link, VideoGraph};
use super::order::{Components, Lists};
use super::time::Segment;

/// The links cannot all hold.
#[derive(Debug)]
pub(super) struct Contradiction;

/// The refined bounds of each object that one of `links` touches.
pub(super) fn refine(
    graph: &VideoGraph,
    links: &[Link],
) -> Result<impl Iterator<Item = (u32, Bounds)> + use<>, Contradiction> {
    let (objects, demands) = demands_of(links);
    let later = demands.iter().map(|&(earlier, gap, later)| (earlier, (gap, later)));
    let later = Lists::new(2 * objects.len(), later);
    let order = Components::new(&later, |(_, later)| later);
    // An end that has to come before itself would be pushed later for ever.
    if demands.iter().any(|&(earlier, gap, later)| gap > 0 && order.together(earlier, later)) {
        return Err(Contradiction);
    }
    let bounds = objects.iter().map(|&object| graph.given_bounds(object)).collect();
    let mut sweep = Sweep { graph, objects, later, bounds, updated: true };
    while std::mem::take(&mut sweep.updated) {
        order.in_order().try_for_each(|ends| sweep.forwards(ends))?;
        order.in_order().rev().try_for_each(|ends| sweep.backwards(ends))?;
    }
    Ok(sweep.objects.into_iter().zip(sweep.bounds))
}

/// The objects of `links`, and each demand on their ends. The object at position `i` starts at
/// end `2i` and finishes at end `2i + 1`.
fn demands_of(links: &[Link]) -> (Vec<u32>, Vec<(u32, u64, u32)>) {
    let mut starts = FxHashMap::with_capacity_and_hasher(links.len() + 1, Default::default());
    let mut objects = Vec::with_capacity(links.len() + 1);
    let mut demands = Vec::with_capacity(4 * links.len() + 1);
    for link in links {
        let pair = [link.from, link.to].map(|object| {
            *starts.entry(object).or_insert_with(|| {
                let start = 2 * objects.len() as u32;
                objects.push(object);
                demands.push((start, 0, start + 1));
                start
            })
        });
        let end = |letter: usize| pair[letter / 2] + letter as u32 % 2;
        demands.extend(link.demands().iter().map(|&(x, gap, y)| (end(x), gap, end(y))));
    }
    (objects, demands)
}

struct Sweep<'a> {
    graph: &'a VideoGraph,
    objects: Vec<u32>,
    /// For each end, those that come after it, with the least gap.
    later: Lists<(u64, u32)>,
    bounds: Vec<Bounds>,
    /// The paper's update counter.
    updated: bool,
}

impl Sweep<'_> {
    /// Passes the earliest time of `ends`, which are all equal, on to the ends after them.
    fn forwards(&mut self, ends: &[u32]) -> Result<(), Contradiction> {
        let mut earliest = 0;
        for &end in ends {
            self.drop_alternatives(end)?;
            earliest = earliest.max(self.range(end).0);
        }
        for &end in ends {
            for at in 0..self.later.of(end).len() {
                let (gap, later) = self.later.of(end)[at];
                self.adjust(later, earliest + gap, u64::MAX)?;
            }
        }
        Ok(())
    }

    /// Takes the latest time of `ends` from the ends after them.
    fn backwards(&mut self, ends: &[u32]) -> Result<(), Contradiction> {
        let mut latest = self.graph.end;
        for &(gap, later) in ends.iter().flat_map(|&end| self.later.of(end)) {
            let limit = self.range(later).1;
            if limit != Segment::OPEN {
                latest = latest.min(limit.checked_sub(gap).ok_or(Contradiction)?);
            }
        }
        for &end in ends {
            self.adjust(end, 0, latest)?;
            self.drop_alternatives(end)?;
        }
        Ok(())
    }

    fn range(&self, end: u32) -> (u64, u64) {
        let bounds = &self.bounds[end as usize / 2];
        (bounds.earliest[end as usize % 2], bounds.latest[end as usize % 2])
    }

    /// Narrows one end. A complete time leaves no room, so it never changes.
    fn adjust(&mut self, end: u32, earliest: u64, latest: u64) -> Result<(), Contradiction> {
        let old = self.range(end);
        let new = (old.0.max(earliest), old.1.min(latest));
        let bounds = &mut self.bounds[end as usize / 2];
        (bounds.earliest[end as usize % 2], bounds.latest[end as usize % 2]) = new;
        self.updated |= new != old;
        if new.0 <= new.1 { Ok(()) } else { Err(Contradiction) }
    }

    /// Narrows the object of `end` to the alternatives of its time that are still possible.
    fn drop_alternatives(&mut self, end: u32) -> Result<(), Contradiction> {
        let at = end as usize / 2;
        let time = self.graph.objects[self.objects[at] as usize].time.as_ref();
        if let Some(choice) = time.filter(|time| time.complete().is_none()) {
            let narrowed = self.bounds[at].in_one_of(choice).ok_or(Contradiction)?;
            self.updated |= std::mem::replace(&mut self.bounds[at], narrowed) != narrowed;
        }
        Ok(())
    }
}
