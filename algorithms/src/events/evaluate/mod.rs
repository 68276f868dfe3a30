//! The meaning of a query (section 3.2). Both strategies run this, with their own source of times.

mod content;
mod temporal;

use rustc_hash::FxHashSet;

use self::content::Content;
use super::bounds::Bounds;
use super::complete::{Budget, OutOfSteps, SolvedRegion};
use super::graph::VideoGraph;
use super::query::{Answer, Node, Timed};
use super::syntax::{Comparison, Condition, Filter, Operand, Path, Statement, Step, Term};
use super::time::MAX_ALTERNATIVES;
use super::walk::{Instance, VIDEO, Walker};
use crate::{Probe, Refusal};

/// The most steps of one query, which is about ten seconds of work. A query gets there quickly,
/// because each variable multiplies its work by the number of objects.
const MAX_STEPS: u64 = 2_000_000_000;

/// Where the refined times come from.
pub(super) trait Times {
    fn bounds(&mut self, object: u32, probe: &mut Probe<'_>) -> Bounds;

    /// Under complete inference, the region of an uncertain event whose bounds have been read.
    fn region(&self, object: u32) -> Option<&SolvedRegion>;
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
    let mut run = Evaluation {
        graph,
        statement,
        times,
        probe,
        walker,
        scope,
        found: FxHashSet::default(),
        tests: 0,
        lookups: 0,
        budget: Budget::default(),
        inference: Ok(()),
    };
    run.collect_all();
    run.inference?;
    if run.is_over_limit() {
        return Err(Refusal::Limit(format!(
            "the query takes more than {MAX_STEPS} steps; use fewer variables, or start a \
             quantifier's condition with `x in reach(...)`"
        )));
    }
    let answer = run.answer()?;
    run.probe.count("conditions_tested", run.tests);
    run.probe.count("links_followed", run.walker.links_followed);
    run.probe.count("times_read", run.lookups);
    Ok(answer)
}

struct Evaluation<'a, 'p, T> {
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
    budget: Budget,
    /// Whether complete inference has stayed within `budget`. If not, the query is given up.
    inference: Result<(), OutOfSteps>,
}

impl<'a, T: Times> Evaluation<'a, '_, T> {
    fn is_over_limit(&self) -> bool {
        self.tests + self.lookups + self.walker.links_followed > MAX_STEPS
            || self.inference.is_err()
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
        let accepts =
            |a: Content<'_>, b| a.compare(b).is_some_and(|order| accepted.contains(&order));
        self.any_instance(path, |run, left| match with {
            Operand::Value(value) => accepts(Content::of(graph, left), value.into()),
            Operand::Path(other) => run.any_instance(other, |_, right| {
                accepts(Content::of(graph, left), Content::of(graph, right))
            }),
        })
    }

    fn answer(&mut self) -> Result<Answer, Refusal> {
        let graph = self.graph;
        let mut found: Vec<Instance> = self.found.drain().collect();
        found.sort_unstable();
        if let Filter::Time = self.statement.filter {
            found.dedup_by_key(|instance| instance.object);
            let times: Vec<_> = found.iter().map(|instance| self.timed(instance.object)).collect();
            self.inference?;
            return match times.iter().find(|t| t.time.alternatives.len() > MAX_ALTERNATIVES) {
                None => Ok(Answer::Time(times)),
                Some(Timed { object, .. }) => Err(Refusal::Limit(format!(
                    "`{object}` has more than {MAX_ALTERNATIVES} alternatives; use the inference `bounds`"
                ))),
            };
        }
        let nodes = found.into_iter().map(|instance| Node {
            object: graph.objects[instance.object as usize].id.clone(),
            label: instance.leaf(graph).map(|(label, _)| graph.labels[label as usize].clone()),
            value: instance.leaf(graph).map(|(_, value)| value.clone()),
        });
        Ok(Answer::Sem(nodes.collect()))
    }
}

/// A term such that `condition` can only hold if `variable` is that object or one of its parts.
/// A quantifier then need not try the other objects.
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
