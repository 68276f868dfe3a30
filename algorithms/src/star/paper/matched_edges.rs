//! Regroups what the index returns for one query edge, from object pairs to frames.
//!
//! The cost follows the number of edges retrieved, however many other frames the data has.

use std::ops::Range;

use super::graph_index::DataEdge;

/// A counter for every frame of the data is quicker than sorting the intervals, as long as there
/// are at most this many frames for each interval.
const DENSE_FRAMES_PER_INTERVAL: usize = 16;

/// An object pair, and the intervals of frames in which it is a matched edge.
type PairIntervals<'a> = (DataEdge, &'a [Range<u32>]);

/// The matched edges of one query edge: by frame, and within a frame by anchor.
#[derive(Default)]
pub(super) struct MatchedEdges {
    /// The frames that have a matched edge, ascending.
    pub(super) frames: Vec<u32>,
    /// Where each of `frames` starts in `edges`, and one more entry for the end.
    pub(super) starts: Vec<usize>,
    pub(super) edges: Vec<DataEdge>,
}

/// A counting sort by frame. Its buffers serve all the edges of one query.
pub(super) struct FrameGrouper {
    frame_count: usize,
    counters: Vec<usize>,
}

impl FrameGrouper {
    pub(super) fn new(frame_count: usize) -> Self {
        Self { frame_count, counters: Vec::new() }
    }

    pub(super) fn group(&mut self, pairs: &[PairIntervals<'_>]) -> MatchedEdges {
        let interval_count: usize = pairs.iter().map(|(_, intervals)| intervals.len()).sum();
        let intervals = pairs
            .iter()
            .flat_map(|&(edge, intervals)| intervals.iter().map(move |it| (edge, it.clone())));
        if self.frame_count <= interval_count * DENSE_FRAMES_PER_INTERVAL {
            return self.counting_sort(intervals, self.frame_count);
        }
        let mut listed = Vec::with_capacity(interval_count);
        intervals.for_each(|interval| listed.push(interval));
        let frames = close_gaps(&mut listed);
        let grouped = self.counting_sort(listed.iter().cloned(), frames.len());
        MatchedEdges { frames, ..grouped }
    }

    /// Every interval must end by `frame_count`.
    fn counting_sort(
        &mut self,
        intervals: impl Iterator<Item = (DataEdge, Range<u32>)> + Clone,
        frame_count: usize,
    ) -> MatchedEdges {
        self.counters.clear();
        self.counters.resize(frame_count + 1, 0);
        let counters = &mut self.counters[..];
        // First each counter holds how many more edges its frame has than the frame before. That
        // may be negative, so the arithmetic wraps.
        intervals.clone().for_each(|(_, Range { start, end })| {
            counters[start as usize] = counters[start as usize].wrapping_add(1);
            counters[end as usize] = counters[end as usize].wrapping_sub(1);
        });
        // Then it holds the next free place for an edge of its frame.
        let mut grouped = MatchedEdges::default();
        let (mut in_frame, mut total) = (0usize, 0);
        for (frame, counter) in counters.iter_mut().enumerate() {
            in_frame = in_frame.wrapping_add(std::mem::replace(counter, total));
            if in_frame > 0 {
                grouped.frames.push(frame as u32);
                grouped.starts.push(total);
                total += in_frame;
            }
        }
        grouped.starts.push(total);
        let mut edges = vec![DataEdge::default(); total];
        intervals.for_each(|(edge, Range { start, end })| {
            for next in &mut counters[start as usize..end as usize] {
                edges[*next] = edge;
                *next += 1;
            }
        });
        MatchedEdges { edges, ..grouped }
    }
}

/// Returns the frames that some interval covers, ascending, and rewrites each interval as places
/// in that list.
fn close_gaps(intervals: &mut [(DataEdge, Range<u32>)]) -> Vec<u32> {
    // An interval's start is packed above its place, because plain integers sort fastest.
    let packed = (0u32..).zip(&*intervals).map(|(at, it)| u64::from(it.1.start) << 32 | at as u64);
    let mut by_start: Vec<u64> = packed.collect();
    by_start.sort_unstable();
    let (mut covered, mut covered_end) = (Vec::new(), 0);
    for packed in by_start {
        let frames = &mut intervals[packed as u32 as usize].1;
        covered.extend(frames.start.max(covered_end)..frames.end);
        covered_end = covered_end.max(frames.end);
        // No frame from this interval's start up to `covered_end` is missing from the list.
        let skipped = covered_end - covered.len() as u32;
        *frames = frames.start - skipped..frames.end - skipped;
    }
    covered
}
