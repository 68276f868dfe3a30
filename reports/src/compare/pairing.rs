//! Pairs the rows of two runs and notes how each pair differs.

use std::collections::BTreeMap;

use super::measurement::Measurement;
use super::totals::Pairs;
use super::{Change, Changes, Gates};
use crate::manifest::{RECALL, Status};
use crate::run::column::BUILD_SECONDS;
use crate::run::{Sample, is_stopped, pair_queries};
use crate::text::Unit;
use crate::{ReportError, Run};

/// The pairs of rows by the new run's dataset and strategy.
pub(super) type PairsByRow<'a> = BTreeMap<(usize, usize), Pairs<'a>>;

/// Adds what one pair of runs shows to `changes` and `pairs`.
pub(super) fn pair<'a>(
    (old, new): (&'a Run, &'a Run),
    gates: &Gates,
    changes: &mut Changes,
    pairs: &mut PairsByRow<'a>,
) -> Result<(), ReportError> {
    let mut note = |change, case: String| changes.entry(change).or_default().push(case);
    let changed_data = new.datasets_changed_since(old);
    changed_data.iter().for_each(|name| note(Change::Data, format!("{name} has another hash")));
    build_changes(old, new).into_iter().for_each(|(change, case)| note(change, case));
    let names = |run: &Run| -> Vec<String> {
        let planned = run.strategies_at(&run.all_points()).into_iter();
        planned.map(|strategy| run.strategy_name(strategy).to_owned()).collect()
    };
    let (kept, mut gone) = (names(new), names(old));
    gone.retain(|name| !kept.contains(name));
    gone.iter().for_each(|name| note(Change::StrategyGone, name.clone()));

    let [old_varying, new_varying] = [old, new].map(|run| run.varying(&run.all_points()));
    for [in_old, in_new] in
        pair_queries(&old.manifest, &new.manifest).map_err(ReportError::polars)?
    {
        for name in kept.iter().chain(&gone) {
            let (before, after) =
                match (Measurement::of(old, in_old, name), Measurement::of(new, in_new, name)) {
                    (before, Some(after)) => (before, after),
                    (Some(before), None) => {
                        let point = in_new.map(|(point, _)| &new.manifest.points[point]);
                        let is_planned = point.is_some_and(|point| point.strategies.contains(name));
                        let change = if is_planned { Change::Unfinished } else { Change::OnlyOld };
                        note(change, before.case(&old_varying, ""));
                        continue;
                    }
                    (None, None) => continue,
                };
            let (point, _) = after.query;
            let mut found = Vec::from_iter(failure(after.sample));
            match before {
                None => found.push((Change::OnlyNew, String::new())),
                Some(_) if changed_data.contains(&new.manifest.points[point].dataset.as_str()) => {}
                Some(before) if !new.has_same_query(after.query, old, before.query) => {
                    found.push((Change::Query, String::new()));
                }
                Some(before) => {
                    found.extend(differences(&before, &after, gates));
                    let pairs = pairs.entry((new.dataset_of(point), after.strategy)).or_default();
                    pairs.add(&before, &after, found.iter().map(|&(change, _)| change));
                }
            }
            for (change, detail) in found {
                note(change, after.case(&new_varying, &detail));
            }
        }
    }
    for shortfall in new.shortfalls() {
        let name = new.strategy_name(shortfall.strategy);
        let place = new.place(shortfall.point, &new_varying);
        let work = match shortfall.query {
            Some(query) => format!("query {}", new.stored_query((shortfall.point, query)).id),
            None => "building its index".to_owned(),
        };
        let repeats = format!("{} of {} repeats", shortfall.rows, shortfall.planned);
        note(Change::Unfinished, format!("{name} on {place}, {work}: {repeats}"));
    }
    if pairs.is_empty() && !new.shares_a_build(old) {
        note(Change::NothingShared, "no query of one run is in the other, on the same data".into());
    }
    Ok(())
}

/// The builds of the new run that failed, or that stop where the old run's finished.
fn build_changes(old: &Run, new: &Run) -> Vec<(Change, String)> {
    let limit = new.manifest.experiment["build_timeout"].as_f64().unwrap_or(f64::INFINITY);
    let change = |point: usize, strategy: usize| {
        let fault = new.build(point, strategy)?.fault()?;
        let before = new.same_build(point, strategy, old).filter(|before| before.fault().is_none());
        let change = match before {
            _ if fault.status.is_failure() => Change::Crash,
            Some(before) if is_stopped(fault.status) => {
                stop(before.reading(old.column(BUILD_SECONDS)?)?.value, limit)
            }
            _ => return None,
        };
        let (name, dataset) = (new.strategy_name(strategy), new.data_label(&[point]));
        Some((change, format!("{name} on {dataset}, building its index: {}", fault.note)))
    };
    let (points, strategies) = (new.one_per_index(&new.all_points()), new.all_strategies());
    let builds = points.iter().flat_map(|&point| strategies.iter().map(move |&s| (point, s)));
    builds.filter_map(|(point, strategy)| change(point, strategy)).collect()
}

/// A busy machine can push work that was near the limit over it, but not work under half of it.
fn stop(old_seconds: f64, limit: f64) -> Change {
    if old_seconds < limit / 2.0 { Change::QuickStopped } else { Change::Stopped }
}

fn failure(sample: &Sample) -> Option<(Change, String)> {
    match sample.status {
        Status::Wrong => Some((Change::Wrong, sample.note.clone())),
        Status::Crash => Some((Change::Crash, sample.note.clone())),
        _ => None,
    }
}

fn differences(before: &Measurement, after: &Measurement, gates: &Gates) -> Vec<(Change, String)> {
    let (was, is) = (before.sample, after.sample);
    let outcomes = || format!("{}, now {}", was.outcome(), is.outcome());
    let change = match (was.status, is.status) {
        (Status::Ok, Status::Ok) => return answer_differences(before, after, gates),
        (Status::Ok, Status::Declined) => Some((Change::Declined, is.note.clone())),
        (_, Status::Ok) => Some((Change::Recovered, outcomes())),
        (Status::Ok, now) if is_stopped(now) => was
            .time()
            .map(|time| (stop(time.value, after.run.manifest.timeout_seconds), outcomes())),
        (then, now) if is_stopped(now) && then != now => Some((Change::Stopped, outcomes())),
        _ => None,
    };
    Vec::from_iter(change)
}

fn answer_differences(
    before: &Measurement,
    after: &Measurement,
    gates: &Gates,
) -> Vec<(Change, String)> {
    let mut found = Vec::new();
    let sides = [before, after];
    let has_hashes = sides.iter().all(|side| !side.run.judging().has_constant_hash);
    if has_hashes && before.sample.answers != after.sample.answers {
        // Such an answer may change and be as good, which only its quality can show.
        let has_recall = |side: &&Measurement| {
            let recall = side.run.column(RECALL);
            recall.and_then(|column| side.run.quality(side.sample, side.strategy, column)).is_some()
        };
        let is_approximate = sides.iter().any(|side| !side.run.is_exact(side.strategy));
        let change = if after.run.is_graded() {
            Change::GradedAnswer
        } else if is_approximate && sides.iter().all(has_recall) {
            Change::ApproximateAnswer
        } else {
            Change::Answer
        };
        found.push((change, String::new()));
    }
    let counters = after.counters();
    for (name, from) in before.counters() {
        match counters.get(name) {
            Some(&to) if to > from && to - from > from * gates.max_work_growth => {
                let [from, to] = [from, to].map(|count| Unit::Plain.format(count));
                found.push((Change::Work, format!("{name} grew from {from} to {to}")));
            }
            Some(_) => {}
            None => found.push((Change::CounterLost, name.to_owned())),
        }
    }
    found
}
