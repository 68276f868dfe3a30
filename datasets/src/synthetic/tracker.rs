//! An imperfect tracker: it loses objects that are small or hidden, and misses some boxes.

use super::dice::Dice;
use super::film::Sighting;
use super::ledger::Ledger;

/// The most frames for which a track survives without a box.
const LONGEST_GAP: u32 = 12;
const MEAN_MISS: f64 = 2.5;

/// The positions of one track's sightings, in frame order.
pub(super) type Track = Vec<u32>;

/// Links `sightings` into as many tracks, with as many gaps, as the ledger asks for.
pub(super) fn follow(sightings: &[Sighting], ledger: &mut Ledger, dice: &mut Dice) -> Vec<Track> {
    let mut tracks = link(sightings);
    let owed = ledger.tracks_owed(sightings.len(), tracks.len());
    if owed >= 0.0 {
        tracks = break_weakest(&tracks, sightings, owed as usize, dice);
    } else {
        overlook_shortest(&mut tracks, -owed as usize);
    }
    let (boxes, gaps) = boxes_and_gaps(&tracks, sightings);
    miss_boxes(&mut tracks, ledger.gaps_owed(boxes, gaps) as usize, dice);
    let (boxes, gaps) = boxes_and_gaps(&tracks, sightings);
    ledger.close_video(boxes, tracks.len(), gaps);
    tracks
}

/// One track for each spell in which an actor is never hidden for long.
fn link(sightings: &[Sighting]) -> Vec<Track> {
    let actors = sightings.iter().map(|seen| seen.actor as usize + 1).max().unwrap_or(0);
    let mut latest: Vec<Option<(usize, u32)>> = vec![None; actors];
    let mut tracks: Vec<Track> = Vec::new();
    for (position, seen) in sightings.iter().enumerate() {
        let latest = &mut latest[seen.actor as usize];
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
    sightings: &[Sighting],
    count: usize,
    dice: &mut Dice,
) -> Vec<Track> {
    // The strength of the link that ends at each sighting.
    let mut strengths = vec![f64::INFINITY; sightings.len()];
    for track in tracks {
        // Some objects trouble a tracker all along, which gives many short tracks and a few long.
        let steadiness = dice.log_normal(1.5);
        for pair in track.windows(2) {
            let (before, after) = (&sightings[pair[0] as usize], &sightings[pair[1] as usize]);
            let grip = after.salience / f64::from(after.frame - before.frame);
            strengths[pair[1] as usize] = steadiness * grip * grip * dice.unit();
        }
    }
    let weakest_kept = match count < strengths.len() {
        true => *strengths.clone().select_nth_unstable_by(count, f64::total_cmp).1,
        false => f64::INFINITY,
    };
    let holds = |_: &u32, after: &u32| strengths[*after as usize] >= weakest_kept;
    tracks.iter().flat_map(|track| track.chunk_by(holds)).map(<[u32]>::to_vec).collect()
}

/// Drops `count` brief glimpses, but never more than half of the tracks.
fn overlook_shortest(tracks: &mut Vec<Track>, count: usize) {
    tracks.sort_by_key(|track| std::cmp::Reverse(track.len()));
    tracks.truncate(tracks.len() - count.min(tracks.len() / 2));
}

/// Removes `count` boxes from inside tracks, a few in a row.
fn miss_boxes(tracks: &mut [Track], count: usize, dice: &mut Dice) {
    let mut left = count;
    // The attempts are bounded because the tracks may be too short to hold that many gaps.
    for _ in 0..if tracks.is_empty() { 0 } else { 4 * count } {
        let track = &mut tracks[dice.below(tracks.len())];
        let length = (1 + dice.exponential(MEAN_MISS) as usize).min(left);
        if left > 0 && track.len() > 3 * length {
            let first = 1 + dice.below(track.len() - length - 1);
            track.drain(first..first + length);
            left -= length;
        }
    }
}

fn boxes_and_gaps(tracks: &[Track], sightings: &[Sighting]) -> (usize, usize) {
    let frame = |position: u32| sightings[position as usize].frame as usize;
    let spans = tracks.iter().map(|track| frame(track[track.len() - 1]) - frame(track[0]) + 1);
    let boxes = tracks.iter().map(Vec::len).sum();
    (boxes, spans.sum::<usize>() - boxes)
}
