//! `set_median`: each router is the member with the least sum of distances to the others
//! (equation 2).

use super::Radii;
use super::distance::Cost;
use super::tree::{Clustering, Router, Routing};

pub(super) struct SetMedian;

impl Routing for SetMedian {
    const RADII: Radii = Radii::Tight;

    fn routers(clustering: &Clustering<'_>, wanted: &[usize]) -> Vec<Router> {
        let median = |&cluster: &usize| {
            let members = clustering.dendrogram.members(cluster);
            let sum_from = |a: u32| -> Cost {
                members.iter().map(|&b| clustering.matrix.get(a as usize, b as usize)).sum()
            };
            let median = members.iter().copied().min_by_key(|&graph| (sum_from(graph), graph));
            Router::Member(median.expect("a cluster has members"))
        };
        wanted.iter().map(median).collect()
    }
}
