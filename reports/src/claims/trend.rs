//! Claims about how a quantity moves: `rises`, `falls`, `flat` and `linear`.
//!
//! Observations that differ only along the claim's `over` form a line. One slope is fitted to all
//! lines, each with a level of its own, so differences between datasets never pass for a trend.

use std::collections::{BTreeMap, BTreeSet};

use super::evidence::Evidence;
use super::fit::{Fit, Form, Term};
use super::observation::{Cluster, Observation};
use super::{Test, Verdict, above, below, between};
use crate::manifest::{Expectation, MetricKind};
use crate::run::Column;
use crate::stats::Bound;
use crate::table::Number;
use crate::text::{Unit, in_sentence};

const FLAT_TOLERANCE: f64 = 0.25;
const LINEAR_TOLERANCE: f64 = 0.2;

/// One observation on its line.
#[derive(Clone, Copy)]
struct LinePoint<'a> {
    observation: Observation<'a>,
    x: f64,
    y: f64,
}

impl<'a> LinePoint<'a> {
    /// What it adds to a slope through the centre at `x` and `y`.
    fn term(&self, x: f64, y: f64) -> Term<'a> {
        let leverage = self.x - x;
        let (above, below) = (leverage * (self.y - y), leverage * leverage);
        Term { observation: self.observation, above, below, leverage }
    }
}

/// The lines of a claim's evidence.
struct Trend<'a> {
    /// What the trend runs along, in words.
    over: String,
    /// A parameter's values in order, each with its x; none for a metric.
    steps: Vec<(f64, &'a str)>,
    /// Whether x is a quantity, and not just a place in an order.
    is_numeric: bool,
    lines: Vec<Vec<LinePoint<'a>>>,
}

pub(super) fn test(evidence: &Evidence) -> Result<Test, String> {
    let trend = Trend::of(evidence)?;
    let tested = match evidence.claim.expect {
        Expectation::Linear => linear(evidence, &trend)?,
        Expectation::Flat => flat(evidence, &trend),
        _ => change(evidence, &trend, &trend.lines, trend.steps.last()),
    };
    tested.ok_or_else(|| format!("fewer than two values of {} were measured", trend.over))
}

/// Tests the fitted change between the first step and `last`.
fn change<'a>(
    evidence: &Evidence<'a>,
    trend: &Trend,
    lines: &[Vec<LinePoint<'a>>],
    last: Option<&(f64, &str)>,
) -> Option<Test> {
    let slope = slope(evidence, lines.iter().map(|line| ranked(line)))?;
    let tolerance = evidence.claim.value.unwrap_or(FLAT_TOLERANCE);
    let (change, unit, none, level) = if evidence.is_geometric {
        (slope.map(f64::exp), Unit::Ratio, 1.0, between(1.0 / (1.0 + tolerance), 1.0 + tolerance))
    } else {
        let sizes = evidence.observations.iter().map(|o| o.subject.value.abs());
        let margin = tolerance * sizes.sum::<f64>() / evidence.observations.len() as f64;
        (slope, evidence.column.unit, 0.0, between(-margin, margin))
    };
    let accepted = match evidence.claim.expect {
        Expectation::Rises => above(none),
        Expectation::Falls => below(none),
        _ => level,
    };
    let span = match trend.steps.first().zip(last) {
        Some(((_, first), (_, last))) => format!("as {} goes from {first} to {last}", trend.over),
        None => format!("from the lowest {} to the highest", trend.over),
    };
    let allowance = match evidence.claim.expect {
        Expectation::Flat => format!(" (flat is within {})", Unit::Share.format(tolerance)),
        _ => String::new(),
    };
    let meaning = format!("{}: change {span}{allowance}", evidence.quantity_name());
    let figure = Number::estimate(change.estimate, unit, bound(evidence));
    Some(Test { figure, fit: change, accepted, meaning })
}

/// A hump has no slope, so each step is held against the first, and the worst one decides.
fn flat<'a>(evidence: &Evidence<'a>, trend: &Trend<'a>) -> Option<Test> {
    let Some((first, later)) = trend.steps.split_first() else {
        return change(evidence, trend, &trend.lines, None);
    };
    let contrast = |step: &(f64, &str)| {
        let is_end = |point: &LinePoint| point.x == first.0 || point.x == step.0;
        let ends = |line: &Vec<LinePoint<'a>>| line.iter().copied().filter(is_end).collect();
        change(evidence, trend, &trend.lines.iter().map(ends).collect::<Vec<_>>(), Some(step))
    };
    // The bits of a positive float sort as the float does.
    let severity = |test: &Test| {
        let change = if evidence.is_geometric { test.figure.value.ln() } else { test.figure.value };
        let verdict = test.verdict();
        (verdict == Verdict::DoesNotHold, verdict == Verdict::Unclear, change.abs().to_bits())
    };
    later.iter().filter_map(contrast).max_by_key(severity)
}

/// Proportional growth is a slope of 1 between logarithms.
fn linear<'a>(evidence: &Evidence<'a>, trend: &Trend<'a>) -> Result<Option<Test>, String> {
    let is_positive = trend.lines.iter().flatten().all(|point| point.x > 0.0);
    if !(trend.is_numeric && is_positive && evidence.is_geometric) {
        return Err(format!("`linear` needs positive numbers for the metric and {}", trend.over));
    }
    let logged =
        |line: &Vec<LinePoint<'a>>| line.iter().map(|s| LinePoint { x: s.x.ln(), ..*s }).collect();
    let tolerance = evidence.claim.value.unwrap_or(LINEAR_TOLERANCE);
    Ok(slope(evidence, trend.lines.iter().map(logged)).map(|exponent| Test {
        figure: Number::estimate(exponent.estimate, Unit::Plain, bound(evidence)),
        fit: exponent,
        accepted: between(1.0 - tolerance, 1.0 + tolerance),
        meaning: format!(
            "{}: exponent of its growth with {} (linear is 1 ± {tolerance})",
            evidence.quantity_name(),
            trend.over
        ),
    }))
}

fn bound(evidence: &Evidence) -> Bound {
    if evidence.stopped() > 0 { Bound::Either } else { Bound::Exact }
}

/// The line with its distinct x values spread evenly from 0 to 1.
fn ranked<'a>(line: &[LinePoint<'a>]) -> Vec<LinePoint<'a>> {
    let mut distinct: Vec<f64> = line.iter().map(|point| point.x).collect();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let last = distinct.len().saturating_sub(1).max(1) as f64;
    let rank = |x: f64| distinct.partition_point(|&other| other < x) as f64 / last;
    line.iter().map(|point| LinePoint { x: rank(point.x), ..*point }).collect()
}

/// The least-squares slope that the lines share.
fn slope<'a>(
    evidence: &Evidence<'a>,
    lines: impl Iterator<Item = Vec<LinePoint<'a>>>,
) -> Option<Fit> {
    let (mut terms, mut levels) = (Vec::new(), BTreeSet::new());
    for line in lines {
        let mut by_cluster = BTreeMap::<Cluster, Vec<LinePoint>>::new();
        for point in &line {
            by_cluster.entry(point.observation.cluster).or_default().push(*point);
        }
        // Where the steps share their queries, each query is its own control.
        let is_at_one_step = |points: &&Vec<LinePoint>| points.iter().all(|p| p.x == points[0].x);
        let unshared: usize = by_cluster.values().filter(is_at_one_step).map(Vec::len).sum();
        let shares_queries = 2 * unshared < line.len();
        if evidence.column.is(MetricKind::Quality) && has_one_x_at_each_point(&line) {
            terms.extend(centred_by_point(&line));
            levels
                .extend(line.first().filter(|_| !shares_queries).map(|it| it.observation.cluster));
        } else if shares_queries {
            terms.extend(by_cluster.values().flat_map(|points| centred(points)));
        } else {
            // The line's own level is then estimated too, which costs a degree of freedom.
            let line_terms = centred(&line);
            levels.extend(line_terms.first().map(|term| term.observation.cluster));
            terms.extend(line_terms);
        }
    }
    evidence.fit(&terms, Form::Slope { fitted: 1 + levels.len() })
}

/// What each point adds to the slope's numerator and denominator, measured from their centre.
fn centred<'a>(points: &[LinePoint<'a>]) -> Vec<Term<'a>> {
    if points.iter().all(|point| point.x == points[0].x) {
        return Vec::new();
    }
    let mean = |of: fn(&LinePoint) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let (x, y) = (mean(|point| point.x), mean(|point| point.y));
    points.iter().map(|point| point.term(x, y)).collect()
}

fn has_one_x_at_each_point(line: &[LinePoint]) -> bool {
    line.windows(2).all(|pair| {
        pair[0].observation.point != pair[1].observation.point || pair[0].x == pair[1].x
    })
}

/// As [`centred`], but each point of the run counts once however many queries it has. A slope of
/// quality is then that of the means in the tables.
fn centred_by_point<'a>(line: &[LinePoint<'a>]) -> Vec<Term<'a>> {
    let places = BTreeMap::from_iter(line.iter().map(|it| (it.observation.point, it.x)));
    let x = places.values().sum::<f64>() / places.len() as f64;
    let y = line.iter().map(|it| it.y).sum::<f64>() / line.len() as f64;
    line.iter().map(|point| point.term(x, y)).collect()
}

/// The parameter along which a claim's trend may run. Its values must stay together when the
/// evidence is split by setting.
pub(super) fn followed_parameter<'a>(evidence: &Evidence<'a>) -> Option<&'a str> {
    let varies = &evidence.sweep.varies;
    let over = evidence.claim.over.as_ref().filter(|over| varies.contains(over));
    over.or(varies.first()).map(String::as_str)
}

impl<'a> Trend<'a> {
    fn of(evidence: &Evidence<'a>) -> Result<Self, String> {
        let over = evidence.claim.over.as_ref().or(evidence.sweep.varies.first());
        let over = over.ok_or("the claim names nothing for the trend to run `over`")?;
        let run = evidence.run;
        if run.manifest.parameters.iter().any(|parameter| parameter.name == *over) {
            return Ok(Self::along_parameter(evidence, over));
        }
        let column = run.column(over).ok_or_else(|| format!("this run has no column {over}"))?;
        Ok(Self::along_metric(evidence, column))
    }

    fn along_parameter(evidence: &Evidence<'a>, name: &str) -> Self {
        let run = evidence.run;
        let measured: BTreeSet<&str> =
            evidence.observations.iter().map(|o| run.value(o.point, name)).collect();
        let mut values = run.values(&run.points_of(evidence.sweep), name);
        values.retain(|value| measured.contains(value));
        let numbers = crate::text::numbers(&values);
        let is_numeric = numbers.is_some();
        let places = numbers.unwrap_or_else(|| (0..values.len()).map(|at| at as f64).collect());
        let mut steps: Vec<(f64, &str)> = places.into_iter().zip(values).collect();
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let x = |o: &Observation| Some(steps.iter().find(|s| s.1 == run.value(o.point, name))?.0);
        let held = held(evidence, Some(name));
        Self { over: name.to_owned(), is_numeric, lines: lines(evidence, &held, x), steps }
    }

    fn along_metric(evidence: &Evidence<'a>, column: &Column) -> Self {
        let x = |o: &Observation| {
            let reading = if column.is_build() {
                evidence.run.build(o.point, o.strategy)?.reading(column)
            } else {
                let own = o.samples.get(o.strategy).into_iter();
                own.chain(o.samples).flatten().find_map(|sample| sample.reading(column))
            };
            reading.map(|reading| reading.value)
        };
        // A metric that differs between a point's queries is followed within each point. One that
        // does not, such as the frames of an index, is followed along the sweep's first parameter.
        let differs_within_points = (evidence.observations.windows(2)).any(|pair| {
            (pair[0].point, pair[0].strategy) == (pair[1].point, pair[1].strategy)
                && x(&pair[0]) != x(&pair[1])
        });
        let first = evidence.sweep.varies.first().filter(|_| !differs_within_points);
        let held = held(evidence, first.map(String::as_str));
        let (over, lines) = (in_sentence(&column.label), lines(evidence, &held, x));
        Self { over, steps: Vec::new(), is_numeric: true, lines }
    }
}

/// The parameters that vary in the sweep, apart from the one that the trend follows.
fn held<'a>(evidence: &Evidence<'a>, followed: Option<&str>) -> Vec<&'a str> {
    let mut varying = evidence.run.varying(&evidence.run.points_of(evidence.sweep));
    varying.retain(|name| Some(*name) != followed);
    varying
}

/// A line for each dataset, strategy and combination of the `held` parameters.
fn lines<'a>(
    evidence: &Evidence<'a>,
    held: &[&str],
    x: impl Fn(&Observation) -> Option<f64>,
) -> Vec<Vec<LinePoint<'a>>> {
    let run = evidence.run;
    let mut lines = BTreeMap::<_, Vec<LinePoint>>::new();
    for observation in &evidence.observations {
        let Some(x) = x(observation) else { continue };
        let values: Vec<&str> =
            held.iter().map(|name| run.value(observation.point, name)).collect();
        let line = lines.entry((run.dataset_of(observation.point), observation.strategy, values));
        line.or_default().push(LinePoint {
            observation: *observation,
            x,
            y: evidence.quantity(observation),
        });
    }
    lines.into_values().collect()
}
