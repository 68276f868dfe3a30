//! The index that the distances share: each track as an array with one entry for each frame.

use std::sync::Arc;

use starbench_datasets::{Dataset, Rect, Video};

use super::windows::Sampling;
use super::{Query, QueryObject};

/// A track that has no box for more than this many frames is treated as two. Shorter gaps are
/// filled in. It is about as long as trackers keep an object that they have lost.
const LONGEST_GAP: usize = 30;

/// The tracks of a dataset. A `P` is what a strategy stores of one object in one frame.
pub(super) struct Tracks<P> {
    data: Arc<Dataset>,
    videos: Vec<VideoTracks<P>>,
}

struct VideoTracks<P> {
    /// One track after another, without gaps.
    points: Vec<P>,
    /// For each point, how many frames have passed since the track last had a box.
    frames_unseen: Vec<u8>,
    /// An entry for each box, in the video's own order.
    entries: Vec<Entry>,
    /// Where each frame starts in `entries`, and then where the last one ends.
    frame_starts: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    object: u32,
    /// For how many frames the track lasts on either side of this one.
    frames_before: u32,
    frames_after: u32,
    /// The position of this frame in `points`.
    point: usize,
}

impl<P> Tracks<P> {
    /// `describe` gives, for each video, the function that makes a track's points from the
    /// position of its first frame and from its boxes.
    pub(super) fn new<F>(data: &Arc<Dataset>, describe: impl Fn(&Video) -> F) -> Self
    where
        F: Fn(usize, &[Rect]) -> Vec<P>,
    {
        let videos = data.videos().iter().map(|video| VideoTracks::new(video, describe(video)));
        Self { data: Arc::clone(data), videos: videos.collect() }
    }

    pub(super) fn bytes(&self) -> usize {
        let bytes = |video: &VideoTracks<P>| {
            size_of_val(&*video.points)
                + video.frames_unseen.len()
                + size_of_val(&*video.entries)
                + size_of_val(&*video.frame_starts)
        };
        self.videos.iter().map(bytes).sum()
    }

    /// The videos that may answer `query`.
    pub(super) fn searched(&self, query: &Query) -> impl Iterator<Item = SearchedVideo<'_, P>> {
        let videos = self.data.videos().iter().zip(&self.videos).enumerate();
        videos.filter(|(position, _)| query.skip_video != Some(*position)).map(
            |(position, (video, tracks))| SearchedVideo {
                position,
                accepted: query.accepted(video),
                tracks,
            },
        )
    }
}

impl<P> VideoTracks<P> {
    fn new(video: &Video, describe: impl Fn(usize, &[Rect]) -> Vec<P>) -> Self {
        // Each object's boxes, with the position of their frame and of their entry.
        let mut by_object: Vec<Vec<(usize, Rect, usize)>> = vec![Vec::new(); video.objects().len()];
        let mut frame_starts = vec![0];
        for (frame, boxes) in video.frames().enumerate() {
            for (entry, tracked) in (frame_starts[frame]..).zip(boxes) {
                by_object[tracked.object as usize].push((frame, tracked.rect, entry));
            }
            frame_starts.push(frame_starts[frame] + boxes.len());
        }
        let (mut points, mut entries) = (Vec::new(), vec![Entry::default(); video.box_count()]);
        let mut frames_unseen = Vec::new();
        for (object, boxes) in (0..).zip(&by_object) {
            for track in boxes.chunk_by(|a, b| b.0 - a.0 <= LONGEST_GAP + 1) {
                let (first, last) = (track[0].0, track[track.len() - 1].0);
                for &(frame, _, entry) in track {
                    let point = points.len() + frame - first;
                    frames_unseen
                        .extend((1..=point - frames_unseen.len()).chain([0]).map(|n| n as u8));
                    let (frames_before, frames_after) =
                        ((frame - first) as u32, (last - frame) as u32);
                    entries[entry] = Entry { object, frames_before, frames_after, point };
                }
                points
                    .extend(describe(first, &fill_gaps(track.iter().map(|seen| (seen.0, seen.1)))));
            }
        }
        points.shrink_to_fit();
        Self { points, frames_unseen, entries, frame_starts }
    }
}

/// One video, as one query sees it. A *role* is the position of an object in the query.
pub(super) struct SearchedVideo<'a, P> {
    pub(super) position: usize,
    /// For each object, a bit for each role that it may take.
    accepted: Vec<u8>,
    tracks: &'a VideoTracks<P>,
}

impl<'a, P> SearchedVideo<'a, P> {
    pub(super) fn frame_count(&self) -> usize {
        self.tracks.frame_starts.len() - 1
    }

    pub(super) fn accepts(&self, role: usize, object: u32) -> bool {
        self.accepted[object as usize] >> role & 1 == 1
    }

    /// Each object that lasts through the window from `start` and may take one of the roles whose
    /// bits are set in `roles`, with its points at the sampled frames.
    pub(super) fn candidates<const N: usize>(
        &self,
        roles: u8,
        start: usize,
        sampling: &Sampling<N>,
    ) -> impl Iterator<Item = (u32, [&'a P; N])> {
        let VideoTracks { points, frames_unseen, entries, frame_starts } = self.tracks;
        let Sampling { offsets, tolerance } = *sampling;
        let (first, last) = (offsets[0] + tolerance, offsets[N - 1] - tolerance);
        let fits = move |entry: &&Entry| {
            // A window that ends deep inside a gap would match motion that was only filled in.
            let at_end = frames_unseen.get(entry.point + last - first);
            (entry.frames_after as usize >= last - first)
                & at_end.is_some_and(|&unseen| 4 * usize::from(unseen) <= last - first)
                & (self.accepted[entry.object as usize] & roles != 0)
        };
        let points_of = move |entry: &Entry| {
            let track_start = entry.point - entry.frames_before as usize;
            let track_end = entry.point + entry.frames_after as usize;
            let position = |offset: usize| (entry.point + offset).max(track_start + first) - first;
            std::array::from_fn(|at| &points[position(offsets[at]).min(track_end)])
        };
        let in_frame = &entries[frame_starts[start + first]..frame_starts[start + first + 1]];
        in_frame.iter().filter(fits).map(move |entry| (entry.object, points_of(entry)))
    }
}

/// A query object's box in each frame from its first to its last.
pub(super) fn query_track(object: &QueryObject) -> Vec<Rect> {
    fill_gaps(object.boxes.iter().enumerate().filter_map(|(frame, rect)| Some((frame, (*rect)?))))
}

/// A box for each frame from the first of `boxes` to the last, on straight lines between them.
fn fill_gaps(boxes: impl Iterator<Item = (usize, Rect)>) -> Vec<Rect> {
    let mut filled = Vec::new();
    let mut previous: Option<(usize, Rect)> = None;
    for (frame, to) in boxes {
        if let Some((before, from)) = previous {
            filled.extend((before + 1..frame).map(|missing| {
                let share = (missing - before) as f64 / (frame - before) as f64;
                let mix = |from: f64, to: f64| from + share * (to - from);
                let (width, height) = (mix(from.width, to.width), mix(from.height, to.height));
                Rect { x: mix(from.x, to.x), y: mix(from.y, to.y), width, height }
            }));
        }
        filled.push(to);
        previous = Some((frame, to));
    }
    filled
}
