//! A strategy's new time over its old, with an allowance for the machine's drift between the runs.

use crate::Run;
use crate::run::Contest;
use crate::stats::Paired;
use crate::text::counted;

/// How the drift between the runs was allowed for.
#[derive(Debug)]
pub(super) enum Allowance {
    /// By the spread over this many pairs of runs.
    Pairs(usize),
    /// By unchanged strategies, here with the drift that they show.
    Controls(String),
    Stated,
}

impl Allowance {
    pub(super) fn words(&self) -> String {
        match self {
            Self::Pairs(count) => format!("over {} of runs", counted(*count, "pair")),
            Self::Controls(drift) => drift.clone(),
            Self::Stated => "unknown".to_owned(),
        }
    }
}

#[derive(Debug)]
pub(super) struct Slowdown {
    /// New time over old.
    pub(super) paired: Paired,
    pub(super) allowance: Allowance,
}

impl Slowdown {
    /// The slowdown of the strategy `name` at the new run's `points`. Each of `joined` is one pair.
    pub(super) fn of(joined: &[Run], points: &[usize], name: &str) -> Option<Self> {
        let contests = joined.iter().filter_map(|run| {
            let pair = run.versions.pairs.iter().find(|pair| pair.name == name)?;
            Some(run.contest(points, pair.old, pair.new)).filter(|contest| !contest.is_empty())
        });
        let contests: Vec<Contest> = contests.collect();
        let [only] = &contests[..] else {
            let paired = Contest::speed_up_over(&contests)?;
            return Some(Self { paired, allowance: Allowance::Pairs(contests.len()) });
        };
        let allowance = only.drift_in_words().map_or(Allowance::Stated, Allowance::Controls);
        Some(Self { paired: only.speed_up()?, allowance })
    }
}
