//! Rewrites a query in the index's terms.

use std::cmp::Reverse;
use std::ops::Range;

use smallvec::SmallVec;

use super::super::ids::{BucketCode, LabelId, LabelSetId, QueryObject, Score};
use super::super::index::{BLOCK_FRAMES, Damaged, Index, PostingKey, Segment};
use super::frames::{FrameSet, Length, PAGE_FRAMES};
use crate::star::{Query, QueryGraph};

/// For each query object, the labels that it asks for. None at all if the data lacks one of them.
type RequiredLabels = [SmallVec<[LabelId; 4]>];

/// The query frames that one query object anchors. Most queries have one such group.
pub(super) struct AnchorGroup<Q: Length> {
    pub(super) anchor: QueryObject,
    pub(super) frames: FrameSet<Q>,
    /// For each segment, the lines with a cell that has the anchor's labels.
    pub(super) lines: Vec<u64>,
    /// The different stars of those frames.
    pub(super) stars: Vec<QueryStar<Q>>,
    /// The different edges of those stars, sorted by target.
    edges: Vec<GroupEdge<Q>>,
    /// For each query object, where its part of `edges` starts, and one more entry for the end.
    first_edges: [u32; Query::MAX_OBJECTS + 1],
}

impl<Q: Length> AnchorGroup<Q> {
    #[inline(always)]
    pub(super) fn edges_to(&self, target: QueryObject) -> &[GroupEdge<Q>] {
        let [first, end] = [0, 1].map(|next| self.first_edges[target.index() + next] as usize);
        &self.edges[first..end]
    }
}

/// A star, with all query frames that have it.
pub(super) struct QueryStar<Q: Length> {
    pub(super) frames: FrameSet<Q>,
    /// Its part of [`QueryPlan::star_postings`]. A cell that anchors the star in a frame has that
    /// frame in all of these postings.
    pub(super) postings: Range<usize>,
}

/// An edge from a group's anchor, with all query frames that have it.
pub(super) struct GroupEdge<Q: Length> {
    target: QueryObject,
    pub(super) code: BucketCode,
    pub(super) frames: FrameSet<Q>,
}

/// A query object at which edges end.
pub(super) struct TargetObject<Q: Length> {
    pub(super) object: QueryObject,
    /// The frames that have such an edge.
    pub(super) frames: FrameSet<Q>,
    /// Whether the data has objects that lack its labels.
    pub(super) is_selective: bool,
}

/// A query without the frames that nothing in the index can match.
pub(super) struct QueryPlan<'i, Q: Length> {
    pub(super) object_count: usize,
    pub(super) length: usize,
    /// The score of a window that matches every frame that is left.
    pub(super) top_score: Score,
    /// Sorted so that the anchor of the most frames is chosen first.
    pub(super) groups: Vec<AnchorGroup<Q>>,
    /// Sorted so that the target that changes its bucket most often is looked for first. Few data
    /// objects follow such a target, so it is the likeliest to rule an anchor out.
    pub(super) targets: Vec<TargetObject<Q>>,
    /// The different postings of all stars.
    pub(super) postings: Vec<(PostingKey, &'i [Segment])>,
    /// For each star in turn, the places of its postings in `postings`.
    pub(super) star_postings: Vec<usize>,
    /// For each label set, a bit for each query object whose labels it has.
    fitting: Vec<u32>,
}

impl<'i, Q: Length> QueryPlan<'i, Q> {
    pub(super) fn new(index: &'i Index<'_>, query: &Query) -> Result<Self, Damaged> {
        let mut plan = Self {
            object_count: query.labels().len(),
            length: query.frames().len(),
            top_score: 0,
            groups: Vec::new(),
            targets: Vec::new(),
            postings: Vec::with_capacity(16),
            star_postings: Vec::with_capacity(64),
            fitting: vec![0; index.labels.set_count()],
        };
        let labels: Vec<_> = query.labels().iter().map(|l| index.labels.required_by(l)).collect();
        for (object, labels) in labels.iter().enumerate() {
            index.labels.sets_with(labels).for_each(|set| plan.fitting[set.index()] |= 1 << object);
        }
        for equal in sorted_graphs(query).chunk_by(|a, b| a.1 == b.1) {
            if let Some(postings) = plan.add_postings(index, &labels, equal[0].1)? {
                plan.add_star(index, equal, postings);
            }
        }
        for group in &mut plan.groups {
            group.lines = index.lines_with(&labels[group.anchor.index()])?;
        }
        plan.list_targets();
        Ok(plan)
    }

    #[inline(always)]
    pub(super) fn pages(&self) -> usize {
        if Q::IS_SHORT { 1 } else { self.length.div_ceil(PAGE_FRAMES) }
    }

    /// How many blocks past its own a window may run into.
    #[inline(always)]
    pub(super) fn reach(&self) -> usize {
        if Q::IS_SHORT { 1 } else { (self.length - 1).div_ceil(BLOCK_FRAMES) }
    }

    /// Whether a data object with the labels of `set` may stand for `object`.
    #[inline(always)]
    pub(super) fn fits(&self, set: LabelSetId, object: QueryObject) -> bool {
        self.fitting.get(set.index()).is_some_and(|objects| objects >> object.0 & 1 == 1)
    }

    /// Appends the postings of a star to `star_postings`, and returns where. None if one of them
    /// is empty, so that nothing matches the star.
    fn add_postings(
        &mut self,
        index: &'i Index<'_>,
        labels: &RequiredLabels,
        graph: &QueryGraph,
    ) -> Result<Option<Range<usize>>, Damaged> {
        let Some(keys) = keys_of(index, labels, graph) else { return Ok(None) };
        let first = self.star_postings.len();
        for key in keys {
            let known = self.postings.iter().position(|&(other, _)| other == key);
            if known.is_none() {
                self.postings.push((key, index.postings.find(key)?));
            }
            let place = known.unwrap_or(self.postings.len() - 1);
            if self.postings[place].1.is_empty() {
                self.star_postings.truncate(first);
                return Ok(None);
            }
            if !self.star_postings[first..].contains(&place) {
                self.star_postings.push(place);
            }
        }
        Ok(Some(first..self.star_postings.len()))
    }

    /// Adds the star that all of `equal` have. Stars arrive sorted by anchor.
    fn add_star(
        &mut self,
        index: &Index<'_>,
        equal: &[(usize, &QueryGraph)],
        postings: Range<usize>,
    ) {
        let (graph, pages) = (equal[0].1, self.pages());
        let mut frames = FrameSet::empty(pages);
        equal.iter().for_each(|&(frame, _)| frames.insert(frame));
        let anchor = QueryObject(graph.anchor as u32);
        if self.groups.last().is_none_or(|group| group.anchor != anchor) {
            self.groups.push(AnchorGroup {
                anchor,
                frames: FrameSet::empty(pages),
                lines: Vec::new(),
                stars: Vec::with_capacity(8),
                edges: Vec::with_capacity(16),
                first_edges: [0; _],
            });
        }
        let group = self.groups.last_mut().expect("a group was just added");
        for edge in &graph.edges {
            let code = index.granularity.code(edge.bucket()).expect("the bucket has a posting");
            let (target, code) = (QueryObject(edge.target as u32), BucketCode(code));
            let found = group.edges.binary_search_by_key(&(target, code), |e| (e.target, e.code));
            let place = found.unwrap_or_else(|place| {
                group
                    .edges
                    .insert(place, GroupEdge { target, code, frames: FrameSet::empty(pages) });
                group.first_edges[edge.target + 1..].iter_mut().for_each(|first| *first += 1);
                place
            });
            group.edges[place].frames.insert_all(&frames);
        }
        group.frames.insert_all(&frames);
        group.stars.push(QueryStar { frames, postings });
        self.top_score += equal.len() as Score;
    }

    fn list_targets(&mut self) {
        let edges_to = |object| self.groups.iter().flat_map(move |group| group.edges_to(object));
        let mut order: SmallVec<[_; Query::MAX_OBJECTS]> = (0..self.object_count as u32)
            .map(|object| (Reverse(edges_to(QueryObject(object)).count()), QueryObject(object)))
            .collect();
        order.sort_unstable();
        let targets = order.iter().filter(|(Reverse(edges), _)| *edges > 0).map(|&(_, object)| {
            let mut frames = FrameSet::empty(self.pages());
            edges_to(object).for_each(|edge| frames.insert_all(&edge.frames));
            let is_selective = self.fitting.iter().any(|objects| objects >> object.0 & 1 == 0);
            TargetObject { object, frames, is_selective }
        });
        self.targets = targets.collect();
    }
}

/// The query's stars with their frames. Equal stars are together, and so are those of one anchor.
/// The anchor of the most frames is first.
fn sorted_graphs(query: &Query) -> Vec<(usize, &QueryGraph)> {
    let mut anchored = [0; Query::MAX_OBJECTS];
    let mut graphs = Vec::with_capacity(query.frames().len());
    graphs.extend(query.graphs().inspect(|(_, graph)| anchored[graph.anchor] += 1));
    graphs.sort_unstable_by_key(|(_, g)| (Reverse(anchored[g.anchor]), g.anchor, &g.edges));
    graphs
}

/// What the anchor of `graph` must have around it. None if the data lacks one of the
/// labels or the granularity lacks one of the buckets.
fn keys_of(
    index: &Index<'_>,
    labels: &RequiredLabels,
    graph: &QueryGraph,
) -> Option<SmallVec<[PostingKey; 8]>> {
    if graph.objects().any(|object| labels[object].is_empty()) {
        return None;
    }
    let mut keys = SmallVec::new();
    for edge in &graph.edges {
        let code = BucketCode(index.granularity.code(edge.bucket())?);
        for &label in &labels[edge.target] {
            // Edges in one bucket need a different neighbour each.
            let same = graph.edges.iter().filter(|other| other.bucket() == edge.bucket());
            let with_label =
                same.filter(|e| label == LabelId::ANY || labels[e.target].contains(&label));
            keys.push(PostingKey::neighbours(label, code, with_label.count()));
        }
    }
    Some(keys)
}
