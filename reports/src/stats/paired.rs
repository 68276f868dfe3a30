//! Two series of times, compared query by query.

use std::collections::BTreeMap;

use super::{Bound, Estimate, Margin, Reading, Sums};

/// Times within this share of each other are a tie.
pub(crate) const TIE: f64 = 0.05;

/// The geometric mean of paired ratios, and how many lie above, near and below 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Paired {
    pub(crate) ratio: Estimate,
    pub(crate) bound: Bound,
    pub(crate) above: usize,
    pub(crate) ties: usize,
    pub(crate) below: usize,
}

/// Two times of one query.
pub(crate) struct Ratio<Query> {
    pub(crate) query: Query,
    pub(crate) numerator: Reading,
    pub(crate) denominator: Reading,
    /// How far the ratio's logarithm would move without the time spent waiting for a processor.
    pub(crate) waiting: f64,
}

impl Paired {
    /// The ratios of one query at several settings are not independent, so they are resampled
    /// together. They are resampled without the waiting, which the machine's margin allows for.
    pub(crate) fn of<Query: Ord>(
        ratios: impl IntoIterator<Item = Ratio<Query>>,
        seed: u64,
    ) -> Option<Self> {
        let mut units = BTreeMap::<Query, Sums>::new();
        let (mut above, mut ties, mut below) = (0, 0, 0);
        let (mut numerator_stopped, mut denominator_stopped) = (false, false);
        let mut total_waiting = 0.0;
        for Ratio { query, numerator, denominator, waiting } in ratios {
            // Two time-outs say nothing of which is faster, so they tie.
            let both_stopped = numerator.at_least && denominator.at_least;
            let ratio = if both_stopped { 1.0 } else { numerator.value / denominator.value };
            units.entry(query).or_default().add(ratio.ln() + waiting, 1.0);
            total_waiting += waiting;
            numerator_stopped |= numerator.at_least;
            denominator_stopped |= denominator.at_least;
            match (numerator.at_least, denominator.at_least) {
                (true, false) => above += 1,
                (false, true) => below += 1,
                _ if ratio > 1.0 + TIE => above += 1,
                _ if ratio < 1.0 / (1.0 + TIE) => below += 1,
                _ => ties += 1,
            }
        }
        let units: Vec<Sums> = units.into_values().collect();
        let mean_waiting = total_waiting / (above + ties + below) as f64;
        let ratio = Estimate::of(&units, 1, seed)?.map(|running| (running - mean_waiting).exp());
        let bound = Bound::of_ratio(numerator_stopped, denominator_stopped);
        Some(Self { ratio, bound, above, ties, below })
    }

    pub(crate) fn with_margin(self, margin: Margin) -> Self {
        Self { ratio: margin.widen_ratio(self.ratio), ..self }
    }

    /// The comparison with each end of its interval moved outwards, by a logarithm.
    pub(crate) fn widened(self, below: f64, above: f64) -> Self {
        let widen = |(low, high): (f64, f64)| (low / below.exp(), high * above.exp());
        Self { ratio: Estimate { interval: self.ratio.interval.map(widen), ..self.ratio }, ..self }
    }

    pub(crate) fn pairs(&self) -> usize {
        self.above + self.ties + self.below
    }

    /// Whether the whole interval lies above `ratio`.
    pub(crate) fn clearly_above(&self, ratio: f64) -> bool {
        self.ratio.interval.is_some_and(|(low, _)| low > ratio)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(query: u32, numerator: Reading, denominator: Reading) -> Ratio<u32> {
        Ratio { query, numerator, denominator, waiting: 0.0 }
    }

    fn exact(pairs: &[(u32, f64, f64)]) -> Paired {
        let of =
            |&(query, a, b): &(u32, f64, f64)| ratio(query, Reading::exact(a), Reading::exact(b));
        Paired::of(pairs.iter().map(of), 0).unwrap()
    }

    #[test]
    fn waiting_moves_the_figure_but_is_no_noise_between_queries() {
        let waited = |(query, seconds): (u32, f64)| Ratio {
            waiting: -seconds.ln(),
            ..ratio(query, Reading::exact(seconds), Reading::exact(1.0))
        };
        let ratio = Paired::of((0..).zip([1.0, 2.0, 4.0]).map(waited), 0).unwrap().ratio;
        let (low, high) = ratio.interval.unwrap();
        assert!([ratio.value, low, high].iter().all(|end| (end - 2.0).abs() < 1e-12), "{ratio:?}");
    }

    #[test]
    fn ratios_are_averaged_geometrically() {
        let paired = exact(&[(0, 16.0, 1.0), (1, 5.0, 5.0), (2, 1.0, 2.0)]);
        assert!((paired.ratio.value - 2.0).abs() < 1e-12);
        assert_eq!((paired.above, paired.ties, paired.below), (1, 1, 1));
        assert!(!paired.clearly_above(1.0));
    }

    #[test]
    fn one_query_at_many_settings_is_still_one_query() {
        assert_eq!(exact(&[(0, 2.0, 1.0), (0, 3.0, 1.0), (0, 4.0, 1.0)]).ratio.interval, None);
    }

    #[test]
    fn stopped_times_bound_the_ratio() {
        let (stopped, done) = (Reading { value: 10.0, at_least: true }, Reading::exact(9.9));
        let of = |a, b| Paired::of([ratio(0, a, b)], 0).map(|p| (p.bound, p.above, p.below));
        assert_eq!(of(stopped, done), Some((Bound::AtLeast, 1, 0)));
        assert_eq!(of(done, stopped), Some((Bound::AtMost, 0, 1)));
        assert_eq!(of(stopped, stopped), Some((Bound::Either, 0, 0)));
    }
}
