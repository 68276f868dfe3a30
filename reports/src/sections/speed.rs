//! Strategies compared in pairs, query by query.

use super::facets::Facets;
use super::fastest::ranking;
use super::{Report, tables, versions};
use crate::Run;
use crate::notices::Notices;
use crate::page::Section;
use crate::stats::{Paired, TIE};
use crate::table::{Cell, Number, Table};
use crate::text::Unit;

/// What an interval on time covers, for a caption.
pub(super) const INTERVAL: &str = "95% interval over the queries and the machine's noise";

/// With more strategies than this, each is compared with the fastest only.
const MOST_FOR_ALL_PAIRS: usize = 5;

/// How many times faster `strategy` is than `against`, and that figure with all that qualifies it.
pub(super) fn speed_up(
    run: &Run,
    points: &[usize],
    strategy: usize,
    against: usize,
) -> Option<(Paired, Number)> {
    let paired = run.contest(points, strategy, against).speed_up()?;
    let remarks = [strategy, against].into_iter().filter_map(|side| {
        let remark = tables::remark(run, points, side, run.query_time())?;
        Some(format!("{}: {remark}", run.strategy_name(side)))
    });
    let remark = Some(Vec::from_iter(remarks).join("; ")).filter(|remark| !remark.is_empty());
    Some((paired, Number { remark, ..Number::ratio(&paired) }))
}

/// The small print of a table of speed-ups.
pub(super) fn notices(run: &Run, points: &[usize], strategies: &[usize]) -> Notices {
    let mut notices = run.notices_of(points, strategies, run.query_time());
    notices.caveats.extend(versions::drift_caveats(run, points));
    notices
}

pub(super) fn section(report: &Report) -> Section {
    let mut overall = all_pairs(report, "speed-ups", std::slice::from_ref(&report.headline));
    overall.caption = format!(
        "Geometric mean speed-up{}, with its {INTERVAL}. Each pair is compared on the queries \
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
    let caption = format!("The speed-up on each dataset, with its {INTERVAL}.");
    let notices = notices(run, &report.headline, ranking);
    let mut table = Table::new(name, caption, notices, headings);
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
    let (paired, number) = speed_up(run, points, strategy, against)?;
    Some([
        Cell::text(run.strategy_name(strategy)),
        Cell::text(run.strategy_name(against)),
        number.into(),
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
    let notices = notices(run, &points, strategies);
    let mut table = Table::new(name, "", notices, rows.headings().into_iter().chain(headings));
    for group in &rows.groups {
        let ratio = |&other| speed_up(run, group, leader, other).map(|(_, number)| number);
        let ratios: Vec<Option<Number>> = others.iter().map(ratio).collect();
        if ratios.iter().any(Option::is_some) {
            table.push(rows.cells(group).into_iter().chain(ratios.into_iter().map(Cell::from)));
        }
    }
    table.caption = format!(
        "Speed-up of {}, with its {INTERVAL}.{}{}",
        run.strategy_name(leader),
        rows.pooling(),
        tables::bounds_note(&table)
    );
    Some(table)
}
