//! Window generation (section 5.2.2).
//!
//! The cost follows the number of matching frames, however many other frames the data has.

use super::graph_index::GraphIndex;
use crate::Probe;

/// A counter for every frame of the data is quicker than sorting, as long as there are at most
/// this many frames for each match.
const DENSE_FRAMES_PER_MATCH: usize = 2;

/// A window that may score.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    /// Its first frame.
    pub(super) start: u32,
    /// How many of its frames may match the query graph that they are aligned with.
    pub(super) estimate: u32,
}

/// The windows of `length` frames that align some query graph with a frame it may match, in order.
///
/// `matches` gives the offset of each query graph, and those frames in ascending order.
pub(super) fn generate_windows<'a>(
    index: &GraphIndex,
    length: usize,
    matches: impl Iterator<Item = (u32, &'a [u32])>,
    probe: &mut Probe<'_>,
) -> Vec<Window> {
    // A frame before a graph's offset would start a window before the first frame.
    let usable = |(offset, frames): (u32, &'a [u32])| {
        (offset, &frames[frames.partition_point(|&frame| frame < offset)..])
    };
    let matches: Vec<_> = matches.map(usable).collect();
    let match_count: usize = matches.iter().map(|(_, frames)| frames.len()).sum();
    let windows = match index.frame_count() <= match_count * DENSE_FRAMES_PER_MATCH {
        true => by_counting(index, length as u32, &matches),
        false => by_sorting(index, length as u32, &matches),
    };
    probe.count("windows_generated", windows.len() as u64);
    windows
}

fn by_counting(index: &GraphIndex, length: u32, matches: &[(u32, &[u32])]) -> Vec<Window> {
    let mut estimates = vec![0; index.frame_count()];
    for &(offset, frames) in matches {
        frames.iter().for_each(|frame| estimates[(frame - offset) as usize] += 1);
    }
    let mut windows = Vec::new();
    for video in index.videos() {
        let starts = video.start..video.end.saturating_sub(length - 1);
        let all = starts.map(|start| Window { start, estimate: estimates[start as usize] });
        windows.extend(all.filter(|window| window.estimate > 0));
    }
    windows
}

/// A run of consecutive matching frames raises the estimate of a run of windows by one. So only
/// the two ends of each run are sorted, and the estimate is constant between neighbouring ends.
fn by_sorting(index: &GraphIndex, length: u32, matches: &[(u32, &[u32])]) -> Vec<Window> {
    // The lowest bit says whether a run begins or ends at the start that the other bits give.
    let mut changes = Vec::new();
    for &(offset, frames) in matches {
        for run in frames.chunk_by(|a, b| a + 1 == *b) {
            let first = u64::from(run[0] - offset);
            changes.extend([first << 1 | 1, (first + run.len() as u64) << 1]);
        }
    }
    changes.sort_unstable();
    let mut windows = Vec::new();
    let (mut from, mut estimate, mut video_end) = (0, 0, 0);
    for change in changes {
        let until = (change >> 1) as u32;
        if estimate > 0 {
            for start in from..until {
                if start >= video_end {
                    video_end = index.end_of_video_with(start);
                }
                if video_end - start >= length {
                    windows.push(Window { start, estimate });
                }
            }
        }
        from = until;
        estimate = if change & 1 == 1 { estimate + 1 } else { estimate - 1 };
    }
    windows
}
