//! Whether a run's times are as precise as its experiment asks.

use super::Run;
use crate::stats::Margin;

impl Run {
    /// The ids of the points at which the machine's share of an interval is above `target`.
    #[doc(hidden)]
    pub fn imprecise_points(&self, target: f64) -> Vec<&str> {
        let is_imprecise = |&point: &usize| self.precision(point).is_some_and(|p| p > target);
        let points = self.all_points().into_iter().filter(is_imprecise);
        points.map(|point| self.manifest.points[point].id.as_str()).collect()
    }

    /// The machine's widest margin at a point, as a share: on the ratio of any two strategies, or
    /// on the time of a lone one. Waiting is left out, since more rounds would not lessen it.
    pub(crate) fn precision(&self, point: usize) -> Option<f64> {
        let mut timed = self.all_strategies();
        timed.retain(|&strategy| !self.readings(&[point], strategy, self.query_time()).is_empty());
        let mut margins = Vec::new();
        if let [lone] = timed[..] {
            let weight = 1.0 / self.readings(&[point], lone, self.query_time()).len() as f64;
            let queries = 0..self.query_count(&[point]);
            let times =
                queries.filter_map(|query| self.weighted_time((point, query), lone, weight));
            margins.push(Margin::of(times.collect()));
        }
        for (at, &strategy) in timed.iter().enumerate() {
            let rivals = timed[at + 1..].iter();
            margins.extend(rivals.map(|&rival| self.contest(&[point], strategy, rival).margin()));
        }
        margins.into_iter().map(|margin| margin.size().exp_m1()).reduce(f64::max)
    }
}
