//! A folder for each suite, and the one list of them.

mod erased;
mod events;
mod graphlets;
mod mining;
mod similarity;
pub(crate) mod star;
mod suite;
pub(crate) mod tracks;
mod videos;

pub(crate) use erased::{AnyDataset, AnyStage, AnySuite, Judge, Registered, Rejection, Verdict};
pub(crate) use suite::{Draw, Loaded, Measures, Posed, Reply, Suite, metric};

use crate::registry::Plugins;

/// The first suite is the default.
pub(crate) fn all(plugins: &mut Plugins) -> Vec<Box<dyn AnySuite>> {
    vec![
        Registered::<star::StarSuite>::boxed(plugins),
        Registered::<similarity::SimilaritySuite>::boxed(plugins),
        Registered::<graphlets::GraphletsSuite>::boxed(plugins),
        Registered::<mining::MiningSuite>::boxed(plugins),
        Registered::<events::EventsSuite>::boxed(plugins),
    ]
}
