//! A comparison as Markdown, short enough for a job summary.

use super::{Change, Comparison, Tally};
use crate::run::Origin;
use crate::table::{Cell, Number, Table};
use crate::text::escape::markdown;
use crate::text::{Unit, counted, in_sentence, listed};

/// How many cases of each kind of change are spelt out.
const MOST_CASES: usize = 10;

pub(super) fn write(comparison: &Comparison) -> String {
    let mut parts = vec![verdict(comparison)];
    if !comparison.tallies.is_empty() {
        parts.push(table(&comparison.tallies).markdown(|_| None));
    }
    parts.extend(comparison.changes.iter().map(|(&change, cases)| section(change, cases)));
    if !comparison.cautions.is_empty() {
        parts.push(format!("### Cautions\n\n{}", bullets(&comparison.cautions)));
    }
    parts.join("\n")
}

fn verdict(comparison: &Comparison) -> String {
    let titles = |failing: bool| {
        let changes = comparison.changes.keys().filter(|change| change.fails() == failing);
        listed(changes.map(|change| in_sentence(change.title())))
    };
    let heading = if comparison.passed() {
        "Comparison passed".to_owned()
    } else {
        format!("Comparison failed: {}", titles(true))
    };
    let pairs = counted(comparison.tallies.iter().map(|tally| tally.pairs).sum(), "pair");
    let work = Unit::Share.format(comparison.gates.max_work_growth);
    let time = match comparison.gates.max_slowdown {
        Some(share) => format!("time by {}", Unit::Share.format(share)),
        None => "time is not gated".to_owned(),
    };
    let others = match titles(false) {
        none if none.is_empty() => none,
        others => format!(" Also listed below: {others}."),
    };
    format!(
        "## {heading}\n\n{pairs} compared. Work may grow by {work} on a query; {time}.{others}\n"
    )
}

fn table(tallies: &[Tally]) -> Table {
    let headings = [
        "Dataset",
        "Strategy",
        "Pairs",
        "Old median",
        "New median",
        "Time, new / old (95% interval)",
        "Work, new / old",
        "Changes",
    ];
    let mut table = Table::new("comparison", "", Origin::Real, headings);
    for tally in tallies {
        let [old, new] = tally.medians.map(|time| time.map(|t| Number::reading(t, Unit::Seconds)));
        let work = tally.work.as_ref().map(|(counter, growth)| Number {
            remark: (*growth != 1.0).then(|| counter.clone()),
            ..Number::new(*growth, Unit::Ratio)
        });
        let changes = listed(tally.changes.iter().map(|change| in_sentence(change.title())));
        table.push([
            Cell::text(&tally.dataset),
            Cell::text(&tally.strategy),
            Cell::count(tally.pairs),
            old.into(),
            new.into(),
            tally.time.as_ref().map(Number::ratio).into(),
            work.into(),
            Cell::text(changes),
        ]);
    }
    table.without_empty_columns()
}

fn section(change: Change, cases: &[String]) -> String {
    let (shown, rest) = cases.split_at(cases.len().min(MOST_CASES));
    let more = if rest.is_empty() { String::new() } else { format!("- and {} more\n", rest.len()) };
    format!("### {} ({})\n\n{}{more}", change.title(), cases.len(), bullets(shown))
}

fn bullets(items: &[String]) -> String {
    items.iter().map(|item| format!("- {}\n", markdown(item))).collect()
}
