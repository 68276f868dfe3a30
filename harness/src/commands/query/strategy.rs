//! The STAR strategy that searches, and its own parameters.

use std::sync::Arc;

use starbench_algorithms::star::{Grid, Hit, Query, Star};
use starbench_algorithms::{Entry, Params, Probe};
use starbench_datasets::Dataset;
use starbench_experiments::StrategySpec;

use crate::error::{Error, Result};
use crate::limits::Monitor;
use crate::output::warn;
use crate::registry::Registry;
use crate::suite::Suite;
use crate::suites::star::StarSuite;

/// The default, and the one whose index `starbench index` saves.
const SIEVE: &str = "sieve";

/// What helps when a search reaches a limit.
pub(super) const SEARCH_CURE: &str = "ask for fewer objects, frames or hits";

#[derive(clap::Args)]
pub(super) struct StrategyArgs {
    /// The strategy that searches. The exact ones all return the same list [default: sieve]
    #[arg(long, value_name = "NAME")]
    strategy: Option<String>,

    /// A parameter of the strategy's index
    #[arg(long, value_name = "KEY=VALUE")]
    build: Vec<String>,

    /// A parameter of the strategy's search, such as prop_budget's windows=200
    #[arg(long, value_name = "KEY=VALUE")]
    search: Vec<String>,
}

pub(super) struct ChosenStrategy<'a> {
    entry: &'a Entry<Star>,
    build: Params,
    search: Params,
}

impl StrategyArgs {
    pub(super) fn is_set(&self) -> bool {
        self.strategy.is_some() || !self.build.is_empty() || !self.search.is_empty()
    }

    pub(super) fn choose<'a>(&self, registry: &'a Registry) -> Result<ChosenStrategy<'a>> {
        let entry = registry.strategy::<StarSuite>(self.strategy.as_deref().unwrap_or(SIEVE))?;
        let schema = registry.suite(StarSuite::NAME)?.schema();
        let StrategySpec { build, search, .. } =
            StrategySpec::registered_with(entry.name(), &self.build, &self.search, &schema)
                .map_err(Error::usage)?;
        Ok(ChosenStrategy { entry, build, search })
    }
}

impl ChosenStrategy<'_> {
    pub(super) fn is_sieve(&self) -> bool {
        self.entry.name() == SIEVE
    }

    pub(super) fn name(&self) -> &'static str {
        self.entry.name()
    }

    pub(super) fn build_and_search(
        &self,
        data: &Arc<Dataset>,
        grid: &Grid,
        query: &Query,
        monitor: &Monitor,
    ) -> Result<Vec<Hit>> {
        let name = self.name();
        if !self.entry.is_exact() {
            warn(format_args!("{name} is approximate, so better clips may be missing"));
        }
        monitor.step(
            format_args!("building {name}'s index of {} frames", data.frame_count()),
            "index less, with fewer videos or a lower --sample-rate",
        );
        let index = self.entry.build_with(data, grid, &self.build)?;
        monitor.step(format_args!("searching with {name}"), SEARCH_CURE);
        Ok(index.answer_with(query, &self.search, &mut Probe::default())?)
    }
}
