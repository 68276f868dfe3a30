//! A template with its names resolved and its objects in search order.

use std::cmp::Reverse;

use super::statistic::Statistic;
use super::store::{Relations, Store, StoredGraphlet, StoredObject, bits_of};
use crate::Refusal;
use crate::graphlets::{
    Direction, Limits, Link, LinkPattern, ObjectPattern, Relation, SummaryLimits, Template,
};

/// [`Limits`] with both ends filled in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl Interval {
    const ANY: Self = Self { min: 0.0, max: f64::INFINITY };

    fn of(limits: Limits) -> Self {
        Self { min: limits.min.unwrap_or(Self::ANY.min), max: limits.max.unwrap_or(Self::ANY.max) }
    }

    /// Unlike a size, a position may be below 0.
    fn of_position(limits: Limits) -> Self {
        Self { min: limits.min.unwrap_or(f64::NEG_INFINITY), ..Self::of(limits) }
    }

    pub(super) fn holds(self, value: f64) -> bool {
        self.min <= value && value <= self.max
    }
}

/// The choice of one object.
pub(crate) struct Step {
    /// Where the choice goes in the assignment: the object's position in the template.
    pub(crate) slot: usize,
    /// The class, if only one is allowed.
    pub(crate) class: Option<u32>,
    pub(crate) area: Interval,
    pub(crate) length: Interval,
    further: Option<Box<FurtherTests>>,
    /// The earlier slots that this object is linked to, each with the relations from it to this.
    pub(super) links_back: Vec<(usize, Relations)>,
}

impl Step {
    /// Whether the graphlet's object at this position fits, leaving its links aside.
    #[inline]
    pub(super) fn admits(&self, graphlet: &StoredGraphlet, at: usize) -> bool {
        let object = &graphlet.objects[at];
        self.class.is_none_or(|class| class == object.class)
            && self.area.holds(object.area)
            && self.length.holds(object.length)
            && self.further.as_ref().is_none_or(|tests| tests.admit(graphlet, object, at))
    }

    fn narrowness(&self) -> impl Ord + use<> {
        let ranged =
            [self.area, self.length].iter().filter(|&&interval| interval != Interval::ANY).count();
        (self.links_back.len(), ranged, self.class.is_some(), Reverse(self.slot))
    }
}

/// What few templates ask of an object. It is boxed, so that the others pay one test for it.
struct FurtherTests {
    /// The allowed classes, if there are several.
    classes: Vec<u32>,
    x: Interval,
    y: Interval,
    /// Each wanted label, as its number among the classes and its number among the attributes.
    labels: Vec<(u32, u32)>,
}

impl FurtherTests {
    fn of(object: &ObjectPattern, store: &Store) -> Option<Box<Self>> {
        let has_list = !object.other_classes.is_empty();
        (has_list || object.needs_features()).then(|| {
            Box::new(Self {
                classes: object.classes().filter(|_| has_list).map(|c| store.class(c)).collect(),
                x: Interval::of_position(object.x),
                y: Interval::of_position(object.y),
                labels: object
                    .labels
                    .iter()
                    .map(|l| (store.class(l), store.attribute(l)))
                    .collect(),
            })
        })
    }

    /// A plain graphlet has no features, and a template that needs them never gets this far.
    fn admit(&self, graphlet: &StoredGraphlet, object: &StoredObject, at: usize) -> bool {
        (self.classes.is_empty() || self.classes.contains(&object.class))
            && graphlet.features.get(at).is_none_or(|features| {
                let has = |&(class, attribute): &(u32, u32)| {
                    class == object.class || features.attributes.contains(&attribute)
                };
                self.x.holds(features.x) && self.y.holds(features.y) && self.labels.iter().all(has)
            })
    }
}

/// Objects to choose and the links that they need: either those of a match, or those of a
/// forbidden part, whose slots come after the match's.
pub(crate) struct SearchPart {
    pub(crate) steps: Vec<Step>,
    /// Between slots.
    pub(crate) links: Vec<Link>,
}

pub(crate) struct GroupTest {
    pub(crate) relation: Relation,
    pub(crate) slots: Vec<usize>,
    pub(crate) statistics: Vec<(Statistic, Interval)>,
}

pub(super) struct LinkedTest {
    pub(super) direction: Direction,
    pub(super) slots: Vec<usize>,
    pub(super) statistics: Vec<(Statistic, Interval)>,
    pub(super) count: Interval,
}

pub(crate) struct Plan {
    pub(crate) wanted: SearchPart,
    pub(crate) statistics: Vec<(Statistic, Interval)>,
    pub(crate) groups: Vec<GroupTest>,
    pub(super) forbidden: Vec<SearchPart>,
    pub(super) linked: Vec<LinkedTest>,
}

impl Plan {
    pub(crate) fn new(template: &Template, store: &Store) -> Result<Self, Refusal> {
        template.validate().map_err(|error| Refusal::Declined(error.to_string()))?;
        if store.lacks_features && template.needs_features() {
            let problem = "the template asks for positions, labels or linked graphlets, which \
                           plain graphlets lack; search linked graphlets";
            return Err(Refusal::Declined(problem.to_owned()));
        }
        let Template { objects, .. } = template;
        let linked = template.linked.iter().map(|linked| LinkedTest {
            direction: linked.frame,
            slots: linked.contains.iter().map(|name| slot_of(name, objects, &[])).collect(),
            statistics: statistics(&linked.summary, store),
            count: Interval::of(linked.count.unwrap_or(Limits { min: Some(1.0), max: None })),
        });
        let groups = template.groups.iter().map(|group| GroupTest {
            relation: group.relation,
            slots: group.contains.iter().map(|name| slot_of(name, objects, &[])).collect(),
            statistics: statistics(&group.summary, store),
        });
        let forbidden = template.forbidden.iter();
        Ok(Self {
            wanted: search_part(&[], objects, &template.links, store),
            statistics: statistics(&template.graphlet, store),
            groups: groups.collect(),
            linked: linked.collect(),
            forbidden: forbidden
                .map(|p| search_part(objects, &p.objects, &p.links, store))
                .collect(),
        })
    }
}

fn slot_of(name: &str, filled: &[ObjectPattern], new: &[ObjectPattern]) -> usize {
    let mut objects = filled.iter().chain(new);
    objects.position(|object| object.name == name).expect("the template is valid")
}

/// Orders the steps so that a search that will fail does so early. Each takes the object with the
/// most links to those already chosen, and of several such the most narrowly described.
fn search_part(
    filled: &[ObjectPattern],
    objects: &[ObjectPattern],
    links: &[LinkPattern],
    store: &Store,
) -> SearchPart {
    let slot = |name| slot_of(name, filled, objects) as u32;
    let links: Vec<Link> = links
        .iter()
        .map(|link| Link { from: slot(&link.from), relation: link.relation, to: slot(&link.to) })
        .collect();
    let step = |(slot, object): (usize, &ObjectPattern)| Step {
        slot,
        class: object
            .class
            .as_deref()
            .filter(|_| object.other_classes.is_empty())
            .map(|class| store.class(class)),
        further: FurtherTests::of(object, store),
        area: Interval::of(object.area),
        length: Interval::of(object.length),
        links_back: Vec::new(),
    };
    let mut waiting: Vec<Step> = (filled.len()..).zip(objects).map(step).collect();
    (0..filled.len()).for_each(|slot| link_back_to(slot, &mut waiting, &links));
    let mut steps = Vec::new();
    while let Some(next) = (0..waiting.len()).max_by_key(|&at| waiting[at].narrowness()) {
        let step = waiting.swap_remove(next);
        link_back_to(step.slot, &mut waiting, &links);
        steps.push(step);
    }
    SearchPart { steps, links }
}

fn link_back_to(filled: usize, waiting: &mut [Step], links: &[Link]) {
    for step in waiting {
        let seen_from_filled = |link: &Link| match (link.from as usize, link.to as usize) {
            ends if ends == (filled, step.slot) => bits_of(link.relation)[0],
            ends if ends == (step.slot, filled) => bits_of(link.relation)[1],
            _ => 0,
        };
        let relations = links.iter().fold(0, |bits, link| bits | seen_from_filled(link));
        step.links_back.extend((relations != 0).then_some((filled, relations)));
    }
}

/// The statistics that have limits. They are ordered so that the cheapest is worked out first.
fn statistics(limits: &SummaryLimits, store: &Store) -> Vec<(Statistic, Interval)> {
    let sizes = [
        (Statistic::Objects, limits.objects),
        (Statistic::TotalArea, limits.total_area),
        (Statistic::LargestArea, limits.largest_area),
        (Statistic::GreatestLength, limits.greatest_length),
    ];
    let classes = limits.classes.iter().map(|(name, &n)| (Statistic::Class(store.class(name)), n));
    let groups = limits.groups.iter().map(|(&relation, &n)| (Statistic::Groups(relation), n));
    let links = limits.links.iter().map(|(&relation, &n)| (Statistic::Links(relation), n));
    let all = sizes.into_iter().chain(classes).chain(groups).chain(links);
    all.map(|(statistic, n)| (statistic, Interval::of(n)))
        .filter(|&(_, interval)| interval != Interval::ANY)
        .collect()
}
