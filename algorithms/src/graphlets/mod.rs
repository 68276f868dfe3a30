//! Template search over graphlets: the locally related objects of one frame.
//!
//! The method is that of the Image Content Engine (Lawrence Livermore National Laboratory).
//! Section numbers in this module are those of its paper on semantic graphs.

mod formation;
mod graphlet;
mod kdtree;
mod matching;
pub mod oracle;
mod scan;
mod summary;
mod task;
mod template;
mod validation;
mod workload;

#[cfg(test)]
mod tests;

pub use formation::{Tolerances, form_graphlets};
pub use graphlet::{Graphlet, Link, Member, Relation};
pub use kdtree::KdTree;
pub use scan::Scan;
pub use summary::SummaryScan;
pub use task::{Answer, Config, Graphlets, MAX_MATCHES, Match, Matches, Query, Updatable};
pub use template::{
    Forbidden, GroupPattern, Limits, LinkPattern, ObjectPattern, SummaryLimits, Template,
};
pub use validation::TemplateError;
pub use workload::{Detail, Sample};

use crate::Entry;

/// Every strategy for [`Graphlets`].
pub fn strategies() -> Vec<Entry<Graphlets>> {
    vec![
        Entry::new::<Scan>("scan", "Searches for the template in every graphlet"),
        Entry::new::<SummaryScan>(
            "summary",
            "Tests every graphlet's summaries before searching it",
        ),
        Entry::new::<KdTree>("kdtree", "Finds the summaries that fit through a k-d tree"),
    ]
}
