//! The text form of the query language (section 3.1), and the tree that it is parsed into.

mod parser;

use std::cmp::Ordering;

pub(super) use self::parser::parse_query;
use super::relation::Relation;
use super::time::Time;
use super::tokens::Place;
use super::value::Value;

#[derive(Debug)]
pub(super) struct Statement {
    pub(super) filter: Filter,
    pub(super) path: Path,
    /// The free variables range over this node and its parts at any depth.
    pub(super) start: Term,
    pub(super) condition: Condition,
    /// How many variables `path` has. They are numbered from 0, before those of quantifiers.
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
