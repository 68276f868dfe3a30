//! `generalized_median`: each router is a new graph, made from the medians of its cluster's two
//! halves (equation 5).
//!
//! Every graph on a cheapest edit path between two graphs is a median of the two. The one taken
//! here divides the path by the sizes of the halves, as a centre of mass would.

use super::Radii;
use super::distance::{Cost, Meter, Point, Prices, Shape};
use super::tree::{Clustering, Router, Routing};

pub(super) struct GeneralizedMedian;

impl Routing for GeneralizedMedian {
    const RADII: Radii = Radii::Recursive;

    fn routers(clustering: &Clustering<'_>, wanted: &[usize]) -> Vec<Router> {
        let Clustering { space, dendrogram, .. } = clustering;
        let mut meter = space.meter();
        let mut medians = space.shapes().to_vec();
        for [a, b] in dendrogram.clusters.iter().filter_map(|cluster| cluster.halves) {
            let [from, to] = [a, b].map(|half| dendrogram.members(half).len() as f64);
            medians.push(weighted_mean(&medians[a], &medians[b], to / (from + to), &mut meter));
        }
        wanted.iter().map(|&cluster| Router::Made(medians[cluster].clone())).collect()
    }
}

/// The graph that lies about `share` of the way along the edit path from `from` to `to`.
pub(super) fn weighted_mean(from: &Shape, to: &Shape, share: f64, meter: &mut Meter) -> Shape {
    let prices = meter.prices();
    let (mut draft, edits) = Draft::with_edits(from, to, &meter.node_map(from, to), share);
    // Nodes can move part of the way, but the other edits are made whole or not at all.
    let total: Cost = edits.iter().map(|edit| edit.price(prices)).sum();
    let mut budget = (total as f64 * share) as Cost;
    for edit in edits {
        if 2 * budget < edit.price(prices) {
            break;
        }
        budget -= edit.price(prices);
        draft.apply(edit);
    }
    draft.finish()
}

#[derive(Clone, Copy)]
enum Edit {
    DeleteEdge((usize, usize)),
    DeleteNode(usize),
    Relabel(usize, u32),
    InsertNode(usize, Point),
    InsertEdge((usize, usize)),
}

impl Edit {
    fn price(self, prices: Prices) -> Cost {
        match self {
            Self::DeleteEdge(_) | Self::InsertEdge(_) => prices.edge,
            Self::DeleteNode(_) | Self::InsertNode(..) => prices.node,
            Self::Relabel(..) => prices.label,
        }
    }
}

/// A graph under edit. It has a slot for each node of the source and each node to be inserted.
struct Draft {
    slots: Vec<Option<Point>>,
    edges: Vec<(usize, usize)>,
}

impl Draft {
    /// `from` with its nodes moved `share` of the way, and the other edits that lead to `to`.
    /// Deletions come first, so no graph along the way is larger than both ends.
    fn with_edits(
        from: &Shape,
        to: &Shape,
        map: &[Option<usize>],
        share: f64,
    ) -> (Self, Vec<Edit>) {
        let is_kept =
            |&(a, b): &(usize, usize)| map[a].zip(map[b]).is_some_and(|(a, b)| to.has_edge(a, b));
        let lost_edges = from.edges().iter().copied().filter(|edge| !is_kept(edge));
        let mut edits: Vec<Edit> = lost_edges.map(Edit::DeleteEdge).collect();
        edits.extend((0..from.len()).filter(|&node| map[node].is_none()).map(Edit::DeleteNode));

        let mut slots: Vec<_> = from.points().iter().copied().map(Some).collect();
        let mut slot_of = Vec::new();
        for (target, &goal) in to.points().iter().enumerate() {
            let source = map.iter().position(|&image| image == Some(target));
            slot_of.push(source.unwrap_or(slots.len()));
            if let Some(slot) = source {
                let start = from.points()[slot];
                slots[slot] = Some(moved(start, goal, share));
                edits
                    .extend((start.label != goal.label).then_some(Edit::Relabel(slot, goal.label)));
            } else {
                edits.push(Edit::InsertNode(slots.len(), goal));
                slots.push(None);
            }
        }
        let is_new = |&(a, b): &(usize, usize)| a.max(b) >= from.len() || !from.has_edge(a, b);
        let target_edges = to.edges().iter().map(|&(a, b)| (slot_of[a], slot_of[b]));
        edits.extend(target_edges.filter(is_new).map(Edit::InsertEdge));
        (Self { slots, edges: from.edges().to_vec() }, edits)
    }

    fn apply(&mut self, edit: Edit) {
        match edit {
            Edit::DeleteEdge(edge) => self.edges.retain(|&other| other != edge),
            Edit::DeleteNode(slot) => self.slots[slot] = None,
            Edit::Relabel(slot, label) => {
                self.slots[slot] = self.slots[slot].map(|point| Point { label, ..point });
            }
            Edit::InsertNode(slot, point) => self.slots[slot] = Some(point),
            Edit::InsertEdge(edge) => self.edges.push(edge),
        }
    }

    fn finish(self) -> Shape {
        let node_in = |slot: usize| self.slots[..slot].iter().flatten().count();
        let edges = self.edges.iter().map(|&(a, b)| (node_in(a), node_in(b))).collect();
        Shape::new(self.slots.into_iter().flatten().collect(), edges)
    }
}

fn moved(start: Point, goal: Point, share: f64) -> Point {
    let along = |from: Cost, to: Cost| from + ((to - from) as f64 * share).round() as Cost;
    Point { x: along(start.x, goal.x), y: along(start.y, goal.y), label: start.label }
}
