//! GXL: `<graph>`, and in it `<node>` with its `<attr>`s, and `<edge>`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::xml::Element;
use super::{AttributeValue, Attributes, Graph, GraphAttributes, GraphError, GraphSet, Node};
use crate::Problem;
use crate::error::{Fault, excerpt};
use crate::text::number;

/// What becomes of the attributes other than `x` and `y`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// A node's texts and integers are joined into its label, and the rest is left out.
    Labels,
    /// Each one is kept under its name.
    Attributes,
}

/// Each graph of the file. What a rule leaves out is counted in `set`.
pub(super) fn parse(text: &str, reading: Reading, set: &mut GraphSet) -> Result<Vec<Graph>, Fault> {
    let document = Element::parse(text)?;
    let elements = document.children_named("gxl").flat_map(|root| root.children_named("graph"));
    let graphs =
        elements.map(|element| graph(element, reading, set)).collect::<Result<Vec<_>, _>>()?;
    if graphs.is_empty() {
        let cure = "a GXL file is a <gxl> with a <graph> in it";
        return Err(Problem::Missing { field: "<graph>", cure }.into());
    }
    Ok(graphs)
}

fn graph(element: &Element<'_>, reading: Reading, set: &mut GraphSet) -> Result<Graph, Fault> {
    refuse_unknown_tags(element, &["node", "edge", "attr", "type"])?;
    let tags: Vec<_> = element.children_named("node").collect();
    let has_positions = tags.iter().flat_map(|tag| tag.children_named("attr")).any(is_coordinate);
    let mut positions = FxHashMap::default();
    let mut nodes = Vec::new();
    for tag in &tags {
        let id = tag.required("id")?;
        if positions.insert(id, nodes.len() as u32).is_some() {
            let id = excerpt(id);
            return Err(
                tag.fault(Problem::graph(format!("two nodes have the id `{id}`; rename one")))
            );
        }
        refuse_unknown_tags(tag, &["attr", "type"])?;
        let label = if reading == Reading::Labels { label(tag, set)? } else { String::new() };
        let along = |axis| if has_positions { coordinate(tag, axis) } else { Ok(0.0) };
        nodes.push(Node { x: along("x")?, y: along("y")?, label });
    }
    let edges = edges(element, &positions, set)?;
    let graph = Graph::new(nodes, edges.keys().copied()).map_err(|error| match error {
        GraphError::TooFar { node } => tags[node].fault(Problem::graph(error)),
        _ => element.fault(Problem::graph(error)),
    })?;
    if reading == Reading::Labels {
        let all_edges = element.children_named("edge");
        let count = all_edges.map(|tag| tag.children_named("attr").count()).sum();
        set.leave_out("attributes of edges", count);
        return Ok(graph);
    }
    let nodes = tags.iter().map(|tag| attributes(tag, set)).collect::<Result<_, _>>()?;
    let edges = edges.values().map(|tag| attributes(tag, set)).collect::<Result<_, _>>()?;
    let attributed = graph.with_attributes(GraphAttributes { nodes, edges });
    attributed.map_err(|error| element.fault(Problem::graph(error)))
}

/// The first tag of each edge, by its two nodes with the lower one first.
type EdgeTags<'a> = BTreeMap<(u32, u32), &'a Element<'a>>;

fn edges<'a>(
    graph: &'a Element<'a>,
    positions: &FxHashMap<&str, u32>,
    set: &mut GraphSet,
) -> Result<EdgeTags<'a>, Fault> {
    let mode = graph.attribute("edgemode").unwrap_or("undirected").to_lowercase();
    let mut edges = EdgeTags::new();
    for tag in graph.children_named("edge") {
        refuse_unknown_tags(tag, &["attr", "type"])?;
        let end = |field| {
            let id = tag.required(field)?;
            let unknown = || tag.fault(Problem::value(field, id, "the id of a node of this graph"));
            positions.get(id).copied().ok_or_else(unknown)
        };
        let (from, to) = (end("from")?, end("to")?);
        if from != to {
            let known = edges.len();
            edges.entry((from.min(to), from.max(to))).or_insert(tag);
            let is_repeated = edges.len() == known;
            set.leave_out("edges between nodes that are joined already", usize::from(is_repeated));
        }
        set.leave_out("edges from a node to itself", usize::from(from == to));
        set.leave_out("directions of edges", usize::from(!mode.ends_with("undirected")));
    }
    Ok(edges)
}

/// Real numbers are left out of a label, because they would make every label differ.
fn label(tag: &Element<'_>, set: &mut GraphSet) -> Result<String, Fault> {
    let mut parts = Vec::new();
    for attribute in tag.children_named("attr").filter(|attribute| !is_coordinate(attribute)) {
        let value = attribute.children.first().unwrap_or(attribute);
        if matches!(value.name.as_str(), "float" | "double") || !value.children.is_empty() {
            set.leave_out("node attributes that are lists, or real numbers other than x and y", 1);
        } else {
            parts.push((attribute.required("name")?.to_lowercase(), value.text.trim()));
        }
    }
    parts.sort();
    Ok(parts.iter().map(|(_, value)| *value).collect::<Vec<_>>().join("|"))
}

fn attributes(tag: &Element<'_>, set: &mut GraphSet) -> Result<Attributes, Fault> {
    let mut attributes = Attributes::new();
    for attribute in tag.children_named("attr").filter(|a| tag.name == "edge" || !is_coordinate(a))
    {
        let name = attribute.required("name")?.to_lowercase();
        let value = attribute.children.first().unwrap_or(attribute);
        let value = match value.name.as_str() {
            _ if !value.children.is_empty() => {
                set.leave_out("attributes that are lists", 1);
                continue;
            }
            "int" | "integer" | "float" | "double" => {
                AttributeValue::Number(finite_number(value, "an attribute")?)
            }
            _ => AttributeValue::Symbol(value.text.trim().to_owned()),
        };
        if attributes.insert(name.clone(), value).is_some() {
            let problem = format!("{} is given twice; remove one", excerpt(&name));
            return Err(attribute.fault(Problem::graph(problem)));
        }
    }
    Ok(attributes)
}

fn is_named(attribute: &Element<'_>, name: &str) -> bool {
    attribute.attribute("name").is_some_and(|given| given.eq_ignore_ascii_case(name))
}

fn is_coordinate(attribute: &Element<'_>) -> bool {
    is_named(attribute, "x") || is_named(attribute, "y")
}

fn coordinate(node: &Element<'_>, axis: &'static str) -> Result<f64, Fault> {
    let mut given = node.children_named("attr").filter(|attribute| is_named(attribute, axis));
    let cure = "give every node an x and a y, or none";
    let attribute =
        given.next().ok_or_else(|| node.fault(Problem::Missing { field: axis, cure }))?;
    if let Some(again) = given.next() {
        return Err(again.fault(Problem::graph(format!("{axis} is given twice; remove one"))));
    }
    finite_number(attribute.children.first().unwrap_or(attribute), axis)
}

fn finite_number(value: &Element<'_>, field: &'static str) -> Result<f64, Fault> {
    // With a comma, 1,234 could be either of two numbers.
    let text = value.text.trim();
    let parsed = number(text).filter(|number| number.is_finite() && !text.contains(','));
    let expected = "a finite number with a decimal point";
    parsed.ok_or_else(|| value.fault(Problem::value(field, text, expected)))
}

/// A misspelt tag, or one that has lost its `<`, must not drop a node or an edge in silence.
fn refuse_unknown_tags(parent: &Element<'_>, known: &[&str]) -> Result<(), Fault> {
    let expected = || format!("<{}> holds only <{}>; correct it", parent.name, known.join(">, <"));
    if let Some(tag) = parent.children.iter().find(|tag| !known.contains(&tag.name.as_str())) {
        let name = excerpt(&tag.name);
        return Err(tag.fault(Problem::graph(format!("found <{name}>, but {}", expected()))));
    }
    match excerpt(parent.text.trim()) {
        text if text.is_empty() => Ok(()),
        text => Err(parent.fault(Problem::graph(format!("found `{text}`, but {}", expected())))),
    }
}
