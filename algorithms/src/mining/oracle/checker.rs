//! Holds an answer to the reference, whatever its order and numbering.

use std::collections::{BTreeMap, BTreeSet};

use super::signature::{Signature, signature};
use super::subgraphs::{LabelledGraph, Subgraphs};
use super::{FaceSet, Reference};
use crate::mining::graph::{Node, PlaneGraph, PlaneVideo, sides};
use crate::mining::query::{Answer, Frequency, Occurrence, Pattern, Query, Trail};

/// How an answer is wrong. Patterns are counted from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum Mismatch {
    #[error("the answer counts frequency by another measure than the reference")]
    Measure,
    #[error("pattern {0} is no 2-connected plane graph with the video's labels")]
    Malformed(usize),
    #[error("pattern {0} is not frequent, or is too large")]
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
    #[error("pattern {0} is no connected graph with the video's labels, or has faces or trails")]
    MalformedSubgraph(usize),
}

impl Reference {
    /// Checks every pattern, frequency and occurrence of `answer`, and that none is missing.
    pub fn check(&self, video: &PlaneVideo, answer: &Answer) -> Result<(), Mismatch> {
        if answer.measure != self.measure {
            return Err(Mismatch::Measure);
        }
        match self.measure {
            Frequency::Subgraph => self.check_subgraphs(video, answer)?,
            Frequency::Frames | Frequency::Subsequence => {
                self.check_plane_patterns(video, answer)?
            }
        }
        let (given, expected) = (answer.patterns.len(), self.len());
        if given == expected { Ok(()) } else { Err(Mismatch::Missing { given, expected }) }
    }

    fn check_subgraphs(&self, video: &PlaneVideo, answer: &Answer) -> Result<(), Mismatch> {
        let (labels, mut seen) = (label_numbers(video), BTreeSet::new());
        for (pattern, given) in (1..).zip(&answer.patterns) {
            let graph = as_subgraph(given, &labels).ok_or(Mismatch::MalformedSubgraph(pattern))?;
            let at = self.subgraphs.position(&graph).ok_or(Mismatch::NotFrequent(pattern))?;
            if !seen.insert(at) {
                return Err(Mismatch::Repeated(pattern));
            }
            check_frequency(pattern, given, self.subgraphs.patterns[at].1)?;
        }
        Ok(())
    }

    fn check_plane_patterns(&self, video: &PlaneVideo, answer: &Answer) -> Result<(), Mismatch> {
        let (labels, mut seen) = (label_numbers(video), BTreeSet::new());
        for (pattern, given) in (1..).zip(&answer.patterns) {
            let (graph, signature) =
                as_plane_graph(given, &labels).ok_or(Mismatch::Malformed(pattern))?;
            let expected = self.patterns.get(&signature).ok_or(Mismatch::NotFrequent(pattern))?;
            if !seen.insert(signature) {
                return Err(Mismatch::Repeated(pattern));
            }
            check_frequency(pattern, given, expected.frequency)?;
            let trails = as_face_sets(video, &graph, &given.trails)
                .map_err(|frame| Mismatch::NoOccurrence { pattern, frame })?;
            if trails != expected.trails {
                let (given, expected) = (trails.len(), expected.trails.len());
                return Err(Mismatch::Trails { pattern, given, expected });
            }
        }
        Ok(())
    }
}

/// Checks what can be checked without a [`Reference`], and so not that the answer is complete.
///
/// Each pattern must be well formed, new and frequent by its own count, and each listed occurrence
/// must be one. A subgraph lists none, so its frequency is counted again.
pub fn check_listed_patterns(
    video: &PlaneVideo,
    query: &Query,
    answer: &Answer,
) -> Result<(), Mismatch> {
    let (labels, frames) = (label_numbers(video), LabelledGraph::frames_of(video));
    let (mut signatures, mut subgraphs) = (BTreeSet::new(), Subgraphs::default());
    let max_edges = query.edge_limit(video);
    for (pattern, given) in (1..).zip(&answer.patterns) {
        let (is_new, is_too_large);
        if answer.measure == Frequency::Subgraph {
            let graph = as_subgraph(given, &labels).ok_or(Mismatch::MalformedSubgraph(pattern))?;
            let frequency = frames.iter().filter(|frame| graph.occurs_in(frame)).count() as u32;
            check_frequency(pattern, given, frequency)?;
            (is_new, is_too_large) =
                (subgraphs.position(&graph).is_none(), graph.edge_count() > max_edges);
            subgraphs.add(graph, frequency);
        } else {
            let (graph, signature) =
                as_plane_graph(given, &labels).ok_or(Mismatch::Malformed(pattern))?;
            as_face_sets(video, &graph, &given.trails)
                .map_err(|frame| Mismatch::NoOccurrence { pattern, frame })?;
            is_new = signatures.insert(signature);
            is_too_large = query.max_faces.is_some_and(|most| given.faces.len() > most as usize);
        }
        if !is_new {
            return Err(Mismatch::Repeated(pattern));
        }
        if is_too_large || given.frequency < query.min_support {
            return Err(Mismatch::NotFrequent(pattern));
        }
    }
    Ok(())
}

fn check_frequency(pattern: usize, given: &Pattern, expected: u32) -> Result<(), Mismatch> {
    let given = given.frequency;
    if given == expected { Ok(()) } else { Err(Mismatch::Frequency { pattern, given, expected }) }
}

type LabelNumbers<'a> = BTreeMap<&'a str, u32>;

fn label_numbers(video: &PlaneVideo) -> LabelNumbers<'_> {
    video.labels.iter().map(String::as_str).zip(0..).collect()
}

/// The pattern as a graph, if it is connected, has an edge, and joins no two nodes twice.
fn as_subgraph(pattern: &Pattern, labels: &LabelNumbers<'_>) -> Option<LabelledGraph> {
    let graph = with_label_numbers(pattern, labels)?;
    let edges: Vec<_> = graph.edge_labels.iter().map(|&(a, b, _)| (a, b)).collect();
    let is_simple = edges.iter().all(|&(a, b)| a < b && (b as usize) < graph.nodes.len())
        && edges.windows(2).all(|pair| pair[0] != pair[1]);
    let is_bare = pattern.faces.is_empty() && pattern.trails.is_empty();
    (is_simple && is_bare && !edges.is_empty())
        .then(|| LabelledGraph::of(&graph, &edges))?
        .in_connected_order()
}

/// The pattern as a graph, if the video has all its labels.
fn with_label_numbers(pattern: &Pattern, labels: &LabelNumbers<'_>) -> Option<PlaneGraph> {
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
    Some(graph)
}

/// The pattern as a graph with its signature, if its nodes, edges and faces agree and form a disk.
fn as_plane_graph(pattern: &Pattern, labels: &LabelNumbers<'_>) -> Option<(PlaneGraph, Signature)> {
    let graph = with_label_numbers(pattern, labels)?;
    let all_sides = || pattern.faces.iter().flat_map(|face| sides(face));
    let edges: BTreeSet<_> = all_sides().map(|(a, b)| (a.min(b), a.max(b))).collect();
    let nodes: BTreeSet<_> = all_sides().map(|(a, _)| a).collect();
    let agree = edges.into_iter().eq(graph.edge_labels.iter().map(|edge| (edge.0, edge.1)))
        && nodes.into_iter().eq(0..graph.nodes.len() as u32);
    let faces: Vec<u32> = (0..graph.faces.len() as u32).collect();
    let signature = agree.then(|| signature(&graph, &faces))??;
    Some((graph, signature))
}

/// The trails in the reference's form, or else the frame of an occurrence that is false.
fn as_face_sets(
    video: &PlaneVideo,
    pattern: &PlaneGraph,
    trails: &[Trail],
) -> Result<Vec<Vec<FaceSet>>, u32> {
    let mut all = Vec::new();
    for trail in trails {
        let sets = trail.occurrences.iter().map(|o| as_face_set(video, pattern, o).ok_or(o.frame));
        let mut sets = sets.collect::<Result<Vec<_>, _>>()?;
        // Frame order is part of the contract, so only sets of one frame are sorted.
        sets.chunk_by_mut(|a, b| a.frame == b.frame).for_each(<[FaceSet]>::sort);
        all.push(sets);
    }
    all.sort();
    Ok(all)
}

/// The faces under an occurrence, if it keeps labels and maps faces to faces (Definition 4).
fn as_face_set(
    video: &PlaneVideo,
    pattern: &PlaneGraph,
    occurrence: &Occurrence,
) -> Option<FaceSet> {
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
    Some(FaceSet { frame, faces })
}
