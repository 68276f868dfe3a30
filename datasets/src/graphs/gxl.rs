//! GXL: `<graph>`, and in it `<node>` with its `<attr>`s, and `<edge>`.

use rustc_hash::FxHashMap;

use super::xml::Element;
use super::{Graph, GraphError, GraphSet, Node};
use crate::Problem;
use crate::error::{Fault, excerpt};
use crate::text::number;

/// Each graph of the file. What a rule leaves out is counted in `set`.
pub(super) fn parse(text: &str, set: &mut GraphSet) -> Result<Vec<Graph>, Fault> {
    let document = Element::parse(text)?;
    let elements = document.children_named("gxl").flat_map(|root| root.children_named("graph"));
    let graphs = elements.map(|element| graph(element, set)).collect::<Result<Vec<_>, _>>()?;
    if graphs.is_empty() {
        let cure = "a GXL file is a <gxl> with a <graph> in it";
        return Err(Problem::Missing { field: "<graph>", cure }.into());
    }
    Ok(graphs)
}

fn graph(element: &Element<'_>, set: &mut GraphSet) -> Result<Graph, Fault> {
    refuse_strangers(element, &["node", "edge", "attr", "type"])?;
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
        nodes.push(node(tag, has_positions, set)?);
    }
    let edges = edges(element, &positions, set)?;
    let listed = edges.len();
    let graph = Graph::new(nodes, edges).map_err(|error| match error {
        GraphError::TooFar { node } => tags[node].fault(Problem::graph(error)),
        _ => element.fault(Problem::graph(error)),
    })?;
    set.leave_out("edges between nodes that are joined already", listed - graph.edges().len());
    Ok(graph)
}

fn edges(
    graph: &Element<'_>,
    positions: &FxHashMap<&str, u32>,
    set: &mut GraphSet,
) -> Result<Vec<(u32, u32)>, Fault> {
    let mode = graph.attribute("edgemode").unwrap_or("undirected").to_lowercase();
    let mut edges = Vec::new();
    for tag in graph.children_named("edge") {
        refuse_strangers(tag, &["attr", "type"])?;
        let end = |field| {
            let id = tag.required(field)?;
            let unknown = || tag.fault(Problem::value(field, id, "the id of a node of this graph"));
            positions.get(id).copied().ok_or_else(unknown)
        };
        let (from, to) = (end("from")?, end("to")?);
        edges.extend((from != to).then_some((from, to)));
        set.leave_out("edges from a node to itself", usize::from(from == to));
        set.leave_out("directions of edges", usize::from(!mode.ends_with("undirected")));
        set.leave_out("attributes of edges", tag.children_named("attr").count());
    }
    Ok(edges)
}

/// `x` and `y` give the position. The other attributes form the label, except real numbers,
/// which would make every label differ.
fn node(tag: &Element<'_>, has_position: bool, set: &mut GraphSet) -> Result<Node, Fault> {
    refuse_strangers(tag, &["attr", "type"])?;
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
    let label = parts.iter().map(|(_, value)| *value).collect::<Vec<_>>().join("|");
    let along = |axis| if has_position { coordinate(tag, axis) } else { Ok(0.0) };
    Ok(Node { x: along("x")?, y: along("y")?, label })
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
    let value = attribute.children.first().unwrap_or(attribute);
    // With a comma, 1,234 could be either of two numbers.
    let text = value.text.trim();
    let parsed = number(text).filter(|number| number.is_finite() && !text.contains(','));
    let expected = "a finite number with a decimal point";
    parsed.ok_or_else(|| value.fault(Problem::value(axis, text, expected)))
}

/// A misspelt tag, or one that has lost its `<`, must not drop a node or an edge in silence.
fn refuse_strangers(parent: &Element<'_>, known: &[&str]) -> Result<(), Fault> {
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
