//! `prop_budget`: `prop`, stopped after a given number of windows. It is not in the paper.
//!
//! Each window that it begins is matched to the end, so every hit has its window's true score.
//! What it can miss is a good window whose estimate put it beyond the budget.

use std::sync::Arc;

use starbench_datasets::Dataset;

use super::prop::Prop;
use crate::star::{Grid, Hit, Query, Star};
use crate::{ParamSpec, ParamValue, Params, Probe, Refusal, Strategy};

const WINDOWS: ParamSpec =
    ParamSpec::search("windows", "the most windows to match, best estimate first; 1000 if not set")
        .integers(1, i64::MAX);
const DEFAULT_WINDOWS: u64 = 1_000;

pub(in crate::star) struct PropBudget(Prop);

impl Strategy<Star> for PropBudget {
    fn build(data: &Arc<Dataset>, grid: &Grid) -> Result<Self, Refusal> {
        Prop::build(data, grid).map(Self)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        self.answer_with(query, &Params::default(), probe)
    }

    fn answer_with(
        &self,
        query: &Query,
        params: &Params,
        probe: &mut Probe<'_>,
    ) -> Result<Vec<Hit>, Refusal> {
        let budget = WINDOWS.value_in(params)?.and_then(ParamValue::as_integer);
        let budget = budget.map_or(DEFAULT_WINDOWS, i64::unsigned_abs);
        Ok(self.0.search(query, budget, probe))
    }

    fn index_bytes(&self) -> usize {
        self.0.index_bytes()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        self.0.index_metrics()
    }

    fn is_exact() -> bool {
        false
    }

    fn parameters() -> Vec<ParamSpec> {
        vec![WINDOWS]
    }
}
