//! Graphlets in the form that they are searched in.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Refusal;
use crate::graphlets::graphlet::linked_groups;
use crate::graphlets::{Direction, Features, Graphlet, Link, Relation};

/// The relations from one object to another, a bit for each.
pub(super) type Relations = u16;

/// The bits that a link sets at its first object and at its second. A relation with a direction
/// uses the upper byte at the second, which tells `a contains b` from `b contains a`.
pub(super) fn bits_of(relation: Relation) -> [Relations; 2] {
    let bit = 1 << relation as u8;
    [bit, if relation.has_direction() { bit << 8 } else { bit }]
}

pub(crate) struct StoredObject {
    pub(crate) class: u32,
    pub(crate) area: f64,
    pub(crate) length: f64,
    /// Its stretch of [`StoredGraphlet::neighbours`].
    neighbours: Range<u32>,
}

/// What only some templates ask about. It is kept apart so that the others never load it.
pub(super) struct StoredFeatures {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) attributes: Box<[u32]>,
    /// The number of the graphlet that holds the same track, indexed by [`Direction`].
    pub(super) linked: [Option<u32>; 2],
}

pub(crate) struct Group {
    pub(crate) relation: Relation,
    /// Ascending.
    pub(super) members: Box<[u32]>,
}

pub(crate) struct StoredGraphlet {
    pub(super) objects: Box<[StoredObject]>,
    /// The neighbours of each object in turn, ascending, each with the relations to it.
    neighbours: Box<[(u32, Relations)]>,
    pub(crate) groups: Box<[Group]>,
    /// One for each object, or none for a plain graphlet.
    pub(super) features: Box<[StoredFeatures]>,
}

impl StoredGraphlet {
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
            + self
                .features
                .iter()
                .map(|f| size_of_val(f) + size_of_val(&*f.attributes))
                .sum::<usize>()
    }
}

/// Graphlets by number.
#[derive(Default)]
pub(crate) struct Store {
    classes: FxHashMap<Arc<str>, u32>,
    /// By their text in lower case.
    attributes: FxHashMap<String, u32>,
    graphlets: Vec<Option<StoredGraphlet>>,
    /// Whether any graphlet was added without features.
    pub(super) lacks_features: bool,
}

impl Store {
    pub(crate) fn add(
        &mut self,
        graphlet: &Graphlet,
        features: Option<&[Features]>,
    ) -> Result<u32, Refusal> {
        let stored = self.convert(graphlet, features).map_err(|problem| {
            let Graphlet { video, frame, .. } = graphlet;
            Refusal::Declined(format!("a graphlet in frame {frame} of {video} has {problem}"))
        })?;
        let number = self.graphlets.len() as u32;
        for (earlier, object) in features.into_iter().flatten().filter_map(|f| f.previous) {
            if let Some(earlier) = &mut self.graphlets[earlier as usize] {
                earlier.features[object as usize].linked[Direction::Next as usize] = Some(number);
            }
        }
        self.lacks_features |= features.is_none();
        self.graphlets.push(Some(stored));
        Ok(number)
    }

    pub(crate) fn remove(&mut self, number: u32) -> bool {
        self.graphlets.get_mut(number as usize).and_then(Option::take).is_some()
    }

    pub(crate) fn get(&self, number: u32) -> Option<&StoredGraphlet> {
        self.graphlets.get(number as usize)?.as_ref()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, &StoredGraphlet)> {
        (0..).zip(&self.graphlets).filter_map(|(number, slot)| Some((number, slot.as_ref()?)))
    }

    /// The number of a class. An unknown class gets a number that matches no object.
    pub(super) fn class(&self, name: &str) -> u32 {
        self.classes.get(name.to_lowercase().as_str()).copied().unwrap_or(u32::MAX)
    }

    /// The same for an attribute.
    pub(super) fn attribute(&self, text: &str) -> u32 {
        self.attributes.get(&text.to_lowercase()).copied().unwrap_or(u32::MAX)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.graphlets) + self.iter().map(|(_, g)| g.heap_bytes()).sum::<usize>()
    }

    fn convert_features(&mut self, features: &Features) -> Result<StoredFeatures, &'static str> {
        if let Some((number, object)) = features.previous {
            let earlier =
                self.graphlets.get(number as usize).ok_or("a link to no earlier graphlet")?;
            let is_free = |f: &StoredFeatures| f.linked[Direction::Next as usize].is_none();
            if earlier
                .as_ref()
                .is_some_and(|g| !g.features.get(object as usize).is_some_and(is_free))
            {
                return Err("a link to an object that is missing, or is linked to another");
            }
        }
        let attributes = features.attributes.iter().map(|text| {
            let unused = self.attributes.len() as u32;
            *self.attributes.entry(text.to_lowercase()).or_insert(unused)
        });
        let linked = [features.previous.map(|(number, _)| number), None];
        Ok(StoredFeatures {
            x: features.x,
            y: features.y,
            attributes: attributes.collect(),
            linked,
        })
    }

    fn convert(
        &mut self,
        graphlet: &Graphlet,
        features: Option<&[Features]>,
    ) -> Result<StoredGraphlet, &'static str> {
        if features.is_some_and(|features| features.len() != graphlet.objects.len()) {
            return Err("features that are not one for each object");
        }
        let features =
            features.into_iter().flatten().map(|features| self.convert_features(features));
        let features = features.collect::<Result<_, _>>()?;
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
        Ok(StoredGraphlet {
            objects: objects.into(),
            neighbours: neighbours.into(),
            groups,
            features,
        })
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
