//! `prop`: as `prop_s`, but the most promising window goes first and the search stops early.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use starbench_datasets::Dataset;

use super::graph_index::GraphIndex;
use super::ranking::BestWindows;
use super::retrieval::Retrieved;
use super::spatial_matching::IntermediateGraphs;
use super::temporal_matching::{TemporalMatcher, WindowSearch};
use super::windows::{Window, generate_windows};
use crate::star::{Grid, Hit, Query, Star};
use crate::{Probe, Refusal, Strategy};

pub(in crate::star) struct Prop(GraphIndex);

impl Strategy<Star> for Prop {
    fn build(data: &Arc<Dataset>, grid: &Grid) -> Result<Self, Refusal> {
        GraphIndex::build(data, grid).map(Self)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        Ok(self.search(query, u64::MAX, probe))
    }

    fn index_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        self.0.metrics()
    }
}

impl Prop {
    /// The best windows among the first `budget` that the search begins to match.
    pub(super) fn search(&self, query: &Query, budget: u64, probe: &mut Probe<'_>) -> Vec<Hit> {
        probe.enter("retrieve");
        let retrieved = Retrieved::new(&self.0, query, probe);
        probe.enter("match");
        let graphs = IntermediateGraphs::of_each_graph(&retrieved);
        let mut matcher = TemporalMatcher::new(query, &retrieved, &graphs);
        probe.enter("windows");
        let windows =
            generate_windows(&self.0, query.frames().len(), matcher.matching_frames(), probe);
        probe.enter("match");
        let ranking = prioritize_windows(&windows, &mut matcher, query.k(), budget, probe);
        probe.enter("rank");
        ranking.into_hits(&self.0)
    }
}

/// Section 5.4.3: always works on the window with the highest estimated score, and stops when
/// that cannot enter the ranking. Once `budget` windows are open, it only finishes those.
fn prioritize_windows(
    windows: &[Window],
    matcher: &mut TemporalMatcher<'_>,
    k: usize,
    budget: u64,
    probe: &mut Probe<'_>,
) -> BestWindows {
    let mut queue: BinaryHeap<_> = windows.iter().map(|w| (w.estimate, Reverse(w.start))).collect();
    let mut paused: FxHashMap<u32, WindowSearch> = FxHashMap::default();
    let mut ranking = BestWindows::new(k);
    let mut opened = 0;
    while let Some((estimate, Reverse(start))) = queue.pop()
        && ranking.admits(estimate, start)
    {
        let mut search = paused.remove(&start).unwrap_or_else(|| {
            let mut search = WindowSearch::default();
            matcher.open(start, &mut search);
            opened += 1;
            if opened == budget {
                queue.retain(|(_, Reverse(start))| paused.contains_key(start));
            }
            search
        });
        matcher.prioritize_match_candidates(&mut search, estimate);
        if search.score == search.estimate() {
            ranking.offer(search.score, start, || matcher.assignment(&search));
        } else {
            queue.push((search.estimate(), Reverse(start)));
            paused.insert(start, search);
        }
    }
    probe.count("windows_scored", opened);
    probe.count("candidates_expanded", matcher.candidates_expanded);
    ranking
}
