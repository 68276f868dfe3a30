//! What strategies spend besides query time: work, index builds and memory.

use std::collections::BTreeSet;

use super::facets::Facets;
use super::plots::{self, Arrangement};
use super::{Report, tables};
use crate::manifest::MetricKind;
use crate::page::{Names, Section};
use crate::run::Column;
use crate::run::column::PEAK_MEMORY;
use crate::stats::{Reading, median};
use crate::table::{Cell, Number, Table};
use crate::text::Unit;

pub(super) fn work(report: &Report, names: &mut Names) -> Section {
    let run = report.run;
    let facets = Facets::panels(run, &report.headline, &[]);
    let mut blocks = Vec::from_iter(tables::block(work_table(report, &facets)));
    let arrangement = Arrangement::new(run, &report.headline, &[]);
    for column in run.columns_of(MetricKind::Counter) {
        let counts =
            |&strategy: &usize| !run.readings(&report.headline, strategy, column).is_empty();
        let strategies: Vec<usize> = report.strategies.iter().copied().filter(counts).collect();
        let name = names.take(&format!("work-{}", column.name));
        blocks.extend(plots::figure(report, &name, &arrangement, &strategies, column));
    }
    Section::new("work", "Work counters", blocks)
}

fn work_table(report: &Report, facets: &Facets) -> Table {
    let run = report.run;
    let listed: Vec<&Column> = run.columns_of(MetricKind::Counter).collect();
    let samples = report.strategies.iter().flat_map(|&s| run.samples(&report.headline, s));
    let others: BTreeSet<&String> = samples.flat_map(|s| s.other_counters.keys()).collect();
    let labels = listed.iter().map(|column| &column.label).chain(others.iter().copied());
    let headings = ["Dataset", "Strategy"].into_iter().chain(labels.map(String::as_str));
    let caption =
        format!("Median work for an answered query{}.{}", report.scope(), facets.pooling());
    let mut table = Table::new("work", caption, run.origin(&report.headline), headings);
    for (points, strategy) in rows(facets, &report.strategies) {
        let other = |name: &&String| {
            let counts = run.samples(points, strategy).filter_map(|s| s.other_counters.get(*name));
            let typical = median(counts.copied().map(Reading::exact));
            typical.map(|count| Number::reading(count, Unit::Plain))
        };
        let counts = listed.iter().map(|column| tables::typical(run, points, strategy, column));
        let counts: Vec<Option<Number>> = counts.chain(others.iter().map(other)).collect();
        if counts.iter().any(Option::is_some) {
            let names = [&facets.title(points), run.strategy_name(strategy)].map(Cell::text);
            table.push(names.into_iter().chain(counts.into_iter().map(Cell::from)));
        }
    }
    table.without_empty_columns()
}

fn rows<'a>(
    facets: &'a Facets,
    strategies: &'a [usize],
) -> impl Iterator<Item = (&'a [usize], usize)> {
    facets.groups.iter().flat_map(|points| strategies.iter().map(|&s| (points.as_slice(), s)))
}

pub(super) fn indexes(report: &Report) -> Section {
    let run = report.run;
    let points =
        if report.headline.is_empty() { run.all_points() } else { report.headline.clone() };
    let mut blocks = Vec::from_iter(tables::block(index_table(report, &points)));
    let arrangement = Arrangement::new(run, &report.headline, &[]);
    let memory = run.column(PEAK_MEMORY).map(|column| {
        plots::figure(report, "peak-memory", &arrangement, &report.strategies, column)
    });
    blocks.extend(memory.flatten());
    Section::new("indexes", "Build time, index size and memory", blocks)
}

fn index_table(report: &Report, points: &[usize]) -> Table {
    let run = report.run;
    let facets = Facets::panels(run, points, &[]);
    let columns: Vec<&Column> = run.columns_of(MetricKind::Index).collect();
    let labels = columns.iter().map(|column| column.label.as_str());
    let is_pooled = facets.groups.iter().any(|points| run.one_per_index(points).len() > 1);
    let caption = if is_pooled {
        "Index builds: means over the settings, each at the median of its repeats."
    } else {
        "Index builds: medians of the repeats."
    };
    let headings = ["Dataset", "Strategy"].into_iter().chain(labels);
    let mut table = Table::new("indexes", caption, run.origin(points), headings);
    for (points, strategy) in rows(&facets, &run.strategies_at(points)) {
        // The first column, the build time, also tells of builds that failed.
        let cell = |(at, column): (usize, &&Column)| match at {
            0 => tables::cell(run, points, strategy, column),
            _ => tables::typical(run, points, strategy, column).into(),
        };
        if points.iter().any(|&point| run.build(point, strategy).is_some()) {
            let names = [&facets.title(points), run.strategy_name(strategy)].map(Cell::text);
            table.push(names.into_iter().chain(columns.iter().enumerate().map(cell)));
        }
    }
    table.without_empty_columns()
}
