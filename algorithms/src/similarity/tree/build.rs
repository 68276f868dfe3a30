//! From a dendrogram to a tree (section 5).

use std::ops::Range;

use starbench_datasets::graphs::Graph;

use super::{Clustering, Dendrogram, Router, Routing, Tree, TreeEntry};
use crate::Refusal;
use crate::similarity::distance::{Cost, Matrix, MetricSpace};
use crate::similarity::{Config, Radii};

pub(super) fn tree<R: Routing>(graphs: &[Graph], config: &Config) -> Result<Tree, Refusal> {
    let space = MetricSpace::new(graphs, config.edit_distance())?;
    let matrix = Matrix::of(&space)?;
    let dendrogram = Dendrogram::of(matrix.clone());
    let clustering = Clustering { space: &space, matrix: &matrix, dendrogram: &dendrogram };
    let outline = Outline::of(&dendrogram, config.partitions);

    let mut entries = outline.entries::<R>(&clustering);
    let radii = if config.radii == Radii::Paper { R::RADII } else { config.radii };
    // Children come after their parent, and equations 7 and 8 need their radii first.
    for at in (0..entries.len()).rev() {
        entries[at].radius = match radii {
            Radii::Recursive => recursive_radius(&entries[at], &entries, &clustering),
            _ => tight_radius(&entries[at], &clustering),
        };
    }
    Ok(Tree { space, entries, root: outline.root, order: dendrogram.order })
}

/// The shape of a tree, before it has routers.
struct Outline {
    /// The cluster of each entry.
    clusters: Vec<usize>,
    /// The children of each entry.
    children: Vec<Range<usize>>,
    root: Range<usize>,
}

impl Outline {
    /// Cuts the dendrogram at `partitions` evenly spaced heights. A cluster that several cuts
    /// leave whole becomes one entry.
    fn of(dendrogram: &Dendrogram, partitions: u32) -> Self {
        let Some(top) = dendrogram.clusters.len().checked_sub(1) else {
            return Self { clusters: Vec::new(), children: Vec::new(), root: 0..0 };
        };
        let height_of = |cluster: usize| dendrogram.clusters[cluster].height;
        let split = |cluster| {
            dendrogram.cut(cluster, cut_below(height_of(cluster), height_of(top), partitions))
        };
        let mut clusters = split(top);
        let root = 0..clusters.len();
        let mut children = Vec::new();
        while let Some(&cluster) = clusters.get(children.len()) {
            let start = clusters.len();
            if dendrogram.clusters[cluster].halves.is_some() {
                clusters.extend(split(cluster));
            }
            children.push(start..clusters.len());
        }
        Self { clusters, children, root }
    }

    fn entries<R: Routing>(&self, clustering: &Clustering<'_>) -> Vec<TreeEntry> {
        let clusters = &clustering.dendrogram.clusters;
        let is_merge = |&cluster: &usize| clusters[cluster].halves.is_some();
        let merges: Vec<usize> = self.clusters.iter().copied().filter(is_merge).collect();
        let mut routers = R::routers(clustering, &merges).into_iter();
        let entry = |(cluster, children): (&usize, &Range<usize>)| TreeEntry {
            router: if is_merge(cluster) {
                routers.next().expect("there is a router for each merge")
            } else {
                Router::Member(*cluster as u32)
            },
            radius: 0,
            children: children.clone(),
            covered: clusters[*cluster].span.clone(),
        };
        self.clusters.iter().zip(&self.children).map(entry).collect()
    }
}

/// The highest cut below `height`. Under the lowest it is -1, which leaves single graphs.
fn cut_below(height: Cost, top: Cost, partitions: u32) -> Cost {
    let gaps = i128::from(partitions) + 1;
    let cut = (i128::from(height) * gaps - 1) / i128::from(top.max(1));
    if height == 0 || cut == 0 { -1 } else { (i128::from(top) * cut / gaps) as Cost }
}

/// Equations 6 to 8 in one, since a single graph has radius 0.
fn recursive_radius(entry: &TreeEntry, entries: &[TreeEntry], clustering: &Clustering<'_>) -> Cost {
    let children = entries[entry.children.clone()].iter();
    let reach = |child: &TreeEntry| apart(&entry.router, &child.router, clustering) + child.radius;
    children.map(reach).max().unwrap_or(0)
}

fn tight_radius(entry: &TreeEntry, clustering: &Clustering<'_>) -> Cost {
    let covered = clustering.dendrogram.order[entry.covered.clone()].iter();
    let reach = |&graph: &u32| apart(&entry.router, &Router::Member(graph), clustering);
    covered.map(reach).max().unwrap_or(0)
}

fn apart(a: &Router, b: &Router, Clustering { space, matrix, .. }: &Clustering<'_>) -> Cost {
    match (a, b) {
        (&Router::Member(a), &Router::Member(b)) => matrix.get(a as usize, b as usize),
        _ => space.comparer().between(a.coded(space), b.coded(space)),
    }
}
