//! A comparison as Markdown, short enough for a job summary.

use super::time::Allowance;
use super::{Change, Comparison, Gates, Totals};
use crate::notices::Notices;
use crate::run::drift::{DRIFT_CURE, with_controls, without_controls};
use crate::table::{Cell, Number, Table};
use crate::text::escape::markdown;
use crate::text::{Unit, counted, in_sentence, listed};

/// How many cases of each kind of change are spelt out.
const MOST_CASES: usize = 10;

pub(super) fn write(comparison: &Comparison) -> String {
    let mut parts = vec![verdict(comparison)];
    if !comparison.totals.is_empty() {
        parts.push(table(&comparison.totals).markdown(|_| None));
        parts.extend(drift(comparison));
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
    let heading = if !comparison.passed() {
        format!("Comparison failed: {}", titles(true))
    } else if comparison.changes.contains_key(&Change::TimeUnclear) {
        "Comparison passed, but cannot tell whether every time is within the limit".to_owned()
    } else {
        "Comparison passed".to_owned()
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

/// How the table's times allow for the machine's drift between the runs.
fn drift(comparison: &Comparison) -> Option<String> {
    let uses = |is_kind: fn(&Allowance) -> bool| {
        comparison.totals.iter().any(|row| row.time.as_ref().is_some_and(|t| is_kind(&t.allowance)))
    };
    let mut sentences = Vec::new();
    if uses(|allowance| matches!(allowance, Allowance::Pairs(_))) {
        let pairs =
            "The intervals cover how far the pairs of runs disagree, and narrow with more pairs";
        sentences.push(pairs.to_owned());
    }
    if uses(|allowance| matches!(allowance, Allowance::Controls(_))) {
        sentences.push(with_controls());
    }
    if uses(|allowance| matches!(allowance, Allowance::Stated)) {
        sentences.push(without_controls());
        sentences.extend(comparison.gates.max_slowdown.map(|_| DRIFT_CURE.to_owned()));
    }
    (!sentences.is_empty()).then(|| sentences.join(". ") + ".\n")
}

fn table(totals: &[Totals]) -> Table {
    let headings = [
        "Dataset",
        "Strategy",
        "Pairs",
        "Old median",
        "New median",
        "Time, new / old (95% interval)",
        "Drift",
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
            row.time.as_ref().map(|time| Number::ratio(&time.paired)).into(),
            row.time.as_ref().map_or(Cell::Empty, |time| Cell::text(time.allowance.words())),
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
