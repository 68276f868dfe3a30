//! What a similarity search asks and returns.

use serde::{Deserialize, Serialize};
use starbench_datasets::graphs::Graph;

use super::{AttributeCosts, Costs, Distance, EditDistance};
use crate::Task;

/// Finds the graphs that are near a query graph.
///
/// With [`Distance::Exact`] every strategy returns the same graphs, in the order that [`Search`]
/// states. [`Distance::Bipartite`] breaks the triangle inequality, so with it a tree may miss
/// graphs that a scan finds, or accept graphs that a scan rejects.
///
/// Strategies count `comparisons`: the routers and graphs that the query was compared with,
/// which is the numerator of the access ratio (equation 12).
pub struct Similarity;

impl Task for Similarity {
    type Data = Vec<Graph>;
    type Config = Config;
    type Query = Query;
    type Answer = Answer;
}

/// The distance, and the shape of a tree.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Config {
    /// How the edit distance is computed.
    pub distance: Distance,
    /// What each edit costs.
    pub costs: Costs,
    /// How many horizontal cuts of the dendrogram form the tree's levels.
    pub partitions: u32,
    /// How covering radii are found.
    pub radii: Radii,
    /// What it costs to change a general attribute, in graphs that have some.
    #[serde(default)]
    pub attribute_costs: AttributeCosts,
}

impl Config {
    /// The distance with these costs.
    pub fn edit_distance(&self) -> EditDistance {
        let Self { distance, costs, attribute_costs, .. } = *self;
        EditDistance { distance, costs, attribute_costs }
    }
}

impl Default for Config {
    fn default() -> Self {
        let (distance, radii) = (Distance::Exact, Radii::Paper);
        Self {
            distance,
            costs: Costs::default(),
            partitions: 7,
            radii,
            attribute_costs: AttributeCosts::default(),
        }
    }
}

/// How the radius that covers a router's graphs is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Radii {
    /// As in section 5: recursive for generalized medians, tight for set medians.
    Paper,
    /// From the distances to the router's children and their radii (equations 6 to 8).
    Recursive,
    /// The distance to the farthest graph below the router.
    Tight,
}

/// A graph, and which of its neighbours are wanted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Query {
    /// The graph to compare with.
    pub graph: Graph,
    /// The neighbours wanted.
    pub search: Search,
}

/// Which neighbours a query wants.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Search {
    /// Every graph at this distance or less, in the collection's order.
    Within(f64),
    /// This many graphs, by distance and then in the collection's order.
    Nearest(u32),
}

/// The graphs found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Answer {
    /// One entry for each graph.
    pub hits: Vec<Hit>,
}

/// One graph found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hit {
    /// Its position in the collection.
    pub graph: u32,
    /// Its distance from the query. A range search may leave it out where a bound shows that the
    /// graph is near enough, as equation 4 does for a whole subtree.
    #[serde(default)]
    pub distance: Option<f64>,
}
