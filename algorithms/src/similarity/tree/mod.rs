//! The M-tree of sections 4 and 5. Both kinds of router share it, so they share its shape.

mod build;
mod dendrogram;
mod search;

#[cfg(test)]
mod tests;

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

pub(super) use dendrogram::Dendrogram;
use starbench_datasets::graphs::Graph;

use super::distance::{CodedGraph, Comparer, Cost, Matrix, MetricSpace, to_cost};
use super::{Answer, Config, Query, Radii, Search, Similarity};
use crate::{Probe, Refusal, Strategy};

/// The graph that a query is compared with at an entry.
#[derive(Clone)]
pub(super) enum Router {
    /// A graph of the collection.
    Member(u32),
    /// A graph made for the purpose.
    Made(CodedGraph),
}

impl Router {
    pub(super) fn coded<'a>(&'a self, space: &'a MetricSpace) -> &'a CodedGraph {
        match self {
            Self::Member(graph) => &space.graphs()[*graph as usize],
            Self::Made(coded) => coded,
        }
    }
}

/// A way to choose routers.
pub(super) trait Routing {
    /// The radii that the paper pairs with these routers.
    const RADII: Radii;

    /// A router for each of `wanted`, which are clusters of two graphs or more.
    fn routers(clustering: &Clustering<'_>, wanted: &[usize]) -> Vec<Router>;
}

/// What is known of the collection when routers are chosen.
pub(super) struct Clustering<'a> {
    pub(super) space: &'a MetricSpace,
    pub(super) matrix: &'a Matrix,
    pub(super) dendrogram: &'a Dendrogram,
}

/// A router with the subtree that it covers, or a single graph.
struct TreeEntry {
    router: Router,
    radius: Cost,
    /// The entries of the node below. A single graph has none.
    children: Range<usize>,
    /// The graphs covered, as positions in [`Tree::order`].
    covered: Range<usize>,
}

struct Tree {
    space: MetricSpace,
    /// Level by level, so that the entries of a node are together.
    entries: Vec<TreeEntry>,
    root: Range<usize>,
    order: Vec<u32>,
}

impl Tree {
    fn nodes(&self) -> impl Iterator<Item = &[TreeEntry]> {
        let below = self.entries.iter().map(|entry| entry.children.clone());
        let spans = std::iter::once(self.root.clone()).chain(below);
        spans.filter(|span| !span.is_empty()).map(|span| &self.entries[span])
    }

    /// Equation 11.
    fn overlap(&self) -> f64 {
        let mut comparer = self.space.comparer();
        let total: f64 = self.nodes().map(|node| self.node_overlap(node, &mut comparer)).sum();
        total / self.nodes().count().max(1) as f64
    }

    /// Equations 9 and 10. Equation 9 has no value for routers that coincide; they add nothing.
    fn node_overlap(&self, node: &[TreeEntry], comparer: &mut Comparer) -> f64 {
        let mut total = 0.0;
        for (at, a) in node.iter().enumerate() {
            for b in node[..at].iter().filter(|b| a.radius + b.radius > 0) {
                let apart =
                    comparer.between(a.router.coded(&self.space), b.router.coded(&self.space));
                if apart > 0 && a.radius + b.radius > apart {
                    total += (a.radius + b.radius) as f64 / apart as f64;
                }
            }
        }
        total / (node.len() * (node.len() - 1) / 2).max(1) as f64
    }
}

/// The strategy whose routers `R` chooses.
pub(super) struct MTree<R>(Tree, PhantomData<R>);

impl<R: Routing> Strategy<Similarity> for MTree<R> {
    fn build(data: &Arc<Vec<Graph>>, config: &Config) -> Result<Self, Refusal> {
        Ok(Self(build::tree::<R>(data, config)?, PhantomData))
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        let mut search = search::TreeSearch::new(&self.0, &query.graph)?;
        let answer = match query.search {
            Search::Within(range) => search.within(to_cost(range)),
            Search::Nearest(k) => search.nearest(k),
        };
        search.report(probe);
        Ok(answer)
    }

    fn index_bytes(&self) -> usize {
        let Tree { space, entries, order, .. } = &self.0;
        let made = entries.iter().map(|entry| match &entry.router {
            Router::Member(_) => 0,
            Router::Made(coded) => coded.heap_bytes(),
        });
        space.heap_bytes() + size_of_val(&**entries) + size_of_val(&**order) + made.sum::<usize>()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        let routers = self.0.entries.len() - self.0.order.len();
        vec![("overlap", self.0.overlap()), ("routers", routers as f64)]
    }
}
