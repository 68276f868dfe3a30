//! Strategies compared in pairs, query by query.

use std::cmp::Reverse;

use super::facets::Facets;
use super::{Report, tables};
use crate::Run;
use crate::manifest::Status;
use crate::page::Section;
use crate::stats::TIE;
use crate::table::{Cell, Number, Table};
use crate::text::Unit;

/// With more strategies than this, each is compared with the fastest only.
const MOST_FOR_ALL_PAIRS: usize = 5;

/// Whether a strategy may be called fastest: it answered something, and never failed.
pub(super) fn contends(run: &Run, points: &[usize], strategy: usize) -> bool {
    !run.has_failed(strategy) && run.samples(points, strategy).any(|s| s.status == Status::Ok)
}

/// Strategies by how many others they beat on shared queries. Those that do not contend are last.
pub(super) fn ranking(run: &Run, points: &[usize], strategies: &[usize]) -> Vec<usize> {
    let contenders: Vec<usize> =
        strategies.iter().copied().filter(|&strategy| contends(run, points, strategy)).collect();
    let mut ranking = strategies.to_vec();
    ranking.sort_by_cached_key(|&strategy| {
        let beats = |&&other: &&usize| {
            let pairs = run.paired_times(points, strategy, other);
            pairs.map(|(_, theirs, ours)| (theirs.value / ours.value).ln()).sum::<f64>() > 0.0
        };
        Reverse((contenders.contains(&strategy), contenders.iter().filter(beats).count()))
    });
    ranking
}

pub(super) fn section(report: &Report) -> Section {
    let mut overall = all_pairs(report, "speed-ups", std::slice::from_ref(&report.headline));
    overall.caption = format!(
        "Geometric mean speed-up with its 95% interval{}. Each pair is compared on the queries \
         that both have a time for, and times within {} tie.{}",
        report.scope(),
        Unit::Share.format(TIE),
        tables::bounds_note(&overall)
    );
    let mut blocks = Vec::from_iter(tables::open_block(overall));
    let datasets = Facets::panels(report.run, &report.headline, &[]).groups;
    if datasets.len() > 1 {
        blocks.extend(tables::folded_block(all_pairs(report, "speed-ups-by-dataset", &datasets)));
    }
    Section::new("speed-ups", "Paired comparisons", blocks)
}

fn all_pairs(report: &Report, name: &str, groups: &[Vec<usize>]) -> Table {
    let (run, ranking) = (report.run, &report.ranking);
    let headings = ["Strategy", "Against", "Speed-up", "Wins", "Ties", "Losses", "Dataset"];
    let caption = "Speed-ups on each dataset, with their 95% intervals.";
    let mut table = Table::new(name, caption, run.origin(&report.headline), headings);
    let leaders = if ranking.len() > MOST_FOR_ALL_PAIRS { 1 } else { ranking.len() };
    for (rank, &strategy) in ranking.iter().enumerate().take(leaders) {
        for &against in &ranking[rank + 1..] {
            let rows = groups.iter().filter_map(|points| row(run, points, strategy, against));
            rows.for_each(|row| table.push(row));
        }
    }
    table
}

fn row(run: &Run, points: &[usize], strategy: usize, against: usize) -> Option<[Cell; 7]> {
    let paired = run.speed_up(points, strategy, against)?;
    Some([
        Cell::text(run.strategy_name(strategy)),
        Cell::text(run.strategy_name(against)),
        Number::ratio(&paired).into(),
        Cell::count(paired.above),
        Cell::count(paired.ties),
        Cell::count(paired.below),
        Cell::text(run.data_label(points)),
    ])
}

/// The fastest strategy's speed-up over each other one, with a row for each group.
pub(super) fn by_setting(
    run: &Run,
    name: &str,
    rows: &Facets,
    strategies: &[usize],
) -> Option<Table> {
    let points = rows.points();
    let leader = *ranking(run, &points, strategies).first()?;
    let others: Vec<usize> = strategies.iter().copied().filter(|&other| other != leader).collect();
    let headings = others.iter().map(|&other| format!("Against {}", run.strategy_name(other)));
    let mut table =
        Table::new(name, "", run.origin(&points), rows.headings().into_iter().chain(headings));
    for group in &rows.groups {
        let ratio = |&other| run.speed_up(group, leader, other).as_ref().map(Number::ratio);
        let ratios: Vec<Option<Number>> = others.iter().map(ratio).collect();
        if ratios.iter().any(Option::is_some) {
            table.push(rows.cells(group).into_iter().chain(ratios.into_iter().map(Cell::from)));
        }
    }
    table.caption = format!(
        "Speed-up of {}, with its 95% interval.{}{}",
        run.strategy_name(leader),
        rows.pooling(),
        tables::bounds_note(&table)
    );
    Some(table)
}
