//! Follows path expressions through a graph (Definition 14).

use super::graph::{Component, Target, VideoGraph};
use super::query::named_objects;
use super::syntax::{Path, Statement, Step, Term};
use super::tokens::SyntaxError;
use super::value::Value;

/// Stands for the root where an object is expected.
pub(super) const VIDEO: u32 = u32::MAX;

/// An object, or one of its values. The derived order is that of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Instance {
    pub(super) object: u32,
    /// The value's position among the object's components.
    pub(super) value: Option<u32>,
}

impl Instance {
    pub(super) fn of(object: u32) -> Self {
        Self { object, value: None }
    }

    pub(super) fn as_object(self) -> Option<u32> {
        self.value.is_none().then_some(self.object)
    }

    /// The label and the value, if this is one.
    pub(super) fn leaf(self, graph: &VideoGraph) -> Option<(u32, &Value)> {
        let component = &graph.objects[self.object as usize].components[self.value? as usize];
        match &component.target {
            Target::Value(value) => Some((component.label, value)),
            Target::Object(_) => None,
        }
    }
}

/// Walks one graph for one statement.
pub(super) struct Walker<'a> {
    graph: &'a VideoGraph,
    /// The graph's number for each of the statement's labels, where it has one.
    labels: Vec<Option<u32>>,
    named: Vec<u32>,
    /// The object that each variable stands for at present.
    pub(super) variables: Vec<u32>,
    /// How many links have been looked at.
    pub(super) links_followed: u64,
    /// Empty lists, kept so that a path costs no allocation.
    spare: Vec<Vec<Instance>>,
    /// Marks the objects that `descend` has reached, and is all false between its calls. It stays
    /// empty until the first call, so that other queries do not pay for it.
    reached: Vec<bool>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(graph: &'a VideoGraph, statement: &Statement) -> Result<Self, SyntaxError> {
        Ok(Self {
            graph,
            labels: statement.labels.iter().map(|label| graph.find_label(label)).collect(),
            named: named_objects(statement, graph)?,
            variables: vec![VIDEO; statement.variables],
            links_followed: 0,
            spare: Vec::new(),
            reached: Vec::new(),
        })
    }

    pub(super) fn object(&self, term: Term) -> u32 {
        match term {
            Term::Variable(variable) => self.variables[variable],
            Term::Object(id) => self.named[id],
            Term::Video => VIDEO,
        }
    }

    pub(super) fn just(&mut self, object: u32) -> Vec<Instance> {
        let mut list = self.spare.pop().unwrap_or_default();
        list.push(Instance::of(object));
        list
    }

    pub(super) fn recycle(&mut self, mut list: Vec<Instance>) {
        list.clear();
        self.spare.push(list);
    }

    /// The instances of `path`, ascending.
    pub(super) fn instances(&mut self, path: &Path) -> Vec<Instance> {
        let head = self.just(self.object(path.head));
        path.steps.iter().fold(head, |from, &step| self.step(from, step))
    }

    /// Where one step leads from any of `from`, ascending.
    pub(super) fn step(&mut self, mut from: Vec<Instance>, step: Step) -> Vec<Instance> {
        from.retain(|instance| instance.value.is_none());
        if step.any_depth {
            self.descend(&mut from);
        }
        let label = step.label.map(|label| self.labels[label]);
        let wanted = step.target.map(|term| Instance::of(self.object(term)));
        let mut to = self.spare.pop().unwrap_or_default();
        for &Instance { object, .. } in &from {
            for (at, component) in (0..).zip(self.components(object)) {
                if label.is_none_or(|label| label == Some(component.label)) {
                    let value = Instance { object, value: Some(at) };
                    let end = component.object().map_or(value, Instance::of);
                    to.extend(wanted.is_none_or(|wanted| wanted == end).then_some(end));
                }
            }
        }
        self.recycle(from);
        to.sort_unstable();
        to.dedup();
        to
    }

    /// The objects in the paper's ∇ of `object`: itself and its parts at any depth.
    pub(super) fn reach(&mut self, object: u32) -> Vec<Instance> {
        if object == VIDEO {
            return (0..self.graph.objects.len() as u32).map(Instance::of).collect();
        }
        let mut list = self.just(object);
        self.descend(&mut list);
        list
    }

    /// Adds the parts of distinct `objects` at any depth, each once.
    fn descend(&mut self, objects: &mut Vec<Instance>) {
        let root = self.graph.objects.len();
        let slot = |object: u32| root.min(object as usize);
        self.reached.resize(root + 1, false);
        objects.iter().for_each(|instance| self.reached[slot(instance.object)] = true);
        let mut done = 0;
        while let Some(whole) = objects.get(done) {
            for part in self.components(whole.object).iter().filter_map(Component::object) {
                if !std::mem::replace(&mut self.reached[slot(part)], true) {
                    objects.push(Instance::of(part));
                }
            }
            done += 1;
        }
        objects.iter().for_each(|instance| self.reached[slot(instance.object)] = false);
    }

    fn components(&mut self, object: u32) -> &'a [Component] {
        let graph = self.graph;
        let components = graph.objects.get(object as usize).map_or(&graph.tops, |o| &o.components);
        self.links_followed += components.len() as u64;
        components
    }
}
