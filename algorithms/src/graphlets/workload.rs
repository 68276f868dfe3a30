//! Seeded collections, and templates that describe graphlets in them.

use starbench_datasets::random::{Sampler, stream};

use super::{
    Forbidden, Graphlet, Limits, Link, LinkPattern, LinkedGraphlet, Member, ObjectPattern,
    Relation, Template,
};

/// How closely a generated template describes the graphlet that it was drawn from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Detail {
    /// Classes and links. Every second template also has a forbidden part.
    Broad,
    /// Also a range for each object's area.
    Ranged,
    /// Also ranges for the graphlet's summary, as in the paper's templates.
    Selective,
}

/// A seeded share of some graphlets.
///
/// With one seed, a larger sample holds every smaller one. Both give the same templates, until the
/// smaller one has no more graphlets to draw them from.
pub struct Sample<'a> {
    graphlets: &'a [Graphlet],
    /// In the order drawn.
    positions: Vec<usize>,
    seed: u64,
}

impl<'a> Sample<'a> {
    /// Draws `percent` of `graphlets`, rounded up.
    pub fn draw(graphlets: &'a [Graphlet], percent: f64, seed: u64) -> Self {
        let mut positions: Vec<usize> = (0..graphlets.len()).collect();
        stream(seed, 0).shuffle(&mut positions);
        positions.truncate((graphlets.len() as f64 * percent / 100.0).ceil() as usize);
        Self { graphlets, positions, seed }
    }

    /// The graphlets drawn, in their original order.
    pub fn graphlets(&self) -> Vec<Graphlet> {
        let mut positions = self.positions.clone();
        positions.sort_unstable();
        positions.into_iter().map(|at| self.graphlets[at].clone()).collect()
    }

    /// The same draw from `linked`, which has one entry for each of the graphlets drawn from. A
    /// link to a graphlet that was not drawn is dropped.
    pub fn linked_graphlets(&self, linked: &[LinkedGraphlet]) -> Vec<LinkedGraphlet> {
        let mut positions = self.positions.clone();
        positions.sort_unstable();
        let renumbered = |(number, object): (u32, u32)| {
            positions.binary_search(&(number as usize)).ok().map(|number| (number as u32, object))
        };
        let mut drawn: Vec<_> = positions.iter().map(|&at| linked[at].clone()).collect();
        for features in drawn.iter_mut().flat_map(|graphlet| &mut graphlet.features) {
            features.previous = features.previous.and_then(renumbered);
        }
        drawn
    }

    /// A template of `size` linked objects from each graphlet that has so many, with that
    /// graphlet. Each template matches the graphlet that it comes from.
    ///
    /// Each range reaches `slack` times its value to either side.
    pub fn templates(
        &self,
        size: usize,
        detail: Detail,
        slack: f64,
    ) -> impl Iterator<Item = (&'a Graphlet, Template)> {
        let drawn = self.positions.iter().filter_map(move |&at| {
            let mut rng = stream(self.seed, at as u64 + 1);
            let graphlet = &self.graphlets[at];
            Some((graphlet, Subgraph::draw(graphlet, size, &mut rng)?))
        });
        drawn.enumerate().map(move |(number, (graphlet, subgraph))| {
            let mut template = subgraph.template(graphlet, detail, slack);
            template.forbidden.extend((number % 2 == 1).then(|| subgraph.forbidden(graphlet)));
            (graphlet, template)
        })
    }
}

/// Some objects of a graphlet, and a tree of links that joins them.
struct Subgraph {
    objects: Vec<u32>,
    links: Vec<Link>,
}

impl Subgraph {
    fn draw(graphlet: &Graphlet, size: usize, rng: &mut impl Sampler) -> Option<Self> {
        let all: Vec<u32> = (0..graphlet.objects.len() as u32).collect();
        let mut subgraph = Self { objects: vec![*rng.choose(&all)?], links: Vec::new() };
        while subgraph.objects.len() < size {
            let has = |object| subgraph.objects.contains(&object);
            let leaving: Vec<_> =
                graphlet.links.iter().filter(|l| has(l.from) != has(l.to)).collect();
            let link = **rng.choose(&leaving)?;
            subgraph.objects.push(if has(link.from) { link.to } else { link.from });
            subgraph.links.push(link);
        }
        Some(subgraph)
    }

    fn name_of(&self, object: u32) -> String {
        format!("o{}", self.objects.iter().take_while(|&&other| other != object).count() + 1)
    }

    fn template(&self, graphlet: &Graphlet, detail: Detail, slack: f64) -> Template {
        let around = |value| around(value, slack);
        let object = |&object: &u32| {
            let member = &graphlet.objects[object as usize];
            ObjectPattern {
                name: self.name_of(object),
                class: Some(member.class.to_string()),
                area: if detail >= Detail::Ranged {
                    around(member.area)
                } else {
                    Limits::default()
                },
                ..ObjectPattern::default()
            }
        };
        let link = |&Link { from, relation, to }: &Link| LinkPattern {
            from: self.name_of(from),
            relation,
            to: self.name_of(to),
        };
        let mut template = Template {
            version: Some(1),
            objects: self.objects.iter().map(object).collect(),
            links: self.links.iter().map(link).collect(),
            ..Template::default()
        };
        if detail == Detail::Selective {
            let values = |value: fn(&Member) -> f64| graphlet.objects.iter().map(value);
            let summary = &mut template.graphlet;
            summary.objects = around(graphlet.objects.len() as f64);
            summary.total_area = around(values(|member| member.area).sum());
            summary.largest_area = around(values(|member| member.area).fold(0.0, f64::max));
            summary.greatest_length = around(values(|member| member.length).fold(0.0, f64::max));
        }
        template
    }

    /// Forbids a further object near the first one. Its least area is just above that of the largest
    /// such object in `graphlet`, so the template still matches there.
    fn forbidden(&self, graphlet: &Graphlet) -> Forbidden {
        let first = self.objects[0];
        let near = graphlet.links.iter().filter(|link| link.relation == Relation::Near);
        let ends = near.flat_map(|link| [(link.from, link.to), (link.to, link.from)]);
        let others = ends.filter(|(from, to)| *from == first && !self.objects.contains(to));
        let largest = others.map(|(_, to)| graphlet.objects[to as usize].area).fold(0.0, f64::max);
        let area = Limits { min: Some(largest.ceil() + 1.0), max: None };
        let name = "larger".to_owned();
        Forbidden {
            objects: vec![ObjectPattern { name: name.clone(), area, ..ObjectPattern::default() }],
            links: vec![LinkPattern {
                from: self.name_of(first),
                relation: Relation::Near,
                to: name,
            }],
        }
    }
}

/// The ends are rounded to the nearest whole number that keeps `value` inside.
fn around(value: f64, slack: f64) -> Limits {
    let min = (value * (1.0 - slack)).round().min(value.floor()).max(0.0);
    Limits { min: Some(min), max: Some((value * (1.0 + slack)).round().max(value.ceil())) }
}
