//! Decides whether any edit path is within a range, without looking for the cheapest.
//!
//! A path costs its graph's lower bound plus what it *wastes*: the potential that its
//! substitutions leave unused, and each edge that a saving counted on but the path does not keep.
//! Waste only grows as nodes are mapped, so a partial path is dropped once it has wasted more than
//! the slack between the bound and the range.

use super::lower_bound::Lane;
use crate::similarity::MAX_EXACT_NODES;
use crate::similarity::distance::{CodedCosts, CodedGraph, NodeSet, members, to_distance};

/// How a graph's distance compares with the range.
pub(super) enum Finding {
    Within,
    Beyond,
    /// It is too close to call in single precision.
    Unsettled,
}

type ByNode<T> = [T; MAX_EXACT_NODES];

/// The search from one query. Rows are its nodes, and columns are those of the other graph.
pub(super) struct PathSearch {
    edge_cost: f32,
    rows: usize,
    row_neighbours: ByNode<NodeSet>,
    column_neighbours: ByNode<NodeSet>,
    row_potentials: ByNode<f32>,
    column_potentials: ByNode<f32>,
    /// The potential that each substitution leaves unused.
    unused: ByNode<ByNode<f32>>,
    /// The column of each row so far, as a set. The empty set deletes the row.
    images: ByNode<NodeSet>,
    /// A path that wastes at most this is surely within the range.
    surely_within: f32,
    /// A path that wastes more than this is surely beyond it.
    surely_beyond: f32,
    has_close_call: bool,
}

/// The columns of a partial path.
#[derive(Clone, Copy)]
struct Columns {
    free: NodeSet,
    /// A substitution's saving counted on the edges of whichever of its two nodes has fewer.
    /// These are the taken columns for which that is the row.
    counted_on_row: NodeSet,
}

impl PathSearch {
    /// `query` has at most [`MAX_EXACT_NODES`] nodes.
    pub(super) fn new(query: &CodedGraph, costs: CodedCosts) -> Self {
        Self {
            edge_cost: to_distance(costs.edge) as f32,
            rows: query.len(),
            row_neighbours: query.neighbour_sets(),
            column_neighbours: Default::default(),
            row_potentials: Default::default(),
            column_potentials: Default::default(),
            unused: Default::default(),
            images: Default::default(),
            surely_within: 0.0,
            surely_beyond: 0.0,
            has_close_call: false,
        }
    }

    /// `slack` is the range less the lower bound of `other`, whose potentials are in `lane`.
    pub(super) fn decide(
        &mut self,
        other: &CodedGraph,
        lane: Lane<'_>,
        slack: f64,
        margin: f64,
    ) -> Finding {
        self.column_neighbours = other.neighbour_sets();
        for column in 0..other.len() {
            self.column_potentials[column] = lane.column_potential(column);
        }
        for row in 0..self.rows {
            self.row_potentials[row] = lane.row_potential(row);
            for column in 0..other.len() {
                let potential = self.row_potentials[row] + self.column_potentials[column];
                self.unused[row][column] = potential - lane.saving(row, column);
            }
        }
        (self.surely_within, self.surely_beyond) =
            ((slack - margin) as f32, (slack + margin) as f32);
        self.has_close_call = false;
        if self.extend(0, Columns { free: (1 << other.len()) - 1, counted_on_row: 0 }, 0.0) {
            Finding::Within
        } else if self.has_close_call {
            Finding::Unsettled
        } else {
            Finding::Beyond
        }
    }

    /// Whether the images of the rows before `row` can be completed to a path within the range.
    fn extend(&mut self, row: usize, columns: Columns, wasted: f32) -> bool {
        let Columns { free, counted_on_row } = columns;
        if row == self.rows {
            let wasted = wasted + self.waste_of_insertions(columns);
            self.has_close_call |= wasted <= self.surely_beyond;
            return wasted <= self.surely_within;
        }
        let earlier = self.row_neighbours[row] & ((1 << row) - 1);
        let their_images = members(earlier).fold(0, |set, other| set | self.images[other]);
        let degree = size(self.row_neighbours[row]);
        for column in members(free) {
            let wasted = wasted + self.unused[row][column];
            if wasted > self.surely_beyond {
                continue;
            }
            let neighbours = self.column_neighbours[column];
            let deleted = their_images & !neighbours;
            let inserted = neighbours & !free & !their_images;
            let counts_on_row = degree <= size(neighbours);
            let lost_at_this_node = match counts_on_row {
                true => size(earlier) - size(their_images & neighbours),
                false => size(inserted),
            };
            let lost_at_others = size(deleted & counted_on_row | inserted & !counted_on_row);
            let of_edges = self.edge_cost * f32::from(lost_at_this_node + lost_at_others);
            let (wasted, image) = (wasted + of_edges, 1 << column);
            let counted_on_row = counted_on_row | if counts_on_row { image } else { 0 };
            self.images[row] = image;
            if wasted <= self.surely_beyond
                && self.extend(row + 1, Columns { free: free & !image, counted_on_row }, wasted)
            {
                return true;
            }
        }
        // The last choice is to delete the row.
        let of_edges = self.edge_cost * f32::from(size(their_images & counted_on_row));
        let wasted = wasted + self.row_potentials[row] + of_edges;
        self.images[row] = 0;
        wasted <= self.surely_beyond && self.extend(row + 1, columns, wasted)
    }

    /// The columns that are still free are inserted, with their edges.
    fn waste_of_insertions(&self, Columns { free, counted_on_row }: Columns) -> f32 {
        let waste = |column: usize| {
            let lost = size(self.column_neighbours[column] & !free & !counted_on_row);
            self.column_potentials[column] + self.edge_cost * f32::from(lost)
        };
        members(free).map(waste).sum()
    }
}

/// The number of nodes in a set. A table is faster than `count_ones` where the build cannot
/// assume the processor's instruction for it.
fn size(set: NodeSet) -> u8 {
    const SETS: usize = 1 << MAX_EXACT_NODES;
    static SIZES: [u8; SETS] = {
        let (mut sizes, mut set) = ([0; SETS], 0);
        while set < SETS {
            sizes[set] = set.count_ones() as u8;
            set += 1;
        }
        sizes
    };
    SIZES[usize::from(set) % SETS]
}
