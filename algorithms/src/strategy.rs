//! What every suite's strategies have in common.

use std::sync::Arc;

use crate::{ParamSpec, Params, Probe};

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

    /// Whether every answer is complete. An approximate strategy returns `false`: its hits are
    /// still verified, and the report gives its recall.
    fn is_exact() -> bool
    where
        Self: Sized,
    {
        true
    }

    /// The parameters that an experiment may set under `build` and `search`.
    fn parameters() -> Vec<ParamSpec>
    where
        Self: Sized,
    {
        Vec::new()
    }

    /// Like [`build`](Self::build), with the values of the strategy's `build` parameters.
    fn build_with(
        data: &Arc<T::Data>,
        config: &T::Config,
        _params: &Params,
    ) -> Result<Self, Refusal>
    where
        Self: Sized,
    {
        Self::build(data, config)
    }

    /// Like [`answer`](Self::answer), with the values of the strategy's `search` parameters.
    fn answer_with(
        &self,
        query: &T::Query,
        _params: &Params,
        probe: &mut Probe<'_>,
    ) -> Result<T::Answer, Refusal> {
        self.answer(query, probe)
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
