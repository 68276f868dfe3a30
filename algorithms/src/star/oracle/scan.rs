//! One query set against one video: the boxes that could anchor each query frame, and from those
//! a bound on each window's score and the placements that decide it.

use std::ops::Range;

use rustc_hash::FxHashMap;
use starbench_datasets::Video;

use super::assignment::Placement;
use super::candidates::{Candidates, set_bits};
use super::edge_table::EdgeTable;
use super::stars::QueryStars;

/// A box that has a matching edge for each edge of a star.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Anchor {
    /// The star's place in [`QueryStars::stars`].
    star: usize,
    /// The box's place in its frame.
    from: usize,
}

/// What was found in some consecutive frames.
#[derive(Default)]
pub(super) struct Findings {
    /// For each frame, its anchors in the order of their stars.
    anchors: Vec<Vec<Anchor>>,
    /// How many edges match some edge of the query.
    matching_edges: u64,
}

pub(super) struct VideoScan<'a> {
    video: &'a Video,
    table: &'a EdgeTable,
    stars: &'a QueryStars<'a>,
    /// For each data object, a bit for each query object whose labels it has.
    fits: Vec<u32>,
    findings: Findings,
}

impl<'a> VideoScan<'a> {
    /// A scan that has seen no frame yet.
    pub(super) fn new(video: &'a Video, table: &'a EdgeTable, stars: &'a QueryStars<'a>) -> Self {
        let labels = stars.query.labels();
        let fits = video.objects().iter().map(|object| {
            (0..labels.len()).map(|at| u32::from(object.has_labels(&labels[at])) << at).sum()
        });
        Self { video, table, stars, fits: fits.collect(), findings: Findings::default() }
    }

    /// Looks for anchors in the frames at `positions`.
    pub(super) fn search(&self, positions: Range<usize>) -> Findings {
        let mut findings = Findings::default();
        let mut found = vec![false; self.stars.edge_count];
        for position in positions {
            let mut anchors = Vec::new();
            for from in 0..self.video.frame(position).len() {
                let matching = self.mark_edges(position, from, &mut found);
                if matching > 0 {
                    let stars = self.stars.stars.iter().enumerate();
                    let complete = stars.filter(|(_, star)| star.edges.iter().all(|&e| found[e]));
                    anchors.extend(complete.map(|(star, _)| Anchor { star, from }));
                    found.fill(false);
                    findings.matching_edges += matching;
                }
            }
            anchors.sort_unstable();
            findings.anchors.push(anchors);
        }
        findings
    }

    /// Takes the findings for the frames that follow those already seen.
    pub(super) fn append(&mut self, findings: Findings) {
        self.findings.anchors.extend(findings.anchors);
        self.findings.matching_edges += findings.matching_edges;
    }

    /// How many of the video's edges match some edge of the query.
    pub(super) fn matching_edges(&self) -> u64 {
        self.findings.matching_edges
    }

    fn fits(&self, object: u32, query_object: usize) -> bool {
        self.fits[object as usize] >> query_object & 1 == 1
    }

    /// Marks the query edges that some edge from box `from` matches, and counts those data edges.
    fn mark_edges(&self, position: usize, from: usize, found: &mut [bool]) -> u64 {
        let boxes = self.video.frame(position);
        let mut matching = 0;
        for (&code, to) in self.table.row(position, from, boxes.len()).iter().zip(boxes) {
            let mut matches = false;
            for edge in self.stars.edges_by_code.get(code as usize).into_iter().flatten() {
                if self.fits(boxes[from].object, edge.anchor) && self.fits(to.object, edge.target) {
                    (found[edge.number], matches) = (true, true);
                }
            }
            matching += u64::from(matches);
        }
        matching
    }

    /// For each window, how many of its frames have an anchor. Its score is at most that.
    pub(super) fn bounds(&self) -> Vec<u32> {
        let frames = &self.findings.anchors;
        let mut bounds =
            vec![0; (frames.len() + 1).saturating_sub(self.stars.query.frames().len())];
        for (position, anchors) in frames.iter().enumerate() {
            for same_star in anchors.chunk_by(|a, b| a.star == b.star) {
                for &offset in &self.stars.stars[same_star[0].star].offsets {
                    let start = position.checked_sub(offset);
                    if let Some(bound) = start.and_then(|start| bounds.get_mut(start)) {
                        *bound += 1;
                    }
                }
            }
        }
        bounds
    }

    /// Every placement in the window at `start`, in the order of the frames.
    pub(super) fn placements(&self, start: usize) -> Vec<Placement> {
        let query_objects = self.stars.query.labels().len();
        let mut anchors = Vec::new();
        for &(offset, star) in &self.stars.sequence {
            let in_frame = self.findings.anchors[start + offset].iter();
            anchors.extend(in_frame.filter(|anchor| anchor.star == star).map(|&it| (offset, it)));
        }
        // The first numbers stand for no object. There is one for each query object, so that any
        // of them can stay unassigned at once. The window's data objects are numbered after those.
        let mut numbers = FxHashMap::default();
        let mut allowed = Vec::new();
        for (placement, &(offset, anchor)) in anchors.iter().enumerate() {
            self.for_each_allowed(start + offset, anchor, |object, can_be| {
                let next = query_objects + numbers.len();
                allowed.push((placement, can_be, *numbers.entry(object).or_insert(next)));
            });
        }
        let number_count = query_objects + numbers.len();
        let without_targets = |&(offset, anchor): &(usize, Anchor)| {
            let mut allowed = Candidates::none(query_objects, number_count);
            let present = self.stars.stars[anchor.star].graph.objects();
            let everyone = u64::MAX >> (64 - query_objects);
            // A frame demands nothing of an object that is absent from it.
            for absent in set_bits(present.fold(everyone, |rest, at| rest & !(1 << at))) {
                (0..number_count).for_each(|number| allowed.insert(absent, number));
            }
            Placement { offset, frames: 1, allowed }
        };
        let mut placements: Vec<Placement> = anchors.iter().map(without_targets).collect();
        for (placement, can_be, number) in allowed {
            set_bits(can_be.into()).for_each(|at| placements[placement].allowed.insert(at, number));
        }
        placements
    }

    /// Visits each data object that fits into the anchor's star, with a bit for each query object
    /// that it can be there.
    fn for_each_allowed(&self, position: usize, anchor: Anchor, mut visit: impl FnMut(u32, u32)) {
        let (boxes, star) = (self.video.frame(position), &self.stars.stars[anchor.star]);
        visit(boxes[anchor.from].object, 1 << star.graph.anchor);
        for (code, to) in self.table.row(position, anchor.from, boxes.len()).iter().zip(boxes) {
            let in_bucket = star.targets_by_code.get(code).copied().unwrap_or(0);
            let targets = in_bucket & self.fits[to.object as usize];
            if targets != 0 {
                visit(to.object, targets);
            }
        }
    }
}
