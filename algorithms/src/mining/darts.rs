//! Plane graphs as directed edges, the form in which both frames and patterns are walked.

use rustc_hash::FxHashMap;

use super::graph::{PlaneVideo, sides};

/// No dart, or no node.
pub(super) const NONE: u32 = u32::MAX;

/// A directed edge with an inner face on its left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dart {
    /// The node that it leaves, numbered within its frame or pattern.
    pub(super) from: u32,
    pub(super) from_label: u32,
    pub(super) label: u32,
    /// The dart after it around the face.
    pub(super) next: u32,
    /// The same edge the other way, if that too has an inner face on its left.
    pub(super) twin: u32,
}

/// The darts of all frames of a video, in frame order.
pub(super) struct VideoDarts {
    pub(super) darts: Vec<Dart>,
    /// The position of each dart's frame.
    pub(super) frames: Vec<u32>,
    /// The most nodes in one frame.
    pub(super) most_nodes: usize,
}

impl VideoDarts {
    pub(super) fn new(video: &PlaneVideo) -> Self {
        let count = video.frames.iter().flat_map(|frame| &frame.faces).map(Vec::len).sum();
        let (mut darts, mut frames) =
            (Vec::<Dart>::with_capacity(count), Vec::with_capacity(count));
        let mut unpaired = FxHashMap::default();
        for (position, frame) in (0..).zip(&video.frames) {
            unpaired.clear();
            for face in &frame.faces {
                let first = darts.len() as u32;
                for (dart, (from, to)) in (first..).zip(sides(face)) {
                    let twin = unpaired.remove(&(to, from));
                    match twin {
                        Some(twin) => darts[twin as usize].twin = dart,
                        None => drop(unpaired.insert((from, to), dart)),
                    }
                    darts.push(Dart {
                        from,
                        from_label: frame.nodes[from as usize].label,
                        label: frame.edge_label(from, to),
                        next: if to == face[0] { first } else { dart + 1 },
                        twin: twin.unwrap_or(NONE),
                    });
                }
            }
            frames.resize(darts.len(), position);
        }
        let most_nodes = video.frames.iter().map(|frame| frame.nodes.len()).max().unwrap_or(0);
        Self { darts, frames, most_nodes }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.darts.as_slice()) + size_of_val(self.frames.as_slice())
    }
}
