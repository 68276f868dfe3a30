//! The figure of one column over the points of a sweep.

use super::facets::{Dimension, Facets};
use super::{Report, tables};
use crate::Run;
use crate::chart::{Axis, Chart, Datum, Kind, Panel};
use crate::manifest::MetricKind;
use crate::page::{Block, Figure, Picture};
use crate::run::Column;
use crate::run::column::Role;
use crate::stats::{Estimate, Reading, Sums, greatest, mean, median, quantile};
use crate::text::{Unit, in_sentence, numbers};

/// How a set of points is spread over panels and along the x axis.
pub(super) struct Arrangement<'a> {
    panels: Facets<'a>,
    x: Dimension<'a>,
    /// The x axis' values, if they are numbers and there are several.
    numbers: Option<Vec<f64>>,
}

impl<'a> Arrangement<'a> {
    /// The first of `varies` goes along the x axis; with none, the datasets do.
    pub(super) fn new(run: &'a Run, points: &[usize], varies: &'a [String]) -> Self {
        let (panels, x) = match varies.split_first() {
            Some((x, rest)) => (Facets::panels(run, points, rest), Dimension::Parameter(x)),
            None => (Facets::new(run, points, Vec::new()), Dimension::Dataset),
        };
        let numbers = varies.first().and_then(|name| numbers(&run.values(points, name)));
        let numbers = numbers.filter(|numbers| numbers.len() > 1);
        Self { panels: panels.noting_pooled(x), x, numbers }
    }

    /// A group for each place on each panel's x axis.
    pub(super) fn rows(&self) -> Facets<'a> {
        self.panels.split(self.x)
    }

    /// Whether the x values are positive numbers that span this factor.
    pub(super) fn spans(&self, factor: f64) -> bool {
        self.numbers.as_ref().is_some_and(|numbers| spans(numbers.iter().copied(), factor))
    }
}

/// What is drawn of the readings at one place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Summary {
    /// All of them, as a boxplot.
    Spread,
    /// Their median and quartiles.
    Median,
    /// Their mean and its interval.
    Mean,
    Peak,
    /// The median and range of a build's repeats, or the mean of several builds' medians.
    Build,
}

impl Summary {
    pub(super) fn usual(column: &Column) -> Self {
        match column.role {
            Role::Metric(MetricKind::Index) => Self::Build,
            Role::Metric(MetricKind::Quality) => Self::Mean,
            Role::QueryMemory => Self::Peak,
            _ => Self::Spread,
        }
    }

    /// The one value that stands for the readings.
    pub(super) fn typical(self, readings: &[Reading]) -> Option<Reading> {
        match self {
            Self::Spread | Self::Median => median(readings.iter().copied()),
            Self::Mean | Self::Build => mean(readings),
            Self::Peak => greatest(readings),
        }
    }
}

pub(super) struct Plot<'a> {
    pub(super) report: &'a Report<'a>,
    pub(super) arrangement: &'a Arrangement<'a>,
    pub(super) strategies: &'a [usize],
    pub(super) column: &'a Column,
    pub(super) summary: Summary,
}

impl Plot<'_> {
    /// The figure, unless nothing was measured.
    pub(super) fn figure(&self, name: &str) -> Option<Block> {
        let (run, arrangement, column) = (self.report.run, self.arrangement, self.column);
        let panels: Vec<Panel> = arrangement.panels.groups.iter().map(|g| self.panel(g)).collect();
        let x_title = match arrangement.x {
            Dimension::Dataset => "",
            parameter => parameter.label(run),
        };
        let chart = Chart {
            kind: self.kind(),
            x: Axis::new(x_title, Unit::Plain, arrangement.spans(10.0)),
            y: Axis::new(&column.label, column.unit, self.is_log(&panels)),
            series: self.report.series(self.strategies),
            origin: run.origin(&arrangement.panels.points()),
            panels,
        };
        let caption = self.caption(&chart);
        let picture = (!chart.is_empty()).then_some(Picture::Chart(chart))?;
        Some(Block::Figure(Figure { name: name.to_owned(), caption, picture }))
    }

    fn has_numeric_x(&self) -> bool {
        self.arrangement.numbers.is_some()
            && matches!(self.summary, Summary::Build | Summary::Median)
    }

    fn kind(&self) -> Kind {
        match self.summary {
            Summary::Spread => Kind::Boxes,
            _ if self.has_numeric_x() => Kind::Lines,
            Summary::Mean if self.arrangement.x != Dimension::Dataset => Kind::Lines,
            _ => Kind::Bars,
        }
    }

    fn is_log(&self, panels: &[Panel]) -> bool {
        let data = panels.iter().flat_map(|panel| &panel.data);
        let values = data.flat_map(|datum| &datum.values).map(|reading| reading.value);
        match (self.summary, self.kind()) {
            (Summary::Spread | Summary::Median, _) => true,
            (Summary::Build, Kind::Lines) if self.arrangement.spans(10.0) => {
                self.column.unit != Unit::Plain || spans(values, 5.0)
            }
            // On a linear axis the smaller values would all read as zero.
            (_, Kind::Lines) => spans(values, 100.0),
            _ => false,
        }
    }

    fn panel(&self, points: &[usize]) -> Panel {
        let (run, x) = (self.report.run, self.arrangement.x);
        let places = Facets::new(run, points, vec![x]).groups;
        let labels: Vec<String> = places.iter().map(|place| x.value(run, place)).collect();
        let mut data = Vec::new();
        for (position, (place, label)) in places.iter().zip(&labels).enumerate() {
            let x = label.parse().ok().filter(|_| self.has_numeric_x()).unwrap_or(position as f64);
            data.extend((0..self.strategies.len()).map(|series| self.datum(place, series, x)));
        }
        let has_title = x != Dimension::Dataset;
        Panel {
            title: if has_title { self.arrangement.panels.title(points) } else { String::new() },
            categories: if self.has_numeric_x() { Vec::new() } else { labels },
            data,
        }
    }

    fn datum(&self, points: &[usize], series: usize, x: f64) -> Datum {
        let (run, column, strategy) = (self.report.run, self.column, self.strategies[series]);
        let readings = run.readings(points, strategy, column);
        let faults: usize = tables::faults(run, points, strategy, column).values().sum();
        let is_partial = faults > readings.iter().filter(|reading| reading.at_least).count()
            && !column.is(MetricKind::Workload);
        let interval = match self.summary {
            Summary::Spread | Summary::Peak => None,
            Summary::Median => between_quantiles(&readings, 0.25),
            Summary::Mean => interval_of_mean(&readings, run.manifest.seed),
            Summary::Build => match run.one_per_index(points)[..] {
                [point] => (run.build(point, strategy))
                    .and_then(|build| between_quantiles(&build.repeats(column), 0.0)),
                _ => None,
            },
        };
        let values = match self.summary {
            Summary::Spread => readings,
            summary => Vec::from_iter(summary.typical(&readings)),
        };
        Datum { series, x, values, interval, is_partial }
    }

    fn caption(&self, chart: &Chart) -> String {
        let mut data = chart.panels.iter().flat_map(|panel| &panel.data);
        let has_whiskers = data.any(|datum| datum.interval.is_some_and(|(low, high)| low < high));
        let reading = match self.summary {
            Summary::Spread if chart.is_thinned() => {
                " Boxes span the quartiles and whiskers the range; dots are evenly ranked queries."
            }
            Summary::Spread => {
                " Boxes span the quartiles and whiskers the range; a dot is one query."
            }
            Summary::Peak => " The most that a strategy's process held, with its data and index.",
            _ if !has_whiskers => "",
            Summary::Median => " Medians over the queries, with whiskers to the quartiles.",
            Summary::Mean => " Means over the queries, with 95% intervals.",
            Summary::Build => " Medians of the builds, with whiskers over their range.",
        };
        let x = in_sentence(self.arrangement.x.label(self.report.run));
        format!("{} by {x}.{reading}{}", self.column.label, self.arrangement.panels.pooling())
    }
}

fn spans(values: impl Iterator<Item = f64> + Clone, factor: f64) -> bool {
    let least = values.clone().fold(f64::MAX, f64::min);
    least > 0.0 && values.into_iter().any(|value| value >= least * factor)
}

/// The range that leaves out `share` of the readings at each end.
fn between_quantiles(readings: &[Reading], share: f64) -> Option<(f64, f64)> {
    let mut sorted: Vec<f64> = readings.iter().map(|reading| reading.value).collect();
    sorted.sort_by(f64::total_cmp);
    quantile(&sorted, share).zip(quantile(&sorted, 1.0 - share))
}

/// Cut to the values seen, so that the interval of a recall stays below 1.
fn interval_of_mean(readings: &[Reading], seed: u64) -> Option<(f64, f64)> {
    let units: Vec<Sums> = readings.iter().map(|reading| Sums::one(reading.value)).collect();
    let (low, high) = Estimate::of(&units, 1, seed)?.interval?;
    between_quantiles(readings, 0.0).map(|(least, most)| (low.max(least), high.min(most)))
}
