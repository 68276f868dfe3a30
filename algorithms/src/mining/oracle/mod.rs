//! The plain miner that answers are checked against.
//!
//! It shares no search code with the strategies. It holds an occurrence as a set of faces, grows
//! those sets by one face at a time, and groups them by a signature of its own.

mod compare;
pub(super) mod signature;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

pub use self::compare::Mismatch;
use self::signature::{Signature, signature};
use super::graph::{PlaneGraph, PlaneVideo, sides};
use super::query::{Frequency, Query};
use crate::Refusal;

/// Some faces of one frame.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Patch {
    /// The frame's position.
    pub(super) frame: usize,
    /// Ascending.
    pub(super) faces: Vec<u32>,
}

#[derive(Debug, PartialEq, Eq)]
struct Expected {
    frequency: u32,
    /// Each trail ascending, and the trails too.
    trails: Vec<Vec<Patch>>,
}

/// The right answer to one query by one measure of frequency.
#[derive(Debug, PartialEq, Eq)]
pub struct Reference {
    measure: Frequency,
    patterns: BTreeMap<Signature, Expected>,
}

impl Reference {
    /// Mines `video`. Like a strategy, it gives up past the query's `max_patterns`.
    pub fn new(video: &PlaneVideo, query: &Query, measure: Frequency) -> Result<Self, Refusal> {
        let mut reference = Self::empty(measure);
        let touching: Vec<_> = video.frames.iter().map(touching_faces).collect();
        let mut patches: Vec<Patch> = Vec::new();
        for (frame, graph) in video.frames.iter().enumerate() {
            patches.extend((0..graph.faces.len() as u32).map(|f| Patch { frame, faces: vec![f] }));
        }
        patches.retain(|_| query.max_faces != Some(0));
        let mut pending = reference.add_frequent(video, query, patches);
        while let Some(group) = pending.pop() {
            if reference.patterns.len() > query.max_patterns as usize {
                return Err(Refusal::Limit(format!("more than {} patterns", query.max_patterns)));
            }
            // A disk is a smaller disk and one face, wherever it occurs. So growing every patch
            // of one pattern gives every patch of each pattern that it leads to.
            let may_grow = |patch: &&Patch| Some(patch.faces.len() as u32) != query.max_faces;
            let grown = group.iter().filter(may_grow).flat_map(|p| grow(p, &touching[p.frame]));
            pending.extend(reference.add_frequent(video, query, grown.collect()));
        }
        Ok(reference)
    }

    pub(super) fn empty(measure: Frequency) -> Self {
        Self { measure, patterns: BTreeMap::new() }
    }

    /// Records the new frequent patterns among `patches`, and returns the patches of each.
    pub(super) fn add_frequent(
        &mut self,
        video: &PlaneVideo,
        query: &Query,
        mut patches: Vec<Patch>,
    ) -> Vec<Vec<Patch>> {
        patches.sort_unstable();
        patches.dedup();
        let mut groups: FxHashMap<Signature, Vec<Patch>> = FxHashMap::default();
        for patch in patches {
            if let Some(signature) = signature(&video.frames[patch.frame], &patch.faces) {
                groups.entry(signature).or_default().push(patch);
            }
        }
        let mut frequent = Vec::new();
        for (signature, group) in groups {
            let frequency = frequency(video, &group, self.measure, query);
            if frequency >= query.min_support && !self.patterns.contains_key(&signature) {
                let mut trails = components(video, &group, query);
                trails.retain(|t| frame_numbers(video, t).len() >= query.min_support as usize);
                self.patterns.insert(signature, Expected { frequency, trails });
                frequent.push(group);
            }
        }
        frequent
    }
}

/// For each face, the faces that share an edge with it.
fn touching_faces(graph: &PlaneGraph) -> Vec<Vec<u32>> {
    let owners = (0..).zip(&graph.faces).flat_map(|(id, face)| sides(face).map(move |s| (s, id)));
    let owners: BTreeMap<(u32, u32), u32> = owners.collect();
    let across = |(from, to)| owners.get(&(to, from)).copied();
    graph.faces.iter().map(|face| sides(face).filter_map(across).collect()).collect()
}

fn grow(patch: &Patch, touching: &[Vec<u32>]) -> impl Iterator<Item = Patch> {
    let beside = patch.faces.iter().flat_map(|&face| &touching[face as usize]);
    beside.filter(|face| !patch.faces.contains(face)).map(|&face| {
        let mut faces = [&patch.faces[..], &[face]].concat();
        faces.sort_unstable();
        Patch { frame: patch.frame, faces }
    })
}

/// The distinct frames of ascending patches.
fn frame_numbers(video: &PlaneVideo, patches: &[Patch]) -> Vec<u32> {
    let mut numbers: Vec<u32> = patches.iter().map(|p| video.frames[p.frame].number).collect();
    numbers.dedup();
    numbers
}

fn frequency(video: &PlaneVideo, patches: &[Patch], measure: Frequency, query: &Query) -> u32 {
    let numbers = frame_numbers(video, patches);
    let runs = numbers.chunk_by(|a, b| measure == Frequency::Frames || b - a <= query.time_gap);
    runs.map(|run| run.len() as u32).max().unwrap_or(0)
}

/// The components of the occurrence graph, by flooding.
fn components(video: &PlaneVideo, patches: &[Patch], query: &Query) -> Vec<Vec<Patch>> {
    let number = |patch: &Patch| video.frames[patch.frame].number;
    let centres: Vec<_> = patches.iter().map(|p| centre(&video.frames[p.frame], p)).collect();
    let mut seen = vec![false; patches.len()];
    let mut trails = Vec::new();
    for first in 0..patches.len() {
        let (mut trail, mut pending) = (Vec::new(), vec![first]);
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut seen[at], true) {
                continue;
            }
            trail.push(patches[at].clone());
            let in_time =
                |&i: &usize| number(&patches[i]).abs_diff(number(&patches[at])) <= query.time_gap;
            let earlier = (0..at).rev().take_while(in_time);
            pending.extend(earlier.chain((at..patches.len()).take_while(in_time)).filter(|&i| {
                let (dx, dy) = (centres[i].0 - centres[at].0, centres[i].1 - centres[at].1);
                !seen[i] && dx * dx + dy * dy <= query.distance * query.distance
            }));
        }
        trail.sort();
        trails.extend((!trail.is_empty()).then_some(trail));
    }
    trails
}

fn centre(graph: &PlaneGraph, patch: &Patch) -> (f64, f64) {
    let ids: BTreeSet<_> = patch.faces.iter().flat_map(|&f| &graph.faces[f as usize]).collect();
    let nodes = || ids.iter().map(|&&id| graph.nodes[id as usize]);
    let weight: f64 = nodes().map(|node| node.weight).sum();
    let x: f64 = nodes().map(|node| node.x * node.weight).sum();
    let y: f64 = nodes().map(|node| node.y * node.weight).sum();
    (x / weight, y / weight)
}
