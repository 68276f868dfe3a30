//! What a template search asks and returns.

use serde::{Deserialize, Serialize};

use super::{Graphlet, LinkedGraphlet, Template};
use crate::{Refusal, Strategy, Task};

/// The most matches in one answer.
pub const MAX_MATCHES: usize = 2_000_000;

/// Finds the graphlets that hold a [`Template`].
///
/// An answer lists its matches in ascending order. With [`Matches::First`] it has one for each
/// graphlet that has any, and which one is up to the strategy.
///
/// Strategies count `graphlets_opened`: those whose objects they looked at.
pub struct Graphlets;

impl Task for Graphlets {
    type Data = Vec<Graphlet>;
    type Config = Config;
    type Query = Query;
    type Answer = Answer;
}

/// The same search over graphlets that also have positions, labels and links to each other.
///
/// Only this task answers a template that asks for those. The strategies of [`Graphlets`] decline it.
pub struct LinkedGraphlets;

impl Task for LinkedGraphlets {
    type Data = Vec<LinkedGraphlet>;
    type Config = Config;
    type Query = Query;
    type Answer = Answer;
}

/// How an index is built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Config {
    /// Whether to start empty and add the graphlets one at a time, as a live feed would.
    pub incremental: bool,
}

/// A template, and how many of its matches are wanted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Query {
    /// What to look for.
    pub template: Template,
    /// How many matches to return from each graphlet.
    pub matches: Matches,
}

/// How many matches to return from each graphlet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Matches {
    /// The first one found.
    First,
    /// Every one, also those that overlap or only swap objects.
    All,
}

/// The matches found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// In ascending order.
    pub matches: Vec<Match>,
}

/// One place where a template fits.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Match {
    /// The graphlet's number: its position in the data, or what [`Updatable::add`] returned.
    pub graphlet: u32,
    /// For each object of the template, its position in [`Graphlet::objects`].
    pub objects: Vec<u32>,
}

/// An index that takes and drops graphlets without being built again (section III).
pub trait Updatable: Strategy<Graphlets> {
    /// Adds a graphlet and returns its number. Numbers count up and are never used twice.
    fn add(&mut self, graphlet: &Graphlet) -> Result<u32, Refusal>;

    /// Removes the graphlet with this number, and tells whether it was there.
    fn remove(&mut self, number: u32) -> bool;
}

/// An index that also takes graphlets with features.
pub trait LinkedUpdatable: Updatable {
    /// Adds a graphlet as [`add`](Updatable::add) does, and links it to the earlier ones that its
    /// features name. Removing either graphlet removes the link.
    fn add_linked(&mut self, graphlet: &LinkedGraphlet) -> Result<u32, Refusal>;
}
