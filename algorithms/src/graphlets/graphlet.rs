//! Graphlets as plain data.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// How two objects are related, or what holds a group together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Relation {
    /// Their boxes touch or overlap.
    Connected,
    /// The gap between their boxes is small.
    Near,
    /// They move in the same or in opposite directions.
    Parallel,
    /// Both move along the line through their centres.
    Linear,
    /// The first follows the second on a mildly curving path.
    Sequential,
    /// Never a link: the group of a graphlet's objects that have no link at all.
    Unrelated,
    /// The box of the first holds that of the second. Only a [`LinkedGraphlet`] is formed with it.
    #[serde(alias = "containment")]
    Contains,
}

impl Relation {
    pub(super) const LINKS: [Self; 6] = [
        Self::Connected,
        Self::Near,
        Self::Parallel,
        Self::Linear,
        Self::Sequential,
        Self::Contains,
    ];
    /// The length of a table that is indexed by `relation as usize`.
    pub(super) const COUNT: usize = Self::Contains as usize + 1;

    pub(super) fn has_direction(self) -> bool {
        matches!(self, Self::Sequential | Self::Contains)
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// An object in one frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    /// The track id.
    pub id: Arc<str>,
    /// The class, in lower case.
    pub class: Arc<str>,
    /// The area of its box, in square pixels.
    pub area: f64,
    /// The longer side of its box, in pixels.
    pub length: f64,
}

/// A relation between two different objects, given by their positions in [`Graphlet::objects`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    /// The first object.
    pub from: u32,
    /// How they are related.
    pub relation: Relation,
    /// The second object.
    pub to: u32,
}

/// Objects of one frame that are within reach of each other, directly or through others.
///
/// The links define its *groups*: objects that a path of links of one relation joins form a
/// group, and so do all the objects that have no link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Graphlet {
    /// The video's name.
    pub video: Arc<str>,
    /// The frame's number in its file.
    pub frame: u32,
    /// The objects.
    pub objects: Vec<Member>,
    /// Each link once. One without a direction may be given either way round.
    pub links: Vec<Link>,
}

/// A graphlet with its objects' positions and labels (section II), which also link it to the
/// graphlets of the frame before (section V).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkedGraphlet {
    /// The objects and their links, which here include [`Relation::Contains`].
    pub graphlet: Graphlet,
    /// One for each of the objects.
    pub features: Vec<Features>,
}

/// What a [`LinkedGraphlet`] knows of an object besides its [`Member`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Features {
    /// The centre of its box, in pixels from the left.
    pub x: f64,
    /// The centre of its box, in pixels from the top.
    pub y: f64,
    /// Its labels other than the class, such as `color=red`.
    pub attributes: Arc<[String]>,
    /// The same track in the frame before: the number of an earlier graphlet, and the object's
    /// position in it. No two objects name the same one.
    pub previous: Option<(u32, u32)>,
}

impl LinkedGraphlet {
    /// `features` has one entry for each object of `graphlet`.
    pub fn new(graphlet: Graphlet, features: Vec<Features>) -> Self {
        Self { graphlet, features }
    }

    /// The graphlet without features and containment, as the task [`Graphlets`](super::Graphlets)
    /// has it.
    pub fn to_plain(&self) -> Graphlet {
        let mut graphlet = self.graphlet.clone();
        graphlet.links.retain(|link| link.relation != Relation::Contains);
        graphlet
    }
}

/// Disjoint sets of objects, by union-find. Each object points to a lower one in its set.
pub(super) struct Components(Vec<usize>);

impl Components {
    pub(super) fn new(objects: usize) -> Self {
        Self((0..objects).collect())
    }

    pub(super) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.lowest(a), self.lowest(b));
        self.0[a.max(b)] = a.min(b);
    }

    /// The sets in the order of their lowest objects, each ascending.
    pub(super) fn into_sets(mut self) -> impl Iterator<Item = Vec<usize>> {
        let mut sets = vec![Vec::new(); self.0.len()];
        for object in 0..self.0.len() {
            sets[self.lowest(object)].push(object);
        }
        sets.into_iter().filter(|set| !set.is_empty())
    }

    fn lowest(&mut self, mut object: usize) -> usize {
        while self.0[object] != object {
            self.0[object] = self.0[self.0[object]];
            object = self.0[object];
        }
        object
    }
}

/// The groups of two objects or more that `links` form among `objects` objects.
pub(super) fn linked_groups(objects: usize, links: &[Link]) -> Vec<(Relation, Vec<usize>)> {
    let mut groups = Vec::new();
    for relation in Relation::LINKS {
        let mut links = links.iter().filter(|link| link.relation == relation).peekable();
        if links.peek().is_some() {
            let mut components = Components::new(objects);
            links.for_each(|link| components.join(link.from as usize, link.to as usize));
            let sets = components.into_sets().filter(|set| set.len() > 1);
            groups.extend(sets.map(|set| (relation, set)));
        }
    }
    groups
}
