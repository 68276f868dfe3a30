//! `starbench list`: the suites, strategies and built-in experiments.

use starbench_experiments::{Experiment, builtin_experiments, unknown_name};

use super::Verb;
use crate::error::{Error, Outcome, Result};
use crate::output::{print, table};
use crate::registry::Registry;

/// Show the suites, their strategies and the built-in experiments
#[derive(clap::Args)]
pub(crate) struct List {
    /// Print this built-in experiment's file instead, as a start for your own
    #[arg(long, value_name = "EXPERIMENT")]
    show: Option<String>,
}

impl Verb for List {
    const NAME: &str = "list";
    const EXAMPLES: &str = "starbench list\nstarbench list --show paper > mine.yaml";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        match self.show {
            Some(name) => print(builtin(&name).map_err(Error::Usage)?)?,
            None => print(overview(registry)?)?,
        }
        Ok(Outcome::Success)
    }
}

/// The text of a built-in experiment.
pub(super) fn builtin(name: &str) -> Result<&'static str, String> {
    let all = builtin_experiments();
    let found = all.iter().find(|(known, _)| *known == name).map(|(_, text)| *text);
    found.ok_or_else(|| unknown_name("built-in experiment", name, all.iter().map(|(name, _)| name)))
}

fn overview(registry: &Registry) -> Result<String> {
    let mut suites = Vec::new();
    for suite in registry.suites() {
        suites.push([format!("  {}", suite.name()), suite.summary().to_owned()]);
        let schema = suite.schema();
        for (name, summary) in suite.strategies() {
            let mark = if schema.approximate.contains(&name) { " (approximate)" } else { "" };
            suites.push([format!("    {name}"), format!("{summary}{mark}")]);
            for parameter in schema.strategy_parameters.get(name).into_iter().flatten() {
                let key = if parameter.is_for_build { "build" } else { "search" };
                let summary = format!("  {key} `{}`: {}", parameter.name, parameter.summary);
                suites.push([String::new(), summary]);
            }
        }
    }
    let mut experiments = Vec::new();
    for (name, text) in builtin_experiments() {
        let experiment = Experiment::parse(name, text, &registry.schemas())?;
        experiments.push([format!("  {name}"), experiment.title]);
    }
    let (suites, experiments) = (table(&suites), table(&experiments));
    Ok(format!("Suites and their strategies\n{suites}\nBuilt-in experiments\n{experiments}"))
}
