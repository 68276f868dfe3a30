//! From a pattern's occurrences to its spatiotemporal patterns (section 4.5).

use super::graph::PlaneGraph;
use super::query::{Occurrence, Query, Trail};

/// The occurrences of one pattern, in frame order.
#[derive(Default)]
pub(super) struct Places {
    places: Vec<Place>,
    /// The nodes of each place in turn.
    nodes: Vec<u32>,
    sorted: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Place {
    frame: u32,
    x: f64,
    y: f64,
}

impl Places {
    pub(super) fn clear(&mut self) {
        self.places.clear();
        self.nodes.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.places.as_slice()) + size_of_val(self.nodes.as_slice())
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
        self.places.push(Place { frame: frame.number, x: x / weight, y: y / weight });
    }

    /// The components of the occurrence graph that span enough frames, earliest first.
    pub(super) fn frequent_trails(&self, query: &Query) -> Vec<Trail> {
        let leaders = self.leaders(query);
        let mut spans = vec![(0, None); leaders.len()];
        for (&leader, place) in leaders.iter().zip(&self.places) {
            let (frames, last) = &mut spans[leader];
            *frames += u32::from(last.replace(place.frame) != Some(place.frame));
        }
        let mut trails: Vec<Trail> = Vec::new();
        let mut trail_of = vec![0; leaders.len()];
        let nodes = self.nodes.chunks(self.sorted.len().max(1));
        for (at, (&leader, nodes)) in leaders.iter().zip(nodes).enumerate() {
            let (frames, _) = spans[leader];
            if frames < query.min_support {
                continue;
            }
            if leader == at {
                trail_of[at] = trails.len();
                trails.push(Trail { occurrences: Vec::with_capacity(frames as usize) });
            }
            let occurrence = Occurrence { frame: self.places[at].frame, nodes: nodes.to_vec() };
            trails[trail_of[leader]].occurrences.push(occurrence);
        }
        trails
    }

    /// For each place, the first place of its component, by union-find.
    fn leaders(&self, query: &Query) -> Vec<usize> {
        let mut parents: Vec<usize> = (0..self.places.len()).collect();
        let mut oldest = 0;
        for (at, place) in self.places.iter().enumerate() {
            while place.frame - self.places[oldest].frame > query.time_gap {
                oldest += 1;
            }
            for (before, other) in (oldest..).zip(&self.places[oldest..at]) {
                let (dx, dy) = (place.x - other.x, place.y - other.y);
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
