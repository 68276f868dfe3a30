//! Pairs the rows of two runs and notes how each pair differs.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use serde_json::value::RawValue;

use super::{Change, Gates};
use crate::Run;
use crate::manifest::{MetricKind, Status};
use crate::run::{Sample, is_stopped};
use crate::stats::{Paired, Reading, median};
use crate::text::Unit;

/// No noisy machine slows a query by this factor, so it fails even without a time gate.
const BEYOND_NOISE: f64 = 100.0;

/// One strategy on one dataset, over the queries that both runs have.
#[derive(Debug)]
pub(super) struct Tally {
    pub(super) dataset: String,
    pub(super) strategy: String,
    pub(super) pairs: usize,
    /// The median times of the old and the new run.
    pub(super) medians: [Option<Reading>; 2],
    /// New time over old.
    pub(super) time: Option<Paired>,
    /// The counter whose total grew most, with its new total over its old.
    pub(super) work: Option<(String, f64)>,
    pub(super) changes: BTreeSet<Change>,
}

type Changes = BTreeMap<Change, Vec<String>>;

/// One side of a pair.
struct Entry<'a> {
    run: &'a Run,
    point: usize,
    query: &'a RawValue,
    sample: &'a Sample,
}

/// The ids of a point and a query, and a strategy's name.
type Key<'a> = (&'a str, &'a str, &'a str);

/// What the pairs of one strategy on one dataset add up to.
#[derive(Default)]
struct Totals<'a> {
    pairs: usize,
    times: Vec<(&'a str, Reading, Reading)>,
    counters: BTreeMap<&'a str, (f64, f64)>,
    changes: BTreeSet<Change>,
}

pub(super) fn pair(old: &Run, new: &Run, gates: &Gates) -> (Changes, Vec<Tally>) {
    let mut changes = Changes::new();
    let mut note = |change, case: String| changes.entry(change).or_default().push(case);
    let changed_data = changed_datasets(old, new);
    changed_data.iter().for_each(|name| note(Change::Data, format!("{name} has another hash")));
    failed_builds(new).into_iter().for_each(|case| note(Change::Crash, case));

    let [old_varying, new_varying] = [old, new].map(|run| run.varying(&run.all_points()));
    let mut unpaired: BTreeMap<Key, Entry> = entries(old).collect();
    let mut totals = BTreeMap::<(usize, Option<usize>), (usize, Totals)>::new();
    for (key, after) in entries(new) {
        let mut found = Vec::from_iter(failure(after.sample));
        match unpaired.remove(&key) {
            None => found.push((Change::OnlyNew, String::new())),
            Some(_) if changed_data.contains(&after.dataset()) => {}
            Some(before) if !is_same_json(before.query, after.query) => {
                found.push((Change::Query, String::new()));
            }
            Some(before) => {
                found.extend(differences(&before, &after, gates));
                let group = (new.dataset_of(after.point), new.strategy(key.2));
                let (_, sums) = totals.entry(group).or_insert((after.point, Totals::default()));
                sums.add(key.1, &before, &after);
                sums.changes.extend(found.iter().map(|(change, _)| change));
            }
        }
        for (change, detail) in found {
            note(change, after.case(key, &new_varying, &detail));
        }
    }
    for (key, before) in unpaired {
        let change = if is_planned(new, key) { Change::Unfinished } else { Change::OnlyOld };
        note(change, before.case(key, &old_varying, ""));
    }
    if totals.is_empty() && !shares_a_build(old, new) {
        note(Change::NothingShared, "no query of one run is in the other, on the same data".into());
    }
    let tallies = (totals.into_iter())
        .filter_map(|((_, strategy), (point, sums))| Some(sums.tally(new, point, strategy?)))
        .collect();
    (changes, tallies)
}

fn entries(run: &Run) -> impl Iterator<Item = (Key<'_>, Entry<'_>)> {
    run.manifest.points.iter().enumerate().flat_map(move |(point, planned)| {
        planned.queries.iter().zip(run.queries(point)).flat_map(move |(stored, (_, samples))| {
            samples.iter().enumerate().filter_map(move |(strategy, sample)| {
                let key = (planned.id.as_str(), stored.id.as_str(), run.strategy_name(strategy));
                Some((key, Entry { run, point, query: &stored.query, sample: sample.as_ref()? }))
            })
        })
    })
}

fn is_planned(run: &Run, (point, query, strategy): Key) -> bool {
    run.point(point).map(|point| &run.manifest.points[point]).is_some_and(|point| {
        point.strategies.iter().any(|name| name == strategy)
            && point.queries.iter().any(|stored| stored.id == query)
    })
}

fn changed_datasets<'a>(old: &Run, new: &'a Run) -> Vec<&'a str> {
    let changed = new.manifest.datasets.iter().filter(|after| {
        let mut before = old.manifest.datasets.iter();
        before.any(|before| before.name == after.name && before.hash != after.hash)
    });
    changed.map(|dataset| dataset.name.as_str()).collect()
}

fn failed_builds(run: &Run) -> Vec<String> {
    let mut cases = Vec::new();
    for point in run.one_per_index(&run.all_points()) {
        for (strategy, info) in run.manifest.strategies.iter().enumerate() {
            let fault = run.build(point, strategy).and_then(|build| build.fault());
            if let Some(row) = fault.filter(|row| row.status.is_failure()) {
                let dataset = run.data_label(&[point]);
                cases.push(format!("{} on {dataset}, building its index: {}", info.name, row.note));
            }
        }
    }
    cases
}

/// Runs that time no query at all have only their builds in common.
fn shares_a_build(old: &Run, new: &Run) -> bool {
    let is_shared = |point: usize, strategy: usize| {
        let old_point = old.point(&new.manifest.points[point].id)?;
        let before = old.build(old_point, old.strategy(new.strategy_name(strategy))?);
        before.and(new.build(point, strategy))
    };
    let points = new.all_points();
    [old, new].iter().all(|run| run.query_count(&run.all_points()) == 0)
        && (new.strategies_at(&points).into_iter())
            .any(|strategy| points.iter().any(|&point| is_shared(point, strategy).is_some()))
}

fn is_same_json(a: &RawValue, b: &RawValue) -> bool {
    let parsed = |raw: &RawValue| serde_json::from_str::<Value>(raw.get()).ok();
    a.get() == b.get() || parsed(a).is_some_and(|a| Some(a) == parsed(b))
}

fn failure(sample: &Sample) -> Option<(Change, String)> {
    match sample.status {
        Status::Wrong => Some((Change::Wrong, sample.note.clone())),
        Status::Crash => Some((Change::Crash, sample.note.clone())),
        _ => None,
    }
}

fn differences(before: &Entry, after: &Entry, gates: &Gates) -> Vec<(Change, String)> {
    let (was, is) = (before.sample.status, after.sample.status);
    let statuses = || format!("{}, now {}", was.as_str(), is.as_str());
    let was_quick = || {
        let time = before.sample.reading(before.run.query_time());
        time.is_some_and(|time| time.value * BEYOND_NOISE < after.run.manifest.timeout_seconds)
    };
    match (was, is) {
        (Status::Ok, Status::Ok) => {}
        (Status::Ok, Status::Declined) => {
            return vec![(Change::Declined, after.sample.note.clone())];
        }
        (_, Status::Ok) => return vec![(Change::Recovered, statuses())],
        (Status::Ok, _) if is_stopped(is) && was_quick() => {
            return vec![(Change::Stalled, statuses())];
        }
        _ if is_stopped(is) && was != is => return vec![(Change::Stopped, statuses())],
        _ => return Vec::new(),
    }
    let mut found = Vec::new();
    if before.sample.answers != after.sample.answers {
        found.push((Change::Answer, String::new()));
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

impl<'a> Entry<'a> {
    fn dataset(&self) -> &'a str {
        &self.run.manifest.points[self.point].dataset
    }

    fn counters(&self) -> BTreeMap<&'a str, f64> {
        let listed = (self.run.columns_of(MetricKind::Counter))
            .filter_map(|column| Some((column.name.as_str(), self.sample.reading(column)?.value)));
        let others = self.sample.other_counters.iter().map(|(name, &count)| (name.as_str(), count));
        listed.chain(others).collect()
    }

    fn case(&self, (_, query, strategy): Key, parameters: &[&str], detail: &str) -> String {
        let place = self.run.place(self.point, parameters);
        let separator = if detail.is_empty() { "" } else { ": " };
        format!("{strategy} on {place}, query {query}{separator}{detail}")
    }
}

impl<'a> Totals<'a> {
    fn add(&mut self, query: &'a str, before: &Entry<'a>, after: &Entry<'a>) {
        self.pairs += 1;
        let time = |entry: &Entry| entry.sample.reading(entry.run.query_time());
        if let (Some(new), Some(old)) = (time(after), time(before)) {
            self.times.push((query, new, old));
        }
        let counters = after.counters();
        for (name, from) in before.counters() {
            if let Some(to) = counters.get(name) {
                let total = self.counters.entry(name).or_default();
                *total = (total.0 + from, total.1 + to);
            }
        }
    }

    fn tally(self, run: &Run, point: usize, strategy: usize) -> Tally {
        let growths = self.counters.iter().filter(|(_, (from, _))| *from > 0.0);
        let growths = growths.map(|(name, (from, to))| ((*name).to_owned(), to / from));
        Tally {
            dataset: run.data_label(&[point]),
            strategy: run.strategy_name(strategy).to_owned(),
            pairs: self.pairs,
            medians: [
                median(self.times.iter().map(|&(_, _, old)| old)),
                median(self.times.iter().map(|&(_, new, _)| new)),
            ],
            // The greatest growth, or failing that the greatest fall.
            work: growths.max_by(|(_, a), (_, b)| {
                (*a > 1.0).cmp(&(*b > 1.0)).then(a.ln().abs().total_cmp(&b.ln().abs()))
            }),
            time: Paired::of(self.times, run.manifest.seed),
            changes: self.changes,
        }
    }
}
