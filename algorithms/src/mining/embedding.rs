//! The faces of a graph, from the order of the neighbours around each node (Definitions 2 and 3).

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Node, sides};

/// Why lists of neighbours give no plane graph. Each variant holds a node at the fault.
#[derive(Debug)]
pub(super) enum Fault {
    NotPlane(u32),
    TwoOuterFaces(u32),
}

/// Sorts `neighbours` anticlockwise on the screen, as straight lines from `centre` reach them.
/// Fails with a neighbour whose place in that order is not defined.
pub(super) fn sort_by_angle(
    nodes: &[Node],
    centre: Node,
    neighbours: &mut [u32],
) -> Result<(), u32> {
    if neighbours.len() < 3 {
        return Ok(());
    }
    let offset = |n: u32| (nodes[n as usize].x - centre.x, centre.y - nodes[n as usize].y);
    let angle = |n: u32| libm::atan2(offset(n).1, offset(n).0);
    neighbours.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
    let unclear = sides(neighbours).find(|&(a, b)| offset(a) == (0.0, 0.0) || angle(a) == angle(b));
    unclear.map_or(Ok(()), |(neighbour, _)| Err(neighbour))
}

/// The inner faces that are simple cycles.
///
/// `around` lists each node's neighbours anticlockwise, and is symmetric. Each connected part has
/// one outer face: the one to the left of an edge in `outer`, else the most clockwise by area.
pub(super) fn inner_faces(
    nodes: &[Node],
    around: &[Vec<u32>],
    outer: &[(u32, u32)],
) -> Result<Vec<Vec<u32>>, Fault> {
    let outer: FxHashSet<_> = outer.iter().copied().collect();
    let mut turns = left_turns(around);
    let mut inner = Vec::new();
    for part in connected_parts(around) {
        let edges = part.iter().flat_map(|&a| around[a as usize].iter().map(move |&b| (a, b)));
        let edge_count = edges.clone().count() / 2;
        let mut faces: Vec<_> = edges.filter_map(|edge| walk_face(&mut turns, edge)).collect();
        // Euler's formula holds exactly when the orders can be drawn without a crossing.
        if part.len() + faces.len() != edge_count + 2 {
            return Err(Fault::NotPlane(part[0]));
        }
        faces.remove(outer_face(nodes, &faces, &outer)?);
        inner.extend(faces.into_iter().filter(|face| is_simple(face)));
    }
    Ok(inner)
}

/// For each directed edge, the node that comes next when the face stays on the left.
fn left_turns(around: &[Vec<u32>]) -> FxHashMap<(u32, u32), u32> {
    let turns = (0..).zip(around).flat_map(|(node, neighbours)| {
        sides(neighbours).map(move |(onward, from)| ((from, node), onward))
    });
    turns.collect()
}

/// The face to the left of `edge`, unless it has been walked already.
fn walk_face(turns: &mut FxHashMap<(u32, u32), u32>, mut edge: (u32, u32)) -> Option<Vec<u32>> {
    let mut face = Vec::new();
    while let Some(onward) = turns.remove(&edge) {
        face.push(edge.0);
        edge = (edge.1, onward);
    }
    (!face.is_empty()).then_some(face)
}

/// The nodes of each connected part that has an edge.
fn connected_parts(around: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let mut seen = vec![false; around.len()];
    let mut parts = Vec::new();
    for first in (0..around.len()).filter(|&node| !around[node].is_empty()) {
        let (mut part, mut pending) = (Vec::new(), vec![first as u32]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut seen[node as usize], true) {
                part.push(node);
                pending.extend(&around[node as usize]);
            }
        }
        parts.extend((!part.is_empty()).then_some(part));
    }
    parts
}

fn outer_face(
    nodes: &[Node],
    faces: &[Vec<u32>],
    outer: &FxHashSet<(u32, u32)>,
) -> Result<usize, Fault> {
    let mut named = (0..faces.len()).filter(|&at| sides(&faces[at]).any(|e| outer.contains(&e)));
    match (named.next(), named.next()) {
        (Some(at), None) => Ok(at),
        (_, Some(at)) => Err(Fault::TwoOuterFaces(faces[at][0])),
        (None, None) => {
            let areas = faces.iter().map(|face| anticlockwise_area(nodes, face)).enumerate();
            Ok(areas.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at))
        }
    }
}

fn anticlockwise_area(nodes: &[Node], face: &[u32]) -> f64 {
    let corners = sides(face).map(|(a, b)| (nodes[a as usize], nodes[b as usize]));
    corners.map(|(a, b)| (b.x - a.x) * (a.y + b.y) / 2.0).sum()
}

fn is_simple(face: &[u32]) -> bool {
    face.iter().collect::<FxHashSet<_>>().len() == face.len()
}
