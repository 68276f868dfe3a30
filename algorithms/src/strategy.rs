//! What every suite's strategies have in common.

use std::sync::Arc;

use crate::Probe;

/// A problem that several strategies solve in different ways.
pub trait Task: 'static {
    /// The collection that is searched.
    type Data;
    /// The settings that an index depends on.
    type Config;
    /// One question.
    type Query;
    /// What a question returns.
    type Answer;
}

/// One way to solve a [`Task`]: it builds an index once, then answers queries.
///
/// Nothing computed for one query may serve the next, which is why [`answer`](Self::answer)
/// takes `&self`. Each task's documentation says what a right answer is, tie order included.
pub trait Strategy<T: Task> {
    /// Builds the index. It may use rayon: a timed build runs in a pool of one thread.
    fn build(data: &Arc<T::Data>, config: &T::Config) -> Result<Self, Refusal>
    where
        Self: Sized;

    /// Answers one query on the calling thread, and tells `probe` what work that took.
    fn answer(&self, query: &T::Query, probe: &mut Probe<'_>) -> Result<T::Answer, Refusal>;

    /// The heap memory that the index holds, without the data it was built from.
    fn index_bytes(&self) -> usize;

    /// Further figures about the index, such as its number of entries.
    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }
}

/// Why a strategy gave no index or no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The strategy does not handle this kind of input.
    #[error("{0}")]
    Declined(String),
    /// The work would pass a stated limit. The text names the limit and the cure.
    #[error("{0}")]
    Limit(String),
}

type Built<T> = Result<Box<dyn Strategy<T>>, Refusal>;

/// One line of a registry: a strategy under its name.
pub struct Entry<T: Task> {
    name: &'static str,
    summary: &'static str,
    build: fn(&Arc<T::Data>, &T::Config) -> Built<T>,
}

impl<T: Task> Entry<T> {
    /// Registers `S` under `name`, with a one-line `summary` for listings.
    pub const fn new<S: Strategy<T> + 'static>(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, build: |data, config| Ok(Box::new(S::build(data, config)?)) }
    }

    /// The name used on the command line and in experiment files.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the strategy does, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Builds the strategy's index.
    pub fn build(&self, data: &Arc<T::Data>, config: &T::Config) -> Built<T> {
        (self.build)(data, config)
    }
}
