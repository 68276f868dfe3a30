//! The right answers, found plainly and with none of the strategies' code.
//!
//! Templates given to these functions have passed [`Template::validate`].

use std::collections::BTreeSet;

use super::{
    Answer, Graphlet, Limits, Link, LinkPattern, Match, Matches, Member, ObjectPattern, Query,
    Relation, SummaryLimits, Template,
};

/// The right answer. With [`Matches::First`] it holds each graphlet's lowest match.
pub fn answer(graphlets: &[Graphlet], query: &Query) -> Answer {
    let Query { template, matches: wanted } = query;
    let mut matches = Vec::new();
    for (number, graphlet) in (0..).zip(graphlets) {
        if !whole_fits(graphlet, template) {
            continue;
        }
        let trial =
            Trial { graphlet, objects: template.objects.iter().collect(), links: &template.links };
        trial.any(&mut Vec::new(), &mut |chosen| {
            let fits = surroundings_fit(graphlet, template, chosen);
            matches.extend(fits.then(|| Match { graphlet: number, objects: chosen.to_vec() }));
            fits && *wanted == Matches::First
        });
    }
    Answer { matches }
}

/// Whether `objects`, as positions in `graphlet`, are a match of `template`.
pub fn is_match(graphlet: &Graphlet, template: &Template, objects: &[u32]) -> bool {
    let trial =
        Trial { graphlet, objects: template.objects.iter().collect(), links: &template.links };
    objects.len() == template.objects.len()
        && (1..=objects.len()).all(|count| trial.last_fits(&objects[..count]))
        && whole_fits(graphlet, template)
        && surroundings_fit(graphlet, template, objects)
}

/// Named objects to choose in their order, and the links that they need.
struct Trial<'a> {
    graphlet: &'a Graphlet,
    objects: Vec<&'a ObjectPattern>,
    links: &'a [LinkPattern],
}

impl Trial<'_> {
    /// Whether `accept` takes any completion of `chosen`. They are tried in ascending order.
    fn any(&self, chosen: &mut Vec<u32>, accept: &mut dyn FnMut(&[u32]) -> bool) -> bool {
        if chosen.len() == self.objects.len() {
            return accept(chosen);
        }
        (0..self.graphlet.objects.len() as u32).any(|object| {
            chosen.push(object);
            let found = self.last_fits(chosen) && self.any(chosen, accept);
            chosen.pop();
            found
        })
    }

    fn last_fits(&self, chosen: &[u32]) -> bool {
        let (last, earlier) = chosen.split_last().expect("an object was chosen");
        let pattern = self.objects[earlier.len()];
        let described = |member: &Member| {
            within(member.area, pattern.area)
                && within(member.length, pattern.length)
                && pattern.class.as_ref().is_none_or(|class| has_class(member, class))
        };
        self.graphlet.objects.get(*last as usize).is_some_and(described)
            && !earlier.contains(last)
            && self.links_hold(chosen)
    }

    /// Whether every link between two chosen objects is there.
    fn links_hold(&self, chosen: &[u32]) -> bool {
        let object = |name: &str| self.objects.iter().zip(chosen).find(|(o, _)| o.name == name);
        self.links.iter().all(|link| match object(&link.from).zip(object(&link.to)) {
            Some(((_, &from), (_, &to))) => linked(self.graphlet, from, link.relation, to),
            None => true,
        })
    }
}

fn whole_fits(graphlet: &Graphlet, template: &Template) -> bool {
    let everything: Vec<u32> = (0..graphlet.objects.len() as u32).collect();
    summary_fits(graphlet, &everything, &template.graphlet)
}

/// Whether the chosen objects are in the template's groups, and in none of its forbidden parts.
fn surroundings_fit(graphlet: &Graphlet, template: &Template, chosen: &[u32]) -> bool {
    let in_groups = template.groups.iter().all(|pattern| {
        groups(graphlet, pattern.relation).iter().any(|group| {
            let mut named = template.objects.iter().zip(chosen);
            named.all(|(o, object)| !pattern.contains.contains(&o.name) || group.contains(object))
                && summary_fits(graphlet, group, &pattern.summary)
        })
    });
    let is_forbidden = template.forbidden.iter().any(|part| {
        let objects = template.objects.iter().chain(&part.objects).collect();
        let trial = Trial { graphlet, objects, links: &part.links };
        trial.links_hold(chosen) && trial.any(&mut chosen.to_vec(), &mut |_| true)
    });
    in_groups && !is_forbidden
}

fn summary_fits(graphlet: &Graphlet, objects: &[u32], limits: &SummaryLimits) -> bool {
    let members = || objects.iter().map(|&object| &graphlet.objects[object as usize]);
    let is_inside = |link: &&Link| objects.contains(&link.from) && objects.contains(&link.to);
    let count_within = |count: usize, limits: &Limits| within(count as f64, *limits);
    count_within(objects.len(), &limits.objects)
        && within(members().map(|member| member.area).sum(), limits.total_area)
        && within(members().map(|member| member.area).fold(0.0, f64::max), limits.largest_area)
        && within(members().map(|member| member.length).fold(0.0, f64::max), limits.greatest_length)
        && limits.classes.iter().all(|(class, limits)| {
            count_within(members().filter(|member| has_class(member, class)).count(), limits)
        })
        && limits.links.iter().all(|(relation, limits)| {
            let links = graphlet.links.iter().filter(|link| link.relation == *relation);
            count_within(links.filter(is_inside).count(), limits)
        })
        && limits.groups.iter().all(|(&r, limits)| count_within(groups(graphlet, r).len(), limits))
}

fn groups(graphlet: &Graphlet, relation: Relation) -> Vec<Vec<u32>> {
    let objects = 0..graphlet.objects.len() as u32;
    if relation == Relation::Unrelated {
        let is_loose = |&o: &u32| graphlet.links.iter().all(|link| link.from != o && link.to != o);
        let loose: Vec<u32> = objects.filter(is_loose).collect();
        return if loose.is_empty() { Vec::new() } else { vec![loose] };
    }
    let mut sets: Vec<BTreeSet<u32>> = Vec::new();
    for link in graphlet.links.iter().filter(|link| link.relation == relation) {
        let touched = sets.extract_if(.., |set| set.contains(&link.from) || set.contains(&link.to));
        let merged = touched.flatten().chain([link.from, link.to]).collect();
        sets.push(merged);
    }
    sets.into_iter().map(Vec::from_iter).collect()
}

fn linked(graphlet: &Graphlet, from: u32, relation: Relation, to: u32) -> bool {
    let has = |from, to| graphlet.links.contains(&Link { from, relation, to });
    has(from, to) || (relation != Relation::Sequential && has(to, from))
}

fn has_class(member: &Member, class: &str) -> bool {
    *member.class == *class || *member.class == class.to_lowercase()
}

fn within(value: f64, limits: Limits) -> bool {
    limits.min.is_none_or(|min| min <= value) && limits.max.is_none_or(|max| value <= max)
}
