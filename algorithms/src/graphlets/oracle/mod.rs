//! The right answers, found plainly and with none of the strategies' code.
//!
//! Templates given to these functions have passed [`Template::validate`].

mod assignment;
mod summaries;

use std::collections::{BTreeMap, BTreeSet};

use self::assignment::{Candidate, Subtemplate};
use self::summaries::{groups, summary_fits, within};
use super::{
    Answer, Direction, Features, Graphlet, LinkPattern, LinkedGraphlet, LinkedPattern, MAX_MATCHES,
    Match, Matches, ObjectPattern, Query, SummaryLimits, Template,
};

/// The right answer. With [`Matches::First`] it holds each graphlet's lowest match.
///
/// It stops once it has more than [`MAX_MATCHES`], which no strategy returns.
pub fn answer(graphlets: &[Graphlet], query: &Query) -> Answer {
    let oracle = Oracle::over(
        graphlets.iter().map(|graphlet| (graphlet, &[][..])).collect(),
        &query.template,
    );
    oracle.answer_until(query.matches, &|| false).expect("nothing stops it")
}

/// Whether `objects`, as positions in `graphlet`, are a match of `template`.
pub fn is_match(graphlet: &Graphlet, template: &Template, objects: &[u32]) -> bool {
    Oracle::over(vec![(graphlet, &[])], template)
        .is_match(&Match { graphlet: 0, objects: objects.to_vec() })
}

/// The oracle for one template over linked graphlets.
pub struct Oracle<'a> {
    graphlets: Vec<(&'a Graphlet, &'a [Features])>,
    template: &'a Template,
    wanted: Subtemplate<'a>,
    forbidden: Vec<Subtemplate<'a>>,
    /// For a graphlet and one of its objects, the graphlet that has it in the next frame. It is
    /// empty unless the template asks for linked graphlets.
    next: BTreeMap<(u32, u32), u32>,
}

impl<'a> Oracle<'a> {
    /// The oracle for `template` over `graphlets`.
    pub fn new(graphlets: &'a [LinkedGraphlet], template: &'a Template) -> Self {
        Self::over(
            graphlets.iter().map(|g| (&g.graphlet, g.features.as_slice())).collect(),
            template,
        )
    }

    fn over(graphlets: Vec<(&'a Graphlet, &'a [Features])>, template: &'a Template) -> Self {
        let subtemplate = |more: &'a [ObjectPattern], links: &[LinkPattern]| {
            let objects: Vec<_> = template.objects.iter().chain(more).collect();
            let at = |name: &str| objects.iter().take_while(|object| object.name != name).count();
            let links = links.iter().map(|l| (at(&l.from), l.relation, at(&l.to))).collect();
            Subtemplate { objects, links }
        };
        let forbidden =
            template.forbidden.iter().map(|part| subtemplate(&part.objects, &part.links));
        let mut next = BTreeMap::new();
        for (number, (_, features)) in
            (0..).zip(&graphlets).take_while(|_| !template.linked.is_empty())
        {
            next.extend(features.iter().filter_map(|features| Some((features.previous?, number))));
        }
        Self {
            graphlets,
            template,
            wanted: subtemplate(&[], &template.links),
            forbidden: forbidden.collect(),
            next,
        }
    }

    /// The right answer, as [`answer`] gives it, or `None` once `stop` returns true. From then on
    /// `stop` must keep returning true.
    pub fn answer_until(&self, wanted: Matches, stop: &dyn Fn() -> bool) -> Option<Answer> {
        let mut matches = Vec::new();
        for (number, &(graphlet, features)) in (0..).zip(&self.graphlets) {
            if !whole_fits(graphlet, &self.template.graphlet) {
                continue;
            }
            let candidate = Candidate::new(graphlet, features);
            self.wanted.any(&candidate, &mut Vec::new(), stop, &mut |chosen| {
                let fits = self.surroundings_fit(number, &candidate, chosen, stop);
                matches.extend(fits.then(|| Match { graphlet: number, objects: chosen.to_vec() }));
                (fits && wanted == Matches::First) || matches.len() > MAX_MATCHES
            });
            if matches.len() > MAX_MATCHES || stop() {
                break;
            }
        }
        (!stop()).then_some(Answer { matches })
    }

    /// Whether `found` is a match. It may name any graphlet and any objects.
    pub fn is_match(&self, found: &Match) -> bool {
        let Some(&(graphlet, features)) = self.graphlets.get(found.graphlet as usize) else {
            return false;
        };
        let (candidate, objects) = (Candidate::new(graphlet, features), found.objects.as_slice());
        objects.len() == self.template.objects.len()
            && (1..=objects.len()).all(|count| self.wanted.last_fits(&candidate, &objects[..count]))
            && whole_fits(graphlet, &self.template.graphlet)
            && self.surroundings_fit(found.graphlet, &candidate, objects, &|| false)
    }

    /// Whether the chosen objects are in the template's groups and linked graphlets, and in no
    /// forbidden part.
    fn surroundings_fit(
        &self,
        number: u32,
        candidate: &Candidate<'_>,
        chosen: &[u32],
        stop: &dyn Fn() -> bool,
    ) -> bool {
        let in_groups = self.template.groups.iter().all(|pattern| {
            groups(candidate.graphlet, pattern.relation).iter().any(|group| {
                self.named(&pattern.contains, chosen).all(|object| group.contains(&object))
                    && summary_fits(candidate.graphlet, group, &pattern.summary)
            })
        });
        let is_there = |part: &Subtemplate<'_>| {
            part.links_hold(candidate, chosen)
                && part.any(candidate, &mut chosen.to_vec(), stop, &mut |_| true)
        };
        in_groups
            && self.template.linked.iter().all(|pattern| self.linked_fit(number, pattern, chosen))
            && !self.forbidden.iter().any(is_there)
    }

    fn linked_fit(&self, number: u32, pattern: &LinkedPattern, chosen: &[u32]) -> bool {
        let mut shared = BTreeMap::<u32, BTreeSet<u32>>::new();
        for (object, features) in (0..).zip(self.graphlets[number as usize].1) {
            let other = match pattern.frame {
                Direction::Previous => features.previous.map(|(other, _)| other),
                Direction::Next => self.next.get(&(number, object)).copied(),
            };
            if let Some(other) = other {
                shared.entry(other).or_default().insert(object);
            }
        }
        let fitting = shared.iter().filter(|&(&other, objects)| {
            self.named(&pattern.contains, chosen).all(|object| objects.contains(&object))
                && whole_fits(self.graphlets[other as usize].0, &pattern.summary)
        });
        let count = fitting.count();
        pattern.count.map_or(count > 0, |limits| within(count as f64, limits))
    }

    /// The chosen objects that have one of these names in the template.
    fn named(&self, names: &[String], chosen: &[u32]) -> impl Iterator<Item = u32> {
        let objects = self.template.objects.iter().zip(chosen);
        objects.filter(|(pattern, _)| names.contains(&pattern.name)).map(|(_, &object)| object)
    }
}

fn whole_fits(graphlet: &Graphlet, limits: &SummaryLimits) -> bool {
    let everything: Vec<u32> = (0..graphlet.objects.len() as u32).collect();
    summary_fits(graphlet, &everything, limits)
}
