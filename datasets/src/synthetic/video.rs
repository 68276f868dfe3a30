//! Writes tracks out as a [`Video`], with the errors that a detector's boxes have.

use super::camera::Outline;
use super::detector::Detected;
use super::road_user::RoadUser;
use super::scene::Style;
use super::tracker::Track;
use crate::events::GroundTrack;
use crate::random::Sampler;
use crate::{Object, Rect, TrackedBox, Video};

/// How much of a box's error lasts into the next frame.
const ERROR_MEMORY: f64 = 0.7;

/// The first `frames` frames of the detections. Ids count from 1 in order of appearance.
///
/// This fills the video's arrays directly: the boxes are already in frame order and valid, and
/// `VideoBuilder` would take longer to sort them and look their ids up than the rest takes.
pub(super) fn assemble(
    name: String,
    style: &Style,
    detected: &Detected,
    tracks: &[Track],
    frames: usize,
    rng: &mut impl Sampler,
) -> Video {
    let owners = owners(tracks, detected.detections.len());
    let mut objects = Vec::new();
    let mut errors = Vec::new();
    let mut boxes = Vec::with_capacity(tracks.iter().map(Vec::len).sum());
    let mut frame_starts = vec![0];
    let mut tracked = detected.detections.iter().zip(owners).peekable();
    for frame in 0..frames as u32 {
        let start = boxes.len();
        while let Some((seen, owner)) = tracked.next_if(|(seen, _)| seen.frame == frame) {
            let Some(object) = owner else { continue };
            if object as usize == objects.len() {
                objects.push(describe(object, &detected.users[seen.user as usize], style));
                errors.push([0.0; 4]);
            }
            let rect = with_noise(seen.outline, &mut errors[object as usize], style.box_noise, rng);
            boxes.push(TrackedBox { object, rect });
        }
        boxes[start..].sort_unstable_by_key(|tracked| tracked.object);
        frame_starts.push(boxes.len() as u32);
    }
    let frame_numbers = (style.first_frame..).take(frames).collect();
    Video { name, size: style.size, objects, frame_numbers, frame_starts, boxes }
}

/// Where each object of the video is on the ground, in the frames in which it has a box.
pub(super) fn ground_tracks(
    video: &Video,
    detected: &Detected,
    tracks: &[Track],
) -> Vec<GroundTrack> {
    let ground_track = |object: &Object| GroundTrack::new(&object.id, &object.class);
    let mut ground: Vec<GroundTrack> = video.objects.iter().map(ground_track).collect();
    let owners = owners(tracks, detected.detections.len());
    for (seen, owner) in detected.detections.iter().zip(owners) {
        if let (Some(object), Some(&frame)) = (owner, video.frame_numbers.get(seen.frame as usize))
        {
            ground[object as usize].poses.push((frame, seen.pose));
        }
    }
    ground
}

/// The object of each detection, with objects numbered in order of appearance.
fn owners(tracks: &[Track], detections: usize) -> Vec<Option<u32>> {
    let mut in_order: Vec<&Track> = tracks.iter().collect();
    in_order.sort_unstable_by_key(|track| track[0]);
    let mut owners = vec![None; detections];
    for (object, track) in (0..).zip(in_order) {
        for &position in track {
            owners[position as usize] = Some(object);
        }
    }
    owners
}

fn describe(object: u32, user: &RoadUser, style: &Style) -> Object {
    let colour = style.has_colours.then(|| format!("color={}", user.colour));
    Object {
        id: (object + 1).to_string(),
        class: user.body.class.to_owned(),
        attributes: colour.into_iter().collect(),
    }
}

/// Moves each side by its error, which drifts from frame to frame.
fn with_noise(outline: Outline, errors: &mut [f64; 4], noise: f64, rng: &mut impl Sampler) -> Rect {
    for error in errors.iter_mut() {
        *error = ERROR_MEMORY * *error + rng.uniform(-noise..noise);
    }
    let Outline { left, top, right, bottom } = outline;
    let (width, height) = (right - left, bottom - top);
    Rect::from_corners(
        left + errors[0] * width,
        top + errors[1] * height,
        right + errors[2] * width,
        bottom + errors[3] * height,
    )
}
