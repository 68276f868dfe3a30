//! Complete inference: exactly the times and relations that the links force.
//!
//! Algorithm 1 keeps one range for each start and end. It loses the holes between alternatives,
//! and the order of events that have no times. This module recovers both, one region at a time.
//!
//! Trying every combination of alternatives would take exponential time, and is mostly not needed.
//! If two placements of all events satisfy the links, then so does the one that takes the earlier
//! value of each endpoint. That stays true when an event must lie in one of several windows. So
//! there is one earliest placement, and raising bounds until nothing changes either finds it or
//! proves that there is none. Only an alternative with `&` breaks this rule, so those are tried in
//! every combination. Each combination is a [`Case`].

mod case;
mod hypothesis;

use std::cell::OnceCell;

use self::case::Case;
use self::hypothesis::Hypothesis;
pub(super) use self::hypothesis::{Budget, OutOfSteps};
use super::bounds::Bounds;
use super::graph::{Link, VideoGraph};
use super::network::{Network, endpoint_of, split};
use super::relation::Relation;
use super::time::{Segment, Time, unbroken_stretches};

/// The most combinations of alternatives in a region, times the links of that region.
const MAX_COMBINED_LINKS: usize = 1_000_000;

/// Why a region has no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unsolved {
    Contradiction,
    TooManyCombinations,
}

/// All the ways in which the events of one region can be placed.
pub(super) struct SolvedRegion {
    network: Network,
    /// The cases that have a placement. There is at least one.
    cases: Vec<Case>,
    /// The time of each event, by position, once it has been asked for.
    times: Vec<OnceCell<Time>>,
}

impl SolvedRegion {
    pub(super) fn new(graph: &VideoGraph, links: &[Link]) -> Result<Self, Unsolved> {
        let network = Network::new(links).map_err(|_| Unsolved::Contradiction)?;
        let counts: Vec<_> =
            network.objects.iter().map(|&event| case::alternatives_to_try(graph, event)).collect();
        let combinations = counts.iter().flatten().fold(1_usize, |all, &n| all.saturating_mul(n));
        if combinations > 1 && combinations.saturating_mul(links.len()) > MAX_COMBINED_LINKS {
            return Err(Unsolved::TooManyCombinations);
        }
        let cases = (0..combinations).filter_map(|mut number| {
            // The number's digits, in the mixed base of `counts`, are the chosen alternatives.
            let mut digit = |count: usize| {
                let digit = number % count;
                number /= count;
                digit
            };
            let chosen = counts.iter().map(|count| count.map(&mut digit)).collect();
            Case::solve(graph, &network, links, chosen)
        });
        let cases: Vec<Case> = cases.collect();
        if cases.is_empty() {
            return Err(Unsolved::Contradiction);
        }
        Ok(Self { times: vec![OnceCell::new(); counts.len()], network, cases })
    }

    /// Each object that one of the links touches, with its bounds.
    pub(super) fn bounds(&self) -> impl Iterator<Item = (u32, Bounds)> {
        self.network.objects.iter().enumerate().map(|(at, &object)| {
            let all = self.cases.iter().map(|case| case.bounds[at]);
            (object, all.fold(self.cases[0].bounds[at], Bounds::either))
        })
    }

    /// The times at which one of the region's events can be, within each of its alternatives.
    pub(super) fn time(
        &self,
        graph: &VideoGraph,
        event: u32,
        budget: &mut Budget,
    ) -> Result<&Time, OutOfSteps> {
        let start = self.network.starts[&event];
        let (at, _) = split(start);
        if let Some(time) = self.times[at].get() {
            return Ok(time);
        }
        let anywhere = Time::between(0, graph.end);
        let given = graph.objects[event as usize].time.as_ref().unwrap_or(&anywhere);
        let mut alternatives = Vec::new();
        for (number, segments) in given.alternatives.iter().enumerate() {
            let mut spans = Vec::new();
            for case in &self.cases {
                if case.chosen[at].is_none_or(|chosen| chosen == number) {
                    let mut hypothesis = Hypothesis::new(&self.network, case, budget);
                    hypothesis.collect_spans(start, Segment::span(segments), &mut spans)?;
                }
            }
            for span in unbroken_stretches(spans) {
                let (mut narrowed, last) = (segments.clone(), segments.len() - 1);
                (narrowed[0].start, narrowed[last].end) = (span.start, span.end);
                alternatives.push(narrowed);
            }
        }
        Ok(self.times[at].get_or_init(|| Time { alternatives }))
    }

    /// Whether `relation` holds in every placement. It is false if an object is not in the region.
    pub(super) fn forces(
        &self,
        [first, second]: [u32; 2],
        relation: Relation,
        budget: &mut Budget,
    ) -> Result<bool, OutOfSteps> {
        let starts = &self.network.starts;
        let Some((&first, &second)) = starts.get(&first).zip(starts.get(&second)) else {
            return Ok(false);
        };
        for case in &self.cases {
            for &(x, gap, y) in relation.constraints() {
                let [x, y] = [x, y].map(|letter| endpoint_of([first, second], letter));
                if Hypothesis::new(&self.network, case, budget).can_violate(x, gap, y)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    pub(super) fn bytes(&self) -> usize {
        let times: usize = self.times.iter().filter_map(OnceCell::get).map(Time::bytes).sum();
        let cases: usize = self.cases.iter().map(Case::bytes).sum();
        self.network.bytes() + cases + size_of_val(self.times.as_slice()) + times
    }
}
