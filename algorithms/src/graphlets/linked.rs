//! Each strategy as one for [`LinkedGraphlets`].

use std::sync::Arc;

use super::{Answer, Config, LinkedGraphlet, LinkedGraphlets, LinkedUpdatable, Query};
use crate::{Probe, Refusal, Strategy};

/// How an index is built from all its graphlets at once.
pub(super) trait BuildLinked: LinkedUpdatable + Default {
    fn build_linked(data: &[LinkedGraphlet], _: &Config) -> Result<Self, Refusal> {
        one_at_a_time(data)
    }
}

pub(super) fn one_at_a_time<S: LinkedUpdatable + Default>(
    data: &[LinkedGraphlet],
) -> Result<S, Refusal> {
    let mut index = S::default();
    data.iter().try_for_each(|graphlet| index.add_linked(graphlet).map(drop))?;
    Ok(index)
}

/// A type of its own, because a call such as `tree.index_bytes()` would be ambiguous if one type
/// were a strategy for two tasks.
pub(super) struct Linked<S>(S);

impl<S: BuildLinked> Strategy<LinkedGraphlets> for Linked<S> {
    fn build(data: &Arc<Vec<LinkedGraphlet>>, config: &Config) -> Result<Self, Refusal> {
        S::build_linked(data, config).map(Self)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        self.0.answer(query, probe)
    }

    fn index_bytes(&self) -> usize {
        self.0.index_bytes()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        self.0.index_metrics()
    }
}
