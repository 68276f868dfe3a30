//! Why a video graph is refused.

use super::relation::Relation;
use super::time::MAX_TIME;
use super::tokens::SyntaxError;

/// The version of the file format.
pub(super) const VERSION: u32 = 1;

/// A file that describes no video graph.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum VideoGraphError {
    #[error("the file has version {0}, and this program reads version {VERSION}")]
    Version(u32),
    #[error("`end` is above {MAX_TIME}; use a coarser unit of time")]
    EndTooLate,
    #[error("two objects have the id `{0}`; rename one")]
    RepeatedId(String),
    #[error("{place} names `{id}`, and no object has that id; add it or correct the id")]
    UnknownId { place: String, id: String },
    #[error("relation {number} is `{name}`; use one of {}", Relation::choices())]
    UnknownRelation { number: usize, name: String },
    #[error("the time of `{object}`, {error}")]
    Time { object: String, error: SyntaxError },
    #[error("the time of `{0}` has no end, or runs past the video's `end`; correct one of them")]
    TimeOutside(String),
    #[error("`{0}` has a component labelled TIME; give its time under `time`")]
    TimeAsComponent(String),
    #[error("the value {label} of `{object}` is not finite; put it in quotes to make it a text")]
    NotFinite { object: String, label: String },
    #[error("`{whole}` has the part `{part}`, which makes it a part of itself; remove that link")]
    PartOfItself { whole: String, part: String },
    #[error(
        "these links cannot all hold; correct or remove one of them:{}{}",
        list("", links),
        list("given that ", times)
    )]
    Contradiction { links: Vec<String>, times: Vec<String> },
    #[error(
        "complete inference would try too many combinations of the alternatives with `&` in the \
         events linked to `{0}`; settle some of them, or use the inference `bounds`"
    )]
    TooManyCombinations(String),
}

fn list(prefix: &str, lines: &[String]) -> String {
    lines.iter().map(|line| format!("\n  {prefix}{line}")).collect()
}
