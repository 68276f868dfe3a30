//! The plain miner that answers are checked against.
//!
//! It shares no search code with the strategies. It holds an occurrence as a set of faces, grows
//! those sets by one face at a time, and groups them by a signature of its own. gSpan's
//! problem has no faces, and has an oracle of its own in `subgraphs`.

mod checker;
pub(super) mod signature;
mod subgraphs;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

pub use self::checker::{Mismatch, check_listed_patterns};
use self::signature::{Signature, signature};
use self::subgraphs::Subgraphs;
use super::graph::{PlaneGraph, PlaneVideo, sides};
use super::query::{Frequency, Query};
use crate::Refusal;

/// Some faces of one frame. An occurrence is held in this form.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FaceSet {
    /// The frame's position.
    pub(super) frame: usize,
    /// Ascending.
    pub(super) faces: Vec<u32>,
}

#[derive(Debug, PartialEq, Eq)]
struct Expected {
    frequency: u32,
    /// Sorted within each trail and among the trails, so that equal answers compare equal.
    trails: Vec<Vec<FaceSet>>,
}

/// The right answer to one query by one measure of frequency.
#[derive(Debug, PartialEq, Eq)]
pub struct Reference {
    measure: Frequency,
    /// The plane patterns. Under [`Frequency::Subgraph`] there are none, and `subgraphs` is used.
    patterns: BTreeMap<Signature, Expected>,
    subgraphs: Subgraphs,
}

impl Reference {
    /// Mines `video`. Like a strategy, it gives up past the query's `max_patterns`.
    pub fn new(video: &PlaneVideo, query: &Query, measure: Frequency) -> Result<Self, Refusal> {
        Ok(Self::new_until(video, query, measure, &|| false)?.expect("nothing stops it"))
    }

    /// The same, or `None` once `stop` returns true. From then on `stop` must keep returning true.
    pub fn new_until(
        video: &PlaneVideo,
        query: &Query,
        measure: Frequency,
        stop: &dyn Fn() -> bool,
    ) -> Result<Option<Self>, Refusal> {
        let mut reference = Self::empty(measure);
        match measure {
            Frequency::Subgraph => reference.subgraphs = Subgraphs::new(video, query, stop),
            Frequency::Frames | Frequency::Subsequence => reference.grow_all(video, query, stop),
        }
        if stop() {
            return Ok(None);
        }
        if reference.len() > query.max_patterns as usize {
            return Err(Refusal::Limit(format!("more than {} patterns", query.max_patterns)));
        }
        Ok(Some(reference))
    }

    fn len(&self) -> usize {
        self.patterns.len() + self.subgraphs.patterns.len()
    }

    /// Finds the plane patterns, unless they pass `max_patterns` or `stop` returns true.
    fn grow_all(&mut self, video: &PlaneVideo, query: &Query, stop: &dyn Fn() -> bool) {
        let touching: Vec<_> = video.frames.iter().map(touching_faces).collect();
        let mut sets: Vec<FaceSet> = Vec::new();
        for (frame, graph) in video.frames.iter().enumerate() {
            sets.extend((0..graph.faces.len() as u32).map(|f| FaceSet { frame, faces: vec![f] }));
        }
        sets.retain(|_| query.max_faces != Some(0));
        let mut pending = self.add_frequent(video, query, sets, stop);
        while let Some(group) = pending.pop() {
            if self.len() > query.max_patterns as usize || stop() {
                return;
            }
            // Every occurrence of a larger pattern holds an occurrence of this one and one more
            // face. So growing all of this one's finds all occurrences of each pattern it leads to.
            let may_grow = |set: &&FaceSet| Some(set.faces.len() as u32) != query.max_faces;
            let grown = group.iter().filter(may_grow).flat_map(|p| grow(p, &touching[p.frame]));
            pending.extend(self.add_frequent(video, query, grown.collect(), stop));
        }
    }

    #[cfg(test)]
    pub(super) fn trails(&self) -> impl Iterator<Item = &Vec<FaceSet>> {
        self.patterns.values().flat_map(|expected| &expected.trails)
    }

    pub(super) fn empty(measure: Frequency) -> Self {
        Self { measure, patterns: BTreeMap::new(), subgraphs: Subgraphs::default() }
    }

    /// Records the new frequent patterns among `sets`, and returns the sets of each.
    pub(super) fn add_frequent(
        &mut self,
        video: &PlaneVideo,
        query: &Query,
        mut sets: Vec<FaceSet>,
        stop: &dyn Fn() -> bool,
    ) -> Vec<Vec<FaceSet>> {
        sets.sort_unstable();
        sets.dedup();
        let mut groups: FxHashMap<Signature, Vec<FaceSet>> = FxHashMap::default();
        for set in sets.into_iter().take_while(|_| !stop()) {
            if let Some(signature) = signature(&video.frames[set.frame], &set.faces) {
                groups.entry(signature).or_default().push(set);
            }
        }
        let mut frequent = Vec::new();
        for (signature, group) in groups {
            let frequency = frequency(video, &group, self.measure, query);
            if frequency >= query.min_support && !self.patterns.contains_key(&signature) {
                let mut trails = components(video, &group, query, stop);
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

fn grow(set: &FaceSet, touching: &[Vec<u32>]) -> impl Iterator<Item = FaceSet> {
    let beside = set.faces.iter().flat_map(|&face| &touching[face as usize]);
    beside.filter(|face| !set.faces.contains(face)).map(|&face| {
        let mut faces = [&set.faces[..], &[face]].concat();
        faces.sort_unstable();
        FaceSet { frame: set.frame, faces }
    })
}

/// The distinct frames of ascending sets.
fn frame_numbers(video: &PlaneVideo, sets: &[FaceSet]) -> Vec<u32> {
    let mut numbers: Vec<u32> = sets.iter().map(|p| video.frames[p.frame].number).collect();
    numbers.dedup();
    numbers
}

fn frequency(video: &PlaneVideo, sets: &[FaceSet], measure: Frequency, query: &Query) -> u32 {
    let numbers = frame_numbers(video, sets);
    let runs = numbers.chunk_by(|a, b| measure == Frequency::Frames || b - a <= query.time_gap);
    runs.map(|run| run.len() as u32).max().unwrap_or(0)
}

/// The components of the occurrence graph, by flooding.
fn components(
    video: &PlaneVideo,
    sets: &[FaceSet],
    query: &Query,
    stop: &dyn Fn() -> bool,
) -> Vec<Vec<FaceSet>> {
    let number = |set: &FaceSet| video.frames[set.frame].number;
    let centres: Vec<_> = sets.iter().map(|p| centre(&video.frames[p.frame], p)).collect();
    let mut seen = vec![false; sets.len()];
    let mut trails = Vec::new();
    for first in 0..sets.len() {
        let (mut trail, mut pending) = (Vec::new(), vec![first]);
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut seen[at], true) || stop() {
                continue;
            }
            trail.push(sets[at].clone());
            let in_time =
                |&i: &usize| number(&sets[i]).abs_diff(number(&sets[at])) <= query.time_gap;
            let earlier = (0..at).rev().take_while(in_time);
            pending.extend(earlier.chain((at..sets.len()).take_while(in_time)).filter(|&i| {
                let (dx, dy) = (centres[i].0 - centres[at].0, centres[i].1 - centres[at].1);
                !seen[i] && dx * dx + dy * dy <= query.distance * query.distance
            }));
        }
        trail.sort();
        trails.extend((!trail.is_empty()).then_some(trail));
    }
    trails
}

fn centre(graph: &PlaneGraph, set: &FaceSet) -> (f64, f64) {
    let ids: BTreeSet<_> = set.faces.iter().flat_map(|&f| &graph.faces[f as usize]).collect();
    let nodes = || ids.iter().map(|&&id| graph.nodes[id as usize]);
    let weight: f64 = nodes().map(|node| node.weight).sum();
    let x: f64 = nodes().map(|node| node.x * node.weight).sum();
    let y: f64 = nodes().map(|node| node.y * node.weight).sum();
    (x / weight, y / weight)
}
