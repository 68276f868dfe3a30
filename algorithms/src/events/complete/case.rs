//! One combination of the alternatives that use `&`, and the bounds that follow from it.

use crate::events::bounds::{Bounds, END, START};
use crate::events::graph::{Link, VideoGraph};
use crate::events::network::{Network, split};
use crate::events::refine::narrow;
use crate::events::time::{Segment, Time, unbroken_stretches};

/// How many alternatives the event has, if they must be tried in turn because one uses `&`.
pub(super) fn alternatives_to_try(graph: &VideoGraph, event: u32) -> Option<usize> {
    let alternatives = &graph.objects[event as usize].time.as_ref()?.alternatives;
    alternatives.iter().any(|segments| segments.len() > 1).then_some(alternatives.len())
}

/// Each list is indexed by an event's position in the network.
pub(super) struct Case {
    /// The alternative that this case takes, for the events whose alternatives are tried in turn.
    pub(super) chosen: Vec<Option<usize>>,
    /// Each of these is reached: all the earliest values form a placement, and so do the latest.
    pub(super) bounds: Vec<Bounds>,
    /// For an event that still has a choice, the windows that it can lie in, one to an alternative.
    pub(super) windows: Vec<Option<Time>>,
    /// Whether any event still has a choice.
    pub(super) has_choice: bool,
}

impl Case {
    /// `None` if the events cannot be placed with the `chosen` alternatives.
    pub(super) fn solve(
        graph: &VideoGraph,
        network: &Network,
        links: &[Link],
        chosen: Vec<Option<usize>>,
    ) -> Option<Self> {
        let events = network.objects.iter().zip(&chosen);
        let events = events.map(|(&event, &chosen)| Extent::new(graph, event, chosen));
        let mut events: Vec<Extent> = events.collect::<Option<_>>()?;
        let binds = |link: &&Link| link.relation.is_none() && !graph.rules.parts_may_span_gaps;
        for link in links.iter().filter(binds) {
            let [whole, part] = [link.from, link.to].map(|event| split(network.starts[&event]).0);
            if let Some(segments) = events[whole].segments.filter(|all| all.len() > 1) {
                events[part].confine_to(&unbroken_stretches(segments.to_vec()))?;
            }
        }
        let (mut bounds, mut windows): (Vec<_>, Vec<_>) =
            events.into_iter().map(|event| (event.bounds, event.windows)).unzip();
        narrow(network, &mut bounds, |at| windows[at].as_ref()).ok()?;
        for (choice, bounds) in windows.iter_mut().zip(&bounds) {
            // Where one window is left, the bounds already keep the event in it.
            choice.take_if(|choice| {
                choice.alternatives.retain(|window| bounds.inside(window).is_some());
                choice.alternatives.len() < 2
            });
        }
        Some(Self { chosen, bounds, has_choice: windows.iter().any(Option::is_some), windows })
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.chosen.as_slice())
            + size_of_val(self.bounds.as_slice())
            + size_of_val(self.windows.as_slice())
            + self.windows.iter().flatten().map(Time::bytes).sum::<usize>()
    }
}

/// Where one event can be in a case, before its links are applied.
struct Extent<'a> {
    bounds: Bounds,
    /// Its segments, if it has a complete time or the chosen alternative has several.
    segments: Option<&'a [Segment]>,
    is_complete: bool,
    /// Otherwise the event is one stretch, which lies in one of these windows if there are any.
    windows: Option<Time>,
}

impl<'a> Extent<'a> {
    fn new(graph: &'a VideoGraph, event: u32, chosen: Option<usize>) -> Option<Self> {
        let object = &graph.objects[event as usize];
        let (bounds, segments) = (graph.given_bounds(event), object.complete_time());
        let mut extent = Self { bounds, segments, is_complete: segments.is_some(), windows: None };
        if let Some(time) = object.time.as_ref().filter(|_| !extent.is_complete) {
            match chosen.map(|number| time.alternatives[number].as_slice()) {
                Some(segments) => {
                    extent.bounds = bounds.inside(segments)?;
                    extent.segments = Some(segments).filter(|all| all.len() > 1);
                }
                None => extent.windows = Some(time.clone()),
            }
        }
        Some(extent)
    }

    /// Keeps this event out of the gaps between the `stretches` of its whole. `None` if it must
    /// be in one of them.
    fn confine_to(&mut self, stretches: &[Segment]) -> Option<()> {
        let Some(segments) = self.segments else {
            let own = self.windows.take().unwrap_or_else(|| Time::between(0, Segment::OPEN));
            let pairs = own.alternatives.iter().flatten().flat_map(|window| {
                stretches.iter().map(|stretch| Segment {
                    start: window.start.max(stretch.start),
                    end: window.end.min(stretch.end),
                })
            });
            let mut windows: Vec<_> = pairs.filter(|w| w.start <= w.end).map(|w| vec![w]).collect();
            windows.sort_unstable();
            windows.dedup();
            self.bounds =
                self.bounds.in_one_of(self.windows.insert(Time { alternatives: windows }))?;
            return Some(());
        };
        let last = segments.len() - 1;
        for (at, &Segment { start, end }) in segments.iter().enumerate() {
            // An uncertain event may start anywhere in its first segment and end anywhere in its
            // last, so only the inner end of those two is sure to be part of it.
            let sure_start = if at == 0 && !self.is_complete { end } else { start };
            let sure_end = if at == last && !self.is_complete { start } else { end };
            let stretch = stretches.iter().find(|s| s.start <= sure_start && sure_end <= s.end)?;
            if at == 0 {
                self.bounds.earliest[START] = self.bounds.earliest[START].max(stretch.start);
            }
            if at == last {
                self.bounds.latest[END] = self.bounds.latest[END].min(stretch.end);
            }
        }
        Some(())
    }
}
