//! The query's side of the comparison.
//!
//! The cost of a clip is a sum of terms: one for each object, and one for each edge of a tree that
//! joins every object to a near one. A tree fixes the whole arrangement with few terms, and lets
//! the search bound it by dynamic programming.

use starbench_datasets::Dataset;

use super::features::{self, INSTANTS, ObjectFeatures, PairFeatures, PairFilter};
use super::sizes::{has_size, with_usual_sizes};
use crate::relevance::collector::{Cost, Match};
use crate::relevance::tracks::query_track;
use crate::relevance::windows::offsets;
use crate::relevance::{Hit, Query};

/// One object of the query, as a node of the tree.
pub(super) struct Node {
    /// The position of the object in the query.
    pub(super) role: usize,
    features: ObjectFeatures,
    /// An object that was drawn as a point says nothing about how its box changes.
    has_size: bool,
    /// The position of its parent among the nodes, and how the two are related. The root has none.
    pub(super) edge: Option<Edge>,
}

pub(super) struct Edge {
    pub(super) parent: usize,
    features: PairFeatures,
    have_sizes: bool,
}

impl Node {
    #[inline]
    pub(super) fn cost(&self, object: &ObjectFeatures) -> Cost {
        self.features.cost(object, self.has_size)
    }
}

impl Edge {
    /// A filter that admits every pair that costs at most `most`.
    pub(super) fn filter(&self, most: Cost) -> PairFilter {
        PairFilter::new(&self.features, self.have_sizes, most)
    }

    #[inline]
    pub(super) fn cost(&self, parent: &ObjectFeatures, child: &ObjectFeatures) -> Cost {
        self.features.cost(&PairFeatures::new(parent, child, self.have_sizes))
    }
}

/// The nodes of the tree. A parent comes before its children.
pub(super) struct Template(pub(super) Vec<Node>);

impl Template {
    /// The template of `query`, and with `mirror` also that of its mirror image.
    pub(super) fn all(query: &Query, data: &Dataset, mirror: bool) -> Vec<Self> {
        let has_sizes: Vec<bool> = query.objects.iter().map(has_size).collect();
        let query = with_usual_sizes(query, data);
        let mirrored = mirror.then(|| Self::new(&mirror_image(&query), &has_sizes));
        [Self::new(&query, &has_sizes)].into_iter().chain(mirrored).collect()
    }

    /// Grows the minimum spanning tree from the first object, by Prim's algorithm.
    fn new(query: &Query, has_sizes: &[bool]) -> Self {
        let features_of = |object| {
            let offsets = offsets::<INSTANTS>(object, query.frame_count() - 1);
            let camera = query.camera.get(offsets[0]..).unwrap_or_default();
            let states = features::states(&query_track(object), query.size, camera);
            ObjectFeatures::new(offsets.map(|offset| &states[offset - offsets[0]]))
        };
        let objects: Vec<ObjectFeatures> = query.objects.iter().map(features_of).collect();
        let node = |role: usize, edge| Node {
            role,
            features: objects[role],
            has_size: has_sizes[role],
            edge,
        };
        let mut nodes = vec![node(0, None)];
        loop {
            let waiting = (0..objects.len()).filter(|&role| nodes.iter().all(|it| it.role != role));
            let edges = waiting.flat_map(|role| {
                nodes.iter().enumerate().map(move |(parent, from)| (role, parent, from))
            });
            let edges = edges.map(|(role, parent, from)| {
                let have_sizes = from.has_size && has_sizes[role];
                let features = PairFeatures::new(&from.features, &objects[role], have_sizes);
                (role, Edge { parent, features, have_sizes })
            });
            let length = |(_, edge): &(usize, Edge)| edge.features.total_distance();
            match edges.min_by(|a, b| length(a).total_cmp(&length(b))) {
                Some((role, edge)) => nodes.push(node(role, Some(edge))),
                None => return Self(nodes),
            }
        }
    }

    /// The hit of a match. Its score falls from 1 as the mean cost of a term rises.
    pub(super) fn hit(&self, found: Match) -> Hit {
        let terms = (2 * self.0.len() - 1) as f64;
        found
            .into_hit(|cost| 1.0 / (1.0 + f64::from(cost) / f64::from(features::COST_UNIT) / terms))
    }
}

fn mirror_image(query: &Query) -> Query {
    let mut image = query.clone();
    for rect in image.objects.iter_mut().flat_map(|object| object.boxes.iter_mut().flatten()) {
        rect.x = f64::from(query.size.width) - rect.x;
    }
    image.camera.iter_mut().for_each(|step| step.shift[0] = -step.shift[0]);
    image
}
