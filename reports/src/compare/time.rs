//! A strategy's new time over its old, with an allowance for the machine's drift between the runs.

use crate::Run;
use crate::run::Contest;
use crate::run::drift::{Allowance, BETWEEN_RUNS_MARGIN};
use crate::stats::Paired;

#[derive(Debug)]
pub(super) struct Slowdown {
    /// New time over old.
    pub(super) paired: Paired,
    pub(super) allowance: Allowance,
    /// For a strategy that seems unchanged, its ratio before the drift was divided out.
    unchanged_ratio: Option<f64>,
}

impl Slowdown {
    /// The slowdown of the strategy `name` at the new run's `points`. Each of `joined` is one pair.
    pub(super) fn of<'a>(joined: &'a [Run], points: &[usize], name: &str) -> Option<Self> {
        let in_run = |run: &'a Run| {
            let pair = run.versions.pairs.iter().find(|pair| pair.name == name)?;
            let contest = run.contest(points, pair.old, pair.new);
            (!contest.is_empty()).then_some(((run, pair), contest))
        };
        let (pairs, contests): (Vec<_>, Vec<Contest>) = joined.iter().filter_map(in_run).unzip();
        let ([(run, pair)], [only]) = (&pairs[..], &contests[..]) else {
            let (mut paired, mut allowance) = Contest::speed_up_over(&contests)?;
            // Each further row that is gated is a further chance of failing unchanged code.
            if pairs.iter().all(|(run, pair)| run.is_a_control_over_pairs(pair)) {
                let stated = BETWEEN_RUNS_MARGIN.ln_1p();
                (paired, allowance) = (paired.widened(stated, stated), Allowance::IsControl);
            }
            return Some(Self { paired, allowance, unchanged_ratio: None });
        };
        let allowance = run.drift_allowance(points, pair);
        let unchanged_ratio = pair.is_unchanged().then(|| only.log_ratio().exp());
        Some(Self { paired: only.speed_up()?, allowance, unchanged_ratio })
    }

    /// Whether it is surely slower by more than the factor `limit`. If a strategy that seems
    /// unchanged took no longer, it is likelier that its control changed unseen.
    pub(super) fn exceeds(&self, limit: f64) -> bool {
        self.paired.clearly_above(limit) && self.unchanged_ratio.is_none_or(|ratio| ratio > limit)
    }

    /// Whether it neither surely exceeds `limit` nor surely stays within it.
    pub(super) fn is_unclear(&self, limit: f64) -> bool {
        let is_within = self.paired.ratio.interval.is_some_and(|(_, high)| high <= limit);
        !(is_within || self.exceeds(limit) || matches!(self.allowance, Allowance::IsControl))
    }
}
