//! The part of an evaluation that reads times: the operators ⊕ and ⊗, and `TIME` results.

use super::{Evaluation, Times};
use crate::events::bounds::Bounds;
use crate::events::query::Timed;
use crate::events::relation::Relation;
use crate::events::syntax::Interval;
use crate::events::time::Segment;

/// One side of a relation.
#[derive(Clone, Copy)]
pub(super) enum Side<'a> {
    Object(u32),
    Segments(&'a [Segment]),
}

impl<'a, T: Times> Evaluation<'a, '_, T> {
    pub(super) fn any_side(
        &mut self,
        interval: &'a Interval,
        mut test: impl FnMut(&mut Self, Side<'a>) -> bool,
    ) -> bool {
        match interval {
            Interval::Time(time) => time.alternatives.iter().any(|s| test(self, Side::Segments(s))),
            Interval::Path(path) => self.any_instance(path, |run, instance| {
                instance.as_object().is_some_and(|object| test(run, Side::Object(object)))
            }),
        }
    }

    /// Whether the relation is certain: a link states it, or what was inferred leaves no other.
    pub(super) fn related(
        &mut self,
        first: Side<'_>,
        relation: Relation,
        second: Side<'_>,
    ) -> bool {
        let equals = relation == Relation::Equals;
        if let (Side::Object(a), Side::Object(b)) = (first, second) {
            return (equals && a == b)
                || self.graph.states(a, relation, b)
                || self.bounds(first).force(relation, self.bounds(second))
                || self.region_forces([a, b], relation);
        }
        self.bounds(first).force(relation, self.bounds(second))
            && (!equals || self.same_segments(first, second))
    }

    /// Events in different regions are placed independently, so their bounds tell all there is to
    /// know. Within one region, the links may force a relation that the bounds do not show.
    fn region_forces(&mut self, events: [u32; 2], relation: Relation) -> bool {
        let Some(region) = self.times.region(events[0]) else { return false };
        let forced = region.forces(events, relation, &mut self.budget);
        forced.inspect_err(|&error| self.inference = Err(error)).unwrap_or(false)
    }

    fn same_segments(&mut self, first: Side<'_>, second: Side<'_>) -> bool {
        let [first, second] = [first, second].map(|side| match side {
            Side::Segments(segments) => vec![segments.to_vec()],
            Side::Object(object) => self.timed(object).time.alternatives,
        });
        first.iter().all(|a| second.iter().all(|b| a == b))
    }

    fn bounds(&mut self, side: Side<'_>) -> Bounds {
        match side {
            Side::Segments(segments) => Bounds::exactly(Segment::span(segments)),
            Side::Object(object) => {
                self.lookups += 1;
                self.times.bounds(object, self.probe)
            }
        }
    }

    pub(super) fn timed(&mut self, object: u32) -> Timed {
        let bounds = self.bounds(Side::Object(object));
        let inferred = self.times.region(object).and_then(|region| {
            let time = region.time(self.graph, object, &mut self.budget);
            time.inspect_err(|&error| self.inference = Err(error)).ok().cloned()
        });
        let object = &self.graph.objects[object as usize];
        let time = inferred.unwrap_or_else(|| bounds.refine(object.time.as_ref()));
        Timed { object: object.id.clone(), time, exact: bounds.is_exact() }
    }
}
