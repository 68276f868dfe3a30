//! The STAR strategy that searches, and its own parameters.

use std::sync::Arc;

use starbench_algorithms::star::{Grid, Hit, Query, Star};
use starbench_algorithms::{Entry, ParamValue, Params, Probe};
use starbench_datasets::Dataset;

use crate::error::{Error, Result};
use crate::limits::Monitor;
use crate::output::warn;
use crate::registry::Registry;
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
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
    build: Vec<(String, ParamValue)>,

    /// A parameter of the strategy's search, such as prop_budget's windows=200
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
    search: Vec<(String, ParamValue)>,
}

fn parse_setting(text: &str) -> Result<(String, ParamValue), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, as in windows=200")?;
    Ok((key.trim().to_owned(), ParamValue::parse(value.trim())))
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
        let build = checked(entry, &self.build, true)?;
        Ok(ChosenStrategy { entry, build, search: checked(entry, &self.search, false)? })
    }
}

fn checked(entry: &Entry<Star>, given: &[(String, ParamValue)], for_build: bool) -> Result<Params> {
    let kind = if for_build { "--build parameter" } else { "--search parameter" };
    let mut known = entry.parameters();
    known.retain(|spec| spec.is_for_build == for_build);
    for (key, value) in given {
        match known.iter().find(|spec| spec.name == key) {
            Some(spec) => spec.check(value).map_err(Error::usage)?,
            None if known.is_empty() => {
                return Err(Error::Usage(format!(
                    "{} has no {kind}; leave out {key}",
                    entry.name()
                )));
            }
            None => return Err(Error::unknown(kind, key, known.iter().map(|spec| spec.name))),
        }
    }
    Ok(given.iter().cloned().collect())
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
