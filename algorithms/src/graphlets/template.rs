//! Query templates (section VI), laid out as their YAML and JSON are.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Limits, ObjectPattern, Relation};

/// What a graphlet must hold, and must not.
///
/// A match gives each of `objects` a different object of one graphlet, so that every other part
/// holds. The graphlet may have further objects and links.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Template {
    /// The version of the format. There is only 1, which is also what `None` means.
    pub version: Option<u32>,
    /// The objects to find.
    pub objects: Vec<ObjectPattern>,
    /// The links between them.
    pub links: Vec<LinkPattern>,
    /// Groups that the graphlet has. Each is a condition of its own, so one group can meet two.
    pub groups: Vec<GroupPattern>,
    /// Limits on the graphlet as a whole.
    pub graphlet: SummaryLimits,
    /// Parts that rule a match out.
    pub forbidden: Vec<Forbidden>,
    /// Graphlets of the neighbouring frames that the graphlet is linked to.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub linked: Vec<LinkedPattern>,
}

/// A link between two named objects.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a link such as {from: a, relation: near, to: b}")]
pub struct LinkPattern {
    /// The first object's name.
    pub from: String,
    /// How they are related.
    pub relation: Relation,
    /// The second object's name.
    pub to: String,
}

/// A group that the graphlet has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a group such as {relation: parallel, contains: [a]}")]
pub struct GroupPattern {
    /// What holds the group together.
    pub relation: Relation,
    /// The names of objects that are in it.
    #[serde(default)]
    pub contains: Vec<String>,
    /// Limits on the group as a whole.
    #[serde(default)]
    pub summary: SummaryLimits,
}

/// A condition on the graphlets that share a track with the matched one, in the frame before it
/// or in the frame after it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a linked graphlet such as {frame: next, contains: [a]}")]
#[non_exhaustive]
pub struct LinkedPattern {
    /// Which frame they are in.
    pub frame: Direction,
    /// The names of objects whose tracks they hold.
    #[serde(default)]
    pub contains: Vec<String>,
    /// Limits on each of them as a whole.
    #[serde(default)]
    pub summary: SummaryLimits,
    /// How many such graphlets there are. `None` asks for at least one.
    #[serde(default)]
    pub count: Option<Limits>,
}

impl LinkedPattern {
    /// Asks for at least one linked graphlet in this frame.
    pub fn new(frame: Direction) -> Self {
        Self { frame, contains: Vec::new(), summary: SummaryLimits::default(), count: None }
    }
}

/// A frame beside that of a graphlet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    /// The one before it.
    Previous,
    /// The one after it.
    Next,
}

/// Limits on the summary of a graphlet or a group.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "limits such as {objects: {min: 3}}")]
#[non_exhaustive]
pub struct SummaryLimits {
    /// The number of objects.
    pub objects: Limits,
    /// The sum of their areas.
    pub total_area: Limits,
    /// The largest of their areas.
    pub largest_area: Limits,
    /// The greatest of their lengths.
    pub greatest_length: Limits,
    /// The number of objects of a class.
    pub classes: BTreeMap<String, Limits>,
    /// The number of links of a relation between its objects.
    pub links: BTreeMap<Relation, Limits>,
    /// The number of groups of a relation. Only a graphlet has groups.
    pub groups: BTreeMap<Relation, Limits>,
}

/// Rules a match out if the graphlet has further objects that fit, with all of these links.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a part with objects, links or both")]
#[non_exhaustive]
pub struct Forbidden {
    /// Objects other than those of the match.
    pub objects: Vec<ObjectPattern>,
    /// Links among these objects and those of the match.
    pub links: Vec<LinkPattern>,
}

impl Template {
    /// Every class that the template names, as written.
    pub fn classes(&self) -> impl Iterator<Item = &str> {
        let of_objects = self.all_objects().flat_map(ObjectPattern::classes);
        let summaries = self.groups.iter().map(|group| &group.summary).chain([&self.graphlet]);
        let summaries = summaries.chain(self.linked.iter().map(|linked| &linked.summary));
        of_objects.chain(summaries.flat_map(|limits| limits.classes.keys()).map(String::as_str))
    }

    /// Every label that the template names, as written.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.all_objects().flat_map(|object| &object.labels).map(String::as_str)
    }

    /// Whether it asks for something that only [`Features`](super::Features) tell.
    pub(super) fn needs_features(&self) -> bool {
        !self.linked.is_empty() || self.all_objects().any(ObjectPattern::needs_features)
    }

    fn all_objects(&self) -> impl Iterator<Item = &ObjectPattern> {
        self.objects.iter().chain(self.forbidden.iter().flat_map(|part| &part.objects))
    }
}
