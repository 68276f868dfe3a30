//! Query time against each property of the queries, such as their selectivity.

use super::Report;
use super::claims::{Plots, Subject};
use super::facets::Facets;
use crate::chart::{Axis, Chart, Datum, Kind, Panel, thinned};
use crate::manifest::MetricKind;
use crate::page::{Block, Figure, Names, Picture, Section};
use crate::run::Column;
use crate::text::in_sentence;

const MOST_QUERIES_IN_A_PANEL: usize = 250;

pub(super) fn section<'a>(
    report: &Report<'a>,
    names: &mut Names,
    plots: &mut Plots<'a>,
) -> Section {
    let mut blocks = Vec::new();
    for column in report.run.columns_of(MetricKind::Workload) {
        let facets = Facets::panels(report.run, &report.headline, &[]);
        let Some(chart) = chart(report, &facets, column) else { continue };
        let name = names.take(&format!("time-against-{}", column.name));
        plots.insert(Subject::TimeAgainst(&column.name), name.clone());
        let most = facets.groups.iter().map(|points| report.run.query_count(points)).max();
        let marks = match most {
            Some(..=MOST_QUERIES_IN_A_PANEL) => "A mark is one query",
            _ => "The marks are an even sample of the queries",
        };
        let (label, scope) = (in_sentence(&column.label), report.scope());
        let caption = format!("Query time against {label}{scope}. {marks}.{}", facets.pooling());
        blocks.push(Block::Figure(Figure { name, caption, picture: Picture::Chart(chart) }));
    }
    Section::new("workload", "What makes a query slow", blocks)
}

/// The chart, unless the metric has fewer than two values.
fn chart(report: &Report, facets: &Facets, column: &Column) -> Option<Chart> {
    let panel = |points: &Vec<usize>| Panel {
        title: facets.title(points),
        categories: Vec::new(),
        data: data(report, points, column),
    };
    let panels: Vec<Panel> = facets.groups.iter().map(panel).collect();
    let xs = panels.iter().flat_map(|panel| &panel.data).map(|datum| datum.x);
    let most = xs.clone().reduce(f64::max)?;
    xs.clone().find(|&x| x < most)?;
    let is_log = xs.clone().any(|x| x > 0.0 && x * 20.0 <= most);
    let time = report.run.query_time();
    Some(Chart {
        kind: Kind::Scatter,
        x: Axis::new(&column.label, column.unit, is_log),
        y: Axis::new(&time.label, time.unit, true),
        series: report.series(&report.headline, &report.strategies, time),
        notices: report.run.notices_of(&report.headline, &report.strategies, time),
        panels,
    })
}

fn data(report: &Report, points: &[usize], column: &Column) -> Vec<Datum> {
    let run = report.run;
    let queries: Vec<_> = points.iter().flat_map(|&point| run.queries(point)).collect();
    let mut data = Vec::new();
    for (_, samples) in thinned(&queries, MOST_QUERIES_IN_A_PANEL) {
        // The metric is the query's own, so a strategy that was stopped can borrow it.
        let Some(x) = samples.iter().flatten().find_map(|sample| sample.reading(column)) else {
            continue;
        };
        data.extend(report.strategies.iter().enumerate().filter_map(|(series, &strategy)| {
            let time = samples[strategy].as_ref()?.time()?;
            Some(Datum::new(series, x.value, vec![time]))
        }));
    }
    data
}
