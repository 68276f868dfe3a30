//! How the readings at one place of a figure or table are summed up.

use crate::Run;
use crate::manifest::MetricKind;
use crate::run::Column;
use crate::run::column::Role;
use crate::stats::{Reading, greatest, mean, median};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Statistic {
    /// All of them, as a boxplot.
    Spread,
    /// Their median and quartiles.
    Median,
    /// The suite's mean of a measure of quality, and its interval.
    Mean,
    Peak,
    /// The median and range of a build's repeats, or the mean of several builds' medians.
    Build,
}

impl Statistic {
    pub(super) fn usual(column: &Column) -> Self {
        match column.role {
            Role::Metric(MetricKind::Index) => Self::Build,
            Role::Metric(MetricKind::Quality) => Self::Mean,
            Role::QueryMemory => Self::Peak,
            _ => Self::Spread,
        }
    }

    /// The one value that stands for a strategy's `readings` of `column` at `points`.
    pub(super) fn typical(
        self,
        run: &Run,
        points: &[usize],
        strategy: usize,
        column: &Column,
        readings: &[Reading],
    ) -> Option<Reading> {
        match self {
            Self::Spread | Self::Median => median(readings.iter().copied()),
            Self::Mean => run
                .mean_quality(&run.positions(points), strategy, column)
                .value()
                .map(Reading::exact),
            Self::Build => mean(readings),
            Self::Peak => greatest(readings),
        }
    }
}
