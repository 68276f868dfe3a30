//! Complete inference by search: something is forced if no solution has its opposite.

use std::sync::OnceLock;

use super::problem::{Problem, join_neighbours};
use super::refinement::{End, Refinement, given_placements, is_certain, orders};
use crate::events::graph::{Link, VideoGraph};
use crate::events::query::Timed;
use crate::events::relation::Relation;
use crate::events::time::{Segment, Time};

/// Uncertain events that links join, with one solution for them.
pub(super) struct Region {
    problem: Problem,
    solution: Refinement,
    /// For each object of the problem, the range of its start and its end, and its time.
    found: Vec<OnceLock<([Segment; 2], Timed)>>,
}

/// The regions of a graph, and for each object the position of its own, if it is in one.
pub(super) fn regions(
    graph: &VideoGraph,
    stop: &dyn Fn() -> bool,
) -> (Vec<Region>, Vec<Option<usize>>) {
    let is_uncertain = |object: &u32| graph.objects[*object as usize].complete_time().is_none();
    let mut links_at = vec![Vec::new(); graph.objects.len()];
    for &link in &graph.links {
        for object in [link.from, link.to].into_iter().filter(is_uncertain) {
            links_at[object as usize].push(link);
        }
    }
    let (mut regions, mut region_of) = (Vec::new(), vec![None; graph.objects.len()]);
    for first in 0..graph.objects.len() as u32 {
        let (mut members, mut links, mut pending) = (Vec::new(), Vec::new(), vec![first]);
        while let Some(object) = pending.pop() {
            let own: Vec<Link> = std::mem::take(&mut links_at[object as usize]);
            members.extend((!own.is_empty()).then_some(object));
            pending.extend(own.iter().flat_map(|link| [link.from, link.to]));
            links.extend(own);
        }
        if members.is_empty() {
            continue;
        }
        links.sort_unstable();
        links.dedup();
        let problem = Problem::new(graph, &links, stop);
        // A graph is checked when it is made, so there is a solution unless `stop` came first.
        let Some(solution) = problem.solve(problem.refined.clone(), None, stop) else { break };
        members.iter().for_each(|&object| region_of[object as usize] = Some(regions.len()));
        let found = vec![OnceLock::new(); problem.objects.len()];
        regions.push(Region { problem, solution, found });
    }
    (regions, region_of)
}

impl Region {
    /// The range of an object's start and its end, and its time. They are unfinished if `stop`
    /// has returned true.
    pub(super) fn infer(
        &self,
        graph: &VideoGraph,
        object: u32,
        stop: &dyn Fn() -> bool,
    ) -> ([Segment; 2], Timed) {
        let own = self.number(object);
        if let Some(found) = self.found[own as usize].get() {
            return found.clone();
        }
        let ends = [0, 1].map(|end| self.range((own, end), stop));
        let mut alternatives = Vec::new();
        for given in given_placements(graph, object) {
            for span in self.covered_times(own, given.alternative, stop) {
                let (mut segments, last) = (given.segments.clone(), given.segments.len() - 1);
                (segments[0].start, segments[last].end) = (span.start, span.end);
                alternatives.push(segments);
            }
        }
        let timed = Timed {
            object: graph.objects[object as usize].id.clone(),
            time: Time { alternatives },
            exact: ends.iter().all(|values| values.start == values.end),
        };
        if !stop() {
            self.found[own as usize].get_or_init(|| (ends, timed.clone()));
        }
        (ends, timed)
    }

    /// Whether `relation` holds between two of the region's objects in every solution.
    pub(super) fn forces(
        &self,
        first: u32,
        relation: Relation,
        second: u32,
        stop: &dyn Fn() -> bool,
    ) -> bool {
        let [from, to] = [first, second].map(|object| self.number(object));
        // The earliest values of the known solution are one placement, which rules most out.
        let earliest = |o| self.solution.ends(o).map(|ends| Segment { end: ends.start, ..ends });
        is_certain(earliest(from), relation, earliest(to))
            && orders(Link { from, to, relation: Some(relation) }).all(|(x, gap, y)| {
                let opposite = Some((y, 1 - gap, x));
                self.problem.solve(self.problem.refined.clone(), opposite, stop).is_none()
            })
    }

    /// Starts from the known solution, and widens the range while some solution lies outside it.
    fn range(&self, (object, end): End, stop: &dyn Fn() -> bool) -> Segment {
        let limits = self.problem.refined.ends(object)[end];
        let solve_within = |earliest, latest| {
            let mut times = self.problem.refined.clone();
            times.restrict((object, end), earliest, latest);
            self.problem.solve(times, None, stop).map(|solution| solution.ends(object)[end])
        };
        let mut range = self.solution.ends(object)[end];
        while range.start > limits.start {
            let Some(earlier) = solve_within(0, range.start - 1) else { break };
            range.start = earlier.start;
        }
        while range.end < limits.end {
            let Some(later) = solve_within(range.end + 1, Segment::OPEN) else { break };
            range.end = later.end;
        }
        range
    }

    /// The times that the object covers in some solution that takes this `alternative` of it.
    fn covered_times(
        &self,
        object: u32,
        alternative: usize,
        stop: &dyn Fn() -> bool,
    ) -> Vec<Segment> {
        let span_in = |times: &Refinement| {
            let [start, end] = times.ends(object);
            Segment { start: start.start, end: end.end }
        };
        let own =
            |times: &Refinement| times.placements[object as usize][0].alternative == alternative;
        let mut known = own(&self.solution).then(|| span_in(&self.solution));
        let (mut covered, mut undecided) = (Vec::new(), vec![span_in(&self.problem.refined)]);
        while let Some(gap) = undecided.pop() {
            let found = known.take().or_else(|| {
                let mut times = self.problem.refined.clone();
                times.placements[object as usize].retain(|p| p.alternative == alternative);
                times.restrict((object, 0), 0, gap.end);
                times.restrict((object, 1), gap.start, Segment::OPEN);
                self.problem.solve(times, None, stop).map(|solution| span_in(&solution))
            });
            let Some(span) = found else { continue };
            covered.push(span);
            undecided
                .extend((gap.start < span.start).then(|| Segment { end: span.start - 1, ..gap }));
            undecided.extend((span.end < gap.end).then(|| Segment { start: span.end + 1, ..gap }));
        }
        covered.sort_unstable();
        join_neighbours(&covered)
    }

    fn number(&self, object: u32) -> u32 {
        self.problem.objects.partition_point(|&other| other < object) as u32
    }
}
