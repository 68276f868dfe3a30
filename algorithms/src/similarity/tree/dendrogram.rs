//! Complete-linkage clustering.

use std::ops::Range;

use crate::similarity::distance::{Cost, Matrix};

/// A graph, or the union of two clusters.
pub(crate) struct Cluster {
    /// The two clusters that were merged. Both come earlier in [`Dendrogram::clusters`].
    pub(crate) halves: Option<[usize; 2]>,
    /// The greatest distance between two members.
    pub(crate) height: Cost,
    /// Where its members are in [`Dendrogram::order`].
    pub(crate) span: Range<usize>,
}

pub(crate) struct Dendrogram {
    /// First a cluster for each graph, then the merges. The last holds every graph.
    pub(crate) clusters: Vec<Cluster>,
    /// The graphs, arranged so that each cluster's members are together.
    pub(crate) order: Vec<u32>,
}

impl Dendrogram {
    /// Follows chains of nearest neighbours until two clusters are nearest to each other, which
    /// takes quadratic time in all.
    pub(crate) fn of(mut linkage: Matrix) -> Self {
        let graphs = linkage.len();
        let single = |_| Cluster { halves: None, height: 0, span: 0..1 };
        let mut clusters: Vec<Cluster> = (0..graphs).map(single).collect();
        // A merged cluster takes over the matrix row of one of its halves.
        let mut cluster_in_row: Vec<usize> = (0..graphs).collect();
        let mut rows = cluster_in_row.clone();
        let mut chain = Vec::new();
        while rows.len() > 1 {
            let (kept, gone) = mutual_neighbours(&mut chain, &rows, &linkage);
            rows.retain(|&row| row != gone);
            for &other in rows.iter().filter(|&&other| other != kept) {
                linkage.set(kept, other, linkage.get(kept, other).max(linkage.get(gone, other)));
            }
            let halves = [cluster_in_row[kept], cluster_in_row[gone]];
            let span = 0..halves.iter().map(|&half| clusters[half].span.len()).sum();
            cluster_in_row[kept] = clusters.len();
            clusters.push(Cluster { halves: Some(halves), height: linkage.get(kept, gone), span });
        }
        let order = lay_out(&mut clusters, graphs);
        Self { clusters, order }
    }

    pub(crate) fn members(&self, cluster: usize) -> &[u32] {
        &self.order[self.clusters[cluster].span.clone()]
    }

    /// The clusters that `cluster` falls into when it is cut at `height`.
    pub(crate) fn cut(&self, cluster: usize, height: Cost) -> Vec<usize> {
        let (mut parts, mut pending) = (Vec::new(), vec![cluster]);
        while let Some(at) = pending.pop() {
            match self.clusters[at].halves {
                Some([a, b]) if self.clusters[at].height > height => pending.extend([b, a]),
                _ => parts.push(at),
            }
        }
        parts
    }
}

fn mutual_neighbours(chain: &mut Vec<usize>, rows: &[usize], linkage: &Matrix) -> (usize, usize) {
    let mut last = chain.pop().unwrap_or(rows[0]);
    loop {
        let previous = chain.last().copied();
        let others = rows.iter().copied().filter(|&row| row != last);
        // A tie goes to the previous link, or the chain could run in a circle.
        let nearest = others.min_by_key(|&row| (linkage.get(last, row), Some(row) != previous));
        let nearest = nearest.expect("there are two rows or more");
        if Some(nearest) == previous {
            chain.pop();
            return (last.min(nearest), last.max(nearest));
        }
        chain.push(last);
        last = nearest;
    }
}

/// Moves each span, which so far has only its length, to its place within its parent's.
fn lay_out(clusters: &mut [Cluster], graphs: usize) -> Vec<u32> {
    let mut order = vec![0; graphs];
    for at in (0..clusters.len()).rev() {
        let Range { start, end } = clusters[at].span;
        match clusters[at].halves {
            Some([a, b]) => {
                let middle = start + clusters[a].span.len();
                (clusters[a].span, clusters[b].span) = (start..middle, middle..end);
            }
            None => order[start] = at as u32,
        }
    }
    order
}
