//! The plain evaluation that answers are checked against.
//!
//! It shares the parser with the strategies, and nothing else. Every variable tries every object.

mod complete;
mod enumeration;
mod problem;
mod refinement;
mod times;

use std::collections::BTreeSet;
use std::sync::OnceLock;

use self::enumeration::enumerate;
use self::times::OracleTimes;
use super::graph::VideoGraph;
use super::query::{Answer, Query, named_objects};
use super::syntax;
use super::tokens::SyntaxError;

/// Gives the right answer to any query about one graph.
pub struct Oracle {
    graph: VideoGraph,
    /// Worked out by the first query that is not stopped.
    times: OnceLock<OracleTimes>,
}

impl Oracle {
    /// The oracle for a copy of `graph`.
    pub fn new(graph: &VideoGraph) -> Self {
        Self { graph: graph.clone(), times: OnceLock::new() }
    }

    /// The right answer to `query`, whatever video it names.
    pub fn answer(&self, query: &Query) -> Result<Answer, SyntaxError> {
        Ok(self.answer_until(query, &|| false)?.expect("nothing stops it"))
    }

    /// The same, or `None` once `stop` returns true. From then on `stop` must keep returning true.
    pub fn answer_until(
        &self,
        query: &Query,
        stop: &dyn Fn() -> bool,
    ) -> Result<Option<Answer>, SyntaxError> {
        self.evaluate(query, &|_| true, stop)
    }

    /// The part of the right answer that is about these `objects`. That is less work, and enough
    /// to tell whether each result of another answer is true.
    pub fn answer_about(
        &self,
        query: &Query,
        objects: &[&str],
        stop: &dyn Fn() -> bool,
    ) -> Result<Option<Answer>, SyntaxError> {
        let wanted: BTreeSet<u32> =
            objects.iter().filter_map(|id| self.graph.find_object(id)).collect();
        self.evaluate(query, &|object| wanted.contains(&object), stop)
    }

    fn evaluate(
        &self,
        query: &Query,
        is_wanted: &dyn Fn(u32) -> bool,
        stop: &dyn Fn() -> bool,
    ) -> Result<Option<Answer>, SyntaxError> {
        let statement = syntax::parse_query(&query.text)?;
        let named = named_objects(&statement, &self.graph)?;
        let times = match self.times.get() {
            Some(times) => times,
            None => {
                let times = OracleTimes::new(&self.graph, stop);
                if stop() {
                    return Ok(None);
                }
                self.times.get_or_init(|| times)
            }
        };
        let answer = enumerate(&self.graph, times, &statement, named, is_wanted, stop);
        Ok((!stop()).then_some(answer))
    }
}
