//! Trails against the true objects: how well they track (section 5.3), and which clip they show.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{Answer, Occurrence, PlaneVideo, Trail};
use crate::star;

/// How well an answer's trails follow the objects on which they start.
///
/// A trail's *target* is the set of true objects under its first occurrence. An occurrence is
/// *on target* when each of its nodes belongs to one of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrackingScore {
    /// The share of a trail's occurrences that are on target, as a mean over trails, if any.
    pub precision: Option<f64>,
    /// The share of the frames with the whole target in which the trail is on target, likewise.
    pub recall: Option<f64>,
    /// The share of an object's frames in which it is in an occurrence that is on target, as a
    /// mean over all objects of the video.
    pub coverage: f64,
}

impl TrackingScore {
    /// The score of `answer`, unless the video has no known objects.
    pub fn of(answer: &Answer, video: &PlaneVideo) -> Option<Self> {
        let presence = frames_of_objects(video);
        let mut covered = vec![BTreeSet::new(); presence.len()];
        let (mut precisions, mut recalls) = (Vec::new(), Vec::new());
        for Trail { occurrences } in answer.patterns.iter().flat_map(|pattern| &pattern.trails) {
            let target = occurrences.first().and_then(|first| objects_under(first, video));
            let Some(target @ [member, ..]) = target.as_deref() else { continue };
            let is_whole =
                |frame: &u32| target.iter().all(|&o| presence[o as usize].contains(frame));
            let mut hits = Vec::new();
            for occurrence in occurrences {
                let objects = objects_under(occurrence, video);
                if let Some(objects) = objects.filter(|all| all.iter().all(|o| target.contains(o)))
                {
                    objects.iter().for_each(|&o| _ = covered[o as usize].insert(occurrence.frame));
                    hits.push(occurrence.frame);
                }
            }
            precisions.push(share(hits.len(), occurrences.len()));
            hits.dedup();
            let possible = presence[*member as usize].iter().copied().filter(is_whole).count();
            recalls.push(share(hits.into_iter().filter(is_whole).count(), possible));
        }
        let present = covered.iter().zip(&presence).filter(|(_, frames)| !frames.is_empty());
        let coverages: Vec<f64> = present.map(|(some, all)| share(some.len(), all.len())).collect();
        let coverage = mean(&coverages)?;
        Some(Self { precision: mean(&precisions), recall: mean(&recalls), coverage })
    }
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole as f64
}

fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

impl Trail {
    /// The trail as a STAR query by example, `VIDEO:FIRST-LAST:ID,ID,...`: the longest run of
    /// frames in which the same true objects form it. `None` where no two objects are known.
    /// A run that passes the limits of a STAR query is cut down to them.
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
        let last = last.min(first.saturating_add(star::Query::MAX_FRAMES as u32 - 1));
        let objects = objects.iter().take(star::Query::MAX_OBJECTS);
        let ids = star::example_ids(objects.map(|&o| video.objects[o as usize].as_str()));
        Some(format!("{}:{first}-{last}:{ids}", video.name))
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

fn frames_of_objects(video: &PlaneVideo) -> Vec<BTreeSet<u32>> {
    let mut presence = vec![BTreeSet::new(); video.objects.len()];
    for frame in &video.frames {
        for object in frame.nodes.iter().filter_map(|node| node.object) {
            presence[object as usize].insert(frame.number);
        }
    }
    presence
}
