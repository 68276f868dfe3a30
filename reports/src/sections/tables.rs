//! Tables of one column's typical value, by setting and strategy.

use std::collections::BTreeMap;

use super::facets::Facets;
use super::summary::Summary;
use crate::Run;
use crate::manifest::Status;
use crate::page::Block;
use crate::run::Column;
use crate::stats::Bound;
use crate::table::{Cell, Number, Table};
use crate::text::in_sentence;

/// A table as a block that is folded away if it is long; none if it is empty.
pub(super) fn block(table: Table) -> Option<Block> {
    const MOST_OPEN_ROWS: usize = 16;
    if table.rows.len() > MOST_OPEN_ROWS { folded_block(table) } else { open_block(table) }
}

pub(super) fn open_block(table: Table) -> Option<Block> {
    (!table.rows.is_empty()).then_some(Block::Table(table))
}

pub(super) fn folded_block(table: Table) -> Option<Block> {
    (!table.rows.is_empty()).then_some(Block::FoldedTable(table))
}

/// One strategy's mean, median or peak of a column over `points`.
pub(super) fn typical(
    run: &Run,
    points: &[usize],
    strategy: usize,
    column: &Column,
) -> Option<Number> {
    let typical = Summary::usual(column).typical(&run.readings(points, strategy, column))?;
    Some(Number::reading(typical, column.unit))
}

/// How many of the queries or builds behind a figure had each status other than `ok`.
pub(super) fn faults(
    run: &Run,
    points: &[usize],
    strategy: usize,
    column: &Column,
) -> BTreeMap<Status, usize> {
    let statuses: Vec<Status> = if column.is_build() {
        let indexes = run.one_per_index(points).into_iter();
        indexes.filter_map(|point| Some(run.build(point, strategy)?.fault()?.status)).collect()
    } else {
        run.samples(points, strategy).map(|sample| sample.status).collect()
    };
    let mut counts = BTreeMap::new();
    for status in statuses.into_iter().filter(|&status| status != Status::Ok) {
        *counts.entry(status).or_default() += 1;
    }
    counts
}

/// The [`faults`] in words, such as `2 timeout, 1 declined`.
pub(super) fn remark(
    run: &Run,
    points: &[usize],
    strategy: usize,
    column: &Column,
) -> Option<String> {
    let faults = faults(run, points, strategy, column);
    let faults = faults.iter().map(|(status, count)| format!("{count} {}", status.as_str()));
    Some(faults.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
}

/// The typical value, with the faults behind it.
pub(super) fn cell(run: &Run, points: &[usize], strategy: usize, column: &Column) -> Cell {
    let remark = remark(run, points, strategy, column);
    match typical(run, points, strategy, column) {
        Some(number) => Number { remark, ..number }.into(),
        None => remark.map_or(Cell::Empty, Cell::Text),
    }
}

/// A row for each group and a column for each strategy.
pub(super) fn by_strategy(
    run: &Run,
    name: &str,
    rows: &Facets,
    strategies: &[usize],
    column: &Column,
) -> Table {
    let names = strategies.iter().map(|&strategy| run.strategy_name(strategy).to_owned());
    let headings = rows.headings().into_iter().chain(names);
    let mut table = Table::new(name, "", run.origin(&rows.points()), headings);
    for group in &rows.groups {
        let cells: Vec<Cell> = strategies.iter().map(|&s| cell(run, group, s, column)).collect();
        if !cells.iter().all(|cell| matches!(cell, Cell::Empty)) {
            table.push(rows.cells(group).into_iter().chain(cells));
        }
    }
    let is_pooled = rows.groups.iter().any(|group| run.one_per_index(group).len() > 1);
    let subject = match Summary::usual(column) {
        Summary::Peak => column.label.clone(),
        Summary::Build if !is_pooled => column.label.clone(),
        Summary::Build | Summary::Mean => format!("Mean {}", in_sentence(&column.label)),
        Summary::Spread | Summary::Median => format!("Median {}", in_sentence(&column.label)),
    };
    table.caption = format!("{subject}.{}{}", rows.pooling(), bounds_note(&table));
    table
}

/// A sentence that explains the signs in a table, with a space before it.
pub(super) fn bounds_note(table: &Table) -> &'static str {
    let is_bound =
        |cell: &Cell| matches!(cell, Cell::Number(number) if number.bound != Bound::Exact);
    if table.rows.iter().flatten().any(is_bound) {
        " A figure with ≥, ≤ or ≈ counts stopped work at its limit."
    } else {
        ""
    }
}
