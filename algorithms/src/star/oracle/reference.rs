//! Scores the windows of one video, quickly enough for real data.
//!
//! It finds the boxes that could anchor each query frame, and leaves the choice among them
//! to [`best_score`].

use std::cmp::Reverse;
use std::collections::BTreeMap;

use starbench_datasets::Video;

use super::assignment::{Agreeing, Choices, best_score};
use super::edge_table::EdgeTable;
use crate::star::{Grid, Query, QueryGraph};

/// What a query asks of the edges, arranged for a scan.
pub(super) struct Demands<'a> {
    query: &'a Query,
    /// For each bucket code, the different query edges in it, as (number, anchor, target).
    by_code: Vec<Vec<(usize, usize, usize)>>,
    edge_count: usize,
    stars: Vec<Demand<'a>>,
    /// The query objects, those that anchor the most frames first.
    order: Vec<usize>,
}

/// One star and the frames of the query that have it.
struct Demand<'a> {
    graph: &'a QueryGraph,
    offsets: Vec<usize>,
    /// The number of each edge.
    edges: Vec<usize>,
    /// For each query object, the code of the edge that ends at it.
    codes: Vec<Option<u16>>,
}

impl<'a> Demands<'a> {
    pub(super) fn new(query: &'a Query, grid: &Grid) -> Self {
        let mut numbers = BTreeMap::new();
        let mut stars: Vec<Demand<'a>> = Vec::new();
        for (offset, graph) in query.graphs() {
            if let Some(known) = stars.iter_mut().find(|star| star.graph == graph) {
                known.offsets.push(offset);
                continue;
            }
            let mut codes = vec![None; query.labels().len()];
            let mut edges = Vec::new();
            for edge in &graph.edges {
                let (code, next) = (grid.granularity.code(edge.bucket()), numbers.len());
                codes[edge.target] = code;
                edges.push(*numbers.entry((code, graph.anchor, edge.target)).or_insert(next));
            }
            stars.push(Demand { graph, offsets: vec![offset], edges, codes });
        }
        let mut by_code = vec![Vec::new(); grid.granularity.bucket_count()];
        for (&(code, anchor, target), &number) in &numbers {
            if let Some(code) = code {
                by_code[usize::from(code)].push((number, anchor, target));
            }
        }
        let mut order: Vec<usize> = (0..query.labels().len()).collect();
        order.sort_by_key(|&at| Reverse(query.graphs().filter(|(_, g)| g.anchor == at).count()));
        Self { query, by_code, edge_count: numbers.len(), stars, order }
    }
}

/// A box that has an edge for each edge of one query frame.
#[derive(Clone, Copy)]
struct Placement {
    offset: usize,
    star: usize,
    anchor_box: usize,
}

/// One query set against one video.
pub(super) struct Scan<'a> {
    video: &'a Video,
    table: &'a EdgeTable,
    demands: &'a Demands<'a>,
    /// For each data object, a bit for each query object whose labels it has.
    fits: Vec<u32>,
    /// For each frame, the stars that it may match, with the box that would be the anchor.
    anchors: Vec<Vec<(usize, usize)>>,
    /// How many of the video's edges match some edge of the query.
    pub(super) matching_edges: u64,
}

impl<'a> Scan<'a> {
    pub(super) fn new(video: &'a Video, table: &'a EdgeTable, demands: &'a Demands<'a>) -> Self {
        let labels = demands.query.labels();
        let fits = video.objects().iter().map(|object| {
            (0..labels.len()).map(|at| u32::from(object.has_labels(&labels[at])) << at).sum()
        });
        let fits = fits.collect();
        let mut scan = Self { video, table, demands, fits, anchors: Vec::new(), matching_edges: 0 };
        let mut found = vec![false; demands.edge_count];
        for (position, boxes) in video.frames().enumerate() {
            let mut anchors = Vec::new();
            for from in 0..boxes.len() {
                if scan.find_edges(position, from, &mut found) {
                    let stars = demands.stars.iter().enumerate();
                    let whole = stars.filter(|(_, star)| star.edges.iter().all(|&e| found[e]));
                    anchors.extend(whole.map(|(star, _)| (star, from)));
                    found.fill(false);
                }
            }
            scan.anchors.push(anchors);
        }
        scan
    }

    fn fit(&self, object: u32, query_object: usize) -> bool {
        self.fits[object as usize] >> query_object & 1 == 1
    }

    /// Marks the query edges that some edge from box `from` matches, and says if there are any.
    fn find_edges(&mut self, position: usize, from: usize, found: &mut [bool]) -> bool {
        let boxes = self.video.frame(position);
        let before = self.matching_edges;
        for (&code, to) in self.table.row(position, from, boxes.len()).iter().zip(boxes) {
            let mut matches = false;
            for &(edge, anchor, target) in
                self.demands.by_code.get(code as usize).into_iter().flatten()
            {
                if self.fit(boxes[from].object, anchor) && self.fit(to.object, target) {
                    (found[edge], matches) = (true, true);
                }
            }
            self.matching_edges += u64::from(matches);
        }
        self.matching_edges > before
    }

    /// For each window, how many of its frames could match: a bound on its score.
    pub(super) fn bounds(&self) -> Vec<u32> {
        let windows = (self.anchors.len() + 1).saturating_sub(self.demands.query.frames().len());
        let mut bounds = vec![0; windows];
        for (position, anchors) in self.anchors.iter().enumerate() {
            let mut stars: Vec<usize> = anchors.iter().map(|&(star, _)| star).collect();
            stars.sort_unstable();
            stars.dedup();
            for &offset in stars.iter().flat_map(|&star| &self.demands.stars[star].offsets) {
                if let Some(bound) = position.checked_sub(offset).and_then(|at| bounds.get_mut(at))
                {
                    *bound += 1;
                }
            }
        }
        bounds
    }

    /// The score of the window at `start`, or `floor` if that is higher.
    pub(super) fn score(&self, start: usize, floor: u32) -> u32 {
        let mut placements = Vec::new();
        for (offset, graph) in self.demands.query.graphs() {
            let anchors = self.anchors[start + offset].iter();
            let aligned = anchors.filter(|&&(star, _)| self.demands.stars[star].graph == graph);
            placements.extend(aligned.map(|&(star, anchor_box)| Placement {
                offset,
                star,
                anchor_box,
            }));
        }
        let offsets: Vec<usize> = placements.iter().map(|placement| placement.offset).collect();
        let choices =
            self.demands.order.iter().map(|&object| self.choices(start, &placements, object));
        best_score(&offsets, &choices.collect::<Vec<_>>(), floor)
    }

    /// What `query_object` can be, the likeliest first.
    fn choices(&self, start: usize, placements: &[Placement], query_object: usize) -> Choices {
        let mut absent: Agreeing = vec![0; placements.len().div_ceil(64)];
        for (at, placement) in placements.iter().enumerate() {
            let mut present = self.demands.stars[placement.star].graph.objects();
            absent[at / 64] |= u64::from(present.all(|other| other != query_object)) << (at % 64);
        }
        let mut by_object = BTreeMap::new();
        for (at, placement) in placements.iter().enumerate() {
            for object in self.stand_ins(start, placement, query_object) {
                by_object.entry(Some(object)).or_insert_with(|| absent.clone())[at / 64] |=
                    1 << (at % 64);
            }
        }
        let mut choices: Choices = by_object.into_iter().collect();
        choices.sort_by_key(|(_, agreeing)| {
            Reverse(agreeing.iter().map(|w| w.count_ones()).sum::<u32>())
        });
        choices.push((None, absent));
        choices
    }

    /// The data objects that can be `query_object` under `placement`.
    fn stand_ins(
        &self,
        start: usize,
        placement: &Placement,
        query_object: usize,
    ) -> impl Iterator<Item = u32> {
        let (position, star) = (start + placement.offset, &self.demands.stars[placement.star]);
        let boxes = self.video.frame(position);
        let row = self.table.row(position, placement.anchor_box, boxes.len());
        let anchor_box = (star.graph.anchor == query_object).then_some(placement.anchor_box);
        let code = star.codes[query_object];
        (0..boxes.len())
            .filter(move |&at| Some(at) == anchor_box || Some(row[at]) == code)
            .map(|at| boxes[at].object)
            .filter(move |&object| self.fit(object, query_object))
    }
}
