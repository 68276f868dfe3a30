//! The figure of one column over the points of a sweep.

use super::facets::{Dimension, Facets};
use super::{Report, tables};
use crate::Run;
use crate::chart::{Axis, Chart, Datum, Kind, Panel};
use crate::manifest::MetricKind;
use crate::page::{Block, Figure, Picture};
use crate::run::Column;
use crate::run::column::Role;
use crate::stats::{Estimate, Reading, Sums, greatest, mean};
use crate::text::{Unit, in_sentence, numbers};

/// Values that span this factor get a logarithmic axis.
const DECADE: f64 = 10.0;

/// How a set of points is spread over panels and along the x axis.
pub(super) struct Arrangement<'a> {
    panels: Facets<'a>,
    x: Dimension<'a>,
}

impl<'a> Arrangement<'a> {
    /// The first of `varies` goes along the x axis; with none, the datasets do.
    pub(super) fn new(run: &'a Run, points: &[usize], varies: &'a [String]) -> Self {
        match varies.split_first() {
            Some((x, rest)) => {
                Self { panels: Facets::panels(run, points, rest), x: Dimension::Parameter(x) }
            }
            None => Self { panels: Facets::new(run, points, Vec::new()), x: Dimension::Dataset },
        }
    }

    /// A group for each place on each panel's x axis.
    pub(super) fn rows(&self) -> Facets<'a> {
        self.panels.split(self.x)
    }

    /// The x axis' values as numbers, if they are numbers and there are several.
    fn numbers(&self, run: &Run) -> Option<Vec<f64>> {
        let Dimension::Parameter(name) = self.x else { return None };
        numbers(&run.values(&self.panels.points(), name)).filter(|numbers| numbers.len() > 1)
    }
}

/// The figure, unless nothing was measured.
pub(super) fn figure(
    report: &Report,
    name: &str,
    arrangement: &Arrangement,
    strategies: &[usize],
    column: &Column,
) -> Option<Block> {
    let run = report.run;
    let numbers = arrangement.numbers(run).filter(|_| column.is_build());
    let kind = match arrangement.x {
        _ if numbers.is_some() => Kind::Lines,
        _ if column.is_build() || column.role == Role::QueryMemory => Kind::Bars,
        _ if !column.is(MetricKind::Quality) => Kind::Boxes,
        Dimension::Dataset => Kind::Bars,
        Dimension::Parameter(_) => Kind::Lines,
    };
    let is_log_log = numbers.as_ref().is_some_and(|numbers| {
        let least = numbers.iter().copied().fold(f64::MAX, f64::min);
        least > 0.0 && numbers.iter().any(|number| *number >= least * DECADE)
    });
    let plot = Plot { run, arrangement, strategies, column, is_numeric: numbers.is_some() };
    let x_title = if arrangement.x == Dimension::Dataset { "" } else { arrangement.x.label(run) };
    let is_log = kind == Kind::Boxes || (is_log_log && column.unit != Unit::Plain);
    let chart = Chart {
        kind,
        x: Axis::new(x_title, Unit::Plain, is_log_log),
        y: Axis::new(&column.label, column.unit, is_log || (is_log_log && plot.spans_decades())),
        series: report.series(strategies),
        panels: arrangement.panels.groups.iter().map(|points| plot.panel(points)).collect(),
        origin: run.origin(&arrangement.panels.points()),
    };
    let caption = plot.caption(&chart);
    let is_empty = chart.is_empty();
    let figure = Figure { name: name.to_owned(), caption, picture: Picture::Chart(chart) };
    (!is_empty).then_some(Block::Figure(figure))
}

struct Plot<'a> {
    run: &'a Run,
    arrangement: &'a Arrangement<'a>,
    strategies: &'a [usize],
    column: &'a Column,
    is_numeric: bool,
}

impl Plot<'_> {
    fn spans_decades(&self) -> bool {
        let points = self.arrangement.panels.points();
        let readings =
            self.strategies.iter().flat_map(|&s| self.run.readings(&points, s, self.column));
        let (least, most) = readings.fold((f64::MAX, 0.0_f64), |(least, most), reading| {
            (least.min(reading.value), most.max(reading.value))
        });
        least > 0.0 && most >= least * DECADE / 2.0
    }

    fn panel(&self, points: &[usize]) -> Panel {
        let (run, x) = (self.run, self.arrangement.x);
        let places = Facets::new(run, points, vec![x]).groups;
        let labels: Vec<String> = places.iter().map(|place| x.value(run, place)).collect();
        let mut data = Vec::new();
        for (position, (place, label)) in places.iter().zip(&labels).enumerate() {
            let x = label.parse().ok().filter(|_| self.is_numeric).unwrap_or(position as f64);
            data.extend((0..self.strategies.len()).map(|series| self.datum(place, series, x)));
        }
        let has_title = x != Dimension::Dataset;
        Panel {
            title: if has_title { self.arrangement.panels.title(points) } else { String::new() },
            categories: if self.is_numeric { Vec::new() } else { labels },
            data,
        }
    }

    fn datum(&self, points: &[usize], series: usize, x: f64) -> Datum {
        let (run, column, strategy) = (self.run, self.column, self.strategies[series]);
        let readings = run.readings(points, strategy, column);
        let faults: usize = tables::faults(run, points, strategy, column).values().sum();
        let is_partial = faults > readings.iter().filter(|reading| reading.at_least).count()
            && !column.is(MetricKind::Workload);
        let (values, interval) = if column.is_build() {
            (Vec::from_iter(mean(&readings)), self.range_of_repeats(points, strategy))
        } else if column.is(MetricKind::Quality) {
            (Vec::from_iter(mean(&readings)), self.interval_of_mean(&readings))
        } else if column.role == Role::QueryMemory {
            (Vec::from_iter(greatest(readings)), None)
        } else {
            (readings, None)
        };
        Datum { series, x, values, interval, is_partial }
    }

    fn range_of_repeats(&self, points: &[usize], strategy: usize) -> Option<(f64, f64)> {
        let [point] = self.run.one_per_index(points)[..] else { return None };
        span(&self.run.build(point, strategy)?.repeats(self.column))
    }

    /// Cut to the values seen, so that the interval of a recall stays below 1.
    fn interval_of_mean(&self, readings: &[Reading]) -> Option<(f64, f64)> {
        let units: Vec<Sums> = readings.iter().map(|reading| Sums::one(reading.value)).collect();
        let (low, high) = Estimate::of(&units, 1, self.run.manifest.seed)?.interval?;
        span(readings).map(|(least, most)| (low.max(least), high.min(most)))
    }

    fn caption(&self, chart: &Chart) -> String {
        let has_whiskers = (chart.panels.iter().flat_map(|panel| &panel.data))
            .any(|datum| datum.interval.is_some_and(|(low, high)| low < high));
        let reading = match chart.kind {
            Kind::Boxes if chart.is_thinned() => {
                " Boxes span the quartiles and whiskers the range; dots are evenly ranked queries."
            }
            Kind::Boxes => " Boxes span the quartiles and whiskers the range; a dot is one query.",
            _ if self.column.role == Role::QueryMemory => {
                " The most that a strategy's process held, with its data and index."
            }
            _ if !self.column.is_build() => " Means over the queries, with 95% intervals.",
            _ if has_whiskers => " Medians of the builds, with whiskers over their range.",
            _ => "",
        };
        let x = in_sentence(self.arrangement.x.label(self.run));
        format!("{} by {x}.{reading}{}", self.column.label, self.arrangement.panels.pooling())
    }
}

fn span(readings: &[Reading]) -> Option<(f64, f64)> {
    let values = readings.iter().map(|reading| reading.value);
    values.clone().reduce(f64::min).zip(values.reduce(f64::max))
}
