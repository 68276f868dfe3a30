//! Template search over graphlets: the locally related objects of one frame.
//!
//! The method is that of the Image Content Engine (Lawrence Livermore National Laboratory).
//! Section numbers in this module are those of its paper on semantic graphs.

mod formation;
mod graphlet;
mod kdtree;
mod linked;
mod matching;
mod object_pattern;
pub mod oracle;
mod scan;
mod summary;
mod task;
mod template;
mod tolerances;
mod validation;
mod workload;

#[cfg(test)]
mod tests;

pub use formation::{form_graphlets, form_linked_graphlets};
pub use graphlet::{Features, Graphlet, Link, LinkedGraphlet, Member, Relation};
pub use kdtree::KdTree;
pub use object_pattern::{Limits, ObjectPattern};
pub use scan::Scan;
pub use summary::SummaryScan;
pub use task::{
    Answer, Config, Graphlets, LinkedGraphlets, LinkedUpdatable, MAX_MATCHES, Match, Matches,
    Query, Updatable,
};
pub use template::{
    Direction, Forbidden, GroupPattern, LinkPattern, LinkedPattern, SummaryLimits, Template,
};
pub use tolerances::Tolerances;
pub use validation::TemplateError;
pub use workload::{Detail, Sample};

use self::linked::Linked;
use crate::Entry;

const SCAN: &str = "Searches for the template in every graphlet";
const SUMMARY: &str = "Tests every graphlet's summaries before searching it";
const KDTREE: &str = "Finds the summaries that fit through a k-d tree";

/// Every strategy for [`Graphlets`].
pub fn strategies() -> Vec<Entry<Graphlets>> {
    vec![
        Entry::new::<Scan>("scan", SCAN),
        Entry::new::<SummaryScan>("summary", SUMMARY),
        Entry::new::<KdTree>("kdtree", KDTREE),
    ]
}

/// The same strategies for [`LinkedGraphlets`].
pub fn linked_strategies() -> Vec<Entry<LinkedGraphlets>> {
    vec![
        Entry::new::<Linked<Scan>>("scan", SCAN),
        Entry::new::<Linked<SummaryScan>>("summary", SUMMARY),
        Entry::new::<Linked<KdTree>>("kdtree", KDTREE),
    ]
}
