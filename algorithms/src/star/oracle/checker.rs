//! Works out the right answer on real data, and holds a strategy's answer to it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use starbench_datasets::Dataset;

use super::assignment::best_score;
use super::edge_table::EdgeTable;
use super::scan::VideoScan;
use super::stars::QueryStars;
use super::verify::HitVerifier;
use crate::star::{Grid, Hit, Query, Violation};

/// A thread scans about this many pairs of boxes at a time.
const PAIRS_PER_TASK: usize = 1 << 16;
/// Each thread takes this many tasks between two checks for whether to stop.
const TASKS_PER_ROUND: usize = 16;

/// Works out what a query should return, and checks answers against that and the raw boxes.
///
/// It keeps the bucket of every edge: two bytes for each ordered pair of boxes in a frame.
#[derive(Debug)]
pub struct Checker {
    data: Arc<Dataset>,
    grid: Grid,
    tables: Vec<EdgeTable>,
    edge_count: u64,
    /// All frames in order, as a video and positions in it, cut into pieces of similar work.
    tasks: Vec<(usize, Range<usize>)>,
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

    /// The score of each of [`windows`](Self::windows), highest first.
    pub fn scores(&self) -> Vec<u32> {
        self.windows.iter().map(|&(_, _, score)| score).collect()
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
        Self { tasks: scan_tasks(&data), data, grid, tables, edge_count }
    }

    /// Finds the best windows of `query`, and its selectivity.
    pub fn expected(&self, query: &Query) -> Expected {
        self.expected_until(query, &|| false).expect("nothing stops the search")
    }

    /// As [`expected`](Self::expected), but gives up with none once `stop` returns true.
    ///
    /// `stop` is called often, and only on the calling thread, so it may also show progress.
    pub fn expected_until(&self, query: &Query, stop: &dyn Fn() -> bool) -> Option<Expected> {
        let stars = QueryStars::new(query, &self.grid);
        let scans = self.scan(&stars, stop)?;
        Some(Expected {
            windows: best_windows(&scans, query.k(), stop)?,
            matching_edges: scans.iter().map(VideoScan::matching_edges).sum(),
            edge_count: self.edge_count,
        })
    }

    /// Checks all that can be checked without knowing the right answer: there are at most `k`
    /// hits, each score is what the hit's own assignment reaches in the raw boxes, no window
    /// comes twice, and no score is above the one before it.
    pub fn verify_hits(&self, query: &Query, hits: &[Hit]) -> Result<(), Violation> {
        self.verifier(query).verify(hits)
    }

    /// As [`verify_hits`](Self::verify_hits), and checks that no better window or assignment is
    /// missing. Any choice and order among windows of equal score passes.
    pub fn check(&self, query: &Query, expected: &Expected, hits: &[Hit]) -> Result<(), Violation> {
        let verifier = self.verifier(query);
        verifier.verify(hits)?;
        let ranks: HashMap<_, usize> = hits.iter().map(|h| (h.video, h.start)).zip(1..).collect();
        // Every claimed score is now known to be reached. So it is enough that each expected
        // window is there with its score, unless a full list ends on that score.
        let cut_off = hits.get(query.k() - 1).map_or(0, |last| last.score);
        for &(video, start, score) in expected.windows.iter().filter(|window| window.2 > cut_off) {
            let window = || verifier.describe(video, start);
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

    fn verifier<'a>(&'a self, query: &'a Query) -> HitVerifier<'a> {
        HitVerifier { data: &self.data, grid: &self.grid, query }
    }

    fn scan<'a>(
        &'a self,
        stars: &'a QueryStars<'a>,
        stop: &dyn Fn() -> bool,
    ) -> Option<Vec<VideoScan<'a>>> {
        let videos = self.data.videos().par_iter().zip(&self.tables);
        let mut scans: Vec<_> =
            videos.map(|(video, table)| VideoScan::new(video, table, stars)).collect();
        for round in self.tasks.chunks(TASKS_PER_ROUND * rayon::current_num_threads()) {
            if stop() {
                return None;
            }
            let found =
                round.par_iter().map(|(video, frames)| scans[*video].search(frames.clone()));
            for (findings, (video, _)) in found.collect::<Vec<_>>().into_iter().zip(round) {
                scans[*video].append(findings);
            }
        }
        Some(scans)
    }
}

fn scan_tasks(data: &Dataset) -> Vec<(usize, Range<usize>)> {
    let mut tasks = Vec::new();
    for (position, video) in data.videos().iter().enumerate() {
        let (mut first, mut pairs) = (0, 0);
        for (end, boxes) in (1..).zip(video.frames()) {
            pairs += 1 + boxes.len() * boxes.len();
            if pairs >= PAIRS_PER_TASK || end == video.frame_count() {
                tasks.push((position, first..end));
                (first, pairs) = (end, 0);
            }
        }
    }
    tasks
}

/// Scores windows in the order of their bounds, until no further one could be among the best `k`.
fn best_windows(
    scans: &[VideoScan<'_>],
    k: usize,
    stop: &dyn Fn() -> bool,
) -> Option<Vec<(usize, usize, u32)>> {
    let mut bounded = Vec::new();
    for (video, scan) in scans.iter().enumerate() {
        if stop() {
            return None;
        }
        let bounds = scan.bounds().into_iter().enumerate().filter(|&(_, bound)| bound > 0);
        bounded.extend(bounds.map(|(start, bound)| (Reverse(bound), video, start)));
    }
    bounded.sort_unstable();

    let mut best: BTreeSet<(Reverse<u32>, usize, usize)> = BTreeSet::new();
    for window @ (_, video, start) in bounded {
        let floor = match best.last().filter(|_| best.len() == k) {
            None => 0,
            Some(last) if *last < window => break,
            // A window that comes before the last one kept displaces it on a tie.
            Some(&(Reverse(score), last_video, last_start)) => {
                score - u32::from((video, start) < (last_video, last_start))
            }
        };
        if stop() {
            return None;
        }
        let score = best_score(scans[video].placements(start), floor, stop)?;
        if score > floor {
            best.insert((Reverse(score), video, start));
        }
        if best.len() > k {
            best.pop_last();
        }
    }
    Some(best.into_iter().map(|(Reverse(score), video, start)| (video, start, score)).collect())
}
