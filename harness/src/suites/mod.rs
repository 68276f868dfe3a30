//! A folder for each suite, which implements the contract in `suite/`.

pub(crate) mod events;
pub(crate) mod graphlets;
pub(crate) mod mining;
pub(crate) mod relevance;
pub(crate) mod similarity;
pub(crate) mod star;

// Loading that several suites share.
pub(crate) mod tracks;
pub(crate) mod videos;
