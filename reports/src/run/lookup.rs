//! Finds the results that a table, figure or claim needs.

use std::collections::BTreeSet;

use super::{Build, Column, Run, Sample};
use crate::manifest::{MetricKind, Sweep};
use crate::stats::{Paired, Reading};

/// A dataset's position and a query's id: the same at every point that asks that query.
pub(crate) type QueryKey<'a> = (usize, &'a str);

impl Run {
    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub(crate) fn query_time(&self) -> &Column {
        &self.columns[0]
    }

    pub(crate) fn columns_of(&self, kind: MetricKind) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(move |column| column.is(kind))
    }

    pub(crate) fn strategy(&self, name: &str) -> Option<usize> {
        self.manifest.strategies.iter().position(|strategy| strategy.name == name)
    }

    pub(crate) fn point(&self, id: &str) -> Option<usize> {
        self.point_positions.get(id).copied()
    }

    pub(crate) fn all_points(&self) -> Vec<usize> {
        (0..self.manifest.points.len()).collect()
    }

    pub(crate) fn points_of(&self, sweep: &Sweep) -> Vec<usize> {
        sweep.points.iter().filter_map(|id| self.point(id)).collect()
    }

    pub(crate) fn strategies_of(&self, sweep: &Sweep) -> Vec<usize> {
        sweep.strategies.iter().filter_map(|name| self.strategy(name)).collect()
    }

    /// The strategies that are planned at any of `points`.
    pub(crate) fn strategies_at(&self, points: &[usize]) -> Vec<usize> {
        let names = points.iter().flat_map(|&point| &self.manifest.points[point].strategies);
        let planned: BTreeSet<usize> = names.filter_map(|name| self.strategy(name)).collect();
        planned.into_iter().collect()
    }

    pub(crate) fn dataset_of(&self, point: usize) -> usize {
        self.point_datasets[point]
    }

    /// The datasets of `points` in the experiment's order, each with its share of them.
    pub(crate) fn by_dataset(&self, points: &[usize]) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.manifest.datasets.len()];
        points.iter().for_each(|&point| groups[self.dataset_of(point)].push(point));
        groups.retain(|group| !group.is_empty());
        groups
    }

    pub(crate) fn value(&self, point: usize, parameter: &str) -> &str {
        self.manifest.points[point].values.get(parameter).map_or("", String::as_str)
    }

    /// The values that a parameter takes at `points`, in order of appearance.
    pub(crate) fn values(&self, points: &[usize], parameter: &str) -> Vec<&str> {
        let mut seen = BTreeSet::new();
        let values = points.iter().map(|&point| self.value(point, parameter));
        values.filter(|value| seen.insert(*value)).collect()
    }

    /// Each query of a point, with its samples by strategy.
    pub(crate) fn queries(
        &self,
        point: usize,
    ) -> impl Iterator<Item = (QueryKey<'_>, &[Option<Sample>])> {
        let dataset = self.dataset_of(point);
        let queries = self.manifest.points[point].queries.iter().zip(&self.samples[point]);
        queries.map(move |(query, samples)| ((dataset, query.id.as_str()), samples.as_slice()))
    }

    pub(crate) fn query_count(&self, points: &[usize]) -> usize {
        points.iter().map(|&point| self.samples[point].len()).sum()
    }

    pub(crate) fn samples(
        &self,
        points: &[usize],
        strategy: usize,
    ) -> impl Iterator<Item = &Sample> {
        let queries = points.iter().flat_map(|&point| &self.samples[point]);
        queries.filter_map(move |samples| samples[strategy].as_ref())
    }

    pub(crate) fn build(&self, point: usize, strategy: usize) -> Option<&Build> {
        self.builds.get(&self.manifest.points[point].index)?.get(&strategy)
    }

    /// The first of `points` for each index that they use.
    pub(crate) fn one_per_index(&self, points: &[usize]) -> Vec<usize> {
        let mut seen = BTreeSet::new();
        let is_first = |&point: &usize| seen.insert(&self.manifest.points[point].index);
        points.iter().copied().filter(is_first).collect()
    }

    /// A reading for each query at `points`, or for a build column each index, that has one.
    pub(crate) fn readings(
        &self,
        points: &[usize],
        strategy: usize,
        column: &Column,
    ) -> Vec<Reading> {
        if column.is_build() {
            let indexes = self.one_per_index(points).into_iter();
            indexes.filter_map(|point| self.build(point, strategy)?.reading(column)).collect()
        } else {
            self.samples(points, strategy).filter_map(|sample| sample.reading(column)).collect()
        }
    }

    /// How many times faster `strategy` is than `against`, on the queries that both have a time for.
    pub(crate) fn speed_up(
        &self,
        points: &[usize],
        strategy: usize,
        against: usize,
    ) -> Option<Paired> {
        Paired::of(self.paired_times(points, strategy, against), self.manifest.seed)
    }

    /// Each query that both have a time for, with that of `against` and then that of `strategy`.
    pub(crate) fn paired_times(
        &self,
        points: &[usize],
        strategy: usize,
        against: usize,
    ) -> impl Iterator<Item = (QueryKey<'_>, Reading, Reading)> {
        let queries = points.iter().flat_map(|&point| self.queries(point));
        queries.filter_map(move |(query, samples)| {
            let time = |strategy: usize| samples[strategy].as_ref()?.reading(self.query_time());
            Some((query, time(against)?, time(strategy)?))
        })
    }

    /// Whether a strategy gave a wrong answer or crashed, anywhere in the run.
    pub(crate) fn has_failed(&self, strategy: usize) -> bool {
        let mut faults = self.builds.values().filter_map(|builds| builds.get(&strategy)?.fault());
        faults.any(|row| row.status.is_failure())
            || self.samples(&self.all_points(), strategy).any(|sample| sample.status.is_failure())
    }
}
