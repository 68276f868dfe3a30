//! What a template implies about the summaries of a match. Forbidden parts, positions, labels,
//! lists of classes and linked graphlets are left to the matcher.

use super::key::SummaryBuilder;
use super::{Key, Region};
use crate::graphlets::Relation;
use crate::graphlets::graphlet::linked_groups;
use crate::graphlets::matching::{Interval, Plan, Statistic, Step};

pub(super) struct Requirements {
    pub(super) graphlet: Region,
    /// Each of these must hold the key of at least one group.
    groups: Vec<Region>,
}

impl Requirements {
    pub(super) fn of(plan: &Plan) -> Self {
        // Objects that the template joins by one relation are in one group of that relation.
        let implied = linked_groups(plan.wanted.steps.len(), &plan.wanted.links);
        let implied = implied.iter().map(|(relation, slots)| (*relation, &slots[..], &[][..]));
        let stated = plan.groups.iter().map(|g| (g.relation, &g.slots[..], &g.statistics[..]));
        let group =
            |(relation, slots, statistics): (Relation, &[usize], &[(Statistic, Interval)])| {
                let chosen = |slot| slots.contains(&slot);
                let size = plan.wanted.steps.iter().filter(|step| chosen(step.slot)).count();
                let stated_size = statistics
                    .iter()
                    .filter(|(statistic, _)| matches!(statistic, Statistic::Objects));
                let mut summary = summary_of(plan, chosen);
                summary
                    .group(relation, stated_size.fold(size as f64, |size, (_, n)| size.max(n.min)));
                limited(summary, statistics)
            };
        let groups: Vec<Region> = stated.chain(implied).map(group).collect();
        let mut graphlet = limited(summary_of(plan, |_| true), &plan.statistics);
        groups.iter().for_each(|group| graphlet.raise_to(&group.low));
        Self { graphlet, groups }
    }

    pub(super) fn are_met_by_groups(&self, keys: &[Key]) -> bool {
        self.groups.iter().all(|region| keys.iter().any(|key| region.contains(key)))
    }
}

/// Counts the template's objects in the `chosen` slots, and the links between them.
fn summary_of(plan: &Plan, chosen: impl Fn(usize) -> bool) -> SummaryBuilder {
    let mut summary = SummaryBuilder::new();
    for Step { class, area, length, .. } in plan.wanted.steps.iter().filter(|s| chosen(s.slot)) {
        summary.object(*class, [area.min, area.max], [length.min, length.max]);
    }
    for link in &plan.wanted.links {
        summary.links(
            link.relation,
            u32::from(chosen(link.from as usize) && chosen(link.to as usize)),
        );
    }
    summary
}

fn limited(summary: SummaryBuilder, statistics: &[(Statistic, Interval)]) -> Region {
    let mut region = summary.or_more();
    statistics
        .iter()
        .for_each(|&(statistic, interval)| region.limit(statistic, interval.min, interval.max));
    region
}
