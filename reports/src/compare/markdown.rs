//! A comparison as Markdown, short enough for a job summary.

use super::quality::{self, QualityRow};
use super::{Change, Comparison, Gates, Totals};
use crate::manifest::RECALL;
use crate::notices::Notices;
use crate::run::Column;
use crate::run::drift::Allowance;
use crate::run::drift::{DRIFT_CURE, with_controls, without_controls};
use crate::table::{Cell, Number, Table};
use crate::text::escape::markdown;
use crate::text::{Unit, counted, in_sentence, listed};

/// How many cases of each kind of change are spelt out.
const MOST_CASES: usize = 10;
/// With more rows of quality than this, those that did not change are left out.
const MOST_QUALITY_ROWS: usize = 30;

pub(super) fn write(comparison: &Comparison) -> String {
    let mut parts = vec![verdict(comparison)];
    if !comparison.totals.is_empty() {
        parts.push(table(&comparison.totals).markdown(|_| None));
        parts.extend(drift(comparison));
    }
    parts.extend(quality_section(&comparison.quality));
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
    let work = match comparison.has_counters() {
        true => {
            let growth = Unit::Share.format(comparison.gates.max_work_growth);
            format!("Work may grow by {growth} on a query")
        }
        false => "No work was counted".to_owned(),
    };
    let time = match comparison.gates.max_slowdown {
        Some(share) if comparison.has_counters() => {
            format!("time by {}", Unit::Share.format(share))
        }
        Some(share) => format!("time may grow by {}", Unit::Share.format(share)),
        None => "time is not gated".to_owned(),
    };
    let drop = (!comparison.quality.is_empty()).then(|| {
        let drop = comparison.gates.max_recall_drop;
        format!(" Each measure of quality may fall by {drop} at a setting.")
    });
    let minimums = comparison.minimums.iter().map(|minimum| {
        let whose = minimum.strategy.as_ref().map(|name| format!(" for {}", markdown(name)));
        let (measure, whose) = (heading_of(&minimum.column), whose.unwrap_or_default());
        format!(" {measure} must reach {}{whose}.", minimum.least)
    });
    let quality: String = drop.into_iter().chain(minimums).collect();
    let others = match titles(false) {
        none if none.is_empty() => none,
        others => format!(" Also listed below: {others}."),
    };
    format!("## {heading}\n\n{pairs} compared. {work}; {time}.{quality}{others}\n")
}

fn heading_of(measure: &Column) -> String {
    if measure.name == RECALL { "Recall".to_owned() } else { measure.label.clone() }
}

/// A table of the old and the new mean of each measure, by setting and strategy.
fn quality_section(rows: &[QualityRow]) -> Option<String> {
    let measures = &rows.iter().max_by_key(|row| row.means.len())?.means;
    let headings = measures.iter().flat_map(|measure| {
        ["Old", "New"].map(|side| format!("{side} {}", quality::words(&measure.column)))
    });
    let headings = ["Setting", "Strategy"].map(str::to_owned).into_iter().chain(headings);
    let mut table = Table::new("quality", "", Notices::default(), headings);
    let is_shown = |row: &&QualityRow| {
        rows.len() <= MOST_QUALITY_ROWS || row.means.iter().any(|mean| mean.old != mean.new)
    };
    for QualityRow { subject, means } in rows.iter().filter(is_shown) {
        let mut cells = vec![Cell::text(&subject.place), Cell::text(&subject.strategy)];
        for measure in measures {
            let own = means.iter().find(|mean| mean.column.name == measure.column.name);
            let values = [own.map(|mean| mean.old), own.map(|mean| mean.new)];
            let number = |value| Number::new(value, measure.column.unit);
            cells.extend(values.map(|value| Cell::from(value.map(number))));
        }
        table.push(cells);
    }
    let mut text = "### Quality\n\nThe means cover the queries that both runs have. An \
                    unanswered one counts as 0."
        .to_owned();
    if let unchanged @ 1.. = rows.len() - table.rows.len() {
        text += &format!(" Not shown: {} without a change.", counted(unchanged, "row"));
    }
    let table = if table.rows.is_empty() { String::new() } else { table.markdown(|_| None) };
    Some(format!("{text}\n\n{table}"))
}

/// How the table's times allow for the machine's drift between the runs.
fn drift(comparison: &Comparison) -> Option<String> {
    let uses = |is_kind: fn(&Allowance) -> bool| {
        comparison.totals.iter().any(|row| row.time.as_ref().is_some_and(|t| is_kind(&t.allowance)))
    };
    let mut sentences = Vec::new();
    if uses(|allowance| matches!(allowance, Allowance::Pairs { .. })) {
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
        "Changes",
    ];
    let mut table = Table::new("comparison", "", Notices::default(), headings);
    for row in totals {
        let [old, new] = [0, 1].map(|side| {
            let median = Number::reading(row.medians[side]?, Unit::Seconds);
            Some(Number { remark: row.resources[side].clone(), ..median })
        });
        let work = row.work.as_ref().map(|(counter, growth)| Number {
            remark: (*growth != 1.0).then(|| counter.clone()),
            ..Number::new(*growth, Unit::Ratio)
        });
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
