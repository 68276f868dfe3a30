//! How the nodes of a graph compare with each other and with the values in a query.

use std::cmp::Ordering;

use crate::events::graph::VideoGraph;
use crate::events::value::Value;
use crate::events::walk::Instance;

/// What a comparison sees of a node.
#[derive(Clone, Copy)]
pub(super) enum Content<'a> {
    Number(f64),
    /// A text, or the id of an object.
    Text(&'a str),
    /// A text under the label `Class`. It compares in any letter case, as classes do elsewhere.
    Class(&'a str),
}

impl<'a> From<&'a Value> for Content<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Number(number) => Self::Number(*number),
            Value::Text(text) => Self::Text(text),
        }
    }
}

impl<'a> Content<'a> {
    pub(super) fn of(graph: &'a VideoGraph, instance: Instance) -> Self {
        let is_class = |label: u32| graph.labels[label as usize].eq_ignore_ascii_case("class");
        match instance.leaf(graph) {
            Some((label, Value::Text(text))) if is_class(label) => Self::Class(text),
            Some((_, value)) => value.into(),
            None => Self::Text(&graph.objects[instance.object as usize].id),
        }
    }

    /// `None` between a number and a text.
    pub(super) fn compare(self, other: Self) -> Option<Ordering> {
        let lower = |text: &'a str| text.chars().flat_map(char::to_lowercase);
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.partial_cmp(&b),
            (Self::Number(_), _) | (_, Self::Number(_)) => None,
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            (Self::Text(a) | Self::Class(a), Self::Text(b) | Self::Class(b)) => {
                Some(lower(a).cmp(lower(b)))
            }
        }
    }
}
