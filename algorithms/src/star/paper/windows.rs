//! Window generation (section 5.2.2).

use super::graph_index::GraphIndex;
use crate::Probe;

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
/// `matches` gives the offset of each query graph, and those frames.
pub(super) fn generate_windows<'a>(
    index: &GraphIndex,
    length: usize,
    matches: impl Iterator<Item = (u32, &'a [u32])>,
    probe: &mut Probe<'_>,
) -> Vec<Window> {
    let mut estimates = vec![0; index.frame_count()];
    for (offset, frames) in matches {
        for start in frames.iter().filter_map(|frame| frame.checked_sub(offset)) {
            estimates[start as usize] += 1;
        }
    }
    let mut windows = Vec::new();
    for video in index.videos() {
        let starts = video.start..video.end.saturating_sub(length as u32 - 1);
        let all = starts.map(|start| Window { start, estimate: estimates[start as usize] });
        windows.extend(all.filter(|window| window.estimate > 0));
    }
    probe.count("windows_generated", windows.len() as u64);
    windows
}
