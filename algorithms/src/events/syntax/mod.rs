//! The text form of the query language (section 3.1), and the tree that it is parsed into.

mod parser;
mod times;
mod tokens;

use std::cmp::Ordering;

pub(super) use self::parser::parse_query;
pub(super) use self::times::parse_time;
use super::graph::{Value, VideoGraph};
use super::relation::Relation;
use super::time::Time;
use crate::Refusal;

/// A fault in the text of a query or a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}column {column}: {message}", if *.line > 1 { format!("line {}, ", .line) } else { String::new() })]
#[non_exhaustive]
pub struct SyntaxError {
    /// The line, from 1.
    pub line: usize,
    /// The character within the line, from 1.
    pub column: usize,
    /// What is wrong there.
    pub message: String,
}

impl From<SyntaxError> for Refusal {
    fn from(error: SyntaxError) -> Self {
        Self::Declined(error.to_string())
    }
}

/// A line and a column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place(usize, usize);

impl Place {
    fn error(self, message: impl Into<String>) -> SyntaxError {
        SyntaxError { line: self.0, column: self.1, message: message.into() }
    }
}

#[derive(Debug)]
pub(super) struct Statement {
    pub(super) filter: Filter,
    pub(super) path: Path,
    /// The free variables range over what this reaches.
    pub(super) start: Term,
    pub(super) condition: Condition,
    /// The variables of `path` are numbered first, up to this.
    pub(super) free_variables: usize,
    pub(super) variables: usize,
    pub(super) labels: Vec<String>,
    pub(super) ids: Vec<(String, Place)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Filter {
    Time,
    Sem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Variable(usize),
    /// A position in [`Statement::ids`].
    Object(usize),
    /// The root of the graph. It is no object, so no path ends at it.
    Video,
}

#[derive(Debug)]
pub(super) struct Path {
    pub(super) head: Term,
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) any_depth: bool,
    /// A position in [`Statement::labels`], or `None` for any label.
    pub(super) label: Option<usize>,
    /// The object at which the step must arrive.
    pub(super) target: Option<Term>,
}

#[derive(Debug)]
pub(super) enum Condition {
    Valid(Path),
    Compare(Path, Comparison, Operand),
    /// The paper's ⊕ between two paths, and ⊗ between a path and a time.
    Related(Interval, Relation, Interval),
    /// The first is in the paper's ∇ of the second.
    Reachable(Term, Term),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Implies(Box<Self>, Box<Self>),
    Exists(usize, Box<Self>),
    ForAll(usize, Box<Self>),
}

/// The orderings for which a comparison is true.
#[derive(Clone, Copy, Debug)]
pub(super) struct Comparison(pub(super) &'static [Ordering]);

#[derive(Debug)]
pub(super) enum Operand {
    Path(Path),
    Value(Value),
}

#[derive(Debug)]
pub(super) enum Interval {
    Path(Path),
    Time(Time),
}

impl Statement {
    /// The object that each of the statement's ids names.
    pub(super) fn objects_in(&self, graph: &VideoGraph) -> Result<Vec<u32>, SyntaxError> {
        let objects = self.ids.iter().map(|(id, place)| {
            graph.find_object(id).ok_or_else(|| place.error(format!("no object has the id `{id}`")))
        });
        objects.collect()
    }
}
