//! Evaluates a statement by trying every object for every variable.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::refinement::{fixed_ends, is_certain};
use super::times::OracleTimes;
use crate::events::graph::{Component, Link, Target, VideoGraph};
use crate::events::query::{Answer, Node};
use crate::events::relation::Relation;
use crate::events::syntax::{Condition, Filter, Interval, Operand, Path, Statement, Term};
use crate::events::time::Segment;
use crate::events::value::Value;

/// An object (`None` is the root), and the position of one of its values if that is meant.
type Location = (Option<u32>, Option<usize>);

/// The answer to `statement`, whose ids stand for the objects `named`. It is unfinished if `stop`
/// has returned true.
pub(super) fn enumerate(
    graph: &VideoGraph,
    times: &OracleTimes,
    statement: &Statement,
    named: Vec<u32>,
    is_wanted: &dyn Fn(u32) -> bool,
    stop: &dyn Fn() -> bool,
) -> Answer {
    let variables = vec![0; statement.variables];
    let reached = vec![OnceCell::new(); graph.objects.len() + 1];
    let mut search =
        Enumeration { graph, times, statement, is_wanted, stop, named, variables, reached };
    let scope = search.reach(search.object(statement.start)).iter().copied().flatten().collect();
    let mut found = BTreeSet::new();
    search.try_each_assignment(0, &scope, &mut found);

    let found = found.into_iter().filter_map(|(object, at)| Some((object?, at)));
    match statement.filter {
        Filter::Sem => Answer::Sem(found.map(|(object, at)| search.node(object, at)).collect()),
        Filter::Time => {
            let objects: BTreeSet<u32> = found.map(|(object, _)| object).collect();
            Answer::Time(objects.into_iter().map(|o| times.of(graph, o, stop).1).collect())
        }
    }
}

struct Enumeration<'a> {
    graph: &'a VideoGraph,
    times: &'a OracleTimes,
    /// Whether results about an object are asked for.
    is_wanted: &'a dyn Fn(u32) -> bool,
    stop: &'a dyn Fn() -> bool,
    statement: &'a Statement,
    named: Vec<u32>,
    variables: Vec<u32>,
    /// What the root and each object reach.
    reached: Vec<OnceCell<BTreeSet<Option<u32>>>>,
}

/// One side of a relation.
struct TimedOperand {
    object: Option<u32>,
    ends: [Segment; 2],
    alternatives: Vec<Vec<Segment>>,
}

impl Enumeration<'_> {
    fn try_each_assignment(
        &mut self,
        next: usize,
        scope: &Vec<u32>,
        found: &mut BTreeSet<Location>,
    ) {
        let stop = self.stop;
        if next < self.statement.free_variables {
            for &object in scope.iter().take_while(|_| !stop()) {
                self.variables[next] = object;
                self.try_each_assignment(next + 1, scope, found);
            }
        } else {
            let mut instances = self.instances(&self.statement.path);
            instances.retain(|(object, _)| object.is_some_and(self.is_wanted));
            if !instances.is_empty() && self.holds(&self.statement.condition) {
                found.extend(instances);
            }
        }
    }

    fn holds(&mut self, condition: &Condition) -> bool {
        let stop = self.stop;
        let mut objects = (0..self.graph.objects.len() as u32).take_while(|_| !stop());
        match condition {
            Condition::Valid(path) => !self.instances(path).is_empty(),
            Condition::Compare(path, comparison, operand) => {
                let others = match operand {
                    Operand::Value(value) => vec![(value.clone(), false)],
                    Operand::Path(other) => self.values(other),
                };
                any_pair(&self.values(path), &others, |(a, a_is_class), (b, b_is_class)| {
                    let lower =
                        |text: &str| String::from_iter(text.chars().flat_map(char::to_lowercase));
                    let order = match (a, b) {
                        (Value::Number(a), Value::Number(b)) => a.partial_cmp(b),
                        (Value::Text(a), Value::Text(b)) if *a_is_class || *b_is_class => {
                            lower(a).partial_cmp(&lower(b))
                        }
                        (Value::Text(a), Value::Text(b)) => a.partial_cmp(b),
                        _ => None,
                    };
                    comparison.0.iter().any(|&accepted| order == Some(accepted))
                })
            }
            Condition::Related(a, relation, b) => {
                any_pair(&self.timed_operands(a), &self.timed_operands(b), |a, b| {
                    self.related(a, *relation, b)
                })
            }
            Condition::Reachable(part, whole) => {
                self.reach(self.object(*whole)).contains(&self.object(*part))
            }
            Condition::Not(inner) => !self.holds(inner),
            Condition::All(all) => all.iter().all(|inner| self.holds(inner)),
            Condition::Any(all) => all.iter().any(|inner| self.holds(inner)),
            Condition::Implies(premise, conclusion) => {
                !self.holds(premise) || self.holds(conclusion)
            }
            Condition::Exists(variable, body) => {
                objects.any(|o| self.holds_for(*variable, o, body))
            }
            Condition::ForAll(variable, body) => {
                objects.all(|o| self.holds_for(*variable, o, body))
            }
        }
    }

    fn holds_for(&mut self, variable: usize, object: u32, body: &Condition) -> bool {
        self.variables[variable] = object;
        self.holds(body)
    }

    fn related(&self, a: &TimedOperand, relation: Relation, b: &TimedOperand) -> bool {
        let equals = relation == Relation::Equals;
        let certain = is_certain(a.ends, relation, b.ends);
        let (Some(from), Some(to)) = (a.object, b.object) else {
            return certain
                && !(equals && any_pair(&a.alternatives, &b.alternatives, |a, b| a != b));
        };
        let stated = |from, to| {
            self.graph.links.binary_search(&Link { from, to, relation: Some(relation) }).is_ok()
        };
        certain
            || stated(from, to)
            || (equals && (from == to || stated(to, from)))
            || self.times.forces(from, relation, to, self.stop)
    }

    fn timed_operands(&self, interval: &Interval) -> Vec<TimedOperand> {
        match interval {
            Interval::Time(time) => {
                Vec::from_iter(time.alternatives.iter().map(|segments| TimedOperand {
                    object: None,
                    ends: fixed_ends(segments),
                    alternatives: vec![segments.clone()],
                }))
            }
            Interval::Path(path) => {
                let objects = self.instances(path).into_iter().filter(|(_, at)| at.is_none());
                Vec::from_iter(objects.filter_map(|(object, _)| object).map(|object| {
                    let (ends, timed) = self.times.of(self.graph, object, self.stop);
                    TimedOperand {
                        object: Some(object),
                        ends,
                        alternatives: timed.time.alternatives,
                    }
                }))
            }
        }
    }

    fn instances(&self, path: &Path) -> BTreeSet<Location> {
        let mut locations = BTreeSet::from([(self.object(path.head), None)]);
        for step in &path.steps {
            let objects =
                locations.into_iter().filter(|(_, at)| at.is_none()).map(|(object, _)| object);
            let sources: Vec<_> = match step.any_depth {
                true => objects.flat_map(|object| self.reach(object)).copied().collect(),
                false => objects.collect(),
            };
            locations = BTreeSet::new();
            for source in sources {
                for (at, component) in self.components(source).iter().enumerate() {
                    let text = &self.graph.labels[component.label as usize];
                    let end = match component.target {
                        Target::Object(part) => (Some(part), None),
                        Target::Value(_) => (source, Some(at)),
                    };
                    if step.label.is_none_or(|label| self.statement.labels[label] == *text)
                        && step.target.is_none_or(|term| end == (self.object(term), None))
                    {
                        locations.insert(end);
                    }
                }
            }
        }
        locations
    }

    fn reach(&self, from: Option<u32>) -> &BTreeSet<Option<u32>> {
        self.reached[from.map_or(0, |object| object as usize + 1)].get_or_init(|| {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
            while let Some(object) = pending.pop() {
                if reached.insert(object) {
                    pending.extend(
                        self.components(object).iter().filter_map(|c| c.object().map(Some)),
                    );
                }
            }
            reached
        })
    }

    fn components(&self, object: Option<u32>) -> &[Component] {
        object.map_or(&self.graph.tops, |object| &self.graph.objects[object as usize].components)
    }

    fn object(&self, term: Term) -> Option<u32> {
        match term {
            Term::Variable(variable) => Some(self.variables[variable]),
            Term::Object(id) => Some(self.named[id]),
            Term::Video => None,
        }
    }

    /// What a comparison sees of each instance, and whether that is a class.
    fn values(&self, path: &Path) -> Vec<(Value, bool)> {
        let nodes = self.instances(path).into_iter().filter_map(|(o, at)| Some(self.node(o?, at)));
        let values = nodes.map(|node| {
            let is_class = node.label.is_some_and(|label| label.eq_ignore_ascii_case("class"));
            (node.value.unwrap_or(Value::Text(node.object)), is_class)
        });
        values.collect()
    }

    fn node(&self, object: u32, at: Option<usize>) -> Node {
        let object = &self.graph.objects[object as usize];
        let mut node = Node { object: object.id.clone(), label: None, value: None };
        if let Some(Component { label, target: Target::Value(value) }) =
            at.map(|at| &object.components[at])
        {
            node.label = Some(self.graph.labels[*label as usize].clone());
            node.value = Some(value.clone());
        }
        node
    }
}

fn any_pair<T>(first: &[T], second: &[T], test: impl Fn(&T, &T) -> bool) -> bool {
    first.iter().any(|a| second.iter().any(|b| test(a, b)))
}
