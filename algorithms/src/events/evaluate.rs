//! The meaning of a query (section 3.2). Both strategies run this, with their own source of times.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::bounds::Bounds;
use super::graph::{Value, VideoGraph};
use super::query::{Answer, Node, Timed};
use super::relation::Relation;
use super::syntax::{
    Comparison, Condition, Filter, Interval, Operand, Path, Statement, Step, Term,
};
use super::time::Segment;
use super::walk::{Instance, VIDEO, Walker};
use crate::{Probe, Refusal};

/// Each variable multiplies the work by the number of objects. This is some ten seconds of it.
const MAX_STEPS: u64 = 2_000_000_000;

/// Where the refined times come from.
pub(super) trait Times {
    fn bounds(&mut self, object: u32, probe: &mut Probe<'_>) -> Bounds;
}

pub(super) fn evaluate(
    graph: &VideoGraph,
    statement: &Statement,
    times: &mut impl Times,
    probe: &mut Probe<'_>,
) -> Result<Answer, Refusal> {
    probe.enter("traverse");
    let mut walker = Walker::new(graph, statement)?;
    let mut scope = walker.reach(walker.object(statement.start));
    scope.sort_unstable();
    let found = FxHashSet::default();
    let mut run =
        Run { graph, statement, times, probe, walker, scope, found, tests: 0, lookups: 0 };
    run.collect_all();
    if run.is_over_limit() {
        return Err(Refusal::Limit(format!(
            "the query takes more than {MAX_STEPS} steps; use fewer variables, or start a \
             quantifier's condition with `x in reach(...)`"
        )));
    }
    let answer = run.answer();
    run.probe.count("conditions_tested", run.tests);
    run.probe.count("links_followed", run.walker.links_followed);
    run.probe.count("times_read", run.lookups);
    Ok(answer)
}

struct Run<'a, 'p, T> {
    graph: &'a VideoGraph,
    statement: &'a Statement,
    times: &'a mut T,
    probe: &'a mut Probe<'p>,
    walker: Walker<'a>,
    /// The objects that a free variable may stand for, ascending.
    scope: Vec<Instance>,
    found: FxHashSet<Instance>,
    tests: u64,
    lookups: u64,
}

/// One side of a relation.
#[derive(Clone, Copy)]
enum Side<'a> {
    Object(u32),
    Segments(&'a [Segment]),
}

impl<'a, T: Times> Run<'a, '_, T> {
    fn is_over_limit(&self) -> bool {
        self.tests + self.lookups + self.walker.links_followed > MAX_STEPS
    }

    fn collect_all(&mut self) {
        let Path { head, steps } = &self.statement.path;
        if let Term::Variable(_) = head {
            (0..self.scope.len()).for_each(|at| self.bind(0, self.scope[at].object, steps));
        } else {
            let from = self.walker.just(self.walker.object(*head));
            self.collect(from, steps, 0);
        }
    }

    fn bind(&mut self, variable: usize, object: u32, steps: &[Step]) {
        if !self.is_over_limit() {
            self.walker.variables[variable] = object;
            let from = self.walker.just(object);
            self.collect(from, steps, variable + 1);
        }
    }

    /// Follows the rest of the result's path, on which the variable `unbound` is the next new one.
    /// A variable takes only the objects that the path leads to.
    fn collect(&mut self, mut from: Vec<Instance>, steps: &[Step], unbound: usize) {
        for (at, &step) in steps.iter().enumerate() {
            if step.target == Some(Term::Variable(unbound)) {
                let mut ends = self.walker.step(from, Step { target: None, ..step });
                ends.retain(|end| self.scope.binary_search(end).is_ok());
                ends.iter().for_each(|end| self.bind(unbound, end.object, &steps[at + 1..]));
                return self.walker.recycle(ends);
            }
            from = self.walker.step(from, step);
        }
        if !from.is_empty() && self.holds(&self.statement.condition) {
            self.found.extend(&from);
        }
        self.walker.recycle(from);
    }

    fn holds(&mut self, condition: &'a Condition) -> bool {
        self.tests += 1;
        match condition {
            Condition::Valid(path) => self.any_instance(path, |_, _| true),
            Condition::Compare(path, comparison, operand) => {
                self.compare(path, *comparison, operand)
            }
            Condition::Related(first, relation, second) => self.any_side(first, |run, first| {
                run.any_side(second, |run, second| run.related(first, *relation, second))
            }),
            Condition::Reachable(part, whole) => {
                let (part, whole) = (self.walker.object(*part), self.walker.object(*whole));
                let reach = self.walker.reach(whole);
                self.any_of(reach, |_, reached| reached.object == part)
            }
            Condition::Not(inner) => !self.holds(inner),
            Condition::All(all) => all.iter().all(|inner| self.holds(inner)),
            Condition::Any(all) => all.iter().any(|inner| self.holds(inner)),
            Condition::Implies(premise, conclusion) => {
                !self.holds(premise) || self.holds(conclusion)
            }
            Condition::Exists(variable, body) => self.some_object(*variable, body, true),
            Condition::ForAll(variable, body) => !self.some_object(*variable, body, false),
        }
    }

    /// Whether `variable` can be set so that `body` comes out as `outcome`.
    fn some_object(&mut self, variable: usize, body: &'a Condition, outcome: bool) -> bool {
        let must_hold = match body {
            _ if outcome => Some(body),
            Condition::Implies(premise, _) => Some(&**premise),
            _ => None,
        };
        let whole = must_hold.and_then(|condition| confining_term(condition, variable));
        let candidates = self.walker.reach(whole.map_or(VIDEO, |term| self.walker.object(term)));
        self.any_of(candidates, |run, candidate| {
            run.walker.variables[variable] = candidate.object;
            run.holds(body) == outcome
        })
    }

    fn any_of(
        &mut self,
        list: Vec<Instance>,
        mut test: impl FnMut(&mut Self, Instance) -> bool,
    ) -> bool {
        let found = list.iter().any(|&instance| self.is_over_limit() || test(self, instance));
        self.walker.recycle(list);
        found
    }

    fn any_instance(&mut self, path: &Path, test: impl FnMut(&mut Self, Instance) -> bool) -> bool {
        let instances = self.walker.instances(path);
        self.any_of(instances, test)
    }

    fn compare(&mut self, path: &Path, Comparison(accepted): Comparison, with: &Operand) -> bool {
        let graph = self.graph;
        let accepts = |a, b| order(a, b).is_some_and(|order| accepted.contains(&order));
        self.any_instance(path, |run, left| match with {
            Operand::Value(value) => accepts(content(graph, left), value.into()),
            Operand::Path(other) => run.any_instance(other, |_, right| {
                accepts(content(graph, left), content(graph, right))
            }),
        })
    }

    fn any_side(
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

    /// Whether the relation is certain: a link states it, or the refined times leave no other.
    fn related(&mut self, first: Side<'_>, relation: Relation, second: Side<'_>) -> bool {
        let equals = relation == Relation::Equals;
        if let (Side::Object(a), Side::Object(b)) = (first, second) {
            return (equals && a == b)
                || self.graph.states(a, relation, b)
                || self.bounds(first).force(relation, self.bounds(second));
        }
        self.bounds(first).force(relation, self.bounds(second))
            && (!equals || self.same_segments(first, second))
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

    fn timed(&mut self, object: u32) -> Timed {
        let bounds = self.bounds(Side::Object(object));
        let object = &self.graph.objects[object as usize];
        let time = bounds.refine(object.time.as_ref());
        Timed { object: object.id.clone(), time, exact: bounds.is_exact() }
    }

    fn answer(&mut self) -> Answer {
        let graph = self.graph;
        let mut found: Vec<Instance> = self.found.drain().collect();
        found.sort_unstable();
        if let Filter::Time = self.statement.filter {
            found.dedup_by_key(|instance| instance.object);
            return Answer::Time(
                found.iter().map(|instance| self.timed(instance.object)).collect(),
            );
        }
        let nodes = found.into_iter().map(|instance| Node {
            object: graph.objects[instance.object as usize].id.clone(),
            label: instance.leaf(graph).map(|(label, _)| graph.labels[label as usize].clone()),
            value: instance.leaf(graph).map(|(_, value)| value.clone()),
        });
        Answer::Sem(nodes.collect())
    }
}

/// A term within whose reach `variable` must be for `condition` to hold, if it shows one.
fn confining_term(condition: &Condition, variable: usize) -> Option<Term> {
    let own = Term::Variable(variable);
    let whole = match condition {
        Condition::All(all) => all.iter().find_map(|inner| confining_term(inner, variable)),
        Condition::Reachable(part, whole) => (*part == own).then_some(*whole),
        Condition::Valid(path) | Condition::Compare(path, ..) => {
            path.steps.iter().any(|step| step.target == Some(own)).then_some(path.head)
        }
        _ => None,
    };
    whole.filter(|&whole| whole != own)
}

/// What a comparison sees of a node. An object shows its id.
#[derive(Clone, Copy)]
enum Content<'a> {
    Number(f64),
    Text(&'a str),
}

impl<'a> From<&'a Value> for Content<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Number(number) => Self::Number(*number),
            Value::Text(text) => Self::Text(text),
        }
    }
}

fn content(graph: &VideoGraph, instance: Instance) -> Content<'_> {
    let id = || Content::Text(&graph.objects[instance.object as usize].id);
    instance.leaf(graph).map_or_else(id, |(_, value)| value.into())
}

fn order(a: Content<'_>, b: Content<'_>) -> Option<Ordering> {
    match (a, b) {
        (Content::Number(a), Content::Number(b)) => a.partial_cmp(&b),
        (Content::Text(a), Content::Text(b)) => Some(a.cmp(b)),
        _ => None,
    }
}
