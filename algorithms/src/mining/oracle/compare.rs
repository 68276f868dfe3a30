//! Holds an answer to the reference, whatever its order and numbering.

use std::collections::{BTreeMap, BTreeSet};

use super::signature::signature;
use super::{Patch, Reference};
use crate::mining::graph::{Node, PlaneGraph, PlaneVideo, sides};
use crate::mining::query::{Answer, Occurrence, Pattern, Trail};

/// How an answer is wrong. Patterns are counted from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum Mismatch {
    #[error("the answer counts frequency by another measure than the reference")]
    Measure,
    #[error("pattern {0} is no 2-connected plane graph with the video's labels")]
    Malformed(usize),
    #[error("pattern {0} is not frequent, or has too many faces")]
    NotFrequent(usize),
    #[error("pattern {0} repeats an earlier one")]
    Repeated(usize),
    #[error("pattern {pattern} has frequency {expected}, not {given}")]
    Frequency { pattern: usize, given: u32, expected: u32 },
    #[error("pattern {pattern} does not occur at the given nodes of frame {frame}")]
    NoOccurrence { pattern: usize, frame: u32 },
    #[error("the {given} trails of pattern {pattern} are not its {expected} frequent ones")]
    Trails { pattern: usize, given: usize, expected: usize },
    #[error("the answer has {given} of the {expected} frequent patterns")]
    Missing { given: usize, expected: usize },
}

impl Reference {
    /// Checks every pattern, frequency and occurrence of `answer`, and that none is missing.
    pub fn check(&self, video: &PlaneVideo, answer: &Answer) -> Result<(), Mismatch> {
        if answer.measure != self.measure {
            return Err(Mismatch::Measure);
        }
        let labels: BTreeMap<&str, u32> = video.labels.iter().map(|l| &**l).zip(0..).collect();
        let mut seen = BTreeSet::new();
        for (pattern, given) in (1..).zip(&answer.patterns) {
            let graph = as_graph(given, &labels).ok_or(Mismatch::Malformed(pattern))?;
            let faces: Vec<u32> = (0..graph.faces.len() as u32).collect();
            let signature = signature(&graph, &faces).ok_or(Mismatch::Malformed(pattern))?;
            let expected = self.patterns.get(&signature).ok_or(Mismatch::NotFrequent(pattern))?;
            if !seen.insert(signature) {
                return Err(Mismatch::Repeated(pattern));
            }
            if given.frequency != expected.frequency {
                let (given, expected) = (given.frequency, expected.frequency);
                return Err(Mismatch::Frequency { pattern, given, expected });
            }
            let trails = as_patches(video, &graph, &given.trails)
                .map_err(|frame| Mismatch::NoOccurrence { pattern, frame })?;
            if trails != expected.trails {
                let (given, expected) = (trails.len(), expected.trails.len());
                return Err(Mismatch::Trails { pattern, given, expected });
            }
        }
        let (given, expected) = (seen.len(), self.patterns.len());
        if given == expected { Ok(()) } else { Err(Mismatch::Missing { given, expected }) }
    }
}

/// The pattern as a graph, if its labels, edges and faces agree with each other.
fn as_graph(pattern: &Pattern, labels: &BTreeMap<&str, u32>) -> Option<PlaneGraph> {
    let mut graph = PlaneGraph { faces: pattern.faces.clone(), ..PlaneGraph::default() };
    for label in &pattern.labels {
        let label = *labels.get(label.as_str())?;
        graph.nodes.push(Node { label, x: 0.0, y: 0.0, weight: 1.0, object: None });
    }
    for edge in &pattern.edges {
        let label = *labels.get(edge.label.as_str())?;
        graph.edge_labels.push((edge.from.min(edge.to), edge.from.max(edge.to), label));
    }
    graph.edge_labels.sort_unstable();
    let all_sides = || pattern.faces.iter().flat_map(|face| sides(face));
    let edges: BTreeSet<_> = all_sides().map(|(a, b)| (a.min(b), a.max(b))).collect();
    let nodes: BTreeSet<_> = all_sides().map(|(a, _)| a).collect();
    let agree = edges.into_iter().eq(graph.edge_labels.iter().map(|edge| (edge.0, edge.1)))
        && nodes.into_iter().eq(0..graph.nodes.len() as u32);
    agree.then_some(graph)
}

/// The trails in the reference's form, or the frame of an occurrence that is none.
fn as_patches(
    video: &PlaneVideo,
    pattern: &PlaneGraph,
    trails: &[Trail],
) -> Result<Vec<Vec<Patch>>, u32> {
    let mut all = Vec::new();
    for trail in trails {
        let patches = trail.occurrences.iter().map(|o| as_patch(video, pattern, o).ok_or(o.frame));
        let mut patches = patches.collect::<Result<Vec<_>, _>>()?;
        // Frame order is part of the contract, so only patches of one frame are sorted.
        patches.chunk_by_mut(|a, b| a.frame == b.frame).for_each(<[Patch]>::sort);
        all.push(patches);
    }
    all.sort();
    Ok(all)
}

/// The faces under an occurrence, if it keeps labels and maps faces to faces (Definition 4).
fn as_patch(video: &PlaneVideo, pattern: &PlaneGraph, occurrence: &Occurrence) -> Option<Patch> {
    let frame = video.find_frame(occurrence.frame)?;
    let graph = &video.frames[frame];
    let labels = occurrence.nodes.iter().map(|&n| graph.nodes.get(n as usize).map(|n| n.label));
    if !labels.eq(pattern.nodes.iter().map(|node| Some(node.label))) {
        return None;
    }
    let image = |node: u32| occurrence.nodes[node as usize];
    if pattern.edge_labels.iter().any(|e| graph.edge_label(image(e.0), image(e.1)) != e.2) {
        return None;
    }
    let faces = pattern.faces.iter().map(|face| {
        let same_cycle = |other: &Vec<u32>| {
            let Some(at) = other.iter().position(|&n| n == image(face[0])) else { return false };
            other[at..].iter().chain(&other[..at]).copied().eq(face.iter().map(|&n| image(n)))
        };
        graph.faces.iter().position(same_cycle).map(|at| at as u32)
    });
    let mut faces = faces.collect::<Option<Vec<u32>>>()?;
    faces.sort_unstable();
    Some(Patch { frame, faces })
}
