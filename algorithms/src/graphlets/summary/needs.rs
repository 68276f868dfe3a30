//! What a template implies about the summaries of a match. Forbidden parts imply nothing.

use super::key::Tally;
use super::{Key, Region};
use crate::graphlets::Relation;
use crate::graphlets::graphlet::linked_groups;
use crate::graphlets::matching::{Figure, Plan, Span, Step};

pub(super) struct Needs {
    pub(super) graphlet: Region,
    /// Some group lies in each of these.
    groups: Vec<Region>,
}

impl Needs {
    pub(super) fn of(plan: &Plan) -> Self {
        // Objects that the template joins by one relation are in one group of that relation.
        let implied = linked_groups(plan.wanted.steps.len(), &plan.wanted.links);
        let implied = implied.iter().map(|(relation, slots)| (*relation, &slots[..], &[][..]));
        let stated = plan.groups.iter().map(|g| (g.relation, &g.slots[..], &g.figures[..]));
        let group = |(relation, slots, figures): (Relation, &[usize], &[(Figure, Span)])| {
            let chosen = |slot| slots.contains(&slot);
            let size = plan.wanted.steps.iter().filter(|step| chosen(step.slot)).count();
            let stated_size =
                figures.iter().filter(|(figure, _)| matches!(figure, Figure::Objects));
            let mut tally = tally_of(plan, chosen);
            tally.group(relation, stated_size.fold(size as f64, |size, (_, n)| size.max(n.min)));
            limited(tally, figures)
        };
        let groups: Vec<Region> = stated.chain(implied).map(group).collect();
        let mut graphlet = limited(tally_of(plan, |_| true), &plan.figures);
        groups.iter().for_each(|group| graphlet.raise_to(&group.low));
        Self { graphlet, groups }
    }

    pub(super) fn are_met_by_groups(&self, keys: &[Key]) -> bool {
        self.groups.iter().all(|region| keys.iter().any(|key| region.contains(key)))
    }
}

/// Counts the template's objects in the `chosen` slots, and the links between them.
fn tally_of(plan: &Plan, chosen: impl Fn(usize) -> bool) -> Tally {
    let mut tally = Tally::new();
    for Step { class, area, length, .. } in plan.wanted.steps.iter().filter(|s| chosen(s.slot)) {
        tally.object(*class, [area.min, area.max], [length.min, length.max]);
    }
    for link in &plan.wanted.links {
        tally.links(
            link.relation,
            u32::from(chosen(link.from as usize) && chosen(link.to as usize)),
        );
    }
    tally
}

fn limited(tally: Tally, figures: &[(Figure, Span)]) -> Region {
    let mut region = tally.or_more();
    figures.iter().for_each(|&(figure, span)| region.limit(figure, span.min, span.max));
    region
}
