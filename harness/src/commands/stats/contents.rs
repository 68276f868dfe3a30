//! Lists of videos and of a clip's objects, and an example query made from them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use starbench_algorithms::star::Query;
use starbench_datasets::{FrameSize, TrackedBox, Video};

use super::summary::grouped;
use crate::commands::example::Clip;
use crate::index_file::VideoEntry;
use crate::output::table;

/// The size of a suggested example, which is the paper's default query.
const EXAMPLE_FRAMES: usize = 10;
const EXAMPLE_OBJECTS: usize = 4;

#[derive(Serialize)]
pub(super) struct VideoRow<'a> {
    name: &'a str,
    #[serde(flatten)]
    size: FrameSize,
    first: u32,
    last: u32,
    frames: usize,
    boxes: usize,
    objects: usize,
}

impl<'a> VideoRow<'a> {
    pub(super) fn of(video: &'a Video) -> Self {
        let (first, last) = Clip::whole(video).numbers();
        let (frames, boxes, objects) =
            (video.frame_count(), video.box_count(), video.objects().len());
        Self { name: video.name(), size: video.size(), first, last, frames, boxes, objects }
    }

    pub(super) fn of_saved(entry: &'a VideoEntry) -> Self {
        let &VideoEntry { ref name, size, first, last, frames, boxes, objects, .. } = entry;
        Self { name, size, first, last, frames, boxes, objects }
    }
}

pub(super) fn video_table(videos: &[VideoRow<'_>]) -> String {
    let mut rows = vec![["video", "size", "frames", "boxes", "objects"].map(str::to_owned)];
    rows.extend(videos.iter().map(|video| {
        let [boxes, objects] = [video.boxes, video.objects].map(|count| grouped(count as u64));
        let frames = format!("{}-{}", video.first, video.last);
        [video.name.to_owned(), video.size.to_string(), frames, boxes, objects]
    }));
    table(&rows)
}

/// What one object does within a clip.
#[derive(Serialize)]
pub(super) struct ObjectRow<'a> {
    #[serde(skip)]
    object: u32,
    id: &'a str,
    labels: Vec<&'a str>,
    first: u32,
    last: u32,
    boxes: usize,
    /// Its centre in the first and in the last frame that it is in.
    from: [f64; 2],
    to: [f64; 2],
}

/// The clip's objects, in order of appearance.
pub(super) fn objects<'a>(clip: &Clip<'a>) -> Vec<ObjectRow<'a>> {
    let mut rows = BTreeMap::new();
    for position in clip.frames.clone() {
        let number = clip.video.frame_numbers()[position];
        for &TrackedBox { object, rect } in clip.video.frame(position) {
            let centre = [rect.x, rect.y];
            let row = rows.entry(object).or_insert_with(|| ObjectRow {
                object,
                id: clip.id(object),
                labels: clip.video.objects()[object as usize].labels().collect(),
                first: number,
                last: number,
                boxes: 0,
                from: centre,
                to: centre,
            });
            (row.last, row.boxes, row.to) = (number, row.boxes + 1, centre);
        }
    }
    let mut rows: Vec<_> = rows.into_values().collect();
    rows.sort_by_key(|row| row.first);
    rows
}

pub(super) fn object_table(clip: &Clip<'_>, objects: &[ObjectRow<'_>]) -> String {
    let point = |[x, y]: [f64; 2]| format!("{x:.0}, {y:.0}");
    let heading = ["id", "labels", "frames", "boxes", "first centre", "last centre"];
    let mut rows = vec![heading.map(str::to_owned)];
    rows.extend(objects.iter().map(|row| {
        let (frames, boxes) = (format!("{}-{}", row.first, row.last), grouped(row.boxes as u64));
        [row.id.to_owned(), row.labels.join(", "), frames, boxes, point(row.from), point(row.to)]
    }));
    format!("Objects in {clip}, whose frames are {}:\n\n{}", clip.video.size(), table(&rows))
}

/// A value for `query --example`.
pub(super) struct Suggestion {
    pub(super) text: String,
    /// How many boxes its objects have in its frames.
    boxes: usize,
}

impl Suggestion {
    /// An example that spans the whole clip, unless that is too long or has no two objects together.
    pub(super) fn spanning(clip: &Clip<'_>) -> Option<Self> {
        if clip.frames.len() > Query::MAX_FRAMES {
            return None;
        }
        // The objects must meet, so they are taken from one frame: those seen longest come first,
        // and then those that move most.
        let busiest =
            clip.frames.clone().max_by_key(|&position| clip.video.frame(position).len())?;
        let mut rows = objects(clip);
        rows.retain(|row| clip.video.rect_of(busiest, row.object).is_some());
        let travel =
            |row: &ObjectRow<'_>| (row.to[0] - row.from[0]).abs() + (row.to[1] - row.from[1]).abs();
        rows.sort_by_key(|row| Reverse((row.boxes, travel(row) as u64)));
        rows.truncate(EXAMPLE_OBJECTS);
        let objects: Vec<_> = rows.iter().map(|row| row.object).collect();
        let boxes = rows.iter().map(|row| row.boxes).sum();
        (objects.len() >= 2).then(|| Self { text: clip.example(&objects), boxes })
    }

    /// An example from the first short stretch of `clip` that is as good as any.
    pub(super) fn within(Clip { video, frames }: &Clip<'_>) -> Option<Self> {
        let stretch = |start| Clip { video, frames: start..frames.end.min(start + EXAMPLE_FRAMES) };
        let starts = frames.clone().step_by(EXAMPLE_FRAMES);
        Self::best(starts.filter_map(|start| Self::spanning(&stretch(start))))
    }

    /// The first of those with the most boxes. It looks no further than one that lacks no box.
    pub(super) fn best(suggestions: impl Iterator<Item = Self>) -> Option<Self> {
        let mut best: Option<Self> = None;
        for suggestion in suggestions {
            if suggestion.boxes == EXAMPLE_FRAMES * EXAMPLE_OBJECTS {
                return Some(suggestion);
            }
            if best.as_ref().is_none_or(|best| suggestion.boxes > best.boxes) {
                best = Some(suggestion);
            }
        }
        best
    }
}
