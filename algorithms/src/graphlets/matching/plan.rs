//! A template with its names resolved and its objects in search order.

use std::cmp::Reverse;

use super::store::{Relations, Store, StoredObject, bits_of};
use crate::Refusal;
use crate::graphlets::{
    Limits, Link, LinkPattern, ObjectPattern, Relation, SummaryLimits, Template,
};

/// [`Limits`] with both ends filled in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Span {
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl Span {
    const ANY: Self = Self { min: 0.0, max: f64::INFINITY };

    fn of(limits: Limits) -> Self {
        Self { min: limits.min.unwrap_or(Self::ANY.min), max: limits.max.unwrap_or(Self::ANY.max) }
    }

    pub(super) fn holds(self, value: f64) -> bool {
        self.min <= value && value <= self.max
    }
}

/// One number in the summary of a graphlet or a group.
#[derive(Clone, Copy)]
pub(crate) enum Figure {
    Objects,
    TotalArea,
    LargestArea,
    GreatestLength,
    Class(u32),
    Links(Relation),
    Groups(Relation),
}

/// The choice of one object.
pub(crate) struct Step {
    /// Where the choice goes in the assignment: the object's position in the template.
    pub(crate) slot: usize,
    pub(crate) class: Option<u32>,
    pub(crate) area: Span,
    pub(crate) length: Span,
    /// Slots that are filled by then, each with the relations from it to this object.
    pub(super) ties: Vec<(usize, Relations)>,
}

impl Step {
    pub(super) fn admits(&self, object: &StoredObject) -> bool {
        self.class.is_none_or(|class| class == object.class)
            && self.area.holds(object.area)
            && self.length.holds(object.length)
    }

    fn narrowness(&self) -> impl Ord + use<> {
        let ranged = [self.area, self.length].iter().filter(|&&span| span != Span::ANY).count();
        (self.ties.len(), ranged, self.class.is_some(), Reverse(self.slot))
    }
}

/// Objects to choose and the links that they need, after some slots are filled already.
pub(crate) struct Extension {
    pub(crate) steps: Vec<Step>,
    /// Between slots.
    pub(crate) links: Vec<Link>,
}

pub(crate) struct GroupTest {
    pub(crate) relation: Relation,
    pub(crate) slots: Vec<usize>,
    pub(crate) figures: Vec<(Figure, Span)>,
}

pub(crate) struct Plan {
    pub(crate) wanted: Extension,
    pub(crate) figures: Vec<(Figure, Span)>,
    pub(crate) groups: Vec<GroupTest>,
    pub(super) forbidden: Vec<Extension>,
}

impl Plan {
    pub(crate) fn new(template: &Template, store: &Store) -> Result<Self, Refusal> {
        template.validate().map_err(|error| Refusal::Declined(error.to_string()))?;
        let Template { objects, .. } = template;
        let groups = template.groups.iter().map(|group| GroupTest {
            relation: group.relation,
            slots: group.contains.iter().map(|name| slot_of(name, objects, &[])).collect(),
            figures: figures(&group.summary, store),
        });
        let forbidden = template.forbidden.iter();
        Ok(Self {
            wanted: extension(&[], objects, &template.links, store),
            figures: figures(&template.graphlet, store),
            groups: groups.collect(),
            forbidden: forbidden.map(|p| extension(objects, &p.objects, &p.links, store)).collect(),
        })
    }
}

fn slot_of(name: &str, filled: &[ObjectPattern], new: &[ObjectPattern]) -> usize {
    let mut objects = filled.iter().chain(new);
    objects.position(|object| object.name == name).expect("the template is valid")
}

/// Each step takes the object that is most tied to those chosen, and then the most narrowly
/// described, so that a search that will fail does so early.
fn extension(
    filled: &[ObjectPattern],
    objects: &[ObjectPattern],
    links: &[LinkPattern],
    store: &Store,
) -> Extension {
    let slot = |name| slot_of(name, filled, objects) as u32;
    let links: Vec<Link> = links
        .iter()
        .map(|link| Link { from: slot(&link.from), relation: link.relation, to: slot(&link.to) })
        .collect();
    let step = |(slot, object): (usize, &ObjectPattern)| Step {
        slot,
        class: object.class.as_deref().map(|class| store.class(class)),
        area: Span::of(object.area),
        length: Span::of(object.length),
        ties: Vec::new(),
    };
    let mut waiting: Vec<Step> = (filled.len()..).zip(objects).map(step).collect();
    (0..filled.len()).for_each(|slot| tie_to(slot, &mut waiting, &links));
    let mut steps = Vec::new();
    while let Some(next) = (0..waiting.len()).max_by_key(|&at| waiting[at].narrowness()) {
        let step = waiting.swap_remove(next);
        tie_to(step.slot, &mut waiting, &links);
        steps.push(step);
    }
    Extension { steps, links }
}

fn tie_to(filled: usize, waiting: &mut [Step], links: &[Link]) {
    for step in waiting {
        let seen_from_filled = |link: &Link| match (link.from as usize, link.to as usize) {
            ends if ends == (filled, step.slot) => bits_of(link.relation)[0],
            ends if ends == (step.slot, filled) => bits_of(link.relation)[1],
            _ => 0,
        };
        let relations = links.iter().fold(0, |bits, link| bits | seen_from_filled(link));
        step.ties.extend((relations != 0).then_some((filled, relations)));
    }
}

/// The figures that are limited, the cheapest to work out first.
fn figures(limits: &SummaryLimits, store: &Store) -> Vec<(Figure, Span)> {
    let sizes = [
        (Figure::Objects, limits.objects),
        (Figure::TotalArea, limits.total_area),
        (Figure::LargestArea, limits.largest_area),
        (Figure::GreatestLength, limits.greatest_length),
    ];
    let classes = limits.classes.iter().map(|(name, &n)| (Figure::Class(store.class(name)), n));
    let groups = limits.groups.iter().map(|(&relation, &n)| (Figure::Groups(relation), n));
    let links = limits.links.iter().map(|(&relation, &n)| (Figure::Links(relation), n));
    let all = sizes.into_iter().chain(classes).chain(groups).chain(links);
    all.map(|(figure, n)| (figure, Span::of(n))).filter(|&(_, span)| span != Span::ANY).collect()
}
