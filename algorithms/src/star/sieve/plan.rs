//! Rewrites a query in the index's terms. A query object is called a *role* here, to tell it from
//! the data objects that may play it.

use std::cmp::Reverse;
use std::ops::Range;

use super::index::{BLOCK_FRAMES, Index, Key};
use super::pages::{PAGE_FRAMES, Paged};
use super::posting::Posting;
use super::tags::ANY;
use crate::star::simd::ones;
use crate::star::{Query, QueryGraph};

/// For each role, its tags, or none if the data lacks one of its labels.
type RoleTags = [Option<Vec<u32>>];

/// One of the query's different stars.
pub(super) struct Shape {
    pub(super) group: usize,
    /// Its frames, in [`Plan::sets`].
    pub(super) set: usize,
    /// How many those are.
    pub(super) weight: u16,
    /// Its part of [`Plan::postings`]. A cell that anchors it is in all of them.
    pub(super) postings: Range<usize>,
    /// How many of those, from the first, are about neighbours and so differ by frame.
    pub(super) neighbour_postings: usize,
}

/// The query frames that one role anchors.
pub(super) struct Group {
    pub(super) role: usize,
    /// Those frames, in [`Plan::sets`].
    pub(super) set: usize,
    /// Their different edges.
    pub(super) wants: Vec<Want>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Want {
    pub(super) code: u16,
    pub(super) target: u16,
    /// The frames that have this edge, in [`Plan::sets`].
    pub(super) set: u32,
}

/// A query without the frames that nothing in the index can match.
pub(super) struct Plan<'i, const SHORT: bool> {
    pub(super) roles: usize,
    pub(super) length: usize,
    /// The score of a window that matches every frame left.
    pub(super) top_score: u16,
    /// Sets of query frames. Set `r`, for each role `r`, holds those with an edge that ends at it.
    pub(super) sets: Paged<u16, SHORT>,
    /// Those that likely pass the fewest cells for each of their frames first.
    pub(super) shapes: Vec<Shape>,
    pub(super) postings: Vec<&'i Posting>,
    /// Those with the most frames first.
    pub(super) groups: Vec<Group>,
    /// For each label set, a bit for each role that its objects may play.
    pub(super) fits: Vec<u32>,
    /// For each role, a bit for each other that could swap objects with it and change no score.
    pub(super) twins: [u32; Query::MAX_OBJECTS],
}

impl<'i, const SHORT: bool> Plan<'i, SHORT> {
    pub(super) fn new(index: &'i Index, query: &Query) -> Self {
        let (roles, length) = (query.labels().len(), query.frames().len());
        let mut plan = Self {
            roles,
            length,
            top_score: 0,
            sets: Paged::new(length.div_ceil(PAGE_FRAMES), 64),
            shapes: Vec::with_capacity(16),
            postings: Vec::with_capacity(64),
            groups: Vec::new(),
            fits: vec![0; index.tags.set_count()],
            twins: twins(query),
        };
        plan.sets.grow(roles, 0);
        let tags: Vec<_> = query.labels().iter().map(|l| index.tags.required_by(l)).collect();
        for (role, tags) in tags.iter().enumerate() {
            for set in tags.iter().flat_map(|tags| index.tags.sets_with(tags)) {
                plan.fits[set as usize] |= 1 << role;
            }
        }
        let mut anchored = [0; Query::MAX_OBJECTS];
        let mut graphs = Vec::with_capacity(length);
        graphs.extend(query.graphs().inspect(|(_, graph)| anchored[graph.anchor] += 1));
        graphs.sort_unstable_by_key(|(_, g)| (Reverse(anchored[g.anchor]), g.anchor, &g.edges));
        for equal in graphs.chunk_by(|a, b| a.1 == b.1) {
            plan.add_shape(index, &tags, equal);
        }
        plan.shapes.sort_by_key(|shape| {
            let sizes =
                plan.postings[shape.postings.clone()].iter().map(|posting| posting.masks.len());
            sizes.min().unwrap_or(0) / usize::from(shape.weight)
        });
        plan
    }

    #[inline(always)]
    pub(super) fn pages(&self) -> usize {
        self.sets.pages()
    }

    /// How many blocks past its own a window may reach.
    #[inline(always)]
    pub(super) fn reach(&self) -> usize {
        if SHORT { 1 } else { (self.length - 1).div_ceil(BLOCK_FRAMES) }
    }

    /// Adds the star that all of `frames` have, unless the index shows that nothing matches it.
    fn add_shape(
        &mut self,
        index: &'i Index,
        tags: &RoleTags,
        frames: &[(usize, &QueryGraph)],
    ) -> Option<()> {
        let (graph, first) = (frames[0].1, self.postings.len());
        self.add_neighbour_postings(index, tags, graph)?;
        let neighbour_postings = self.postings.len() - first;
        for &tag in tags[graph.anchor].as_ref()?.iter().filter(|&&tag| tag != ANY) {
            self.postings.push(index.postings.get(&Key::tagged(tag))?);
        }
        if self.groups.last().is_none_or(|group| group.role != graph.anchor) {
            let wants = Vec::with_capacity(32);
            self.groups.push(Group { role: graph.anchor, set: self.sets.add_set(), wants });
        }
        let (group, set) = (self.groups.len() - 1, self.sets.add_set());
        self.shapes.push(Shape {
            group,
            set,
            weight: frames.len() as u16,
            postings: first..self.postings.len(),
            neighbour_postings,
        });
        self.top_score += frames.len() as u16;
        self.insert(set, frames);
        self.insert(self.groups[group].set, frames);
        for edge in &graph.edges {
            let wanted =
                self.want(group, index.granularity.code(edge.bucket())?, edge.target as u16);
            self.insert(wanted, frames);
            self.insert(edge.target, frames);
        }
        Some(())
    }

    /// Looks up what the anchor of `graph` must have around it. None if no cell has.
    fn add_neighbour_postings(
        &mut self,
        index: &'i Index,
        tags: &RoleTags,
        graph: &QueryGraph,
    ) -> Option<()> {
        let first = self.postings.len();
        for edge in &graph.edges {
            let code = index.granularity.code(edge.bucket())?;
            for &tag in tags[edge.target].as_ref()? {
                // Edges in one bucket need an object each.
                let has_tag =
                    |role: usize| tags[role].as_ref().is_some_and(|own| own.contains(&tag));
                let same = graph.edges.iter().filter(|other| other.bucket() == edge.bucket());
                let count = same.filter(|other| tag == ANY || has_tag(other.target)).count();
                let posting = index.postings.get(&Key::neighbours(tag, code, count))?;
                if !self.postings[first..].iter().any(|known| std::ptr::eq(*known, posting)) {
                    self.postings.push(posting);
                }
            }
        }
        Some(())
    }

    /// The set of frames in which `group` has this edge.
    fn want(&mut self, group: usize, code: u16, target: u16) -> usize {
        let wants = &mut self.groups[group].wants;
        if let Some(known) = wants.iter().find(|want| (want.code, want.target) == (code, target)) {
            return known.set as usize;
        }
        let set = self.sets.add_set();
        wants.push(Want { code, target, set: set as u32 });
        set
    }

    fn insert(&mut self, set: usize, frames: &[(usize, &QueryGraph)]) {
        frames.iter().for_each(|&(offset, _)| self.sets.insert(set, offset));
    }
}

/// Two roles are twins if they have the same labels, anchor nothing, and in each frame are both
/// absent or in the same bucket.
fn twins(query: &Query) -> [u32; Query::MAX_OBJECTS] {
    let labels = query.labels();
    let mut twins = [0; Query::MAX_OBJECTS];
    for (role, own) in labels.iter().enumerate() {
        let alike = (0..labels.len()).filter(|&other| other != role && labels[other] == *own);
        twins[role] = alike.map(|other| 1 << other).sum();
    }
    for (_, graph) in query.graphs() {
        let mut buckets = [None; Query::MAX_OBJECTS];
        graph.edges.iter().for_each(|edge| buckets[edge.target] = Some(edge.bucket()));
        for (role, own) in twins[..labels.len()].iter_mut().enumerate() {
            for other in ones(*own) {
                if buckets[role] != buckets[other] || [role, other].contains(&graph.anchor) {
                    *own &= !(1 << other);
                }
            }
        }
    }
    twins
}
