//! The file format for plane graphs that were made elsewhere.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::Deserialize;

use super::embedding::{self, Fault};
use super::error::{PlaneGraphError, VERSION};
use super::graph::{BLANK, MAX_COORDINATE, MAX_WEIGHT, Node, PlaneGraph, PlaneVideo};
use crate::name::{Name, Names};

/// The content of a plane graph file, not yet checked. `PlaneVideo::try_from` checks it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlaneVideoFile {
    version: u32,
    video: Name,
    frames: Vec<FrameEntry>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct FrameEntry {
    number: Option<u32>,
    #[serde(default)]
    nodes: Vec<NodeEntry>,
    #[serde(default)]
    edges: Vec<Vec<Name>>,
    #[serde(default)]
    outer: Vec<(Name, Name)>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct NodeEntry {
    id: Name,
    #[serde(default)]
    label: Name,
    x: f64,
    y: f64,
    weight: Option<f64>,
    object: Option<Name>,
    neighbours: Option<Vec<Name>>,
}

impl TryFrom<PlaneVideoFile> for PlaneVideo {
    type Error = PlaneGraphError;

    fn try_from(file: PlaneVideoFile) -> Result<Self, PlaneGraphError> {
        if file.version != VERSION {
            return Err(PlaneGraphError::Version(file.version));
        }
        if file.frames.is_empty() {
            return Err(PlaneGraphError::NoFrames);
        }
        let (mut labels, mut objects) = (Names::starting_with(""), Names::default());
        let mut frames: Vec<PlaneGraph> = Vec::with_capacity(file.frames.len());
        for entry in &file.frames {
            let previous = frames.last().map(|frame| frame.number);
            let frame = entry.number.unwrap_or(previous.map_or(1, |n| n.saturating_add(1)));
            if let Some(previous) = previous.filter(|&previous| previous >= frame) {
                return Err(PlaneGraphError::FrameOrder { frame, previous });
            }
            frames.push(FrameReader::new(frame, entry)?.read(&mut labels, &mut objects)?);
        }
        Ok(Self { name: file.video.0, labels: labels.texts, objects: objects.texts, frames })
    }
}

/// Each edge as (lower node, higher node), with its label.
type Edges = BTreeMap<(u32, u32), u32>;

struct FrameReader<'a> {
    frame: u32,
    entry: &'a FrameEntry,
    positions: BTreeMap<&'a str, u32>,
}

impl<'a> FrameReader<'a> {
    fn new(frame: u32, entry: &'a FrameEntry) -> Result<Self, PlaneGraphError> {
        let mut positions = BTreeMap::new();
        for (at, node) in (0..).zip(&entry.nodes) {
            if positions.insert(node.id.0.as_str(), at).is_some() {
                return Err(PlaneGraphError::RepeatedNode { frame, node: node.id.0.clone() });
            }
        }
        Ok(Self { frame, entry, positions })
    }

    fn read(&self, labels: &mut Names, objects: &mut Names) -> Result<PlaneGraph, PlaneGraphError> {
        let frame = self.frame;
        let nodes = self.entry.nodes.iter().map(|node| self.node(node, labels, objects));
        let nodes = nodes.collect::<Result<Vec<_>, _>>()?;
        let edges = self.edges(labels)?;
        let around = self.neighbours_in_order(&nodes, &edges)?;
        let faces = embedding::inner_faces(&nodes, &around, &self.outer_edges(&edges)?);
        let faces = faces.map_err(|fault| match fault {
            Fault::NotPlane(at) => PlaneGraphError::NotPlane { frame, node: self.id(at) },
            Fault::TwoOuterFaces(at) => PlaneGraphError::BadOuter { frame, node: self.id(at) },
        })?;
        let labelled = edges.iter().filter(|&(_, &label)| label != BLANK);
        let edge_labels = labelled.map(|(&(a, b), &label)| (a, b, label)).collect();
        let mut graph =
            PlaneGraph { number: frame, nodes, edge_labels, faces, loose_edges: Vec::new() };
        graph.add_loose_edges(edges.into_keys());
        Ok(graph)
    }

    fn node(
        &self,
        entry: &NodeEntry,
        labels: &mut Names,
        objects: &mut Names,
    ) -> Result<Node, PlaneGraphError> {
        let (x, y, weight) = (entry.x, entry.y, entry.weight.unwrap_or(1.0));
        let placed = x.abs() <= MAX_COORDINATE && y.abs() <= MAX_COORDINATE;
        if !(placed && weight > 0.0 && weight <= MAX_WEIGHT) {
            return Err(PlaneGraphError::OutOfRange {
                frame: self.frame,
                node: entry.id.0.clone(),
            });
        }
        let object = entry.object.as_ref().map(|object| objects.number(&object.0));
        Ok(Node { label: labels.number(&entry.label.0), x, y, weight, object })
    }

    /// The edges under `edges`, and those that a list of neighbours implies.
    fn edges(&self, labels: &mut Names) -> Result<Edges, PlaneGraphError> {
        let (frame, mut edges) = (self.frame, Edges::new());
        for (edge, parts) in (1..).zip(&self.entry.edges) {
            let (a, b, label) = match parts.as_slice() {
                [a, b] if a != b => (a, b, BLANK),
                [a, b, label] if a != b => (a, b, labels.number(&label.0)),
                _ => return Err(PlaneGraphError::BadEdge { frame, edge }),
            };
            match edges.entry(ordered(self.find(a)?, self.find(b)?)) {
                Entry::Occupied(known) if *known.get() != label => {
                    let (a, b) = (a.0.clone(), b.0.clone());
                    return Err(PlaneGraphError::TwoLabels { frame, a, b });
                }
                entry => entry.or_insert(label),
            };
        }
        for (node, entry) in (0..).zip(&self.entry.nodes) {
            for neighbour in entry.neighbours.iter().flatten().filter(|&id| *id != entry.id) {
                edges.entry(ordered(node, self.find(neighbour)?)).or_insert(BLANK);
            }
        }
        Ok(edges)
    }

    fn neighbours_in_order(
        &self,
        nodes: &[Node],
        edges: &Edges,
    ) -> Result<Vec<Vec<u32>>, PlaneGraphError> {
        let mut around = vec![Vec::new(); nodes.len()];
        for &(a, b) in edges.keys() {
            around[a as usize].push(b);
            around[b as usize].push(a);
        }
        for ((joined, entry), &centre) in around.iter_mut().zip(&self.entry.nodes).zip(nodes) {
            match &entry.neighbours {
                Some(listed) => *joined = self.listed_order(entry, listed, joined)?,
                None => embedding::sort_by_angle(nodes, centre, joined).map_err(|at| {
                    let (node, neighbour) = (entry.id.0.clone(), self.id(at));
                    PlaneGraphError::UnclearOrder { frame: self.frame, node, neighbour }
                })?,
            }
        }
        Ok(around)
    }

    /// `listed` as positions, if it is a reordering of `joined`, which is ascending.
    fn listed_order(
        &self,
        entry: &NodeEntry,
        listed: &[Name],
        joined: &[u32],
    ) -> Result<Vec<u32>, PlaneGraphError> {
        let order = listed.iter().map(|id| self.find(id)).collect::<Result<Vec<_>, _>>()?;
        let mut sorted = order.clone();
        sorted.sort_unstable();
        if sorted == joined {
            return Ok(order);
        }
        let joined: Vec<_> = joined.iter().map(|&at| self.id(at)).collect();
        let (node, joined) = (entry.id.0.clone(), format!("[{}]", joined.join(", ")));
        Err(PlaneGraphError::BadNeighbours { frame: self.frame, node, joined })
    }

    fn outer_edges(&self, edges: &Edges) -> Result<Vec<(u32, u32)>, PlaneGraphError> {
        let outer = self.entry.outer.iter().map(|(from, to)| {
            let (a, b) = (self.find(from)?, self.find(to)?);
            let no_edge = || PlaneGraphError::BadOuter { frame: self.frame, node: from.0.clone() };
            edges.contains_key(&ordered(a, b)).then_some((a, b)).ok_or_else(no_edge)
        });
        outer.collect()
    }

    fn find(&self, id: &Name) -> Result<u32, PlaneGraphError> {
        let unknown = || PlaneGraphError::UnknownNode { frame: self.frame, node: id.0.clone() };
        self.positions.get(id.0.as_str()).copied().ok_or_else(unknown)
    }

    fn id(&self, node: u32) -> String {
        self.entry.nodes[node as usize].id.0.clone()
    }
}

fn ordered(a: u32, b: u32) -> (u32, u32) {
    (a.min(b), a.max(b))
}
