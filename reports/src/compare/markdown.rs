//! A comparison as Markdown, short enough for a job summary.

use super::{Change, Comparison, Gates, Totals};
use crate::notices::Notices;
use crate::table::{Cell, Number, Table};
use crate::text::escape::markdown;
use crate::text::{Unit, counted, in_sentence, listed};

/// How many cases of each kind of change are spelt out.
const MOST_CASES: usize = 10;

pub(super) fn write(comparison: &Comparison) -> String {
    let mut parts = vec![verdict(comparison)];
    if !comparison.totals.is_empty() {
        parts.push(table(&comparison.totals).markdown(|_| None));
    }
    let changes = comparison.changes.iter();
    parts.extend(changes.map(|(&change, cases)| section(change, cases, &comparison.gates)));
    if !comparison.cautions.is_empty() {
        parts.push(format!("### Cautions\n\n{}", bullets(&comparison.cautions)));
    }
    parts.join("\n")
}

fn verdict(comparison: &Comparison) -> String {
    let titles = |failing: bool| {
        let changes =
            comparison.changes.keys().filter(|change| change.fails(&comparison.gates) == failing);
        listed(changes.map(|change| in_sentence(change.title())))
    };
    let heading = if comparison.passed() {
        "Comparison passed".to_owned()
    } else {
        format!("Comparison failed: {}", titles(true))
    };
    let pairs = counted(comparison.totals.iter().map(|row| row.pairs).sum(), "pair");
    let work = Unit::Share.format(comparison.gates.max_work_growth);
    let time = match comparison.gates.max_slowdown {
        Some(share) => format!("time by {}", Unit::Share.format(share)),
        None => "time is not gated".to_owned(),
    };
    let has_recall = comparison.totals.iter().any(|row| row.recalls.is_some());
    let drop =
        has_recall.then(|| format!(" Recall may fall by {}.", comparison.gates.max_recall_drop));
    let least = comparison.gates.min_recall.map(|least| format!(" Recall must reach {least}."));
    let recall: String = drop.into_iter().chain(least).collect();
    let others = match titles(false) {
        none if none.is_empty() => none,
        others => format!(" Also listed below: {others}."),
    };
    format!(
        "## {heading}\n\n{pairs} compared. Work may grow by {work} on a query; {time}.{recall}{others}\n"
    )
}

fn table(totals: &[Totals]) -> Table {
    let headings = [
        "Dataset",
        "Strategy",
        "Pairs",
        "Old median",
        "New median",
        "Time, new / old (95% interval)",
        "Work, new / old",
        "Old recall",
        "New recall",
        "Changes",
    ];
    let mut table = Table::new("comparison", "", Notices::default(), headings);
    for row in totals {
        let [old, new] = row.medians.map(|time| time.map(|t| Number::reading(t, Unit::Seconds)));
        let work = row.work.as_ref().map(|(counter, growth)| Number {
            remark: (*growth != 1.0).then(|| counter.clone()),
            ..Number::new(*growth, Unit::Ratio)
        });
        let recall = |side: usize| Some(Number::new(row.recalls?[side], Unit::Recall));
        let changes = listed(row.changes.iter().map(|change| in_sentence(change.title())));
        table.push([
            Cell::text(&row.dataset),
            Cell::text(&row.strategy),
            Cell::count(row.pairs),
            old.into(),
            new.into(),
            row.time.as_ref().map(Number::ratio).into(),
            work.into(),
            recall(0).into(),
            recall(1).into(),
            Cell::text(changes),
        ]);
    }
    table.without_empty_columns()
}

fn section(change: Change, cases: &[String], gates: &Gates) -> String {
    let flag = change.allowed_by().filter(|_| change.fails(gates));
    let hint =
        flag.map(|flag| format!("\nIf this is intended, give `{flag}`.\n")).unwrap_or_default();
    let (shown, rest) = cases.split_at(cases.len().min(MOST_CASES));
    let more = if rest.is_empty() { String::new() } else { format!("- and {} more\n", rest.len()) };
    format!("### {} ({})\n\n{}{more}{hint}", change.title(), cases.len(), bullets(shown))
}

fn bullets(items: &[String]) -> String {
    items.iter().map(|item| format!("- {}\n", markdown(item))).collect()
}
