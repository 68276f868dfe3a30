//! One region of a graph as a constraint problem, solved by trying its alternatives.

use super::refinement::{Order, Placement, Refinement, given_placements, orders};
use crate::events::graph::{Link, VideoGraph};
use crate::events::time::Segment;

/// Objects are numbered by their positions in `objects`.
pub(super) struct Problem {
    /// The graph's number for each object, ascending.
    pub(super) objects: Vec<u32>,
    orders: Vec<Order>,
    parts: Vec<PartOfGappedWhole>,
    /// What the links alone leave possible.
    pub(super) refined: Refinement,
}

/// A component link whose whole has gaps in at least one alternative.
struct PartOfGappedWhole {
    whole: usize,
    part: usize,
    /// For each alternative of the whole, its stretches. None are listed if it has no `&`.
    stretches: Vec<Vec<Segment>>,
}

impl PartOfGappedWhole {
    fn allows(&self, whole: &Placement, part: &Placement) -> bool {
        let stretches = &self.stretches[whole.alternative];
        let is_inside =
            |s: &Segment| stretches.iter().any(|t| t.start <= s.start && s.end <= t.end);
        stretches.is_empty() || part.segments.iter().all(is_inside)
    }

    /// `placement`, cut down to start in one stretch of the whole and end in one, in every way.
    fn pieces_of(&self, placement: &Placement) -> Vec<Placement> {
        let last = placement.segments.len() - 1;
        let mut pieces = Vec::new();
        for stretches in &self.stretches {
            for (from, to) in stretches.iter().flat_map(|a| stretches.iter().map(move |b| (a, b))) {
                let mut segments = placement.segments.clone();
                segments[0].start = segments[0].start.max(from.start);
                segments[last].end = segments[last].end.min(to.end);
                if (last > 0 || from == to) && segments.iter().all(|s| s.start <= s.end) {
                    let ends = [segments[0], segments[last]];
                    pieces.push(Placement { alternative: placement.alternative, segments, ends });
                }
            }
        }
        pieces
    }
}

/// Ascending `segments`, with each joined to the next unless some time lies between them.
pub(super) fn join_neighbours(segments: &[Segment]) -> Vec<Segment> {
    let mut joined: Vec<Segment> = Vec::new();
    for &segment in segments {
        match joined.last_mut() {
            Some(last) if segment.start <= last.end + 1 => last.end = last.end.max(segment.end),
            _ => joined.push(segment),
        }
    }
    joined
}

impl Problem {
    /// The problem of `links`, which is unfinished if `stop` has returned true.
    pub(super) fn new(graph: &VideoGraph, links: &[Link], stop: &dyn Fn() -> bool) -> Self {
        let mut objects: Vec<u32> = links.iter().flat_map(|link| [link.from, link.to]).collect();
        objects.sort_unstable();
        objects.dedup();
        let number = |object| objects.partition_point(|&other| other < object);
        let mut placements: Vec<_> = objects.iter().map(|&o| given_placements(graph, o)).collect();
        let (mut all_orders, mut parts) = (Vec::new(), Vec::new());
        for link in links {
            let (whole, part) = (number(link.from), number(link.to));
            all_orders.extend(orders(Link { from: whole as u32, to: part as u32, ..*link }));
            let alternatives =
                graph.objects[link.from as usize].time.iter().flat_map(|t| &t.alternatives);
            let gapped =
                |all: &Vec<_>| if all.len() > 1 { join_neighbours(all) } else { Vec::new() };
            let stretches: Vec<_> = alternatives.map(gapped).collect();
            let binds = link.relation.is_none() && !graph.rules.parts_may_span_gaps;
            if binds && stretches.iter().any(|all| !all.is_empty()) {
                let gapped = PartOfGappedWhole { whole, part, stretches };
                if graph.objects[link.to as usize].complete_time().is_none() {
                    let all = &mut placements[part];
                    all.extend(Vec::from_iter(all.iter().flat_map(|p| gapped.pieces_of(p))));
                    all.sort_by_key(|placement| (placement.alternative, placement.ends));
                    all.dedup();
                }
                parts.push(gapped);
            }
        }
        let mut refined = Refinement { placements };
        let mut problem = Self { objects, orders: all_orders, parts, refined: refined.clone() };
        problem.propagate(&mut refined, None, stop);
        problem.refined = refined;
        problem
    }

    /// One alternative for each object, within `times`, such that the links and `assumed` hold.
    /// The range of each end in it is exact. `None` if there is none, or if `stop` returns true.
    pub(super) fn solve(
        &self,
        mut times: Refinement,
        assumed: Option<Order>,
        stop: &dyn Fn() -> bool,
    ) -> Option<Refinement> {
        if !self.propagate(&mut times, assumed, stop) {
            return None;
        }
        let Some(open) = times.placements.iter().position(|all| all.len() > 1) else {
            return Some(times);
        };
        // Taking every object's earliest alternative nearly always works, and saves the search.
        let mut guess = times.clone();
        for all in &mut guess.placements {
            all.sort_by_key(|p| (p.ends[0].start, std::cmp::Reverse(p.ends[1].end)));
            all.truncate(1);
        }
        if self.propagate(&mut guess, assumed, stop) {
            return Some(guess);
        }
        times.placements[open].iter().find_map(|placement| {
            let mut narrower = times.clone();
            narrower.placements[open] = vec![placement.clone()];
            self.solve(narrower, assumed, stop)
        })
    }

    /// Narrows `times` until nothing changes, and tells whether every object has a place left.
    fn propagate(
        &self,
        times: &mut Refinement,
        assumed: Option<Order>,
        stop: &dyn Fn() -> bool,
    ) -> bool {
        let count = |times: &Refinement| times.placements.iter().map(Vec::len).sum::<usize>();
        let mut rounds_without_a_drop = 0;
        // A bound passes through each end at most once, unless an end has to come before itself.
        while rounds_without_a_drop <= 2 * self.objects.len() + 2 && !stop() {
            let before = count(times);
            let changed = times.adjust(self.orders.iter().copied().chain(assumed));
            for link in &self.parts {
                let [wholes, parts] =
                    [link.whole, link.part].map(|at| times.placements[at].clone());
                times.placements[link.whole].retain(|w| parts.iter().any(|p| link.allows(w, p)));
                times.placements[link.part].retain(|p| wholes.iter().any(|w| link.allows(w, p)));
            }
            if times.placements.iter().any(Vec::is_empty) {
                return false;
            }
            match (count(times) < before, changed) {
                (true, _) => rounds_without_a_drop = 0,
                (false, true) => rounds_without_a_drop += 1,
                (false, false) => return true,
            }
        }
        false
    }
}
