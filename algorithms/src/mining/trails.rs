//! From a pattern's occurrences to its spatiotemporal patterns (section 4.5).

use super::graph::PlaneGraph;
use super::query::{Occurrence, Query, Trail};

/// The occurrences of one pattern, in frame order.
#[derive(Default)]
pub(super) struct PlacedOccurrences {
    centres: Vec<Centre>,
    /// The nodes of each occurrence in turn.
    nodes: Vec<u32>,
    /// The nodes of the last occurrence, ascending.
    sorted: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Centre {
    frame: u32,
    x: f64,
    y: f64,
}

impl PlacedOccurrences {
    pub(super) fn clear(&mut self) {
        self.centres.clear();
        self.nodes.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.centres.as_slice()) + size_of_val(self.nodes.as_slice())
    }

    /// Adds an occurrence at the weighted mean of its nodes (Definition 7).
    pub(super) fn push(&mut self, frame: &PlaneGraph, nodes: impl Iterator<Item = u32>) {
        self.sorted.clear();
        self.sorted.extend(nodes);
        self.nodes.extend(&self.sorted);
        // Summing in the frame's order keeps rounding independent of the pattern's numbering.
        self.sorted.sort_unstable();
        let (mut x, mut y, mut weight) = (0.0, 0.0, 0.0);
        for node in self.sorted.iter().map(|&node| &frame.nodes[node as usize]) {
            x += node.x * node.weight;
            y += node.y * node.weight;
            weight += node.weight;
        }
        self.centres.push(Centre { frame: frame.number, x: x / weight, y: y / weight });
    }

    /// The components of the occurrence graph that span enough frames, earliest first. They are
    /// unfinished if `stop` has returned true.
    pub(super) fn frequent_trails(&self, query: &Query, stop: &dyn Fn() -> bool) -> Vec<Trail> {
        let component_roots = self.component_roots(query, stop);
        let mut spans = vec![(0, None); component_roots.len()];
        for (&root, centre) in component_roots.iter().zip(&self.centres) {
            let (frames, last) = &mut spans[root];
            *frames += u32::from(last.replace(centre.frame) != Some(centre.frame));
        }
        let mut trails: Vec<Trail> = Vec::new();
        let mut trail_of = vec![0; component_roots.len()];
        let nodes = self.nodes.chunks(self.sorted.len().max(1));
        for (at, (&root, nodes)) in component_roots.iter().zip(nodes).enumerate() {
            let (frames, _) = spans[root];
            if frames < query.min_support {
                continue;
            }
            if root == at {
                trail_of[at] = trails.len();
                trails.push(Trail { occurrences: Vec::with_capacity(frames as usize) });
            }
            let occurrence = Occurrence { frame: self.centres[at].frame, nodes: nodes.to_vec() };
            trails[trail_of[root]].occurrences.push(occurrence);
        }
        trails
    }

    /// For each occurrence, the first occurrence of its component, by union-find.
    fn component_roots(&self, query: &Query, stop: &dyn Fn() -> bool) -> Vec<usize> {
        let mut parents: Vec<usize> = (0..self.centres.len()).collect();
        let mut oldest = 0;
        for (at, centre) in self.centres.iter().enumerate() {
            if at % 1024 == 1023 && stop() {
                break;
            }
            while centre.frame - self.centres[oldest].frame > query.time_gap {
                oldest += 1;
            }
            for (before, other) in (oldest..).zip(&self.centres[oldest..at]) {
                let (dx, dy) = (centre.x - other.x, centre.y - other.y);
                if dx * dx + dy * dy <= query.distance * query.distance {
                    let (a, b) = (find(&mut parents, at), find(&mut parents, before));
                    parents[a.max(b)] = a.min(b);
                }
            }
        }
        for at in 0..parents.len() {
            parents[at] = parents[parents[at]];
        }
        parents
    }
}

fn find(parents: &mut [usize], mut at: usize) -> usize {
    while parents[at] != at {
        parents[at] = parents[parents[at]];
        at = parents[at];
    }
    at
}
