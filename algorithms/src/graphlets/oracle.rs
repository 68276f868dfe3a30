//! The right answers, found plainly and with none of the strategies' code.
//!
//! Templates given to these functions have passed [`Template::validate`].

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::{
    Answer, Graphlet, Limits, Link, LinkPattern, MAX_MATCHES, Match, Matches, Member,
    ObjectPattern, Query, Relation, SummaryLimits, Template,
};

/// The right answer. With [`Matches::First`] it holds each graphlet's lowest match.
///
/// It stops once it has more than [`MAX_MATCHES`], which no strategy returns.
pub fn answer(graphlets: &[Graphlet], query: &Query) -> Answer {
    let rules = Rules::of(&query.template);
    let mut matches = Vec::new();
    for (number, graphlet) in (0..).zip(graphlets).filter(|(_, g)| rules.admit_whole(g)) {
        let scene = Scene { graphlet, table: OnceCell::new() };
        rules.wanted.any(&scene, &mut Vec::new(), &mut |chosen| {
            let fits = rules.admit_surroundings(&scene, chosen);
            matches.extend(fits.then(|| Match { graphlet: number, objects: chosen.to_vec() }));
            (fits && query.matches == Matches::First) || matches.len() > MAX_MATCHES
        });
        if matches.len() > MAX_MATCHES {
            break;
        }
    }
    Answer { matches }
}

/// Whether `objects`, as positions in `graphlet`, are a match of `template`.
pub fn is_match(graphlet: &Graphlet, template: &Template, objects: &[u32]) -> bool {
    let (rules, scene) = (Rules::of(template), Scene { graphlet, table: OnceCell::new() });
    objects.len() == template.objects.len()
        && (1..=objects.len()).all(|count| rules.wanted.last_fits(&scene, &objects[..count]))
        && rules.admit_whole(graphlet)
        && rules.admit_surroundings(&scene, objects)
}

struct Rules<'a> {
    template: &'a Template,
    wanted: Trial<'a>,
    forbidden: Vec<Trial<'a>>,
}

impl<'a> Rules<'a> {
    fn of(template: &'a Template) -> Self {
        let trial = |more: &'a [ObjectPattern], links: &[LinkPattern]| {
            let objects: Vec<_> = template.objects.iter().chain(more).collect();
            let at = |name: &str| objects.iter().take_while(|object| object.name != name).count();
            let links = links.iter().map(|l| (at(&l.from), l.relation, at(&l.to))).collect();
            Trial { objects, links }
        };
        let forbidden = template.forbidden.iter().map(|part| trial(&part.objects, &part.links));
        Self { template, wanted: trial(&[], &template.links), forbidden: forbidden.collect() }
    }

    fn admit_whole(&self, graphlet: &Graphlet) -> bool {
        let everything: Vec<u32> = (0..graphlet.objects.len() as u32).collect();
        summary_fits(graphlet, &everything, &self.template.graphlet)
    }

    /// Whether the chosen objects are in the template's groups, and in no forbidden part.
    fn admit_surroundings(&self, scene: &Scene<'_>, chosen: &[u32]) -> bool {
        let in_groups = self.template.groups.iter().all(|pattern| {
            groups(scene.graphlet, pattern.relation).iter().any(|group| {
                let mut named = self.template.objects.iter().zip(chosen);
                named.all(|(o, at)| !pattern.contains.contains(&o.name) || group.contains(at))
                    && summary_fits(scene.graphlet, group, &pattern.summary)
            })
        });
        let is_there = |part: &Trial<'_>| {
            part.links_hold(scene, chosen) && part.any(scene, &mut chosen.to_vec(), &mut |_| true)
        };
        in_groups && !self.forbidden.iter().any(is_there)
    }
}

/// Objects to choose in their order, and the links between them by position.
struct Trial<'a> {
    objects: Vec<&'a ObjectPattern>,
    links: Vec<(usize, Relation, usize)>,
}

impl Trial<'_> {
    /// Whether `accept` takes any completion of `chosen`. They are tried in ascending order.
    fn any(
        &self,
        scene: &Scene<'_>,
        chosen: &mut Vec<u32>,
        accept: &mut dyn FnMut(&[u32]) -> bool,
    ) -> bool {
        if chosen.len() == self.objects.len() {
            return accept(chosen);
        }
        (0..scene.graphlet.objects.len() as u32).any(|object| {
            chosen.push(object);
            let found = self.last_fits(scene, chosen) && self.any(scene, chosen, accept);
            chosen.pop();
            found
        })
    }

    fn last_fits(&self, scene: &Scene<'_>, chosen: &[u32]) -> bool {
        let (&last, earlier) = chosen.split_last().expect("an object was chosen");
        let Some(member) = scene.graphlet.objects.get(last as usize) else { return false };
        let pattern = self.objects[earlier.len()];
        within(member.area, pattern.area)
            && within(member.length, pattern.length)
            && !earlier.contains(&last)
            && self.links_hold(scene, chosen)
            && pattern.class.as_ref().is_none_or(|class| has_class(member, class))
    }

    /// Whether every link between two chosen objects is there.
    fn links_hold(&self, scene: &Scene<'_>, chosen: &[u32]) -> bool {
        self.links.iter().rev().all(|&(from, relation, to)| {
            from.max(to) >= chosen.len() || scene.links(chosen[from], relation, chosen[to])
        })
    }
}

struct Scene<'a> {
    graphlet: &'a Graphlet,
    /// For each ordered pair of objects, whether each relation holds.
    table: OnceCell<Vec<[bool; 5]>>,
}

impl Scene<'_> {
    fn links(&self, from: u32, relation: Relation, to: u32) -> bool {
        let objects = self.graphlet.objects.len();
        let pair = |from: u32, to: u32| from as usize * objects + to as usize;
        let table = self.table.get_or_init(|| {
            let mut table = vec![[false; 5]; objects * objects];
            for &Link { from, relation, to } in &self.graphlet.links {
                table[pair(from, to)][relation as usize] = true;
                table[pair(to, from)][relation as usize] |= relation != Relation::Sequential;
            }
            table
        });
        table[pair(from, to)][relation as usize]
    }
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

fn has_class(member: &Member, class: &str) -> bool {
    *member.class == *class
        || (class.contains(char::is_uppercase) && *member.class == class.to_lowercase())
}

fn within(value: f64, limits: Limits) -> bool {
    limits.min.is_none_or(|min| min <= value) && limits.max.is_none_or(|max| value <= max)
}
