//! Trails against the true objects: how well they track (section 5.3), and which clip they show.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{Answer, Occurrence, PlaneVideo, Trail};

/// How well an answer's trails follow the objects on which they start.
///
/// A trail's *target* is the set of true objects under its first occurrence. An occurrence is
/// *on target* when each of its nodes belongs to one of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrackingScore {
    /// The share of a trail's occurrences that are on target, as a mean over trails.
    pub precision: f64,
    /// The share of the frames with the whole target in which the trail is on target, likewise.
    pub recall: f64,
    /// The same share for all trails of one target together, as a mean over targets.
    pub coverage: f64,
}

impl TrackingScore {
    /// The score of `answer`, unless none of its trails starts on known objects.
    pub fn of(answer: &Answer, video: &PlaneVideo) -> Option<Self> {
        let mut by_target: BTreeMap<Vec<u32>, Vec<&Trail>> = BTreeMap::new();
        for trail in answer.patterns.iter().flat_map(|pattern| &pattern.trails) {
            if let Some(target) = trail.occurrences.first().and_then(|o| objects_under(o, video)) {
                by_target.entry(target).or_default().push(trail);
            }
        }
        let presence = frames_of_objects(video);
        let (mut precision, mut recall, mut coverage) = (0.0, 0.0, 0.0);
        for (target, trails) in &by_target {
            let mut whole = presence[*target.first()? as usize].clone();
            whole.retain(|frame| target.iter().all(|&o| presence[o as usize].contains(frame)));
            let mut covered = BTreeSet::new();
            for trail in trails {
                let hits = frames_on_target(trail, target, video);
                precision += hits.len() as f64 / trail.occurrences.len() as f64;
                let found: BTreeSet<_> = hits.into_iter().filter(|f| whole.contains(f)).collect();
                recall += found.len() as f64 / whole.len() as f64;
                covered.extend(found);
            }
            coverage += covered.len() as f64 / whole.len() as f64;
        }
        let trails = by_target.values().map(Vec::len).sum::<usize>() as f64;
        (!by_target.is_empty()).then(|| Self {
            precision: precision / trails,
            recall: recall / trails,
            coverage: coverage / by_target.len() as f64,
        })
    }
}

impl Trail {
    /// The trail as a STAR query by example, `VIDEO:FIRST-LAST:ID,ID,...`: the longest run of
    /// frames in which the same true objects form it. `None` where no two objects are known.
    pub fn example(&self, video: &PlaneVideo) -> Option<String> {
        let mut frames: BTreeMap<Vec<u32>, Vec<u32>> = BTreeMap::new();
        for occurrence in &self.occurrences {
            if let Some(objects) = objects_under(occurrence, video).filter(|ids| ids.len() > 1) {
                frames.entry(objects).or_default().push(occurrence.frame);
            }
        }
        let runs = frames.iter().flat_map(|(objects, frames)| {
            let runs = frames.chunk_by(|a, b| a.abs_diff(*b) <= 1);
            runs.map(move |run| (run[0], run[run.len() - 1], objects))
        });
        let (first, last, objects) = runs.max_by_key(|&(first, last, _)| first.abs_diff(last))?;
        let ids: Vec<&str> = objects.iter().map(|&o| video.objects[o as usize].as_str()).collect();
        Some(format!("{}:{first}-{last}:{}", video.name, ids.join(",")))
    }
}

/// The distinct true objects of an occurrence, ascending, if every node has one.
fn objects_under(occurrence: &Occurrence, video: &PlaneVideo) -> Option<Vec<u32>> {
    let nodes = &video.frames[video.find_frame(occurrence.frame)?].nodes;
    let objects = occurrence.nodes.iter().map(|&node| nodes.get(node as usize)?.object);
    let mut objects = objects.collect::<Option<Vec<u32>>>()?;
    objects.sort_unstable();
    objects.dedup();
    Some(objects)
}

/// The frame of each occurrence that is on target.
fn frames_on_target(trail: &Trail, target: &[u32], video: &PlaneVideo) -> Vec<u32> {
    let on_target = trail.occurrences.iter().filter(|occurrence| {
        objects_under(occurrence, video).is_some_and(|ids| ids.iter().all(|o| target.contains(o)))
    });
    on_target.map(|occurrence| occurrence.frame).collect()
}

fn frames_of_objects(video: &PlaneVideo) -> Vec<BTreeSet<u32>> {
    let mut presence = vec![BTreeSet::new(); video.objects.len()];
    for frame in &video.frames {
        for object in frame.nodes.iter().filter_map(|node| node.object) {
            presence[object as usize].insert(frame.number);
        }
    }
    presence
}
