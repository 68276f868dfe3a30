//! `prop_s`: spatial and temporal matching in every window, one after another.

use std::sync::Arc;

use starbench_datasets::Dataset;

use super::graph_index::GraphIndex;
use super::ranking::BestWindows;
use super::retrieval::Retrieved;
use super::spatial_matching::IntermediateGraphs;
use super::temporal_matching::{TemporalMatcher, WindowSearch};
use super::windows::generate_windows;
use crate::star::{Grid, Hit, Query, Star};
use crate::{Probe, Refusal, Strategy};

pub(in crate::star) struct PropS(GraphIndex);

impl Strategy<Star> for PropS {
    fn build(data: &Arc<Dataset>, grid: &Grid) -> Result<Self, Refusal> {
        GraphIndex::build(data, grid).map(Self)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        probe.enter("retrieve");
        let retrieved = Retrieved::new(&self.0, query, probe);
        probe.enter("match");
        let graphs = IntermediateGraphs::of_each_graph(&retrieved);
        let mut matcher = TemporalMatcher::new(query, &retrieved, &graphs);
        probe.enter("windows");
        let windows =
            generate_windows(&self.0, query.frames().len(), matcher.matching_frames(), probe);
        probe.enter("match");
        let mut ranking = BestWindows::new(query.k());
        let mut search = WindowSearch::default();
        for window in &windows {
            matcher.open(window.start, &mut search);
            matcher.prioritize_match_candidates(&mut search, 0);
            ranking.offer(search.score, window.start, || matcher.assignment(&search));
            matcher.forget_windows();
        }
        probe.count("windows_scored", windows.len() as u64);
        probe.count("candidates_expanded", matcher.candidates_expanded);
        probe.enter("rank");
        Ok(ranking.into_hits(&self.0))
    }

    fn index_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        self.0.metrics()
    }
}
