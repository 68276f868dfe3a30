//! A query's different stars and edges, arranged to be looked up by bucket.

use std::collections::{BTreeMap, HashMap};

use rustc_hash::FxHashMap;

use crate::star::{Grid, Query, QueryGraph};

pub(super) struct QueryStars<'a> {
    pub(super) query: &'a Query,
    /// The different stars.
    pub(super) stars: Vec<DistinctStar<'a>>,
    /// For each query frame with a star: its offset, and the star's place in `stars`.
    pub(super) sequence: Vec<(usize, usize)>,
    /// For each bucket code, the different query edges in that bucket.
    pub(super) edges_by_code: Vec<Vec<DistinctEdge>>,
    /// How many different edges there are.
    pub(super) edge_count: usize,
}

/// One star, and the frames of the query that have it.
pub(super) struct DistinctStar<'a> {
    pub(super) graph: &'a QueryGraph,
    pub(super) offsets: Vec<usize>,
    /// The number of each of its edges.
    pub(super) edges: Vec<usize>,
    /// For each bucket code, a bit for each query object that the star has in that bucket.
    pub(super) targets_by_code: FxHashMap<u16, u32>,
}

#[derive(Clone, Copy)]
pub(super) struct DistinctEdge {
    pub(super) number: usize,
    pub(super) anchor: usize,
    pub(super) target: usize,
}

impl<'a> QueryStars<'a> {
    pub(super) fn new(query: &'a Query, grid: &Grid) -> Self {
        let (mut edge_numbers, mut star_places) = (BTreeMap::new(), HashMap::new());
        let (mut stars, mut sequence) = (Vec::new(), Vec::new());
        for (offset, graph) in query.graphs() {
            let place = *star_places.entry(graph).or_insert_with(|| {
                let (mut targets_by_code, mut edges) = (FxHashMap::default(), Vec::new());
                for edge in &graph.edges {
                    let (code, next) = (grid.granularity.code(edge.bucket()), edge_numbers.len());
                    if let Some(code) = code {
                        *targets_by_code.entry(code).or_default() |= 1 << edge.target;
                    }
                    let key = (code, graph.anchor, edge.target);
                    edges.push(*edge_numbers.entry(key).or_insert(next));
                }
                stars.push(DistinctStar { graph, offsets: Vec::new(), edges, targets_by_code });
                stars.len() - 1
            });
            stars[place].offsets.push(offset);
            sequence.push((offset, place));
        }
        let mut edges_by_code = vec![Vec::new(); grid.granularity.bucket_count()];
        for (&(code, anchor, target), &number) in &edge_numbers {
            // An edge outside the granularity has no code, so it is never found.
            if let Some(code) = code {
                edges_by_code[usize::from(code)].push(DistinctEdge { number, anchor, target });
            }
        }
        Self { query, stars, sequence, edges_by_code, edge_count: edge_numbers.len() }
    }
}
