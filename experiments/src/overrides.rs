//! Changes that a command line makes to an experiment after it was read.

use starbench_algorithms::ParamValue;

use crate::checks::{REPEATS, WARMUPS, plain_name, within};
use crate::presentation::{resolve_baseline, resolve_options};
use crate::schema::find_name;
use crate::strategy::{Axes, check_total_variants};
use crate::units::parse_percentage;
use crate::{
    Experiment, Schema, StrategyGrid, StrategySpec, parse_duration, parse_yaml, unknown_name,
};

/// The keys of an experiment file, other than the suite's parameters, that can be overridden.
const RUN_KEYS: [&str; 9] = [
    "seed",
    "repeats",
    "warmup",
    "timeout",
    "build_timeout",
    "check_timeout",
    "rebuild_limit",
    "precision",
    "precision_budget",
];

/// An override that cannot be applied. Its text names the fault and the cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OverrideError(String);

fn refuse(fault: impl ToString) -> OverrideError {
    OverrideError(fault.to_string())
}

impl StrategyGrid {
    /// Reads a registered name, `NAME=COMMAND`, or a whole entry of an experiment's `strategies`
    /// such as `{name: mine, command: ./mine, exact: false}`.
    pub fn parse(text: &str, schema: &Schema) -> Result<Self, OverrideError> {
        if text.trim_start().starts_with('{') {
            let entry = parse_yaml("the entry", text).map_err(refuse)?;
            return Self::from_entry(entry, schema).map_err(refuse);
        }
        let spec = match text.split_once('=') {
            None if schema.strategies.contains(&text) => StrategySpec::registered(text),
            None => return Err(refuse(unknown_name("strategy", text, &schema.strategies))),
            Some((name, line)) => StrategySpec::outside(name, line)
                .filter(|_| plain_name(name.into()).is_ok() && !schema.strategies.contains(&name))
                .ok_or(refuse(
                    "write a new name and a command, such as \"mine=python3 mine.py\"",
                ))?,
        };
        Ok(spec.into())
    }

    /// Sets the values of a `build` parameter from `KEY=VALUE` or `KEY=VALUE,VALUE,...`.
    pub fn set_build(&mut self, assignment: &str) -> Result<(), OverrideError> {
        set_axis(&mut self.build, assignment)
    }

    /// Like [`set_build`](Self::set_build), for a `search` parameter.
    pub fn set_search(&mut self, assignment: &str) -> Result<(), OverrideError> {
        set_axis(&mut self.search, assignment)
    }

    /// Lets the strategy's answers be incomplete.
    pub fn set_approximate(&mut self) {
        self.base.exact = false;
    }

    /// A strategy for each combination of values. A registered strategy's parameters are checked
    /// against `schema`.
    pub fn variants(&self, schema: &Schema) -> Result<Vec<StrategySpec>, OverrideError> {
        self.expand(schema).map_err(refuse)
    }
}

impl StrategySpec {
    /// The registered strategy `name` at one setting of its own parameters. Each of `build` and
    /// `search` is a `KEY=VALUE`, which is checked against `schema`.
    pub fn registered_with(
        name: &str,
        build: &[String],
        search: &[String],
        schema: &Schema,
    ) -> Result<Self, OverrideError> {
        let axes = |assignments: &[String]| {
            let axis = |text: &String| {
                let (key, value) = split_assignment(text, "windows=200")?;
                Ok((key.to_owned(), vec![ParamValue::parse(value)]))
            };
            assignments.iter().map(axis).collect::<Result<Axes, OverrideError>>()
        };
        let (build, search) = (axes(build)?, axes(search)?);
        let grid = StrategyGrid { base: Self::registered(name), build, search };
        // With one value for each parameter, there is exactly one variant.
        Ok(grid.variants(schema)?.swap_remove(0))
    }
}

fn set_axis(axes: &mut Axes, assignment: &str) -> Result<(), OverrideError> {
    let (key, values) = split_assignment(assignment, "keep=0.25,0.5")?;
    let values = values.split(',').map(|value| ParamValue::parse(value.trim())).collect();
    match axes.iter_mut().find(|(known, _)| known == key) {
        Some((_, old)) => *old = values,
        None => axes.push((key.to_owned(), values)),
    }
    Ok(())
}

fn split_assignment<'a>(text: &'a str, example: &str) -> Result<(&'a str, &'a str), OverrideError> {
    let parts = text.split_once('=').map(|(key, value)| (key.trim(), value.trim()));
    parts
        .filter(|(key, value)| !key.is_empty() && !value.is_empty())
        .ok_or_else(|| refuse(format!("write KEY=VALUE, such as {example}")))
}

impl Experiment {
    /// Applies `KEY=VALUE`, where the key is one of the suite's parameters, or `seed`, `repeats`,
    /// `warmup`, `precision` or one of the time limits. A sweep over that parameter keeps its own
    /// values.
    pub fn set_default(&mut self, assignment: &str, schema: &Schema) -> Result<(), OverrideError> {
        let (key, value) = split_assignment(assignment, "p_n=100")?;
        let keys = schema.parameters.iter().map(|parameter| parameter.name).chain(RUN_KEYS);
        let key = find_name("key", key, keys).map_err(refuse)?;
        let not_whole = |_| refuse(format!("{key} cannot be `{value}`; write a whole number"));
        let count = |range| within(value.parse().map_err(not_whole)?, range).map_err(refuse);
        match key.as_str() {
            "seed" => self.seed = value.parse().map_err(not_whole)?,
            "warmup" => self.warmup = count(WARMUPS)?,
            "timeout" => self.timeout = parse_duration(value).map_err(refuse)?,
            "build_timeout" => self.build_timeout = parse_duration(value).map_err(refuse)?,
            "check_timeout" => self.check_timeout = Some(parse_duration(value).map_err(refuse)?),
            "rebuild_limit" => self.rebuild_limit = parse_duration(value).map_err(refuse)?,
            "precision" => self.precision = Some(parse_percentage(value).map_err(refuse)?),
            "precision_budget" => self.precision_budget = parse_duration(value).map_err(refuse)?,
            "repeats" => {
                let repeats = count(REPEATS)?;
                self.sweeps.iter_mut().for_each(|sweep| sweep.repeats = repeats);
            }
            _ => {
                for parameter in schema.parameters.iter().filter(|p| p.name == key) {
                    let value = parameter.canonical(value).map_err(refuse)?;
                    self.defaults.0.insert(key.clone(), value);
                }
            }
        }
        Ok(())
    }

    /// Checks that `baseline` and `report` still fit the strategies, once those were changed.
    pub fn check_presentation(&self) -> Result<(), OverrideError> {
        let unfit = |key: &str, fault: String| {
            refuse(format!("the experiment's `{key}` does not fit the changed strategies: {fault}"))
        };
        if let Some(name) = &self.baseline {
            resolve_baseline(name, &self.strategies).map_err(|fault| unfit("baseline", fault))?;
        }
        let options = resolve_options(self.report.clone(), self);
        options.map(drop).map_err(|fault| unfit("report", fault.to_string()))
    }

    /// The strategy called `name` as it was written, to change and hand to
    /// [`replace_strategy`](Self::replace_strategy).
    pub fn strategy_grid(&self, name: &str) -> Result<StrategyGrid, OverrideError> {
        let names = self.grids.iter().map(StrategyGrid::name);
        let found = self.grids.iter().find(|grid| grid.name() == name).cloned();
        found.ok_or_else(|| refuse(unknown_name("strategy of this experiment", name, names)))
    }

    /// Adds a strategy's variants to every sweep that measures queries, in place of any strategy
    /// of the same name. It returns the texts of the claims that it had to drop.
    pub fn add_strategy_grid(
        &mut self,
        grid: StrategyGrid,
        schema: &Schema,
    ) -> Result<Vec<String>, OverrideError> {
        let variants = grid.variants(schema)?;
        // Whoever adds a strategy wants to see it, though the file's choice could not name it.
        let is_new = self.strategies.iter().all(|spec| spec.family != grid.name());
        if let Some(shown) = self.report.strategies.as_mut().filter(|_| is_new) {
            shown.push(grid.name().to_owned());
        }
        let dropped = self.replace_strategy(grid, schema)?;
        variants.into_iter().for_each(|variant| self.add_strategy(variant));
        Ok(dropped)
    }

    /// Puts `grid` in place of the strategy of the same name, in the sweeps that measure it. It
    /// returns the texts of the claims that it dropped because their variant is gone.
    pub fn replace_strategy(
        &mut self,
        grid: StrategyGrid,
        schema: &Schema,
    ) -> Result<Vec<String>, OverrideError> {
        let others = self.grids.iter().filter(|known| known.name() != grid.name());
        check_total_variants(others.chain([&grid])).map_err(refuse)?;
        let variants = grid.variants(schema)?;
        let is_old = |spec: &StrategySpec| spec.family == grid.name();
        let names = |specs: &[StrategySpec], keep: &dyn Fn(&StrategySpec) -> bool| -> Vec<String> {
            specs.iter().filter(|spec| keep(spec)).map(|spec| spec.name.clone()).collect()
        };
        let (old, new) = (names(&self.strategies, &is_old), names(&variants, &|_| true));
        replace_items(&mut self.strategies, is_old, &variants);
        for sweep in &mut self.sweeps {
            replace_items(&mut sweep.strategies, |name| old.contains(name), &new);
        }
        self.grids.retain(|known| known.name() != grid.name());
        self.grids.push(grid);

        let mut dropped = Vec::new();
        self.claims.retain_mut(|claim| {
            for name in [&mut claim.strategy, &mut claim.against].into_iter().flatten() {
                match (old.as_slice(), new.as_slice()) {
                    _ if !old.contains(name) || new.contains(name) => {}
                    ([_], [only]) if !name.contains('[') => name.clone_from(only),
                    _ => {
                        dropped.push(claim.text.clone());
                        return false;
                    }
                }
            }
            true
        });
        Ok(dropped)
    }
}

/// Puts `new` where the first of the old items stood. With no old items, nothing changes.
fn replace_items<T: Clone>(items: &mut Vec<T>, is_old: impl Fn(&T) -> bool, new: &[T]) {
    if let Some(first) = items.iter().position(&is_old) {
        items.retain(|item| !is_old(item));
        items.splice(first..first, new.iter().cloned());
    }
}
