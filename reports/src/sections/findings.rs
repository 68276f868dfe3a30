//! The opening of a report: who is fastest, by how much, and whether every answer was right.

use super::facets::Facets;
use super::{Report, speed, tables};
use crate::Run;
use crate::claims::{Judgement, Verdict};
use crate::manifest::Status;
use crate::page::{Block, Section};
use crate::stats::{Bound, Paired};
use crate::table::{Number, Table, Tone};
use crate::text::{Unit, counted, listed};

type Statement = (Tone, String);

pub(super) fn section(report: &Report, judgements: &[Judgement]) -> Section {
    let mut points = statements(report, judgements);
    points.extend(report.run.warnings().into_iter().map(|warning| (Tone::Bad, warning)));
    let mut blocks = vec![Block::Points(points)];
    blocks.extend(tables::block(median_times(report)));
    Section::new("findings", "Findings", blocks)
}

pub(super) fn statements(report: &Report, judgements: &[Judgement]) -> Vec<Statement> {
    let run = report.run;
    let mut statements = Vec::from_iter(fastest(report).map(|text| (Tone::Neutral, text)));
    statements.extend(correctness(run));
    statements.extend(unanswered(run));
    statements.extend(verdicts(run, judgements));
    let notice = run.origin(&run.all_points()).notice().map(|notice| format!("{notice}."));
    let notes = notice.into_iter().chain(run.manifest.notes.iter().cloned());
    statements.extend(notes.map(|note| (Tone::Neutral, note)));
    statements
}

pub(super) fn median_times(report: &Report) -> Table {
    let run = report.run;
    let rows = Facets::by_dataset(run, &report.headline);
    let mut table =
        tables::by_strategy(run, "median-times", &rows, &report.strategies, run.query_time());
    table.caption = table.caption.replacen('.', &format!("{}.", report.scope()), 1);
    table
}

fn fastest(report: &Report) -> Option<String> {
    let (run, points) = (report.run, &report.headline);
    let mut contenders =
        report.ranking.iter().copied().filter(|&s| speed::contends(run, points, s));
    let leader = contenders.next()?;
    let leads: Vec<(&str, Paired)> = contenders
        .filter_map(|other| Some((run.strategy_name(other), run.speed_up(points, leader, other)?)))
        .collect();
    let name = run.strategy_name(leader);
    let place = format!("{}{}", run.data_label(points), report.scope());
    if leads.is_empty() {
        let median = tables::typical(run, points, leader, run.query_time())?.figure();
        return Some(format!("{name} takes a median of {median} a query on {place}."));
    }
    let opening = if leads.iter().all(|(_, lead)| lead.clearly_above(1.0)) {
        format!("{name} is fastest on {place}:")
    } else if leads.iter().all(|(_, lead)| lead.ratio.interval.is_none()) {
        format!("{name} was fastest on {place}, on too few queries for an interval:")
    } else {
        format!("No strategy is clearly fastest on {place}. {name} is")
    };
    let planned = run.query_count(points);
    let margins =
        leads.iter().enumerate().map(|(at, (other, lead))| margin(other, lead, at, planned));
    Some(format!("{opening} {}.", listed(margins)))
}

/// Such as `3.10× as fast as prop (95% interval 2.50× to 3.90×)`.
fn margin(other: &str, lead: &Paired, position: usize, planned: usize) -> String {
    let qualifier = match lead.bound {
        Bound::Exact => "",
        Bound::AtLeast => "at least ",
        Bound::AtMost => "at most ",
        Bound::Either => "about ",
    };
    let lead_in = if position == 0 { "95% interval " } else { "" };
    let range = Number::ratio(lead).range().map(|range| format!("{lead_in}{range}"));
    let shared =
        (lead.pairs() < planned).then(|| format!("on {} of {planned} queries", lead.pairs()));
    let details: Vec<String> = range.into_iter().chain(shared).collect();
    let details =
        if details.is_empty() { String::new() } else { format!(" ({})", details.join("; ")) };
    format!("{qualifier}{} as fast as {other}{details}", Unit::Ratio.format(lead.ratio.value))
}

/// Each strategy with queries of this status, as `name on 3 queries`.
fn affected(run: &Run, status: Status) -> Option<String> {
    let points = run.all_points();
    let cases = (0..run.manifest.strategies.len()).filter_map(|strategy| {
        let count = run.samples(&points, strategy).filter(|sample| sample.status == status).count();
        (count > 0)
            .then(|| format!("{} on {}", run.strategy_name(strategy), counted(count, "query")))
    });
    Some(listed(cases)).filter(|cases| !cases.is_empty())
}

fn correctness(run: &Run) -> Vec<Statement> {
    let points = run.all_points();
    let strategies = 0..run.manifest.strategies.len();
    let samples = strategies.clone().flat_map(|strategy| run.samples(&points, strategy));
    let right = samples.filter(|sample| sample.status == Status::Ok).count();
    let mut statements = vec![match affected(run, Status::Wrong) {
        Some(cases) => {
            (Tone::Bad, format!("Wrong answers, left out of the speed figures: {cases}."))
        }
        None if run.query_count(&points) == 0 && !points.is_empty() => {
            (Tone::Neutral, "This run times index builds only.".to_owned())
        }
        None if right == 0 => (Tone::Neutral, "No query was answered.".to_owned()),
        None => {
            (Tone::Good, format!("Every answer was right ({} checked).", counted(right, "answer")))
        }
    }];
    let crashes = affected(run, Status::Crash);
    statements.extend(crashes.map(|cases| (Tone::Bad, format!("Crashes: {cases}."))));
    let is_unbuilt = |&strategy: &usize| {
        let mut faults = points.iter().filter_map(|&point| run.build(point, strategy)?.fault());
        faults.any(|row| row.status != Status::Declined)
    };
    let unbuilt = listed(strategies.filter(is_unbuilt).map(|strategy| run.strategy_name(strategy)));
    if !unbuilt.is_empty() {
        statements.push((Tone::Bad, format!("An index could not be built by {unbuilt}.")));
    }
    statements
}

fn unanswered(run: &Run) -> impl Iterator<Item = Statement> {
    let counting = format!("counted as ≥{}", Unit::Seconds.format(run.manifest.timeout_seconds));
    let kinds = [
        (Status::Timeout, format!("Time-outs, {counting}")),
        (Status::Memory, format!("Out of memory, {counting}")),
        (Status::Limit, format!("Stopped at the method's own limit, {counting}")),
        (Status::Declined, "Declined, and left out of that strategy's comparisons".to_owned()),
    ];
    kinds.into_iter().filter_map(|(status, kind)| {
        Some((Tone::Neutral, format!("{kind}: {}.", affected(run, status)?)))
    })
}

fn verdicts(run: &Run, judgements: &[Judgement]) -> Option<Statement> {
    let count = |verdict| judgements.iter().filter(|judged| judged.verdict == verdict).count();
    let [held, refuted, unclear] =
        [Verdict::Holds, Verdict::DoesNotHold, Verdict::Unclear].map(count);
    let parts = [
        (held, "holds", "hold"),
        (refuted, "does not hold", "do not hold"),
        (unclear, "is unclear", "are unclear"),
    ];
    let parts = (parts.into_iter().filter(|(count, ..)| *count > 0))
        .map(|(count, one, many)| format!("{count} {}", if count == 1 { one } else { many }));
    let tone = if held == judgements.len() { Tone::Good } else { Tone::Neutral };
    let mut text = format!("Of {}, {}.", counted(judgements.len(), "claim"), listed(parts));
    if refuted > 0 {
        let claims = (run.manifest.claims.iter().zip(judgements))
            .filter(|(_, judged)| judged.verdict == Verdict::DoesNotHold)
            .map(|(claim, _)| format!("“{}”", claim.text.trim_end_matches('.')));
        text += &format!(" This run contradicts {}.", listed(claims));
    }
    (!judgements.is_empty()).then_some((tone, text))
}
