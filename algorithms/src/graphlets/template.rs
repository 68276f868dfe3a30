//! Query templates (section VI), in the shape that their YAML and JSON have.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Relation;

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
}

/// A range of values, ends included. The default allows any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a range such as {min: 1, max: 5}")]
pub struct Limits {
    /// The least value allowed.
    pub min: Option<f64>,
    /// The greatest value allowed.
    pub max: Option<f64>,
}

/// One object to find.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object such as {name: a, class: car}")]
#[non_exhaustive]
pub struct ObjectPattern {
    /// What the rest of the template calls it.
    pub name: String,
    /// Its class, in any letter case. `None` allows any.
    #[serde(default)]
    pub class: Option<String>,
    /// The area of its box, in square pixels.
    #[serde(default)]
    pub area: Limits,
    /// The longer side of its box, in pixels.
    #[serde(default)]
    pub length: Limits,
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
        let forbidden = self.forbidden.iter().flat_map(|part| &part.objects);
        let of_objects = self.objects.iter().chain(forbidden).flat_map(|object| &object.class);
        let summaries = self.groups.iter().map(|group| &group.summary).chain([&self.graphlet]);
        of_objects.chain(summaries.flat_map(|limits| limits.classes.keys())).map(String::as_str)
    }
}
