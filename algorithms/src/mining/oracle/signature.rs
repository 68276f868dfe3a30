//! Tells whether faces form a 2-connected plane graph, and which one, without codes.

use crate::mining::graph::{PlaneGraph, sides};

/// Equal for two sets of faces exactly when they are plane isomorphic.
pub(in crate::mining) type Signature = Vec<u32>;

struct Side {
    from: u32,
    to: u32,
    face: usize,
    labels: [u32; 2],
    /// The side of another face along the same edge.
    opposite: Option<usize>,
}

/// The signature of some faces of `graph`, if together they form a disk: one piece, with a simple
/// cycle around it and no hole. It is the least description from any side on that cycle.
pub(in crate::mining) fn signature(graph: &PlaneGraph, faces: &[u32]) -> Option<Signature> {
    let mut all = Vec::new();
    for (face, &id) in faces.iter().enumerate() {
        all.extend(sides(&graph.faces[id as usize]).map(|(from, to)| {
            let labels = [graph.nodes[from as usize].label, graph.edge_label(from, to)];
            Side { from, to, face, labels, opposite: None }
        }));
    }
    for at in 0..all.len() {
        all[at].opposite = all.iter().position(|s| (s.to, s.from) == (all[at].from, all[at].to));
    }
    let border: Vec<usize> = (0..all.len()).filter(|&at| all[at].opposite.is_none()).collect();
    if !is_one_simple_cycle(&all, &border) {
        return None;
    }
    // Isomorphic disks have the same labels on their borders, so only the least need be tried.
    let least = border.iter().map(|&at| all[at].labels).min()?;
    let starts = border.into_iter().filter(|&at| all[at].labels == least);
    starts.map(|start| describe(&all, start, faces.len())).min().flatten()
}

fn is_one_simple_cycle(all: &[Side], border: &[usize]) -> bool {
    let Some(&first) = border.first() else { return false };
    let mut node = all[first].from;
    for steps in 1..=border.len() {
        let mut onward = border.iter().filter(|&&at| all[at].from == node);
        let (Some(&only), None) = (onward.next(), onward.next()) else { return false };
        node = all[only].to;
        if node == all[first].from {
            return steps == border.len();
        }
    }
    false
}

/// Lists the faces breadth first from the side `start`, numbering nodes as they appear. Fails
/// if some face is out of reach.
fn describe(all: &[Side], start: usize, faces: usize) -> Option<Signature> {
    let mut text = Vec::with_capacity(3 * all.len() + faces);
    let mut nodes = Vec::with_capacity(all.len());
    let mut entries = Vec::with_capacity(faces);
    entries.push(start);
    for done in 0..faces {
        let entry = *entries.get(done)?;
        let first = all.partition_point(|side| side.face < all[entry].face);
        let end = all.partition_point(|side| side.face <= all[entry].face);
        text.push((end - first) as u32);
        for side in all[entry..end].iter().chain(&all[first..entry]) {
            if !nodes.contains(&side.from) {
                nodes.push(side.from);
            }
            text.extend(nodes.iter().position(|&node| node == side.from).map(|at| at as u32));
            text.extend(side.labels);
            let unseen = |&other: &usize| entries.iter().all(|&e| all[e].face != all[other].face);
            entries.extend(side.opposite.filter(unseen));
        }
    }
    Some(text)
}
