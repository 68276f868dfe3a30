//! The gates on quality. Each setting is judged alone, so that a gain at one hides no loss at another.
//!
//! Quality has no noise from the machine, so it is gated on its mean and not on an interval.

use super::{Change, Gates};
use crate::manifest::{RECALL, Status};
use crate::run::{Column, is_stopped};
use crate::table::Number;
use crate::text::{in_sentence, listed};
use crate::{ReportError, Run};

/// A mean may miss a bound by this much through rounding.
const ROUNDING: f64 = 1e-12;

/// One strategy at one setting of the new run.
#[derive(Clone, Debug)]
pub(super) struct Subject {
    pub(super) dataset: String,
    /// The dataset with the parameters that tell the setting from the others.
    pub(super) place: String,
    pub(super) strategy: String,
}

impl Subject {
    fn of(run: &Run, point: usize, strategy: &str) -> Self {
        let place = run.place(point, &run.varying(&run.all_points()));
        Self { dataset: run.data_label(&[point]), place, strategy: strategy.to_owned() }
    }
}

/// A failed gate, with its figures in words.
pub(super) type Failure = (Change, Subject, String);

/// The old and the new mean of each measure, for one strategy at one setting.
#[derive(Debug)]
pub(super) struct QualityRow {
    pub(super) subject: Subject,
    pub(super) means: Vec<MeasureChange>,
}

#[derive(Debug)]
pub(super) struct MeasureChange {
    pub(super) column: Column,
    pub(super) old: f64,
    pub(super) new: f64,
}

/// A measure's name inside a sentence.
pub(super) fn words(column: &Column) -> String {
    if column.name == RECALL { "recall".to_owned() } else { in_sentence(&column.label) }
}

/// The rows for the strategies whose answers may rightly change, from the overlay of two runs.
pub(super) fn rows(old: &Run, joined: &Run) -> Vec<QualityRow> {
    let mut measures = joined.gated_measures();
    measures.retain(|column| old.column(&column.name).is_some());
    let mut rows = Vec::new();
    for point in joined.all_points() {
        for pair in &joined.versions.pairs {
            let versions = [pair.old, pair.new];
            if !joined.is_graded() && versions.iter().all(|&version| joined.is_exact(version)) {
                continue;
            }
            let change = |column: &&Column| {
                // A stop has a gate of its own, which knows that a busy machine can cause it.
                let has_value = |query, version| {
                    joined.sample(query, version).is_some_and(|sample| !is_stopped(sample.status))
                        && joined.quality_at(query, version, column).is_some()
                };
                let mut queries = joined.positions(&[point]);
                queries.retain(|&query| versions.iter().all(|&version| has_value(query, version)));
                let [old, new] =
                    versions.map(|it| joined.mean_quality(&queries, it, column).value());
                Some(MeasureChange { column: (*column).clone(), old: old?, new: new? })
            };
            let means: Vec<MeasureChange> = measures.iter().filter_map(change).collect();
            if !means.is_empty() {
                rows.push(QualityRow { subject: Subject::of(joined, point, &pair.name), means });
            }
        }
    }
    rows
}

pub(super) fn drops(rows: &[QualityRow], gates: &Gates) -> Vec<Failure> {
    let mut failures = Vec::new();
    for QualityRow { subject, means } in rows {
        for MeasureChange { column, old, new } in means {
            if old - new > gates.max_recall_drop + ROUNDING {
                let change =
                    if column.name == RECALL { Change::RecallDrop } else { Change::QualityDrop };
                let [old, new] = [old, new].map(|&mean| Number::new(mean, column.unit));
                let detail = format!("{} fell from {old} to {new}", words(column));
                failures.push((change, subject.clone(), detail));
            }
        }
    }
    failures
}

/// The least value that one measure must have.
#[derive(Debug)]
pub(super) struct Minimum {
    pub(super) column: Column,
    pub(super) least: f64,
}

impl Minimum {
    /// The minimum of the measure `name` in `run`. An empty name stands for the first measure.
    pub(super) fn of(run: &Run, name: &str, least: f64) -> Result<Self, ReportError> {
        let measures = run.gated_measures();
        let is_named = |column: &&&Column| name.is_empty() || column.name == name;
        match measures.iter().find(is_named) {
            Some(&column) => Ok(Self { column: column.clone(), least }),
            None => Err(ReportError::NothingToJudge {
                gate: format!("a minimum of {}", if name.is_empty() { "quality" } else { name }),
                reason: match listed(measures.iter().map(|column| &column.name)) {
                    none if none.is_empty() => "the new run has no measure of quality".to_owned(),
                    all => format!("the new run measures only {all}, which --min-quality takes"),
                },
            }),
        }
    }

    /// The strategies, by point, whose answers may be incomplete. So are those of an exact strategy
    /// that declines.
    pub(super) fn subjects(run: &Run) -> Vec<(usize, usize)> {
        let may_fall_short = |&(point, strategy): &(usize, usize)| {
            let mut samples = run.samples(std::slice::from_ref(&point), strategy).peekable();
            samples.peek().is_some()
                && (run.is_graded()
                    || !run.is_exact(strategy)
                    || samples.any(|sample| sample.status == Status::Declined))
        };
        let at_point = |point| run.strategies_at(&[point]).into_iter().map(move |it| (point, it));
        run.all_points().into_iter().flat_map(at_point).filter(may_fall_short).collect()
    }

    pub(super) fn shortfalls(&self, run: &Run) -> Vec<Failure> {
        let Self { column, least } = self;
        let change = if column.name == RECALL { Change::LowRecall } else { Change::LowQuality };
        let shortfall = |(point, strategy): (usize, usize)| {
            let mean = run.mean_quality(&run.positions(&[point]), strategy, column).value();
            let mut detail = match mean {
                Some(mean) if mean >= least - ROUNDING => return None,
                Some(mean) => format!("{} {}", words(column), Number::new(mean, column.unit)),
                None => format!("{} unknown", words(column)),
            };
            let faults = run.faults(&[point], strategy, column).into_iter();
            let faults = listed(faults.map(|((_, outcome), count)| format!("{count} {outcome}")));
            if !faults.is_empty() {
                detail += &format!(", with {faults} counted as 0");
            }
            Some((change, Subject::of(run, point, run.strategy_name(strategy)), detail))
        };
        Self::subjects(run).into_iter().filter_map(shortfall).collect()
    }
}
