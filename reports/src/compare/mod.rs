//! Two runs side by side, for a CI job to pass or fail.

mod change;
mod markdown;
mod measurement;
mod pairing;
mod time;
mod totals;

use std::collections::{BTreeMap, BTreeSet};

use self::change::Change;
use self::pairing::PairsByRow;
use self::totals::Totals;
use crate::run::{obstacles_to_a_time_gate, overlay, unlike_conditions};
use crate::stats::Paired;
use crate::table::Number;
use crate::text::Unit;
use crate::{ReportError, Run};

/// A mean recall may miss a bound by this much through rounding.
const ROUNDING: f64 = 1e-12;

/// How much worse a new run may be before a comparison fails.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gates {
    /// The share by which a work counter may grow on any query. The default is 0.05.
    pub max_work_growth: f64,
    /// The share by which a strategy may slow down on a dataset: with 0.2, the comparison fails
    /// when the whole 95% interval of new time over old lies above 1.2. The interval allows for
    /// the machine's drift between the runs. By default time is no gate.
    pub max_slowdown: Option<f64>,
    /// How far an approximate strategy's mean recall on a dataset may fall. The default is 0.01.
    pub max_recall_drop: f64,
    /// The mean recall that every approximate strategy of the new run must reach on each dataset.
    pub min_recall: Option<f64>,
    /// Whether a strategy of the old run may be absent from the new.
    pub allow_removed: bool,
    /// Whether a query or build that took under half the time limit may now stop at a limit.
    pub allow_stops: bool,
}

impl Default for Gates {
    fn default() -> Self {
        Self {
            max_work_growth: 0.05,
            max_slowdown: None,
            max_recall_drop: 0.01,
            min_recall: None,
            allow_removed: false,
            allow_stops: false,
        }
    }
}

impl Gates {
    fn check(&self) -> Result<(), ReportError> {
        let gates = [
            ("work growth", Some(self.max_work_growth)),
            ("slowdown", self.max_slowdown),
            ("the drop in recall", Some(self.max_recall_drop)),
            ("recall", self.min_recall),
        ];
        for (gate, share) in gates {
            if let Some(value) = share.filter(|share| share.is_nan() || *share < 0.0) {
                return Err(ReportError::BadGate { gate, value });
            }
        }
        Ok(())
    }
}

/// Each case of each kind of change, in words.
type Changes = BTreeMap<Change, Vec<String>>;

/// What changed between two runs.
#[derive(Debug)]
pub struct Comparison {
    gates: Gates,
    changes: Changes,
    totals: Vec<Totals>,
    cautions: Vec<String>,
}

/// Compares two runs, pairing their rows by point, query and strategy.
///
/// # Errors
///
/// If a threshold of `gates` is negative or not a number, or if time is gated and the runs differ
/// in their measuring method or SIMD level.
pub fn compare(old: &Run, new: &Run, gates: &Gates) -> Result<Comparison, ReportError> {
    compare_pairs(&[(old, new)], gates, &[])
}

/// Compares one or more pairs of an old and a new run.
///
/// Several pairs must be separate runs, made alternately, and give an interval on time over the
/// pairs. In a single pair, unchanged strategies measure the machine's drift. `unchanged` names
/// any that the hashes cannot show to be so.
///
/// # Errors
///
/// As [`compare`], and if there is no pair, if the old runs or the new runs differ among themselves
/// in their data, settings or code, or if a run lacks a strategy named in `unchanged`.
pub fn compare_pairs(
    runs: &[(&Run, &Run)],
    gates: &Gates,
    unchanged: &[String],
) -> Result<Comparison, ReportError> {
    gates.check()?;
    let &(_, first_new) = runs.first().ok_or(ReportError::NoRun)?;
    check_pairs(runs, gates)?;
    let (mut changes, mut pairs, mut joined) = (Changes::new(), PairsByRow::new(), Vec::new());
    for &(old, new) in runs {
        pairing::pair((old, new), gates, &mut changes, &mut pairs)?;
        joined.push(overlay(old, new, unchanged)?);
    }
    let totals = pairs.into_iter().map(|((_, s), pairs)| pairs.totals(first_new, s, &joined));
    let mut comparison =
        Comparison { gates: *gates, changes, totals: totals.collect(), cautions: Vec::new() };
    comparison.gate_time();
    comparison.gate_recall_drop();
    for &(old, new) in runs {
        comparison.gate_least_recall(new);
        comparison.cautions.extend(cautions(old, new));
    }
    let refusals = joined.iter().flat_map(|run| &run.versions.refused_controls);
    comparison.cautions.extend(refusals.map(|refusal| format!("{refusal}.")));
    // Each pair of runs finds the same changed answers and counters again.
    for cases in comparison.changes.values_mut().chain([&mut comparison.cautions]) {
        let mut seen = BTreeSet::new();
        cases.retain(|case| seen.insert(case.clone()));
    }
    Ok(comparison)
}

fn check_pairs(runs: &[(&Run, &Run)], gates: &Gates) -> Result<(), ReportError> {
    let (first_old, first_new) = runs[0];
    for (pair, &(old, new)) in (1..).zip(runs) {
        let unlike = obstacles_to_a_time_gate(old, new);
        if gates.max_slowdown.is_some() && !unlike.is_empty() {
            return Err(ReportError::UnlikeTiming { difference: unlike.join(", and the ") });
        }
        for (side, run, first) in [("old", old, first_old), ("new", new, first_new)] {
            if !run.repeats_the_plan_of(first) {
                return Err(ReportError::UnlikePairs { side, pair });
            }
        }
    }
    Ok(())
}

impl Comparison {
    /// Whether the runs could be compared and the new one is no worse than the gates allow.
    pub fn passed(&self) -> bool {
        !self.changes.keys().any(|change| change.fails(&self.gates))
    }

    /// The verdict, a table by dataset and strategy, and what changed, as Markdown.
    pub fn markdown(&self) -> String {
        markdown::write(self)
    }

    fn note(&mut self, change: Change, (dataset, strategy): (&str, &str), detail: &str) {
        self.changes.entry(change).or_default().push(format!("{strategy} on {dataset}: {detail}"));
        let row = self.totals.iter_mut().find(|t| t.dataset == dataset && t.strategy == strategy);
        if let Some(totals) = row {
            totals.changes.insert(change);
        }
    }

    /// Notes `change` for each row of the table for which `detail` describes one.
    fn note_rows(&mut self, change: Change, detail: impl Fn(&Totals) -> Option<String>) {
        let case = |row: &Totals| Some((row.dataset.clone(), row.strategy.clone(), detail(row)?));
        for (dataset, strategy, detail) in Vec::from_iter(self.totals.iter().filter_map(case)) {
            self.note(change, (&dataset, &strategy), &detail);
        }
    }

    fn gate_time(&mut self) {
        let Some(share) = self.gates.max_slowdown else { return };
        let limit = 1.0 + share;
        let in_words = |time: &Paired| format!("{} the old time", Number::ratio(time));
        self.note_rows(Change::Slower, |totals| {
            let time = totals.time.as_ref()?;
            time.exceeds(limit).then(|| in_words(&time.paired))
        });
        self.note_rows(Change::TimeUnclear, |totals| {
            match totals.time.as_ref().filter(|time| time.paired.ratio.interval.is_some()) {
                Some(time) => time.is_unclear(limit).then(|| in_words(&time.paired)),
                None => Some("too few timed queries for an interval".to_owned()),
            }
        });
    }

    /// Recall has no noise from the machine, so it is gated on its mean and not on an interval.
    fn gate_recall_drop(&mut self) {
        let most = self.gates.max_recall_drop + ROUNDING;
        self.note_rows(Change::RecallDrop, |totals| {
            let recalls = totals.recalls.filter(|[old, new]| old - new > most)?;
            let [old, new] = recalls.map(|recall| Unit::Recall.format(recall));
            Some(format!("recall fell from {old} to {new}"))
        });
    }

    fn gate_least_recall(&mut self, new: &Run) {
        let Some(least) = self.gates.min_recall else { return };
        for points in new.by_dataset(&new.all_points()) {
            for strategy in new.strategies_at(&points) {
                let recall = new.mean_recall(&points, strategy);
                if let Some(note) = new.recall_note(&points, strategy)
                    && recall.is_none_or(|recall| recall < least - ROUNDING)
                {
                    let (dataset, name) = (new.data_label(&points), new.strategy_name(strategy));
                    self.note(Change::LowRecall, (&dataset, name), &note);
                }
            }
        }
    }
}

fn cautions(old: &Run, new: &Run) -> Vec<String> {
    let mut cautions = Vec::new();
    for (side, run) in [("Old", old), ("New", new)] {
        let (points, strategies) = (run.all_points(), run.all_strategies());
        let flags = run.flag_caveats(&points, &strategies, run.query_time());
        let conditions = run.conditions(&points, &strategies, run.query_time());
        let mut sentences = run.warnings();
        sentences.extend(flags.into_iter().map(|(_, flag)| flag + "."));
        sentences.extend(conditions.iter().map(|condition| condition.in_full()));
        cautions.extend(sentences.into_iter().map(|sentence| format!("{side} run: {sentence}")));
    }
    cautions.extend(unlike_conditions(old, new).into_iter().map(|sentence| sentence + "."));
    cautions
}
