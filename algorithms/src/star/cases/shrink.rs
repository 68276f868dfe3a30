//! Makes a failing case smaller, until removing anything more would make it pass.

use std::ops::Range;

use super::Case;
use super::editable::{EditableVideo, dataset};
use crate::star::{Query, QueryGraph};

/// One kind of removal. It applies its `n`th possible removal, counted from 0, or returns false if
/// it has no such one.
type Reduction = fn(&mut EditableCase, usize) -> bool;

const REDUCTIONS: [Reduction; 8] = [
    remove_video,
    remove_track,
    remove_data_frames,
    remove_query_frames,
    remove_query_object,
    lower_k,
    remove_label,
    remove_box,
];

/// A smallest case, made by removing parts of `case`, for which `still_fails` holds.
pub fn shrink(mut case: Case, mut still_fails: impl FnMut(&Case) -> bool) -> Case {
    loop {
        let mut shrunk = false;
        for reduce in REDUCTIONS {
            let mut n = 0;
            while let mut parts = EditableCase::of(&case)
                && reduce(&mut parts, n)
            {
                match parts.into_case(&case).filter(|smaller| still_fails(smaller)) {
                    Some(smaller) => (case, shrunk) = (smaller, true),
                    None => n += 1,
                }
            }
        }
        if !shrunk {
            return case;
        }
    }
}

struct EditableCase {
    videos: Vec<EditableVideo>,
    labels: Vec<Vec<String>>,
    frames: Vec<Option<QueryGraph>>,
    k: usize,
}

impl EditableCase {
    fn of(Case { data, query, .. }: &Case) -> Self {
        Self {
            videos: data.videos().iter().map(EditableVideo::of).collect(),
            labels: query.labels().to_vec(),
            frames: query.frames().to_vec(),
            k: query.k(),
        }
    }

    fn into_case(self, original: &Case) -> Option<Case> {
        let query = Query::new(self.labels, self.frames, self.k).ok()?;
        Some(Case {
            name: original.name.clone(),
            data: dataset(&self.videos),
            grid: original.grid,
            query,
        })
    }
}

/// The parts of `0..length` to try removing: halves, then quarters, and so on down to single items.
fn stretches(length: usize) -> impl Iterator<Item = Range<usize>> {
    let sizes = std::iter::successors(Some(length / 2), |size| Some(size / 2));
    sizes.take_while(|&size| size > 0).flat_map(move |size| {
        (0..length).step_by(size).map(move |start| start..length.min(start + size))
    })
}

/// Goes through the `places` of each list in turn, and returns the `n`th together with its list.
fn nth_in<T, P: Iterator>(
    lists: &mut [T],
    places: impl Fn(&T) -> P,
    n: usize,
) -> Option<(&mut T, P::Item)> {
    let all = lists.iter().enumerate();
    let (list, place) =
        all.flat_map(|(at, list)| places(list).map(move |place| (at, place))).nth(n)?;
    Some((&mut lists[list], place))
}

fn remove_video(parts: &mut EditableCase, n: usize) -> bool {
    stretches(parts.videos.len()).nth(n).map(|videos| parts.videos.drain(videos)).is_some()
}

fn remove_track(parts: &mut EditableCase, n: usize) -> bool {
    let found = nth_in(&mut parts.videos, |video| 0..video.tracks.len(), n);
    found.map(|(video, track)| video.tracks.remove(track)).is_some()
}

fn remove_data_frames(parts: &mut EditableCase, n: usize) -> bool {
    let found = nth_in(&mut parts.videos, |video| stretches(video.frame_count), n);
    let Some((video, frames)) = found else { return false };
    video.frame_count -= frames.len();
    for track in &mut video.tracks {
        track.centres.drain(frames.clone());
    }
    true
}

fn remove_query_frames(parts: &mut EditableCase, n: usize) -> bool {
    stretches(parts.frames.len()).nth(n).map(|frames| parts.frames.drain(frames)).is_some()
}

fn remove_query_object(parts: &mut EditableCase, object: usize) -> bool {
    if object >= parts.labels.len() {
        return false;
    }
    parts.labels.remove(object);
    let renumber = |other: &mut usize| *other -= usize::from(*other > object);
    for frame in &mut parts.frames {
        *frame = frame.take().filter(|graph| graph.anchor != object).and_then(|mut graph| {
            graph.edges.retain(|edge| edge.target != object);
            graph.edges.iter_mut().for_each(|edge| renumber(&mut edge.target));
            renumber(&mut graph.anchor);
            (!graph.edges.is_empty()).then_some(graph)
        });
    }
    true
}

fn lower_k(parts: &mut EditableCase, n: usize) -> bool {
    [1, parts.k / 2, parts.k - 1].get(n).map(|&k| parts.k = k.min(parts.k - 1)).is_some()
}

fn remove_label(parts: &mut EditableCase, n: usize) -> bool {
    let found = nth_in(&mut parts.labels, |labels| 0..labels.len(), n);
    found.map(|(labels, label)| labels.remove(label)).is_some()
}

fn remove_box(parts: &mut EditableCase, n: usize) -> bool {
    let tracks = parts.videos.iter_mut().flat_map(|video| &mut video.tracks);
    let mut boxes = tracks.flat_map(|track| &mut track.centres).filter(|centre| centre.is_some());
    boxes.nth(n).and_then(Option::take).is_some()
}
