//! Tries every object of a graphlet in every place of a template.

use std::cell::OnceCell;

use super::summaries::{has_class, within};
use crate::graphlets::{Features, Graphlet, Link, ObjectPattern, Relation};

/// Objects to choose in their order, and the links between them by position.
pub(super) struct Subtemplate<'a> {
    pub(super) objects: Vec<&'a ObjectPattern>,
    pub(super) links: Vec<(usize, Relation, usize)>,
}

impl Subtemplate<'_> {
    /// Whether `accept` takes any completion of `chosen`. They are tried in ascending order.
    /// It returns true at once when `stop` does.
    pub(super) fn any(
        &self,
        candidate: &Candidate<'_>,
        chosen: &mut Vec<u32>,
        stop: &dyn Fn() -> bool,
        accept: &mut dyn FnMut(&[u32]) -> bool,
    ) -> bool {
        if chosen.len() == self.objects.len() {
            return accept(chosen);
        }
        // Only a deep search can take long, and `stop` may be slow beside a shallow one.
        (chosen.len() >= 3 && stop())
            || (0..candidate.graphlet.objects.len() as u32).any(|object| {
                chosen.push(object);
                let found =
                    self.last_fits(candidate, chosen) && self.any(candidate, chosen, stop, accept);
                chosen.pop();
                found
            })
    }

    pub(super) fn last_fits(&self, candidate: &Candidate<'_>, chosen: &[u32]) -> bool {
        let (&last, earlier) = chosen.split_last().expect("an object was chosen");
        let Some(member) = candidate.graphlet.objects.get(last as usize) else { return false };
        let pattern = self.objects[earlier.len()];
        within(member.area, pattern.area)
            && within(member.length, pattern.length)
            && !earlier.contains(&last)
            && self.links_hold(candidate, chosen)
            && (pattern.classes().next().is_none()
                || pattern.classes().any(|class| has_class(member, class)))
            && (!pattern.needs_features()
                || candidate.features.get(last as usize).is_some_and(|features| {
                    let has = |label: &String| {
                        has_class(member, label)
                            || features
                                .attributes
                                .iter()
                                .any(|a| a.to_lowercase() == label.to_lowercase())
                    };
                    within(features.x, pattern.x)
                        && within(features.y, pattern.y)
                        && pattern.labels.iter().all(has)
                }))
    }

    /// Whether every link between two chosen objects is there.
    pub(super) fn links_hold(&self, candidate: &Candidate<'_>, chosen: &[u32]) -> bool {
        self.links.iter().rev().all(|&(from, relation, to)| {
            from.max(to) >= chosen.len() || candidate.links(chosen[from], relation, chosen[to])
        })
    }
}

/// One graphlet, with any features.
pub(super) struct Candidate<'a> {
    pub(super) graphlet: &'a Graphlet,
    features: &'a [Features],
    /// For each ordered pair of objects, whether each relation holds.
    table: OnceCell<Vec<[bool; Relation::COUNT]>>,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(graphlet: &'a Graphlet, features: &'a [Features]) -> Self {
        Self { graphlet, features, table: OnceCell::new() }
    }

    fn links(&self, from: u32, relation: Relation, to: u32) -> bool {
        let objects = self.graphlet.objects.len();
        let pair = |from: u32, to: u32| from as usize * objects + to as usize;
        let table = self.table.get_or_init(|| {
            let mut table = vec![[false; Relation::COUNT]; objects * objects];
            for &Link { from, relation, to } in &self.graphlet.links {
                table[pair(from, to)][relation as usize] = true;
                table[pair(to, from)][relation as usize] |=
                    !matches!(relation, Relation::Sequential | Relation::Contains);
            }
            table
        });
        table[pair(from, to)][relation as usize]
    }
}
