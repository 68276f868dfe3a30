//! Positions and headings on the ground, from KITTI's 3D tracking labels.

use std::collections::BTreeMap;

use super::{Event, GroundTrack, Pose, derive};
use crate::Video;
use crate::text::{number, whole};

const FRAMES_PER_SECOND: f64 = 10.0;
/// A tracker that works in 2D writes -1000 in place of a position.
const NO_POSITION: f64 = -999.0;

/// The rule-derived events of `video`, which was read from a file with this `text`.
pub(super) fn derive_events(video: &Video, text: &str) -> Vec<Event> {
    let mut poses: BTreeMap<i64, Vec<(u32, Pose)>> = BTreeMap::new();
    for (frame, id, pose) in text.lines().filter_map(row) {
        poses.entry(id).or_default().push((frame, pose));
    }
    let ground_track = |(id, mut poses): (i64, Vec<(u32, Pose)>)| {
        let object = video.find_object(&id.to_string())?;
        // A pose counts only where the reader of the tracks kept the box.
        poses.retain(|&(frame, _)| {
            video.find_frame(frame).is_some_and(|at| video.rect_of(at, object).is_some())
        });
        poses.sort_by_key(|&(frame, _)| frame);
        let object = &video.objects()[object as usize];
        Some(GroundTrack { poses, ..GroundTrack::new(&object.id, &object.class) })
    };
    let tracks: Vec<GroundTrack> = poses.into_iter().filter_map(ground_track).collect();
    derive(video.name(), &tracks, FRAMES_PER_SECOND)
}

/// The frame, the id and the pose in a row, if it has them.
///
/// Columns 14 and 16 are the metres to the right of the camera and ahead of it. Column 17 turns
/// the object about the downward axis: at 0 it faces right, and at a quarter turn the camera.
fn row(line: &str) -> Option<(u32, i64, Pose)> {
    let cells = line.split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty());
    let cells: Vec<&str> = cells.collect();
    let value = |column: usize| number(cells.get(column)?).filter(|value| value.is_finite());
    let (right, ahead, turn) = (value(13)?, value(15)?, value(16)?);
    let (sin, cos) = libm::sincos(turn);
    let pose = Pose { position: [right, ahead], heading: [cos, -sin] };
    let (frame, id) = (u32::try_from(whole(cells[0])?).ok()?, whole(cells[1])?);
    (right > NO_POSITION).then_some((frame, id, pose))
}
