//! The video graph (Definitions 1 to 5).

use serde::{Deserialize, Serialize};

use super::bounds::Bounds;
use super::relation::{self, Constraint, Relation};
use super::time::{Segment, Time};
use super::value::Value;
use crate::name::Names;

/// The objects of one video, their components, and what is known of their times.
///
/// Make one from tracks with [`from_tracks`](Self::from_tracks), or from a
/// [`VideoGraphFile`](super::VideoGraphFile) with `try_from`. Either way its times and links do
/// not contradict each other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VideoGraph {
    pub(super) name: String,
    /// The last time of the video, or [`Segment::OPEN`].
    pub(super) end: u64,
    /// The text of each component label. The first is `SEM`.
    pub(super) labels: Vec<String>,
    pub(super) objects: Vec<Object>,
    /// The root's links to the objects that are part of no other.
    pub(super) tops: Vec<Component>,
    /// The r-links, and the c-links between objects, ascending.
    pub(super) links: Vec<Link>,
    /// The objects in the order of their ids.
    by_id: Vec<u32>,
    /// Left out when it is the default, so that the hash of a graph file does not depend on it.
    #[serde(default, skip_serializing_if = "Rules::is_default")]
    pub(super) rules: Rules,
}

/// How times are inferred in one graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Rules {
    /// Whether inference finds all that the links force, or only the bounds of Algorithm 1.
    pub(super) complete_inference: bool,
    /// Whether a part may span the gaps in its whole's time, as a phase spans the frames in which
    /// its track was lost. Only complete inference looks at gaps.
    pub(super) parts_may_span_gaps: bool,
}

impl Rules {
    fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Object {
    pub(super) id: String,
    pub(super) time: Option<Time>,
    pub(super) components: Vec<Component>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Component {
    pub(super) label: u32,
    pub(super) target: Target,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Target {
    Object(u32),
    Value(Value),
}

/// A link that ties the times of two objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Link {
    pub(super) from: u32,
    pub(super) to: u32,
    /// `None` where `to` is a part of `from`.
    pub(super) relation: Option<Relation>,
}

impl VideoGraph {
    /// The video's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many objects there are.
    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    /// The time that the graph gives for an object, before any inference.
    pub fn given_time(&self, id: &str) -> Option<&Time> {
        self.objects[self.find_object(id)? as usize].time.as_ref()
    }

    /// The values that an object holds directly, each with its label.
    pub fn values(&self, id: &str) -> impl Iterator<Item = (&str, &Value)> {
        let object = self.find_object(id).map(|at| &self.objects[at as usize]);
        object.into_iter().flat_map(|object| &object.components).filter_map(|c| match &c.target {
            Target::Value(value) => Some((self.labels[c.label as usize].as_str(), value)),
            Target::Object(_) => None,
        })
    }

    pub(super) fn find_object(&self, id: &str) -> Option<u32> {
        let at = self.by_id.binary_search_by_key(&id, |&object| &self.objects[object as usize].id);
        at.ok().map(|at| self.by_id[at])
    }

    pub(super) fn find_label(&self, text: &str) -> Option<u32> {
        self.labels.iter().position(|label| label == text).map(|at| at as u32)
    }

    /// Whether an r-link states this relation. A link of equality counts in both directions.
    pub(super) fn states(&self, from: u32, relation: Relation, to: u32) -> bool {
        let has = |from, to| self.links.binary_search(&Link { from, to, relation: Some(relation) });
        has(from, to).is_ok() || (relation == Relation::Equals && has(to, from).is_ok())
    }

    /// Whether inference can narrow the object's time, which is so unless that is complete.
    pub(super) fn is_uncertain(&self, object: u32) -> bool {
        self.objects[object as usize].complete_time().is_none()
    }

    /// The bounds that follow from an object's own time (steps 1 and 2 of Algorithm 1).
    pub(super) fn given_bounds(&self, object: u32) -> Bounds {
        let object = &self.objects[object as usize];
        let anywhere = Bounds::until(self.end);
        match object.complete_time() {
            Some(segments) => Bounds::exactly(Segment::span(segments)),
            None => object.time.as_ref().and_then(|t| anywhere.in_one_of(t)).unwrap_or(anywhere),
        }
    }
}

impl Object {
    pub(super) fn complete_time(&self) -> Option<&[Segment]> {
        self.time.as_ref()?.complete()
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = u32> {
        self.components.iter().filter_map(Component::object)
    }
}

impl Component {
    pub(super) fn object(&self) -> Option<u32> {
        match self.target {
            Target::Object(object) => Some(object),
            Target::Value(_) => None,
        }
    }
}

impl Link {
    pub(super) fn constraints(self) -> &'static [Constraint] {
        self.relation.map_or(relation::WITHIN, Relation::constraints)
    }
}

/// Collects the objects and links of a graph, without checking them.
pub(super) struct Builder {
    labels: Names,
    pub(super) objects: Vec<Object>,
    links: Vec<Link>,
}

impl Builder {
    pub(super) fn new() -> Self {
        Self { labels: Names::starting_with("SEM"), objects: Vec::new(), links: Vec::new() }
    }

    pub(super) fn add_object(&mut self, id: String, time: Option<Time>) -> u32 {
        self.objects.push(Object { id, time, components: Vec::new() });
        self.objects.len() as u32 - 1
    }

    pub(super) fn add_value(&mut self, object: u32, label: &str, value: Value) {
        self.add_component(object, label, Target::Value(value));
    }

    pub(super) fn add_part(&mut self, whole: u32, label: &str, part: u32) {
        self.add_component(whole, label, Target::Object(part));
        self.links.push(Link { from: whole, to: part, relation: None });
    }

    pub(super) fn relate(&mut self, from: u32, relation: Relation, to: u32) {
        self.links.push(Link { from, to, relation: Some(relation) });
    }

    fn add_component(&mut self, object: u32, label: &str, target: Target) {
        let label = self.labels.number(label);
        self.objects[object as usize].components.push(Component { label, target });
    }

    pub(super) fn finish(self, name: String, end: u64) -> VideoGraph {
        let Self { labels, objects, mut links } = self;
        links.sort_unstable();
        links.dedup();
        let mut is_top = vec![true; objects.len()];
        objects.iter().flat_map(Object::parts).for_each(|part| is_top[part as usize] = false);
        let tops = (0..objects.len() as u32).filter(|&object| is_top[object as usize]);
        let tops = tops.map(|top| Component { label: 0, target: Target::Object(top) }).collect();
        let mut by_id: Vec<u32> = (0..objects.len() as u32).collect();
        by_id.sort_by_key(|&object| &objects[object as usize].id);
        let (labels, rules) = (labels.texts, Rules::default());
        VideoGraph { name, end, labels, objects, tops, links, by_id, rules }
    }
}
