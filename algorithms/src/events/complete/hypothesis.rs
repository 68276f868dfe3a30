//! Questions about one case, answered by assuming something and following its consequences.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::Case;
use crate::Refusal;
use crate::events::bounds::{END, START};
use crate::events::network::{Endpoint, Network, split};
use crate::events::time::Segment;

/// The most steps for one query, or for all the times of one graph. It is some seconds of work.
const MAX_STEPS: u64 = 200_000_000;

/// Counts the steps of complete inference, which can be quadratic in the size of a region.
#[derive(Default)]
pub(in crate::events) struct Budget {
    spent: u64,
}

/// A [`Budget`] is used up.
#[derive(Clone, Copy, Debug)]
pub(in crate::events) struct OutOfSteps;

impl Budget {
    fn spend(&mut self) -> Result<(), OutOfSteps> {
        self.spent += 1;
        if self.spent <= MAX_STEPS { Ok(()) } else { Err(OutOfSteps) }
    }
}

impl From<OutOfSteps> for Refusal {
    fn from(_: OutOfSteps) -> Self {
        Self::Limit(format!(
            "complete inference takes more than {MAX_STEPS} steps; give more events exact times, \
             or use the inference `bounds`"
        ))
    }
}

/// The earliest placement of a case's events under some further assumptions.
pub(super) struct Hypothesis<'a> {
    network: &'a Network,
    case: &'a Case,
    budget: &'a mut Budget,
    /// The endpoints that the assumptions have moved later than in the case's earliest placement.
    raised: FxHashMap<Endpoint, u64>,
    /// An assumed constraint `(x, gap, y)`, which stands for `x + gap <= y`.
    assumed: Option<(Endpoint, u64, Endpoint)>,
}

impl<'a> Hypothesis<'a> {
    pub(super) fn new(network: &'a Network, case: &'a Case, budget: &'a mut Budget) -> Self {
        Self { network, case, budget, raised: FxHashMap::default(), assumed: None }
    }

    /// Adds to `spans` every time that the event at `start` can cover while it lies in `window`.
    pub(super) fn collect_spans(
        &mut self,
        start: Endpoint,
        window: Segment,
        spans: &mut Vec<Segment>,
    ) -> Result<(), OutOfSteps> {
        let end = start + 1;
        let limit = window.end.min(self.latest(end));
        let mut is_possible = self.raise(start, window.start)?;
        while is_possible && self.earliest(end) <= limit {
            let last = self.latest_in_same_windows(end, limit)?;
            spans.push(Segment { start: self.earliest(start), end: last });
            // To end any later, this event or another must move on to a later window.
            is_possible = last < limit && self.raise(end, last + 1)?;
        }
        Ok(())
    }

    /// Whether some placement breaks `x + gap <= y`.
    pub(super) fn can_violate(
        &mut self,
        x: Endpoint,
        gap: u64,
        y: Endpoint,
    ) -> Result<bool, OutOfSteps> {
        self.budget.spend()?;
        if self.latest(x) + gap <= self.earliest(y) {
            return Ok(false);
        }
        if self.earliest(x) + gap > self.earliest(y) {
            return Ok(true);
        }
        if self.has_chain(x, gap, y)? {
            return Ok(false);
        }
        // Without choices, bounds and chains of constraints are all that can force an order.
        if !self.case.has_choice {
            return Ok(true);
        }
        // The opposite is `y + 1 - gap <= x`. As there is no chain, assuming it closes no circle
        // that would push its endpoints later for ever.
        self.assumed = Some((y, 1 - gap, x));
        self.raise(x, self.earliest(y) + 1 - gap)
    }

    /// Whether constraints lead from `x` to `y`, with gaps that add up to at least `gap`.
    fn has_chain(&mut self, x: Endpoint, gap: u64, y: Endpoint) -> Result<bool, OutOfSteps> {
        let (mut pending, mut seen) = (vec![(x, gap)], FxHashSet::default());
        while let Some((endpoint, missing)) = pending.pop() {
            self.budget.spend()?;
            if (endpoint, missing) == (y, 0) {
                return Ok(true);
            }
            let could_lead_to_y = self.earliest(endpoint) + missing <= self.earliest(y);
            if could_lead_to_y && seen.insert((endpoint, missing)) {
                let onward = self.network.later.of(endpoint).iter();
                pending.extend(onward.map(|&(gap, next)| (next, missing.saturating_sub(gap))));
            }
        }
        Ok(false)
    }

    /// Assumes that `endpoint` is at `time` or later, and tells whether a placement is left.
    fn raise(&mut self, endpoint: Endpoint, time: u64) -> Result<bool, OutOfSteps> {
        let mut pending = VecDeque::from([(endpoint, time)]);
        while let Some((endpoint, time)) = pending.pop_front() {
            self.budget.spend()?;
            if time <= self.earliest(endpoint) {
                continue;
            }
            if time > self.latest(endpoint) {
                return Ok(false);
            }
            self.raised.insert(endpoint, time);
            let assumed = self.assumed.filter(|&(x, ..)| x == endpoint).map(|(_, gap, y)| (gap, y));
            let onward = self.network.later.of(endpoint).iter().copied().chain(assumed);
            pending.extend(onward.map(|(gap, next)| (next, time + gap)));

            let (at, _) = split(endpoint);
            if let Some(windows) = &self.case.windows[at] {
                let (start, mut bounds) = (2 * at as Endpoint, self.case.bounds[at]);
                bounds.earliest = [self.earliest(start), self.earliest(start + 1)];
                let Some(bounds) = bounds.in_one_of(windows) else { return Ok(false) };
                pending
                    .extend([(start, bounds.earliest[START]), (start + 1, bounds.earliest[END])]);
            }
        }
        Ok(true)
    }

    /// How late `endpoint` can be, up to `limit`, while every event stays in its present window.
    fn latest_in_same_windows(
        &mut self,
        endpoint: Endpoint,
        mut limit: u64,
    ) -> Result<u64, OutOfSteps> {
        // `distances` holds how far after `endpoint` each later one must be.
        let mut distances = FxHashMap::default();
        let mut pending = VecDeque::from_iter(self.case.has_choice.then_some((endpoint, 0)));
        while let Some((later, distance)) = pending.pop_front() {
            self.budget.spend()?;
            let is_pushed = limit + distance > self.earliest(later);
            if !is_pushed || distances.get(&later).is_some_and(|&known| known >= distance) {
                continue;
            }
            distances.insert(later, distance);
            let latest = self.latest(later).min(self.end_of_window(later));
            if latest != Segment::OPEN {
                limit = limit.min(latest - distance);
            }
            let onward = self.network.later.of(later).iter();
            pending.extend(onward.map(|&(gap, next)| (next, distance + gap)));
        }
        Ok(limit)
    }

    /// The end of the longest-lasting window that the endpoint's event starts in at present.
    fn end_of_window(&self, endpoint: Endpoint) -> u64 {
        let (at, _) = split(endpoint);
        let start = self.earliest(2 * at as Endpoint);
        let windows = self.case.windows[at].iter().flat_map(|time| &time.alternatives).flatten();
        let ends = windows.filter(|window| window.start <= start).map(|window| window.end);
        ends.max().unwrap_or(Segment::OPEN)
    }

    fn earliest(&self, endpoint: Endpoint) -> u64 {
        let (at, end) = split(endpoint);
        self.raised.get(&endpoint).copied().unwrap_or(self.case.bounds[at].earliest[end])
    }

    fn latest(&self, endpoint: Endpoint) -> u64 {
        let (at, end) = split(endpoint);
        self.case.bounds[at].latest[end]
    }
}
