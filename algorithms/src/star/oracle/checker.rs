//! Judges answers on real data.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rayon::prelude::*;
use starbench_datasets::{Dataset, Video};

use super::edge_table::EdgeTable;
use super::reference::{Demands, Scan};
use crate::star::{Grid, Hit, Query, Violation};

/// Works out what a query should return, and checks answers against that and the raw boxes.
///
/// It keeps the bucket of every edge: two bytes for each ordered pair of boxes in a frame.
#[derive(Debug)]
pub struct Checker {
    data: Arc<Dataset>,
    grid: Grid,
    tables: Vec<EdgeTable>,
    edge_count: u64,
}

/// What is known of one query before any strategy has answered it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expected {
    windows: Vec<(usize, usize, u32)>,
    matching_edges: u64,
    edge_count: u64,
}

impl Expected {
    /// The best windows as (video, start, score), with ties broken by video and then start.
    pub fn windows(&self) -> &[(usize, usize, u32)] {
        &self.windows
    }

    /// How many data edges, counted in each frame, match at least one edge of the query.
    pub fn matching_edges(&self) -> u64 {
        self.matching_edges
    }

    /// [`matching_edges`](Self::matching_edges) as a share of all data edges.
    pub fn selectivity(&self) -> f64 {
        self.matching_edges as f64 / self.edge_count.max(1) as f64
    }
}

impl Checker {
    /// Buckets every edge of `data`, on all cores.
    pub fn new(data: Arc<Dataset>, grid: Grid) -> Self {
        let tables: Vec<_> = data.videos().par_iter().map(|v| EdgeTable::new(v, &grid)).collect();
        let edge_count = tables.iter().map(EdgeTable::edge_count).sum();
        Self { data, grid, tables, edge_count }
    }

    /// Finds the best windows of `query`, and its selectivity.
    pub fn expected(&self, query: &Query) -> Expected {
        let demands = Demands::new(query, &self.grid);
        let videos = self.data.videos().par_iter().zip(&self.tables);
        let scans: Vec<_> =
            videos.map(|(video, table)| Scan::new(video, table, &demands)).collect();
        let mut candidates = Vec::new();
        for (video, scan) in scans.iter().enumerate() {
            let bounds = scan.bounds().into_iter().enumerate().filter(|&(_, bound)| bound > 0);
            candidates.extend(bounds.map(|(start, bound)| (Reverse(bound), video, start)));
        }
        candidates.sort_unstable();

        let mut best: BTreeSet<(Reverse<u32>, usize, usize)> = BTreeSet::new();
        for candidate @ (_, video, start) in candidates {
            let last = best.last().filter(|_| best.len() == query.k());
            if last.is_some_and(|last| *last < candidate) {
                break;
            }
            // A window that ties with the last one may still displace it.
            let floor = last.map_or(0, |&(Reverse(score), ..)| score - 1);
            let score = scans[video].score(start, floor);
            if score > floor {
                best.insert((Reverse(score), video, start));
            }
            if best.len() > query.k() {
                best.pop_last();
            }
        }
        Expected {
            windows: best
                .into_iter()
                .map(|(score, video, start)| (video, start, score.0))
                .collect(),
            matching_edges: scans.iter().map(|scan| scan.matching_edges).sum(),
            edge_count: self.edge_count,
        }
    }

    /// Checks each hit from the raw boxes, the order of scores, and that no better window is
    /// missing. Any choice and order among windows of equal score passes.
    pub fn check(&self, query: &Query, expected: &Expected, hits: &[Hit]) -> Result<(), Violation> {
        if hits.len() > query.k() {
            return Err(Violation::TooMany { found: hits.len(), k: query.k() });
        }
        let mut ranks = HashMap::new();
        let mut previous = u32::MAX;
        for (rank, hit) in (1..).zip(hits) {
            self.check_hit(query, rank, hit)?;
            let window = || self.describe(query, hit.video, hit.start);
            if ranks.insert((hit.video, hit.start), rank).is_some() {
                return Err(Violation::RepeatedWindow { rank, window: window() });
            }
            if hit.score > previous {
                return Err(Violation::Order {
                    rank,
                    window: window(),
                    score: hit.score,
                    previous,
                });
            }
            previous = hit.score;
        }
        // Every claimed score is now known to be reached. So it is enough that each expected
        // window is there with its score, unless a full list ends on that score.
        let cut_off = if hits.len() == query.k() { previous } else { 0 };
        for &(video, start, score) in expected.windows.iter().filter(|window| window.2 > cut_off) {
            let window = || self.describe(query, video, start);
            let Some(&rank) = ranks.get(&(video, start)) else {
                return Err(Violation::Missing { window: window(), score });
            };
            let claimed = hits[rank - 1].score;
            if claimed < score {
                return Err(Violation::NotBest { rank, window: window(), claimed, best: score });
            }
        }
        Ok(())
    }

    fn check_hit(&self, query: &Query, rank: usize, hit: &Hit) -> Result<(), Violation> {
        let videos = self.data.videos();
        let Some(video) = videos.get(hit.video) else {
            return Err(Violation::UnknownVideo { rank, video: hit.video, videos: videos.len() });
        };
        let (start, frames, length) = (hit.start, video.frame_count(), query.frames().len());
        if start.saturating_add(length) > frames {
            let video = video.name().to_owned();
            return Err(Violation::WindowOutside { rank, video, start, frames, length });
        }
        let window = self.describe(query, hit.video, start);
        check_assignment(video, query, &hit.objects, rank, &window)?;
        let matched = hit.matched_frames(&self.data, &self.grid, query);
        if matched.len() != hit.score as usize {
            let matched = matched.iter().map(|&at| video.frame_numbers()[at]).collect();
            return Err(Violation::Score { rank, window, claimed: hit.score, matched });
        }
        if hit.score == 0 {
            return Err(Violation::ZeroScore { rank, window });
        }
        Ok(())
    }

    fn describe(&self, query: &Query, video: usize, start: usize) -> String {
        let video = &self.data.videos()[video];
        let numbers = &video.frame_numbers()[start..][..query.frames().len()];
        format!("{}, frames {} to {}", video.name(), numbers[0], numbers[numbers.len() - 1])
    }
}

fn check_assignment(
    video: &Video,
    query: &Query,
    objects: &[Option<u32>],
    rank: usize,
    window: &str,
) -> Result<(), Violation> {
    let window = || window.to_owned();
    let (found, wanted) = (objects.len(), query.labels().len());
    if found != wanted {
        return Err(Violation::ObjectCount { rank, window: window(), found, wanted });
    }
    for (at, labels) in query.labels().iter().enumerate() {
        let Some(object) = objects[at] else { continue };
        let Some(track) = video.objects().get(object as usize) else {
            return Err(Violation::UnknownObject { rank, window: window(), object });
        };
        let id = || track.id.clone();
        if objects[..at].contains(&Some(object)) {
            return Err(Violation::NotInjective { rank, window: window(), id: id() });
        }
        if !track.has_labels(labels) {
            let labels = labels.clone();
            return Err(Violation::Labels { rank, window: window(), id: id(), labels });
        }
    }
    Ok(())
}
