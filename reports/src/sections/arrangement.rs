//! Spreads the points of a sweep over panels, series and the x axis.

use super::facets::{Dimension, Facets};
use crate::Run;
use crate::text::numbers;

/// More lines than this in a panel cannot be told apart.
const MOST_OVERLAID: usize = 6;

pub(super) struct Arrangement<'a> {
    pub(super) panels: Facets<'a>,
    pub(super) x: Dimension<'a>,
    /// A parameter whose values are the series, in place of the strategies.
    pub(super) overlaid: Option<&'a str>,
    /// The x axis' values, if they are numbers and there are several.
    numbers: Option<Vec<f64>>,
}

impl<'a> Arrangement<'a> {
    /// The first of `varies` goes along the x axis; with none, the datasets do.
    pub(super) fn new(run: &'a Run, points: &[usize], varies: &'a [String]) -> Self {
        Self::of(run, points, varies, None)
    }

    /// As [`new`](Self::new), with the second of `varies` as the series, if it has few values.
    pub(super) fn overlaying(run: &'a Run, points: &[usize], varies: &'a [String]) -> Option<Self> {
        let name = varies.get(1).filter(|name| run.values(points, name).len() <= MOST_OVERLAID)?;
        Some(Self::of(run, points, varies, Some(name)))
    }

    fn of(run: &'a Run, points: &[usize], varies: &'a [String], overlaid: Option<&'a str>) -> Self {
        let (panels, x) = match varies.split_first() {
            Some((x, rest)) => {
                let rest = &rest[usize::from(overlaid.is_some())..];
                (Facets::panels(run, points, rest), Dimension::Parameter(x))
            }
            None => (Facets::new(run, points, Vec::new()), Dimension::Dataset),
        };
        let shown = std::iter::once(x).chain(overlaid.map(Dimension::Parameter));
        let numbers = varies.first().and_then(|name| numbers(&run.values(points, name)));
        let numbers = numbers.filter(|numbers| numbers.len() > 1);
        Self { panels: panels.noting_pooled(shown), x, overlaid, numbers }
    }

    /// A group for each place on each panel's x axis.
    pub(super) fn rows(&self) -> Facets<'a> {
        self.panels.split([self.x])
    }

    pub(super) fn is_numeric(&self) -> bool {
        self.numbers.is_some()
    }

    /// Whether the x values are positive numbers that span this factor.
    pub(super) fn spans(&self, factor: f64) -> bool {
        self.numbers.as_ref().is_some_and(|numbers| spans(numbers.iter().copied(), factor))
    }
}

/// Whether the values are positive, and the greatest is `factor` times the least or more.
pub(super) fn spans(mut values: impl Iterator<Item = f64> + Clone, factor: f64) -> bool {
    let least = values.clone().fold(f64::MAX, f64::min);
    least > 0.0 && values.any(|value| value >= least * factor)
}
