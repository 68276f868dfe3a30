//! How the machine's speed changed between two runs, which neither run can see alone.
//!
//! A *control* is another strategy that is the same in both runs. Whatever happened to its times
//! is taken to be the machine's doing, and is divided out.

use super::Run;
use super::contest::Contest;
use super::controls::Sameness;
use super::versions::VersionPair;
use crate::stats::Weighted;
use crate::text::{Unit, counted, listed};

/// How far a ratio between two runs is widened when nothing measures the drift.
pub(crate) const BETWEEN_RUNS_MARGIN: f64 = 0.5;
/// How far it is widened beside a control, because strategies feel the machine differently.
pub(crate) const CONTROL_MARGIN: f64 = 0.05;

/// What the controls say of the ratios of a contest, as logarithms.
pub(super) struct Drift {
    /// The drift at each of the contest's pairs.
    pub(super) by_pair: Vec<f64>,
    /// The controls' times, with the weights that they have in the corrected ratio.
    pub(super) times: Vec<Weighted>,
    /// Half the gap between the two middle controls, where their number is even.
    disagreement: f64,
}

impl Drift {
    pub(super) fn mean(&self) -> f64 {
        self.by_pair.iter().sum::<f64>() / self.by_pair.len() as f64
    }

    /// What to add below and above the interval of the corrected ratio.
    pub(super) fn allowance(&self) -> (f64, f64) {
        // A control that moved further than machines do may have changed unseen, so the interval
        // also covers the ratio with only the credible part divided out.
        let most = BETWEEN_RUNS_MARGIN.ln_1p();
        let excess = self.mean() - self.mean().clamp(-most, most);
        let either_way = CONTROL_MARGIN.ln_1p() + self.disagreement;
        (either_way + (-excess).max(0.0), either_way + excess.max(0.0))
    }
}

/// One control's own ratios at the pairs of a contest.
struct Control<'a> {
    pair: &'a VersionPair,
    /// Its version in the run of the contest's `strategy`, and that in the run of `against`.
    versions: [usize; 2],
    log_ratios: Vec<Option<f64>>,
    measured: usize,
    mean: f64,
}

impl<'a> Contest<'a> {
    /// Whether the two strategies were measured in different runs.
    pub(super) fn spans_runs(&self) -> bool {
        let sides = &self.run.versions.sources;
        !sides.is_empty() && sides[self.strategy].side != sides[self.against].side
    }

    /// The drift by the middle control, so that one among three may have changed unseen.
    pub(super) fn drift(&self) -> Option<Drift> {
        let controls = self.controls();
        let middle = &controls[controls.len().checked_sub(1)? / 2..=controls.len() / 2];
        let share = 1.0 / middle.len() as f64;
        let mut drift = Drift {
            by_pair: vec![0.0; self.pairs.len()],
            times: Vec::new(),
            disagreement: (middle[middle.len() - 1].mean - middle[0].mean) / 2.0,
        };
        for control in middle {
            for (at, log_ratio) in control.log_ratios.iter().enumerate() {
                drift.by_pair[at] += share * log_ratio.unwrap_or(control.mean);
            }
            drift.times.extend(self.control_times(control, -share));
        }
        Some(drift)
    }

    /// A control's times, weighted for a figure that holds its mean log ratio `share` times.
    fn control_times(&self, control: &Control, share: f64) -> Vec<Weighted> {
        let weight = share / control.measured as f64;
        let mut times = Vec::new();
        for (pair, _) in self.pairs.iter().zip(&control.log_ratios).filter(|(_, it)| it.is_some()) {
            for (version, weight) in control.versions.into_iter().zip([-weight, weight]) {
                times.extend(self.run.weighted_time(pair.position, version, weight));
            }
        }
        times
    }

    /// The controls' own ratio and their names, such as `1.08× by sieve`.
    pub(crate) fn drift_in_words(&self) -> Option<String> {
        let ratio = Unit::Ratio.format(self.drift()?.mean().exp());
        let labels = self.controls().into_iter().map(|control| self.run.pair_label(control.pair));
        Some(format!("{ratio} by {}", listed(labels)))
    }

    /// The mean drift of the controls that cannot have changed unseen. Over several pairs of runs
    /// no other may count, or a change to code that it shares would be taken for drift.
    pub(super) fn sure_drift(&self) -> Option<f64> {
        let without_waiting = |control: Control| {
            let times = self.control_times(&control, 1.0);
            control.mean + times.iter().map(Weighted::waiting).sum::<f64>()
        };
        let drifts = Vec::from_iter(self.sure_controls().map(without_waiting));
        (!drifts.is_empty()).then(|| drifts.iter().sum::<f64>() / drifts.len() as f64)
    }

    pub(super) fn sure_controls_in_words(&self) -> String {
        let mut pairs = Vec::from_iter(self.sure_controls().map(|control| control.pair));
        pairs.sort_by_key(|pair| pair.new);
        listed(pairs.into_iter().map(|pair| self.run.pair_label(pair)))
    }

    fn sure_controls(&self) -> impl Iterator<Item = Control<'a>> {
        self.controls().into_iter().filter(|control| self.run.is_surely_unchanged(control.pair))
    }

    /// The usable controls, in the order of their ratios.
    fn controls(&self) -> Vec<Control<'a>> {
        if !self.spans_runs() {
            return Vec::new();
        }
        let versions = &self.run.versions;
        // A strategy that shares the code of either side would share a change that no hash shows.
        let code = |strategy: usize| self.run.manifest.strategies[strategy].code.as_ref();
        let family = |strategy: usize| &versions.sources[strategy].family;
        let is_apart = |pair: &&VersionPair| {
            [self.strategy, self.against].into_iter().all(|own| {
                let shares_files = code(own).is_some() && code(own) == code(pair.old);
                family(own) != family(pair.old)
                    && (!shares_files || pair.sameness == Sameness::Declared)
            })
        };
        let others = versions.pairs.iter().filter(is_apart);
        let controls = others.filter(|pair| pair.is_unchanged()).filter_map(|pair| {
            let is_old_first =
                versions.sources[pair.old].side == versions.sources[self.strategy].side;
            let order = if is_old_first { [pair.old, pair.new] } else { [pair.new, pair.old] };
            self.control(pair, order)
        });
        let mut controls: Vec<Control> = controls.collect();
        controls.sort_by(|a, b| a.mean.total_cmp(&b.mean));
        controls
    }

    /// A control must have answered at least half of the contest's queries in both runs.
    fn control(&self, pair: &'a VersionPair, versions: [usize; 2]) -> Option<Control<'a>> {
        let log_ratio = |position| {
            let time = |version| self.run.sample(position, version)?.time().filter(|t| !t.at_least);
            Some((time(versions[1])?.value / time(versions[0])?.value).ln())
        };
        let log_ratios = Vec::from_iter(self.pairs.iter().map(|pair| log_ratio(pair.position)));
        let measured = log_ratios.iter().flatten().count();
        let mean = log_ratios.iter().flatten().sum::<f64>() / measured as f64;
        (measured > 0 && 2 * measured >= self.pairs.len()).then_some(Control {
            pair,
            versions,
            log_ratios,
            measured,
            mean,
        })
    }
}

/// How the drift between two runs is allowed for.
#[derive(Debug)]
pub(crate) enum Allowance {
    /// By the spread over `count` pairs of runs, less the part that these `controls` explain.
    Pairs {
        count: usize,
        controls: Option<String>,
    },
    /// By unchanged strategies, here with the drift that they show.
    Controls(String),
    /// By the stated margin, for a strategy whose own ratio measures the drift for the others.
    IsControl,
    Stated,
}

impl Allowance {
    pub(crate) fn words(&self) -> String {
        match self {
            Self::Pairs { count, controls } => {
                let controls = controls.as_ref().map(|names| format!(", and by {names}"));
                format!("over {} of runs{}", counted(*count, "pair"), controls.unwrap_or_default())
            }
            Self::Controls(drift) => drift.clone(),
            Self::IsControl => "it is the control".to_owned(),
            Self::Stated => "unknown".to_owned(),
        }
    }
}

impl Run {
    /// How the ratio of `pair` at `points` allows for the drift.
    pub(crate) fn drift_allowance(&self, points: &[usize], pair: &VersionPair) -> Allowance {
        match self.contest(points, pair.old, pair.new).drift_in_words() {
            Some(drift) => Allowance::Controls(drift),
            None if self.is_only_a_control(points, pair) => Allowance::IsControl,
            None => Allowance::Stated,
        }
    }

    /// Whether the user vouches for `pair`, or its code is an executable that both runs share. A
    /// program's hash does not cover the libraries that it uses.
    fn is_surely_unchanged(&self, pair: &VersionPair) -> bool {
        let is_registered = self.manifest.strategies[pair.new].code.is_none();
        pair.sameness == Sameness::Declared || (pair.is_unchanged() && is_registered)
    }

    /// Whether `pair` is there to measure the drift for a strategy that may have changed.
    pub(crate) fn is_a_control_over_pairs(&self, pair: &VersionPair) -> bool {
        self.is_surely_unchanged(pair)
            && self.versions.pairs.iter().any(|other| !self.is_surely_unchanged(other))
    }

    /// Whether `pair` has no control at `points`, but is the control of another strategy there.
    /// Its own ratio is then the drift itself.
    fn is_only_a_control(&self, points: &[usize], pair: &VersionPair) -> bool {
        let controls = |of: &VersionPair| self.contest(points, of.old, of.new).controls();
        let serves = |other| controls(other).iter().any(|control| control.pair.name == pair.name);
        controls(pair).is_empty() && self.versions.pairs.iter().any(serves)
    }
}

/// What a reader must know of a ratio between two runs that has a control.
pub(crate) fn with_controls() -> String {
    format!(
        "The machine's drift between the runs is measured by other, unchanged strategies and \
         divided out, with {} allowed for strategies that feel it differently",
        Unit::Share.format(CONTROL_MARGIN)
    )
}

/// The same for one that has none.
pub(crate) fn without_controls() -> String {
    format!(
        "Where no other strategy is unchanged, two runs cannot tell a change from the machine's \
         drift, so the interval is widened by a stated factor of {}",
        Unit::Plain.format(1.0 + BETWEEN_RUNS_MARGIN)
    )
}

/// How to get a measured drift in place of the stated one.
pub(crate) const DRIFT_CURE: &str = "Keep an unchanged strategy in both runs, name one with \
    `--unchanged NAME`, or give `starbench compare` three or more pairs of runs made alternately";
