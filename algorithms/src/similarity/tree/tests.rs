//! The coded, radii and overlap of trees.

use proptest::collection::vec;
use proptest::prelude::proptest;

use super::*;
use crate::similarity::Costs;
use crate::similarity::distance::to_distance;
use crate::similarity::generalized_median::GeneralizedMedian;
use crate::similarity::set_median::SetMedian;
use crate::similarity::tests::{cases, configs, graphs, point_at};

/// Points on a line, whose distances are plain differences: {0, 2, 3} and {7, 10} under one cut.
fn line<R: Routing>() -> Tree {
    let costs = Costs { node: 100.0, ..Costs::default() };
    let config = Config { costs, partitions: 1, ..Config::default() };
    build::tree::<R>(&[0.0, 2.0, 3.0, 7.0, 10.0].map(point_at), &config).unwrap()
}

fn root_routers_and_radii(tree: &Tree) -> Vec<[f64; 2]> {
    let describe = |entry: &TreeEntry| {
        [entry.router.coded(&tree.space).nodes()[0].x, entry.radius].map(to_distance)
    };
    tree.entries[tree.root.clone()].iter().map(describe).collect()
}

#[test]
fn a_worked_example_has_the_expected_routers_radii_and_overlap() {
    assert_eq!(root_routers_and_radii(&line::<SetMedian>()), [[2.0, 2.0], [7.0, 3.0]]);
    let mut tree = line::<GeneralizedMedian>();
    assert_eq!(root_routers_and_radii(&tree), [[1.666667, 1.666667], [8.5, 1.5]]);
    assert_eq!(tree.overlap(), 0.0);

    tree = line::<SetMedian>();
    tree.entries[0].radius = to_cost(4.5);
    // One of three nodes overlaps: its radii add up to 7.5, and its routers are 5 apart.
    assert_eq!(tree.overlap(), 0.5);
}

#[test]
fn a_range_search_rejects_and_accepts_whole_subtrees() {
    let tree = line::<SetMedian>();
    let mut search = search::TreeSearch::new(&tree, &point_at(1.0)).unwrap();
    assert_eq!(search.within(to_cost(2.5)).hits.len(), 3);
    let mut probe = Probe::default();
    search.report(&mut probe);
    assert_eq!(probe.counters(), [("comparisons", 5), ("distances_computed", 4)]);

    let hits = search::TreeSearch::new(&tree, &point_at(2.0)).unwrap().within(to_cost(2.0)).hits;
    assert_eq!(hits.iter().map(|hit| hit.distance).collect::<Vec<_>>(), [None; 3]);
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn both_routers_give_one_shape_and_radii_that_cover(
        data in vec(graphs(4), 0..25), config in configs(),
    ) {
        let trees = [build::tree::<SetMedian>, build::tree::<GeneralizedMedian>]
            .map(|build| build(&data, &config).unwrap());
        let coded = |tree: &Tree| -> Vec<_> {
            tree.entries.iter().map(|e| (e.children.clone(), e.covered.clone())).collect()
        };
        assert_eq!((coded(&trees[0]), &trees[0].order), (coded(&trees[1]), &trees[1].order));
        for tree @ Tree { space, entries, order, .. } in &trees {
            assert!(tree.overlap().is_finite());
            for entry in entries {
                for &graph in &order[entry.covered.clone()] {
                    let member = &space.graphs()[graph as usize];
                    assert!(space.comparer().between(entry.router.coded(space), member) <= entry.radius);
                }
            }
        }
    }

    #[test]
    fn each_merge_joins_the_nearest_clusters_by_complete_linkage(data in vec(graphs(3), 1..20)) {
        let matrix = Matrix::of(&MetricSpace::new(&data, Config::default().edit_distance()).unwrap()).unwrap();
        let dendrogram = Dendrogram::of(matrix.clone());
        let linkage = |a, b| {
            let pairs = dendrogram.members(a).iter().flat_map(|&x| dendrogram.members(b).iter().map(move |&y| (x, y)));
            pairs.map(|(x, y)| matrix.get(x as usize, y as usize)).max().unwrap()
        };
        for (at, cluster) in dendrogram.clusters.iter().enumerate() {
            assert_eq!(cluster.height, linkage(at, at));
            let parts = dendrogram.cut(dendrogram.clusters.len() - 1, cluster.height);
            for (next, &a) in parts.iter().enumerate() {
                assert!(parts[..next].iter().all(|&b| linkage(a, b) > cluster.height));
            }
        }
    }
}
