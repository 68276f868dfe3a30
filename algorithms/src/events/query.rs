//! A question in the query language, and what it returns.

use serde::{Deserialize, Serialize};

use super::graph::VideoGraph;
use super::syntax::{self, Statement};
use super::time::Time;
use super::tokens::SyntaxError;
use super::value::Value;
use crate::Refusal;

/// One statement of the query language (Definition 13), such as
/// `TIME <= o, video, o -> Person -> Name = "Ada"`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Query {
    /// The name of the video that it asks about.
    pub video: String,
    /// The statement.
    pub text: String,
}

impl Query {
    /// The query `text` about `video`.
    pub fn new(video: &str, text: &str) -> Self {
        Self { video: video.to_owned(), text: text.to_owned() }
    }

    /// Checks the syntax, and that `graph` has each object that the query names. Returns the
    /// query's labels that `graph` lacks: they match nothing, which may not be what was meant.
    pub fn check(&self, graph: &VideoGraph) -> Result<Vec<String>, SyntaxError> {
        let statement = syntax::parse_query(&self.text)?;
        named_objects(&statement, graph)?;
        Ok(statement.labels.into_iter().filter(|label| graph.find_label(label).is_none()).collect())
    }

    /// The position of the query's video, and its statement.
    pub(super) fn prepare(&self, graphs: &[VideoGraph]) -> Result<(usize, Statement), Refusal> {
        let video = graphs.iter().position(|graph| graph.name == self.video);
        let unknown = || Refusal::Declined(format!("no video is named {}", self.video));
        Ok((video.ok_or_else(unknown)?, syntax::parse_query(&self.text)?))
    }
}

/// The object that each of the statement's ids names.
pub(super) fn named_objects(
    statement: &Statement,
    graph: &VideoGraph,
) -> Result<Vec<u32>, SyntaxError> {
    let objects = statement.ids.iter().map(|(id, place)| {
        graph.find_object(id).ok_or_else(|| place.error(format!("no object has the id `{id}`")))
    });
    objects.collect()
}

/// The instances of a query's path that meet its condition (Definition 14).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Answer {
    /// Their times, whose `&` is the paper's answer. A value has the time of its object.
    Time(Vec<Timed>),
    /// The instances themselves.
    Sem(Vec<Node>),
}

/// An object with its refined time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Timed {
    /// The object's id.
    pub object: String,
    /// The object lies within one alternative of this.
    pub time: Time,
    /// Whether its start and end are known exactly.
    pub exact: bool,
}

/// An object, or one of its values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    /// The object's id.
    pub object: String,
    /// The label of the value, if this is one.
    pub label: Option<String>,
    /// The value, if this is one.
    pub value: Option<Value>,
}

impl Answer {
    /// The id of each instance's object.
    pub fn objects(&self) -> Vec<&str> {
        match self {
            Self::Time(times) => times.iter().map(|timed| timed.object.as_str()).collect(),
            Self::Sem(nodes) => nodes.iter().map(|node| node.object.as_str()).collect(),
        }
    }
}
