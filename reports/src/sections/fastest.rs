//! Which strategy is fastest, and which may not be called so.

use std::cmp::Reverse;

use super::{Report, tables};
use crate::Run;
use crate::manifest::Status;
use crate::run::Sample;
use crate::stats::{Bound, Paired};
use crate::table::Number;
use crate::text::{Unit, listed};

/// Why the times of a strategy cannot be ranked among the others'.
fn reason_unranked(run: &Run, points: &[usize], strategy: usize) -> Option<&'static str> {
    let any = |is_met: &dyn Fn(&Sample) -> bool| run.samples(points, strategy).any(is_met);
    let mut flags = run.samples(points, strategy).flat_map(|sample| &sample.flags);
    if run.has_failed(strategy) {
        Some("wrong answers or crashes")
    } else if any(&Sample::is_untimed_stop) {
        Some("stopped without a time")
    } else if let Some(flag) = flags.find(|flag| flag.flatters()) {
        Some(flag.words())
    } else {
        (!any(&|sample| sample.status == Status::Ok)).then_some("answered nothing")
    }
}

/// Strategies by how many others they beat on shared queries. The exact ones come before the
/// approximate ones, and those that cannot be ranked come last.
pub(super) fn ranking(run: &Run, points: &[usize], strategies: &[usize]) -> Vec<usize> {
    let mut ranked = strategies.to_vec();
    ranked.retain(|&strategy| reason_unranked(run, points, strategy).is_none());
    let mut ranking = strategies.to_vec();
    ranking.sort_by_cached_key(|&strategy| {
        let beats = |&&other: &&usize| run.contest(points, strategy, other).is_won();
        Reverse((
            ranked.contains(&strategy),
            run.is_exact(strategy),
            ranked.iter().filter(beats).count(),
        ))
    });
    ranking
}

/// The sentences about speed that open a report.
pub(super) fn statements(report: &Report) -> Vec<String> {
    let (run, points) = (report.run, &report.headline);
    let reason = |strategy: usize| reason_unranked(run, points, strategy);
    let (mut ranked, unranked): (Vec<usize>, Vec<usize>) =
        report.ranking.iter().partition(|&&strategy| reason(strategy).is_none());
    // Approximate strategies are ranked only where no exact one is.
    let exact = ranked.iter().filter(|&&strategy| run.is_exact(strategy)).count();
    let approximate = if exact > 0 { ranked.split_off(exact) } else { Vec::new() };
    let among = match (approximate.is_empty(), unranked.is_empty()) {
        (true, true) => "",
        (false, true) => ", among the exact strategies",
        (true, false) => ", among the ranked strategies",
        (false, false) => ", among the ranked exact strategies",
    };
    let mut statements = Vec::from_iter(leader(report, &ranked, among));
    statements.extend(ranked.first().and_then(|&exact| gains(report, &approximate, exact)));
    let measured = unranked.iter().filter(|&&s| run.samples(points, s).next().is_some());
    let reasons =
        measured.filter_map(|&s| Some(format!("{} ({})", run.strategy_name(s), reason(s)?)));
    let reasons = Some(listed(reasons)).filter(|reasons| !reasons.is_empty());
    statements.extend(reasons.map(|reasons| format!("Not ranked: {reasons}.")));
    statements
}

/// The speed-ups of the approximate strategies, which come fastest first, over an exact one.
fn gains(report: &Report, approximate: &[usize], exact: usize) -> Option<String> {
    let (run, points) = (report.run, &report.headline);
    let gain = |&strategy: &usize| {
        let gain = run.contest(points, strategy, exact).speed_up()?;
        Some(format!("{} {}", run.name_with_recall(points, strategy), Number::ratio(&gain)))
    };
    let gains = match approximate {
        [fastest, _, _, .., slowest] => {
            let count = approximate.len();
            format!("{count} settings, from {} to {}", gain(fastest)?, gain(slowest)?)
        }
        few => Some(listed(few.iter().filter_map(gain))).filter(|gains| !gains.is_empty())?,
    };
    Some(format!("Approximate, with the speed-up over {}: {gains}.", run.strategy_name(exact)))
}

fn leader(report: &Report, ranked: &[usize], among: &str) -> Option<String> {
    let (run, points) = (report.run, &report.headline);
    let (&leader, others) = ranked.split_first()?;
    let leads: Vec<(usize, Paired)> = (others.iter())
        .filter_map(|&other| Some((other, run.contest(points, leader, other).speed_up()?)))
        .collect();
    let name = run.name_with_recall(points, leader);
    let place = format!("{}{}", run.data_label(points), report.scope());
    if leads.is_empty() {
        let median = tables::typical(run, points, leader, run.query_time())?.figure();
        return Some(format!("{name} takes a median of {median} a query on {place}."));
    }
    // The leader's own time-outs hide longer times, and its lead must survive those.
    let is_clear = |&(other, lead): &(usize, Paired)| {
        let prolonged = || run.contest(points, leader, other).prolonged().speed_up();
        let survives = || prolonged().is_some_and(|lead| lead.clearly_above(1.0));
        lead.clearly_above(1.0)
            && (matches!(lead.bound, Bound::Exact | Bound::AtLeast) || survives())
    };
    let opening = if leads.iter().all(is_clear) {
        format!("{name} is fastest on {place}{among}:")
    } else if leads.iter().all(|(_, lead)| lead.ratio.interval.is_none()) {
        format!(
            "There are too few queries to call a strategy fastest on {place}{among}. {name} was"
        )
    } else {
        format!("No strategy is clearly fastest on {place}{among}. {name} is")
    };
    let planned = run.query_count(points);
    let margins = (leads.iter().enumerate()).map(|(at, (other, lead))| {
        margin(&run.name_with_recall(points, *other), lead, at, planned)
    });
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
