//! Graphlets in the form that they are searched in.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Figure;
use crate::Refusal;
use crate::graphlets::graphlet::linked_groups;
use crate::graphlets::{Graphlet, Link, Relation};

/// The relations from one object to another, a bit for each.
pub(super) type Relations = u8;

/// The bits that a link sets at its first object and at its second.
pub(super) fn bits_of(relation: Relation) -> [Relations; 2] {
    const FOLLOWED_BY: Relations = 1 << 7;
    let bit = 1 << relation as u8;
    [bit, if relation == Relation::Sequential { FOLLOWED_BY } else { bit }]
}

pub(crate) struct StoredObject {
    pub(crate) class: u32,
    pub(crate) area: f64,
    pub(crate) length: f64,
    /// Its stretch of [`Stored::neighbours`].
    neighbours: Range<u32>,
}

pub(crate) struct Group {
    pub(crate) relation: Relation,
    /// Ascending.
    pub(super) members: Box<[u32]>,
}

pub(crate) struct Stored {
    pub(super) objects: Box<[StoredObject]>,
    /// Ascending for each object.
    neighbours: Box<[(u32, Relations)]>,
    pub(crate) groups: Box<[Group]>,
}

impl Stored {
    pub(super) fn neighbours(&self, object: u32) -> &[(u32, Relations)] {
        let Range { start, end } = self.objects[object as usize].neighbours;
        &self.neighbours[start as usize..end as usize]
    }

    pub(super) fn are_related(&self, from: u32, to: u32, wanted: Relations) -> bool {
        let neighbours = self.neighbours(from);
        let found = neighbours.binary_search_by_key(&to, |&(neighbour, _)| neighbour);
        found.is_ok_and(|at| neighbours[at].1 & wanted == wanted)
    }

    fn heap_bytes(&self) -> usize {
        let members: usize = self.groups.iter().map(|group| size_of_val(&*group.members)).sum();
        size_of_val(&*self.objects)
            + size_of_val(&*self.neighbours)
            + size_of_val(&*self.groups)
            + members
    }
}

/// A whole graphlet, or one of its groups.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) graphlet: &'a Stored,
    pub(crate) group: Option<&'a Group>,
}

impl<'a> Part<'a> {
    pub(crate) fn objects(self) -> impl Iterator<Item = &'a StoredObject> {
        self.members().map(|member| &self.graphlet.objects[member as usize])
    }

    /// Works the figure out from the objects.
    pub(crate) fn figure(self, figure: Figure) -> f64 {
        match figure {
            Figure::Objects => self.len() as f64,
            Figure::TotalArea => self.objects().map(|object| object.area).sum(),
            Figure::LargestArea => self.objects().map(|object| object.area).fold(0.0, f64::max),
            Figure::GreatestLength => {
                self.objects().map(|object| object.length).fold(0.0, f64::max)
            }
            Figure::Class(class) => self.objects().filter(|o| o.class == class).count() as f64,
            Figure::Links(relation) => self.link_counts()[relation as usize].into(),
            Figure::Groups(relation) => {
                self.graphlet.groups.iter().filter(|group| group.relation == relation).count()
                    as f64
            }
        }
    }

    /// For each relation, the links with both ends in this part.
    pub(crate) fn link_counts(self) -> [u32; Relation::LINKS.len()] {
        let inside = |other| self.group.is_none_or(|g| g.members.binary_search(&other).is_ok());
        let mut counts = [0; _];
        for member in self.members() {
            let neighbours = self.graphlet.neighbours(member).iter();
            for &(_, relations) in neighbours.filter(|&&(other, _)| other < member && inside(other))
            {
                for (count, relation) in counts.iter_mut().zip(Relation::LINKS) {
                    let [forward, backward] = bits_of(relation);
                    *count += (relations & (forward | backward)).count_ones();
                }
            }
        }
        counts
    }

    fn len(self) -> usize {
        self.group.map_or(self.graphlet.objects.len(), |group| group.members.len())
    }

    fn members(self) -> impl Iterator<Item = u32> {
        (0..self.len()).map(move |at| self.group.map_or(at as u32, |group| group.members[at]))
    }
}

/// Graphlets by number.
#[derive(Default)]
pub(crate) struct Store {
    classes: FxHashMap<Arc<str>, u32>,
    graphlets: Vec<Option<Stored>>,
}

impl Store {
    pub(crate) fn add(&mut self, graphlet: &Graphlet) -> Result<u32, Refusal> {
        let stored = self.convert(graphlet).map_err(|problem| {
            let Graphlet { video, frame, .. } = graphlet;
            Refusal::Declined(format!("a graphlet in frame {frame} of {video} has {problem}"))
        })?;
        self.graphlets.push(Some(stored));
        Ok(self.graphlets.len() as u32 - 1)
    }

    pub(crate) fn remove(&mut self, number: u32) -> bool {
        self.graphlets.get_mut(number as usize).and_then(Option::take).is_some()
    }

    pub(crate) fn get(&self, number: u32) -> Option<&Stored> {
        self.graphlets.get(number as usize)?.as_ref()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, &Stored)> {
        (0..).zip(&self.graphlets).filter_map(|(number, slot)| Some((number, slot.as_ref()?)))
    }

    /// The number of a class. One that no object has gets a number that no object has.
    pub(super) fn class(&self, name: &str) -> u32 {
        self.classes.get(name.to_lowercase().as_str()).copied().unwrap_or(u32::MAX)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.graphlets) + self.iter().map(|(_, g)| g.heap_bytes()).sum::<usize>()
    }

    fn convert(&mut self, graphlet: &Graphlet) -> Result<Stored, &'static str> {
        let ends = link_ends(graphlet)?;
        let mut pairs = ends.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).peekable();
        let (mut objects, mut neighbours) = (Vec::new(), Vec::new());
        for (at, member) in (0..).zip(&graphlet.objects) {
            if ![member.area, member.length].iter().all(|size| (0.0..=f64::MAX).contains(size)) {
                return Err("an area or a length that is negative or not finite");
            }
            let start = neighbours.len() as u32;
            while let Some(pair) = pairs.next_if(|pair| pair[0].0 == at) {
                neighbours.push((pair[0].1, pair.iter().fold(0, |bits, end| bits | end.2)));
            }
            let unused = self.classes.len() as u32;
            objects.push(StoredObject {
                class: *self.classes.entry(member.class.clone()).or_insert(unused),
                area: member.area,
                length: member.length,
                neighbours: start..neighbours.len() as u32,
            });
        }
        let groups = groups_of(&objects, &graphlet.links);
        Ok(Stored { objects: objects.into(), neighbours: neighbours.into(), groups })
    }
}

/// Each link as seen from each of its ends, in ascending order.
fn link_ends(graphlet: &Graphlet) -> Result<Vec<(u32, u32, Relations)>, &'static str> {
    let mut ends = Vec::with_capacity(2 * graphlet.links.len());
    for &Link { from, relation, to } in &graphlet.links {
        let outside = from.max(to) as usize >= graphlet.objects.len();
        if from == to || outside || relation == Relation::Unrelated {
            return Err("a link that does not relate two of its objects");
        }
        let [forward, backward] = bits_of(relation);
        ends.extend([(from, to, forward), (to, from, backward)]);
    }
    ends.sort_unstable();
    if ends.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err("one link twice");
    }
    Ok(ends)
}

fn groups_of(objects: &[StoredObject], links: &[Link]) -> Box<[Group]> {
    let loose: Vec<_> =
        (0..objects.len()).filter(|&at| objects[at].neighbours.is_empty()).collect();
    let unrelated = (!loose.is_empty()).then_some((Relation::Unrelated, loose));
    let group = |(relation, members): (Relation, Vec<usize>)| Group {
        relation,
        members: members.into_iter().map(|member| member as u32).collect(),
    };
    linked_groups(objects.len(), links).into_iter().chain(unrelated).map(group).collect()
}
