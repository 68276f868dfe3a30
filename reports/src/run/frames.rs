//! The grouping, joining and aggregating of rows, which polars does.
//!
//! What comes after a query's repeats is in `stats`. There a time-out is a lower bound and not a
//! number, which polars' aggregates cannot express.

use polars::prelude::{
    Column, DataFrame, DataFrameJoinOps, GroupsIndicator, IdxSize, PolarsResult,
};

use super::rows::{BUILDS, File, MEASUREMENTS, Row};
use crate::manifest::Manifest;

/// The positions of a point in the manifest, and of a query in that point.
pub(crate) type QueryPosition = (usize, usize);

/// The rows of one measurement, which differ only in their repeat.
#[derive(Clone)]
pub(super) struct Repeats<'a> {
    pub(super) rows: Vec<&'a Row>,
    /// The median of each numeric column, by its slot.
    pub(super) medians: Vec<Option<f64>>,
    pub(super) maxima: Vec<Option<f64>>,
}

/// Repeats with their place in the plan. A part of it that the manifest does not list is `None`.
pub(super) type Planned<'a, Place> = (Repeats<'a>, Option<Place>, Option<usize>);

/// The repeats of each query, with the positions of that query and of the strategy.
pub(super) fn measurements<'a>(
    rows: &'a [Row],
    manifest: &Manifest,
) -> PolarsResult<Vec<Planned<'a, QueryPosition>>> {
    let (keys, groups) = group(rows, &MEASUREMENTS)?;
    let (queries, positions) = planned_queries(manifest, "query_at")?;
    let names = manifest.strategies.iter().map(|strategy| strategy.name.as_str());
    let joined = keys.left_join(&queries, ["point", "query"], ["point", "query"])?;
    let joined = joined.left_join(&listing("strategy", names)?, ["strategy"], ["strategy"])?;
    let planned = |[group, query, strategy]: [Option<usize>; 3]| {
        Some((groups[group?].clone(), query.map(|at| positions[at]), strategy))
    };
    let found = sorted_positions(&joined, ["group", "query_at", "strategy_at"])?;
    Ok(found.into_iter().filter_map(planned).collect())
}

/// The repeats of each build, once for every point and every strategy that uses it. The variants
/// of a strategy that differ only in how they search share a build.
pub(super) fn builds<'a>(
    rows: &'a [Row],
    manifest: &Manifest,
) -> PolarsResult<Vec<Planned<'a, usize>>> {
    let (keys, groups) = group(rows, &BUILDS)?;
    let indexes = manifest.points.iter().map(|point| point.index.as_str());
    let names = manifest.strategies.iter().map(|strategy| strategy.built_as.as_str());
    let joined = keys.left_join(&listing("index", indexes)?, ["index"], ["index"])?;
    let joined = joined.left_join(&listing("strategy", names)?, ["strategy"], ["strategy"])?;
    let planned = |[group, point, strategy]: [Option<usize>; 3]| {
        Some((groups[group?].clone(), point, strategy))
    };
    let found = sorted_positions(&joined, ["group", "index_at", "strategy_at"])?;
    Ok(found.into_iter().filter_map(planned).collect())
}

/// Every query that either run plans, paired by the ids of its point and of itself.
pub(crate) fn pair_queries(
    old: &Manifest,
    new: &Manifest,
) -> PolarsResult<Vec<[Option<QueryPosition>; 2]>> {
    let ((old, in_old), (new, in_new)) =
        (planned_queries(old, "old")?, planned_queries(new, "new")?);
    let joined = old.full_join(&new, ["point", "query"], ["point", "query"])?;
    let pair =
        |[new, old]: [Option<usize>; 2]| [old.map(|at| in_old[at]), new.map(|at| in_new[at])];
    Ok(sorted_positions(&joined, ["new", "old"])?.into_iter().map(pair).collect())
}

/// The distinct keys of the rows, numbered in the column `group`, and the repeats of each.
#[expect(deprecated, reason = "polars prefers its lazy aggregates, which would double the build")]
fn group<'a>(rows: &'a [Row], file: &File) -> PolarsResult<(DataFrame, Vec<Repeats<'a>>)> {
    let keys = (file.key.iter().enumerate())
        .map(|(part, name)| text(name, rows.iter().map(|row| row.key[part].as_str())));
    let Some(first) = rows.first() else {
        return Ok((numbered(keys.collect(), "group")?, Vec::new()));
    };
    let numbers = (0..first.numbers.len()).map(|slot| {
        let values: Vec<Option<f64>> = rows.iter().map(|row| row.numbers[slot]).collect();
        Column::new(slot.to_string().into(), values)
    });
    let frame = DataFrame::new(rows.len(), keys.chain(numbers).collect())?;
    let grouped = frame.group_by_stable(file.key.iter().copied())?;
    let by_slot = |aggregated: DataFrame| -> PolarsResult<Vec<Vec<Option<f64>>>> {
        let columns = aggregated.columns()[file.key.len()..].iter();
        columns.map(|column| Ok(column.f64()?.iter().collect())).collect()
    };
    let (medians, maxima) = (by_slot(grouped.median()?)?, by_slot(grouped.max()?)?);
    let repeats = |(group, members)| Repeats {
        rows: match members {
            GroupsIndicator::Idx((_, all)) => all.iter().map(|&at| &rows[at as usize]).collect(),
            GroupsIndicator::Slice([start, count]) => {
                rows[start as usize..][..count as usize].iter().collect()
            }
        },
        medians: medians.iter().map(|values| values[group]).collect(),
        maxima: maxima.iter().map(|values| values[group]).collect(),
    };
    let groups = grouped.get_groups().iter().enumerate().map(repeats).collect();
    Ok((numbered(grouped.keys(), "group")?, groups))
}

/// The ids of every planned query, numbered in the column `numbers`, and the position of each.
fn planned_queries(
    manifest: &Manifest,
    numbers: &str,
) -> PolarsResult<(DataFrame, Vec<QueryPosition>)> {
    let points = &manifest.points;
    let positions: Vec<QueryPosition> = (0..points.len())
        .flat_map(|point| (0..points[point].queries.len()).map(move |query| (point, query)))
        .collect();
    let ids = vec![
        text("point", positions.iter().map(|&(point, _)| points[point].id.as_str())),
        text("query", positions.iter().map(|&(point, at)| points[point].queries[at].id.as_str())),
    ];
    Ok((numbered(ids, numbers)?, positions))
}

/// The values in the column `name`, with their positions in `name_at`.
fn listing<'a>(name: &str, values: impl Iterator<Item = &'a str>) -> PolarsResult<DataFrame> {
    numbered(vec![text(name, values)], &format!("{name}_at"))
}

fn text<'a>(name: &str, values: impl Iterator<Item = &'a str>) -> Column {
    Column::new(name.into(), values.collect::<Vec<_>>())
}

fn numbered(columns: Vec<Column>, name: &str) -> PolarsResult<DataFrame> {
    DataFrame::new_infer_height(columns)?.with_row_index(name.into(), None)
}

/// The named columns of positions, row by row. They are sorted because a join keeps no order.
fn sorted_positions<const N: usize>(
    frame: &DataFrame,
    names: [&str; N],
) -> PolarsResult<Vec<[Option<usize>; N]>> {
    let mut rows = vec![[None; N]; frame.height()];
    for (part, name) in names.into_iter().enumerate() {
        for (row, position) in rows.iter_mut().zip(frame.column(name)?.idx()?.iter()) {
            row[part] = position.map(|position: IdxSize| position as usize);
        }
    }
    rows.sort_unstable();
    Ok(rows)
}
