//! The new version of each strategy against its old one, in a report on two runs.

use super::facets::Facets;
use super::{speed, tables};
use crate::Run;
use crate::page::Section;
use crate::table::{Cell, Table};
use crate::text::listed;

/// A sentence for the findings, if the run is joined from two.
pub(super) fn finding(run: &Run, points: &[usize]) -> Option<String> {
    let changes = run.versions.iter().filter_map(|(name, [old, new])| {
        let (_, number) = speed::speed_up(run, points, *new, *old)?;
        Some(format!("{name} {number}"))
    });
    let changes = Some(listed(changes)).filter(|changes| !changes.is_empty())?;
    Some(format!("Speed-up of the new version over the old, with its 95% interval: {changes}."))
}

pub(super) fn section(run: &Run) -> Section {
    let points = run.all_points();
    let varying: Vec<String> = run.varying(&points).into_iter().map(str::to_owned).collect();
    let rows = Facets::by_setting(run, &points, &varying);
    let own = ["Strategy", "Old median", "New median", "Speed-up", "Wins", "Ties", "Losses"];
    let headings = rows.headings().into_iter().chain(own.map(str::to_owned));
    let notices = run.notices_of(&points, &run.all_strategies(), run.query_time());
    let caption = "The new version's speed-up over the old, query by query, with its 95% interval. \
                   The interval cannot show how the machine changed between the two runs.";
    let mut table = Table::new("versions", caption, notices, headings);
    for group in &rows.groups {
        for (name, [old, new]) in &run.versions {
            let Some((paired, number)) = speed::speed_up(run, group, *new, *old) else { continue };
            let medians = [*old, *new].map(|one| tables::cell(run, group, one, run.query_time()));
            let counts = [paired.above, paired.ties, paired.below].map(Cell::count);
            let cells = rows.cells(group).into_iter().chain([Cell::text(name)]).chain(medians);
            table.push(cells.chain([number.into()]).chain(counts));
        }
    }
    Section::new("versions", "Old and new", Vec::from_iter(tables::block(table)))
}
