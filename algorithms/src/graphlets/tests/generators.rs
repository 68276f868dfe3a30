//! Random graphlets and templates. Values come from short lists, so that they often coincide with
//! each other and with the ends of ranges.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::graphlets::*;

/// Neighbouring values that a summary's coarse scale cannot tell apart, and sums that round.
const SIZES: [f64; 7] = [0.0, 0.1, 0.7, 2.0, 1000.0, 1000.5, 2000.5];
const POSITIONS: [f64; 3] = [-5.0, 0.0, 7.5];
const COUNTS: [f64; 4] = [0.0, 1.0, 2.0, 3.0];

pub(super) struct Generator(ChaCha8Rng);

impl Generator {
    pub(super) fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub(super) fn below(&mut self, end: u32) -> u32 {
        self.0.random_range(0..end)
    }

    fn pick<T: Clone>(&mut self, from: &[T]) -> T {
        from.choose(&mut self.0).unwrap().clone()
    }

    /// A few common classes, and more rare ones than a summary has places for.
    fn class(&mut self) -> String {
        let kinds = self.pick(&[2, 2, 20]);
        format!("c{}", self.below(kinds))
    }

    pub(super) fn graphlet(&mut self) -> Graphlet {
        let size = self.below(7);
        let member = |id: u32| Member {
            id: id.to_string().into(),
            class: self.class().into(),
            area: self.pick(&SIZES),
            length: self.pick(&SIZES),
        };
        let objects = (0..size).map(member).collect();
        let rarity = self.pick(&[2, 3, 12]);
        let mut links = self.links(size, rarity);
        links.reverse();
        Graphlet { video: "v".into(), frame: 0, objects, links }
    }

    /// Each possible link, one time in `rarity`.
    fn links(&mut self, objects: u32, rarity: u32) -> Vec<Link> {
        let mut links = Vec::new();
        for (a, b) in (0..objects).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let (from, to) = self.pick(&[(a, b), (b, a)]);
            links.extend(Relation::LINKS.map(|relation| Link { from, relation, to }));
            let directed = [Relation::Sequential, Relation::Contains];
            links.extend(directed.map(|relation| Link { from: to, relation, to: from }));
        }
        links.retain(|_| self.below(rarity) == 0);
        links
    }

    pub(super) fn template(&mut self) -> Template {
        let size = self.below(4);
        let mut template = Template {
            objects: (0..size).map(|slot| self.object(slot)).collect(),
            links: self.link_patterns(size),
            graphlet: self.summary(),
            ..Template::default()
        };
        if self.below(5) == 0 {
            let relation = self.group_relation();
            template.graphlet.groups.insert(relation, self.limits(&COUNTS, 1));
        }
        for _ in 0..self.pick(&[0, 0, 1, 2]) {
            let contains = (0..size).filter(|_| self.below(2) == 0).map(name).collect();
            let (relation, summary) = (self.group_relation(), self.summary());
            template.groups.push(GroupPattern { relation, contains, summary });
        }
        for _ in 0..self.pick(&[0, 0, 1, 2]) {
            let end = size + self.below(3);
            let objects = (size..end).map(|slot| self.object(slot)).collect();
            template.forbidden.push(Forbidden { objects, links: self.link_patterns(end) });
        }
        if template.validate().is_ok() { template } else { self.template() }
    }

    /// A graphlet whose objects may continue those in `free`, to which its own are then added.
    pub(super) fn linked_graphlet(
        &mut self,
        number: u32,
        free: &mut Vec<(u32, u32)>,
    ) -> LinkedGraphlet {
        let graphlet = self.graphlet();
        let objects = 0..graphlet.objects.len() as u32;
        let features = objects.clone().map(|_| {
            let back = free.len().checked_sub(1 + self.below(8) as usize);
            Features {
                x: self.pick(&POSITIONS),
                y: self.pick(&POSITIONS),
                attributes: ["a=1", "B=2"]
                    .into_iter()
                    .filter(|_| self.below(2) == 0)
                    .map(String::from)
                    .collect(),
                previous: back.filter(|_| self.below(4) > 0).map(|at| free.remove(at)),
            }
        });
        let features = features.collect();
        free.extend(objects.map(|object| (number, object)));
        LinkedGraphlet::new(graphlet, features)
    }

    /// A template that may also ask for positions, labels and linked graphlets.
    pub(super) fn linked_template(&mut self) -> Template {
        let mut template = self.template();
        let forbidden = template.forbidden.iter_mut().flat_map(|part| &mut part.objects);
        for object in template.objects.iter_mut().chain(forbidden) {
            (object.x, object.y) = (self.limits(&POSITIONS, 4), self.limits(&POSITIONS, 4));
            let labels = ["A=1", "b=2", "C0"].into_iter().filter(|_| self.below(6) == 0);
            object.labels = labels.map(String::from).collect();
        }
        for _ in 0..self.pick(&[0, 1, 1, 2]) {
            let slots = 0..template.objects.len() as u32;
            template.linked.push(LinkedPattern {
                frame: self.pick(&[Direction::Previous, Direction::Next]),
                contains: slots.filter(|_| self.below(2) == 0).map(name).collect(),
                summary: self.summary(),
                count: (self.below(2) == 0).then(|| self.limits(&COUNTS, 2)),
            });
        }
        template
    }

    fn group_relation(&mut self) -> Relation {
        self.pick(&[Relation::Near, Relation::Sequential, Relation::Unrelated, Relation::Contains])
    }

    fn object(&mut self, slot: u32) -> ObjectPattern {
        let class = (self.below(2) == 0).then(|| self.class().to_uppercase());
        let (area, length) = (self.limits(&SIZES, 4), self.limits(&SIZES, 6));
        let other_classes = (0..self.pick(&[0, 0, 0, 1, 2])).map(|_| self.class()).collect();
        ObjectPattern {
            name: name(slot),
            class,
            area,
            length,
            other_classes,
            ..ObjectPattern::default()
        }
    }

    fn link_patterns(&mut self, objects: u32) -> Vec<LinkPattern> {
        let named =
            |l: Link| LinkPattern { from: name(l.from), relation: l.relation, to: name(l.to) };
        self.links(objects, 9).into_iter().map(named).collect()
    }

    fn summary(&mut self) -> SummaryLimits {
        SummaryLimits {
            objects: self.limits(&COUNTS, 8),
            total_area: self.limits(&SIZES, 10),
            largest_area: self.limits(&SIZES, 10),
            greatest_length: self.limits(&SIZES, 10),
            classes: [(self.class(), self.limits(&COUNTS, 4))].into(),
            links: [(self.pick(&Relation::LINKS), self.limits(&COUNTS, 4))].into(),
            ..SummaryLimits::default()
        }
    }

    /// Each end is there one time in `rarity`.
    fn limits(&mut self, values: &[f64], rarity: u32) -> Limits {
        let (a, b) = (self.pick(values), self.pick(values));
        let mut end = |value| (self.below(rarity) == 0).then_some(value);
        Limits { min: end(a.min(b)), max: end(a.max(b)) }
    }
}

fn name(slot: u32) -> String {
    format!("o{slot}")
}
