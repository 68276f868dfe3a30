//! An imperfect tracker: it loses objects that are small or hidden, and misses some boxes.

use super::detector::Detection;
use super::totals::RunningTotals;
use crate::random::Sampler;

/// The most frames for which a track survives without a box.
const LONGEST_GAP: u32 = 12;
const MEAN_MISS: f64 = 2.5;

/// The positions of one track's detections, in frame order.
pub(super) type Track = Vec<u32>;

/// Links `detections` into tracks. The running totals say how many tracks and gaps to aim for.
pub(super) fn follow(
    detections: &[Detection],
    totals: &mut RunningTotals,
    rng: &mut impl Sampler,
) -> Vec<Track> {
    let mut tracks = link(detections);
    let to_add = totals.tracks_to_add(detections.len(), tracks.len());
    if to_add >= 0.0 {
        tracks = break_weakest(&tracks, detections, to_add as usize, rng);
    } else {
        drop_shortest(&mut tracks, -to_add as usize);
    }
    let (boxes, gaps) = boxes_and_gaps(&tracks, detections);
    miss_boxes(&mut tracks, totals.gaps_to_add(boxes, gaps) as usize, rng);
    let (boxes, gaps) = boxes_and_gaps(&tracks, detections);
    totals.end_video(boxes, tracks.len(), gaps);
    tracks
}

/// One track for each spell in which a road user is never hidden for long.
fn link(detections: &[Detection]) -> Vec<Track> {
    let users = detections.iter().map(|seen| seen.user as usize + 1).max().unwrap_or(0);
    let mut latest: Vec<Option<(usize, u32)>> = vec![None; users];
    let mut tracks: Vec<Track> = Vec::new();
    for (position, seen) in detections.iter().enumerate() {
        let latest = &mut latest[seen.user as usize];
        let alive = latest.filter(|&(_, frame)| seen.frame - frame <= LONGEST_GAP + 1);
        let track = alive.map_or(tracks.len(), |(track, _)| track);
        if track == tracks.len() {
            tracks.push(Track::new());
        }
        tracks[track].push(position as u32);
        *latest = Some((track, seen.frame));
    }
    tracks
}

/// Gives an object a new id at `count` places, mostly where it is faint or was just hidden.
fn break_weakest(
    tracks: &[Track],
    detections: &[Detection],
    count: usize,
    rng: &mut impl Sampler,
) -> Vec<Track> {
    // The strength of the link that ends at each detection.
    let mut strengths = vec![f64::INFINITY; detections.len()];
    for track in tracks {
        // Some objects trouble a tracker all along, which gives many short tracks and a few long.
        let steadiness = rng.log_normal(1.5);
        for pair in track.windows(2) {
            let (before, after) = (&detections[pair[0] as usize], &detections[pair[1] as usize]);
            let ease = after.salience / f64::from(after.frame - before.frame);
            strengths[pair[1] as usize] = steadiness * ease * ease * rng.open_unit();
        }
    }
    let weakest_kept = match count < strengths.len() {
        true => *strengths.clone().select_nth_unstable_by(count, f64::total_cmp).1,
        false => f64::INFINITY,
    };
    let holds = |_: &u32, after: &u32| strengths[*after as usize] >= weakest_kept;
    tracks.iter().flat_map(|track| track.chunk_by(holds)).map(<[u32]>::to_vec).collect()
}

/// Drops the `count` shortest tracks, but never more than half of the tracks.
fn drop_shortest(tracks: &mut Vec<Track>, count: usize) {
    tracks.sort_by_key(|track| std::cmp::Reverse(track.len()));
    tracks.truncate(tracks.len() - count.min(tracks.len() / 2));
}

/// Removes `count` boxes from inside tracks, a few in a row.
fn miss_boxes(tracks: &mut [Track], count: usize, rng: &mut impl Sampler) {
    let mut left = count;
    // The attempts are bounded because the tracks may be too short to hold that many gaps.
    for _ in 0..if tracks.is_empty() { 0 } else { 4 * count } {
        let chosen = rng.uniform(0.0..tracks.len() as f64) as usize;
        let track = &mut tracks[chosen];
        let length = (1 + rng.exponential(MEAN_MISS) as usize).min(left);
        if left > 0 && track.len() > 3 * length {
            let first = 1 + rng.uniform(0.0..(track.len() - length - 1) as f64) as usize;
            track.drain(first..first + length);
            left -= length;
        }
    }
}

fn boxes_and_gaps(tracks: &[Track], detections: &[Detection]) -> (usize, usize) {
    let frame = |position: u32| detections[position as usize].frame as usize;
    let spans = tracks.iter().map(|track| frame(track[track.len() - 1]) - frame(track[0]) + 1);
    let boxes = tracks.iter().map(Vec::len).sum();
    (boxes, spans.sum::<usize>() - boxes)
}
