//! Finds the results that a table, figure or claim needs.

use std::collections::BTreeSet;

use super::{Build, Column, QueryPosition, Run, Sample};
use crate::manifest::{MetricKind, StoredQuery, Sweep};
use crate::stats::Reading;

/// A dataset's position and a query's id: the same at every point that asks that query.
pub(crate) type QueryKey<'a> = (usize, &'a str);

impl Run {
    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub(crate) fn query_time(&self) -> &Column {
        &self.columns[Column::TIME_SLOT]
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

    pub(crate) fn all_strategies(&self) -> Vec<usize> {
        (0..self.manifest.strategies.len()).collect()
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

    /// `strategies` by family, in their order.
    pub(crate) fn families(&self, strategies: &[usize]) -> Vec<Vec<usize>> {
        let family = |strategy: usize| self.manifest.strategies[strategy].family.as_str();
        let mut families: Vec<Vec<usize>> = Vec::new();
        for &strategy in strategies {
            match families.iter_mut().find(|members| family(members[0]) == family(strategy)) {
                Some(members) => members.push(strategy),
                None => families.push(vec![strategy]),
            }
        }
        families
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

    pub(crate) fn stored_query(&self, (point, query): QueryPosition) -> &StoredQuery {
        &self.manifest.points[point].queries[query]
    }

    pub(crate) fn sample(&self, (point, query): QueryPosition, strategy: usize) -> Option<&Sample> {
        self.samples[point][query][strategy].as_ref()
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

    /// A strategy's build of each index that `points` use.
    pub(crate) fn builds_at(
        &self,
        points: &[usize],
        strategy: usize,
    ) -> impl Iterator<Item = &Build> {
        self.one_per_index(points).into_iter().filter_map(move |point| self.build(point, strategy))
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
            self.builds_at(points, strategy).filter_map(|build| build.reading(column)).collect()
        } else {
            self.samples(points, strategy).filter_map(|sample| sample.reading(column)).collect()
        }
    }

    /// The datasets that `old` has under the same name, but with other content.
    pub(crate) fn datasets_changed_since(&self, old: &Self) -> Vec<&str> {
        let changed = self.manifest.datasets.iter().filter(|after| {
            let mut before = old.manifest.datasets.iter();
            before.any(|before| before.name == after.name && !before.has_same_content(after))
        });
        changed.map(|dataset| dataset.name.as_str()).collect()
    }

    /// Whether both runs measured the same code on the same plan, so that their positions agree.
    pub(crate) fn repeats_the_plan_of(&self, other: &Self) -> bool {
        let [own, other] = [&self.manifest, &other.manifest];
        own.fingerprint == other.fingerprint
            && own.strategies == other.strategies
            && own.points.iter().map(|point| &point.id).eq(other.points.iter().map(|p| &p.id))
    }

    /// Whether a query of this run and one of `other` are the same, however their JSON is spelt.
    pub(crate) fn has_same_query(
        &self,
        own: QueryPosition,
        other: &Self,
        at: QueryPosition,
    ) -> bool {
        let [a, b] = [self.stored_query(own), other.stored_query(at)].map(|one| one.query.get());
        let parsed = |json| serde_json::from_str::<serde_json::Value>(json).ok();
        a == b || parsed(a).is_some_and(|a| Some(a) == parsed(b))
    }

    /// Whether both runs time builds only, and have one in common.
    pub(crate) fn shares_a_build(&self, old: &Self) -> bool {
        let is_shared = |point: usize| {
            let is_built =
                |&s: &usize| self.build(point, s).and(self.same_build(point, s, old)).is_some();
            self.all_strategies().iter().any(is_built)
        };
        [old, self].iter().all(|run| run.query_count(&run.all_points()) == 0)
            && self.all_points().into_iter().any(is_shared)
    }

    /// What `other` has for a build of this run.
    pub(crate) fn same_build<'a>(
        &self,
        point: usize,
        strategy: usize,
        other: &'a Self,
    ) -> Option<&'a Build> {
        let point = other.point(&self.manifest.points[point].id)?;
        other.build(point, other.strategy(self.strategy_name(strategy))?)
    }
}
