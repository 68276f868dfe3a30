//! Two runs side by side, for a CI job to pass or fail.

mod change;
mod markdown;
mod measurement;
mod options;
mod pairing;
mod quality;
mod time;
mod totals;

use std::collections::{BTreeMap, BTreeSet};

use self::change::Change;
pub use self::options::{CompareOptions, Gates, QualityGate};
use self::pairing::PairsByRow;
use self::quality::{Minimum, QualityRow, Subject};
use self::totals::Totals;
use crate::manifest::RECALL;
use crate::run::{obstacles_to_a_time_gate, overlay, unlike_conditions};
use crate::stats::Paired;
use crate::table::Number;
use crate::{ReportError, Run};

/// Each case of each kind of change, in words.
type Changes = BTreeMap<Change, Vec<String>>;

/// What changed between two runs.
#[derive(Debug)]
pub struct Comparison {
    gates: Gates,
    changes: Changes,
    totals: Vec<Totals>,
    /// Those of the first pair of runs.
    quality: Vec<QualityRow>,
    minimums: Vec<Minimum>,
    cautions: Vec<String>,
}

/// Compares two runs, pairing their rows by point, query and strategy.
///
/// # Errors
///
/// If a threshold of `gates` is negative or not a number, if time is gated and the runs differ in
/// their measuring method or SIMD level, or if a gate that is stricter than its default has nothing
/// to judge.
pub fn compare(old: &Run, new: &Run, gates: &Gates) -> Result<Comparison, ReportError> {
    compare_pairs(&[(old, new)], &CompareOptions::from(*gates))
}

/// Compares one or more pairs of an old and a new run.
///
/// Several pairs must be separate runs, made alternately, and give an interval on time over the
/// pairs. Unchanged strategies measure the machine's drift in each pair.
///
/// # Errors
///
/// As [`compare`], and if there is no pair, if the old runs or the new runs differ among themselves
/// in their data, settings or code, or if the runs lack a strategy or a measure that `options` name.
pub fn compare_pairs(
    runs: &[(&Run, &Run)],
    options: &CompareOptions,
) -> Result<Comparison, ReportError> {
    options.check()?;
    let gates = &options.gates;
    let &(first_old, first_new) = runs.first().ok_or(ReportError::NoRun)?;
    check_pairs(runs, gates)?;
    let column = Some(RECALL.to_owned());
    let of_recall = gates.min_recall.map(|least| QualityGate { strategy: None, column, least });
    let minimums = of_recall.into_iter().chain(options.min_quality.iter().cloned());
    let minimums = minimums.map(|gate| Minimum::of(first_new, gate));
    let minimums = minimums.collect::<Result<Vec<_>, _>>()?;

    let (mut changes, mut pairs, mut joined) = (Changes::new(), PairsByRow::new(), Vec::new());
    let (mut quality, mut failures, mut all_cautions) = (Vec::new(), Vec::new(), Vec::new());
    for &(old, new) in runs {
        pairing::pair((old, new), gates, &mut changes, &mut pairs)?;
        let both = overlay(old, new, &options.unchanged)?;
        let rows = quality::rows(old, &both);
        failures.extend(quality::drops(&rows, gates));
        failures.extend(minimums.iter().flat_map(|minimum| minimum.shortfalls(new)));
        all_cautions.extend(cautions(old, new));
        all_cautions.extend(minimums.iter().filter_map(|minimum| minimum.exemption(new)));
        quality.push(rows);
        joined.push(both);
    }
    let totals =
        pairs.into_iter().map(|((_, s), pairs)| pairs.totals([first_old, first_new], s, &joined));
    let mut comparison = Comparison {
        gates: *gates,
        changes,
        totals: totals.collect(),
        quality: quality.swap_remove(0),
        minimums,
        cautions: all_cautions,
    };
    comparison.gate_time();
    for (change, subject, detail) in failures {
        comparison.note(change, &subject, &detail);
    }
    // A comparison that fails anyway says why the gate found nothing, as when a strategy is gone.
    if comparison.passed() {
        comparison.refuse_idle_gates(first_new)?;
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

    fn note(&mut self, change: Change, subject: &Subject, detail: &str) {
        let Subject { dataset, place, strategy } = subject;
        self.changes.entry(change).or_default().push(format!("{strategy} on {place}: {detail}"));
        let row = self.totals.iter_mut().find(|t| t.dataset == *dataset && t.strategy == *strategy);
        if let Some(totals) = row {
            totals.changes.insert(change);
        }
    }

    /// Notes `change` for each row of the table for which `detail` describes one.
    fn note_rows(&mut self, change: Change, detail: impl Fn(&Totals) -> Option<String>) {
        let case = |row: &Totals| {
            let (dataset, strategy) = (row.dataset.clone(), row.strategy.clone());
            Some((Subject { place: dataset.clone(), dataset, strategy }, detail(row)?))
        };
        for (subject, detail) in Vec::from_iter(self.totals.iter().filter_map(case)) {
            self.note(change, &subject, &detail);
        }
    }

    fn has_counters(&self) -> bool {
        self.totals.iter().any(|row| row.has_counters)
    }

    /// A gate that cannot fail would pass for a guard that it is not.
    fn refuse_idle_gates(&self, new: &Run) -> Result<(), ReportError> {
        let (gates, defaults) = (&self.gates, Gates::default());
        let idle = [
            (
                gates.max_slowdown.is_some() && self.totals.iter().all(|row| row.time.is_none()),
                "time",
                "no query has a time in both runs",
            ),
            (
                gates.max_work_growth < defaults.max_work_growth && !self.has_counters(),
                "work",
                "no strategy reports a work counter in both runs",
            ),
            (
                gates.max_recall_drop < defaults.max_recall_drop && self.quality.is_empty(),
                "a drop in quality",
                "the runs share no approximate or graded answers",
            ),
            (
                self.minimums.iter().any(|minimum| minimum.subjects(new).is_empty()),
                "a minimum of quality",
                "every strategy that it applies to is exact",
            ),
        ];
        match idle.into_iter().find(|&(is_idle, ..)| is_idle) {
            Some((_, gate, reason)) => {
                Err(ReportError::NothingToJudge { gate: gate.into(), reason: reason.into() })
            }
            None => Ok(()),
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
