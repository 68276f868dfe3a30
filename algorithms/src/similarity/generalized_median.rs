//! `generalized_median`: each router is a new graph, made from the medians of its cluster's two
//! halves (equation 5).
//!
//! Every graph on a cheapest edit path between two graphs is a median of the two. The one taken
//! here divides the path by the sizes of the halves, as a centre of mass would.

use starbench_datasets::graphs::{AttributeValue, Attributes, GraphAttributes};

use super::Radii;
use super::distance::{CodedCosts, CodedGraph, CodedNode, Comparer, Cost};
use super::tree::{Clustering, Router, Routing};

pub(super) struct GeneralizedMedian;

impl Routing for GeneralizedMedian {
    const RADII: Radii = Radii::Recursive;

    fn routers(clustering: &Clustering<'_>, wanted: &[usize]) -> Vec<Router> {
        let Clustering { space, dendrogram, .. } = clustering;
        let mut comparer = space.comparer();
        let mut medians = space.graphs().to_vec();
        for [a, b] in dendrogram.clusters.iter().filter_map(|cluster| cluster.halves) {
            let [from, to] = [a, b].map(|half| dendrogram.members(half).len() as f64);
            medians.push(weighted_mean(&medians[a], &medians[b], to / (from + to), &mut comparer));
        }
        wanted.iter().map(|&cluster| Router::Made(medians[cluster].clone())).collect()
    }
}

/// The graph that lies about `share` of the way along the edit path from `from` to `to`.
pub(super) fn weighted_mean(
    from: &CodedGraph,
    to: &CodedGraph,
    share: f64,
    comparer: &mut Comparer,
) -> CodedGraph {
    let costs = comparer.costs();
    let map = comparer.node_map(from, to);
    let (mut edited, edits) = EditedGraph::with_edits(from, to, &map, share);
    // Nodes can move part of the way, but the other edits are made whole or not at all.
    let total: Cost = edits.iter().map(|edit| edit.cost(costs)).sum();
    let mut budget = (total as f64 * share) as Cost;
    for edit in edits {
        if 2 * budget < edit.cost(costs) {
            break;
        }
        budget -= edit.cost(costs);
        edited.apply(edit);
    }
    let has_attributes = from.has_attributes() || to.has_attributes();
    let attributes = has_attributes.then(|| edited.attributes(from, to, share, costs));
    edited.finish(attributes)
}

#[derive(Clone, Copy)]
enum Edit {
    DeleteEdge((usize, usize)),
    DeleteNode(usize),
    Relabel(usize, u32),
    InsertNode(usize, CodedNode),
    InsertEdge((usize, usize)),
}

impl Edit {
    fn cost(self, costs: CodedCosts) -> Cost {
        match self {
            Self::DeleteEdge(_) | Self::InsertEdge(_) => costs.edge,
            Self::DeleteNode(_) | Self::InsertNode(..) => costs.node,
            Self::Relabel(..) => costs.label,
        }
    }
}

/// A graph under edit. It has a slot for each node of the source and each node to be inserted.
struct EditedGraph {
    slots: Vec<Option<CodedNode>>,
    edges: Vec<(usize, usize)>,
    /// The slot of each node of the target.
    slot_of: Vec<usize>,
}

impl EditedGraph {
    /// `from` with its nodes moved `share` of the way, and the other edits that lead to `to`.
    /// Deletions come first, so no graph along the way is larger than both ends.
    fn with_edits(
        from: &CodedGraph,
        to: &CodedGraph,
        map: &[Option<usize>],
        share: f64,
    ) -> (Self, Vec<Edit>) {
        let is_kept =
            |&(a, b): &(usize, usize)| map[a].zip(map[b]).is_some_and(|(a, b)| to.has_edge(a, b));
        let lost_edges = from.edges().iter().copied().filter(|edge| !is_kept(edge));
        let mut edits: Vec<Edit> = lost_edges.map(Edit::DeleteEdge).collect();
        edits.extend((0..from.len()).filter(|&node| map[node].is_none()).map(Edit::DeleteNode));

        let mut slots: Vec<_> = from.nodes().iter().copied().map(Some).collect();
        let mut slot_of = Vec::new();
        for (target, &goal) in to.nodes().iter().enumerate() {
            let source = map.iter().position(|&image| image == Some(target));
            slot_of.push(source.unwrap_or(slots.len()));
            if let Some(slot) = source {
                let start = from.nodes()[slot];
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
        (Self { slots, edges: from.edges().to_vec(), slot_of }, edits)
    }

    fn apply(&mut self, edit: Edit) {
        match edit {
            Edit::DeleteEdge(edge) => self.edges.retain(|&other| other != edge),
            Edit::DeleteNode(slot) => self.slots[slot] = None,
            Edit::Relabel(slot, label) => {
                self.slots[slot] = self.slots[slot].map(|point| CodedNode { label, ..point });
            }
            Edit::InsertNode(slot, point) => self.slots[slot] = Some(point),
            Edit::InsertEdge(edge) => self.edges.push(edge),
        }
    }

    /// What is in both ends gets attributes between theirs, and the rest keeps its own.
    fn attributes(
        &self,
        from: &CodedGraph,
        to: &CodedGraph,
        share: f64,
        costs: CodedCosts,
    ) -> GraphAttributes {
        let target = |slot| self.slot_of.iter().position(|&other| other == slot);
        let node = |slot| {
            let start = (slot < from.len()).then(|| from.node_attributes(slot));
            between(start, target(slot).map(|node| to.node_attributes(node)), share)
        };
        let edge = |&(a, b): &(usize, usize)| {
            let start = from.find_edge(a, b).map(|edge| from.edge_attributes(edge));
            let image = target(a).zip(target(b)).and_then(|(a, b)| to.find_edge(a, b));
            let goal = image.map(|edge| to.edge_attributes(edge));
            // An edge that is cheaper to replace than to change has no states in between.
            let is_replaced = start
                .zip(goal)
                .is_some_and(|(a, b)| costs.of_edge_substitution(a, b) == 2 * costs.edge);
            between(start, goal, if is_replaced { share.round() } else { share })
        };
        let filled = (0..self.slots.len()).filter(|&slot| self.slots[slot].is_some());
        GraphAttributes {
            nodes: filled.map(node).collect(),
            edges: self.edges.iter().map(edge).collect(),
        }
    }

    fn finish(self, attributes: Option<GraphAttributes>) -> CodedGraph {
        let node_in = |slot: usize| self.slots[..slot].iter().flatten().count();
        let edges = self.edges.iter().map(|&(a, b)| (node_in(a), node_in(b))).collect();
        CodedGraph::new(self.slots.into_iter().flatten().collect(), edges, attributes)
    }
}

fn moved(start: CodedNode, goal: CodedNode, share: f64) -> CodedNode {
    let along = |from: Cost, to: Cost| from + ((to - from) as f64 * share).round() as Cost;
    CodedNode { x: along(start.x, goal.x), y: along(start.y, goal.y), label: start.label }
}

/// Numbers go `share` of the way from `start` to `goal`. Everything else is the nearer end's.
fn between(start: Option<&Attributes>, goal: Option<&Attributes>, share: f64) -> Attributes {
    let (Some(start), Some(goal)) = (start, goal) else {
        return start.or(goal).cloned().unwrap_or_default();
    };
    let mut attributes = if share < 0.5 { start.clone() } else { goal.clone() };
    for (name, value) in &mut attributes {
        if let (Some(AttributeValue::Number(a)), Some(AttributeValue::Number(b))) =
            (start.get(name), goal.get(name))
        {
            *value = AttributeValue::Number(a + (b - a) * share);
        }
    }
    attributes
}
