//! Checks an experiment file against its suite's schema and fills in the defaults.

mod claim;
mod sweep;

use std::collections::HashSet;
use std::time::Duration;

use crate::checks::{REPEATS, WARMUPS, distinct, plain_name, within};
use crate::file::ExperimentFile;
use crate::presentation::{resolve_baseline, resolve_options};
use crate::reading::DatasetEntry;
use crate::strategy::{StrategyEntry, StrategyGrid, check_total_variants};
use crate::units::{parse_bytes, parse_percentage};
use crate::yaml::{Fault, Ordered, TextOr, Under};
use crate::{
    DatasetSpec, Experiment, ReportOptions, Schema, Settings, StrategySpec, parse_duration,
    unknown_name,
};

const FILE_VERSION: u32 = 1;
const REBUILD_LIMIT: Duration = Duration::from_secs(10);
const PRECISION_BUDGET: Duration = Duration::from_secs(300);

pub(crate) fn experiment(
    file: ExperimentFile,
    file_name: &str,
    schemas: &[Schema],
) -> Result<Experiment, Fault> {
    if let Some(version) = file.version.filter(|&version| version != FILE_VERSION) {
        let message =
            format!("this starbench reads version {FILE_VERSION}, not {version}; upgrade");
        return Err(message).under("version");
    }
    let schema = schema(file.suite.as_deref(), schemas).under("suite")?;
    let name = plain_name(file.name.unwrap_or_else(|| file_name.to_owned())).under("name")?;
    let time = |text: Option<String>, key| text.map(|t| parse_duration(&t).under(key)).transpose();
    let timeout = time(file.timeout, "timeout")?.unwrap_or(Duration::from_secs(60));
    let grids = strategy_grids(file.strategies, schema).under("strategies")?;
    let mut experiment = Experiment {
        title: file.title.unwrap_or_else(|| name.clone()),
        name,
        suite: schema.suite.to_owned(),
        seed: file.seed.unwrap_or(0),
        datasets: datasets(file.datasets, schema).under("datasets")?,
        paper_data: file.paper_data.unwrap_or(false),
        strategies: variants(&grids, schema).under("strategies")?,
        grids,
        defaults: defaults(file.defaults, schema).under("defaults")?,
        sweeps: Vec::new(),
        claims: Vec::new(),
        baseline: None,
        report: ReportOptions::default(),
        workload: file.workload,
        warmup: within(file.warmup.unwrap_or(1), WARMUPS).under("warmup")?,
        timeout,
        build_timeout: time(file.build_timeout, "build_timeout")?
            .unwrap_or((timeout * 10).max(Duration::from_secs(60))),
        check_timeout: time(file.check_timeout, "check_timeout")?,
        repeat_budget: time(file.repeat_budget, "repeat_budget")?.map(|t| t.as_secs_f64()),
        rebuild_limit: time(file.rebuild_limit, "rebuild_limit")?.unwrap_or(REBUILD_LIMIT),
        precision: file.precision.map(|t| parse_percentage(&t)).transpose().under("precision")?,
        precision_budget: time(file.precision_budget, "precision_budget")?
            .unwrap_or(PRECISION_BUDGET),
        memory_limit: file
            .memory_limit
            .map(|t| parse_bytes(&t))
            .transpose()
            .under("memory_limit")?,
        folder: ".".into(),
    };
    let repeats = within(file.repeats.unwrap_or(3), REPEATS).under("repeats")?;
    let sweeps = file.sweeps.filter(|sweeps| !sweeps.is_empty());
    for (position, entry) in sweeps.unwrap_or(vec![Ordered(Vec::new())]).into_iter().enumerate() {
        let sweep = sweep::resolve(entry, repeats, &experiment, schema);
        experiment.sweeps.push(sweep.under(position).under("sweeps")?);
    }
    for (position, claim) in file.claims.into_iter().flatten().enumerate() {
        let claim = claim::resolve(claim, &experiment, schema);
        experiment.claims.push(claim.under(position).under("claims")?);
    }
    let baseline = file.baseline.map(|name| resolve_baseline(&name, &experiment.strategies));
    experiment.baseline = baseline.transpose().under("baseline")?;
    let report = file.report.unwrap_or_default();
    experiment.report = resolve_options(report, &experiment).under("report")?;
    Ok(experiment)
}

fn schema<'a>(suite: Option<&str>, schemas: &'a [Schema]) -> Result<&'a Schema, String> {
    let wanted = |schema: &&Schema| suite.is_none_or(|s| s.eq_ignore_ascii_case(schema.suite));
    let names = schemas.iter().map(|schema| schema.suite);
    schemas.iter().find(wanted).ok_or_else(|| unknown_name("suite", suite.unwrap_or(""), names))
}

fn datasets(entries: Ordered<DatasetEntry>, schema: &Schema) -> Result<Vec<DatasetSpec>, Fault> {
    if entries.0.is_empty() {
        return Err("there is none; add one such as `mine: { path: tracks/ }`".into());
    }
    let resolve = |(name, entry): (String, DatasetEntry)| {
        let checked = plain_name(name.clone()).under(name.as_str())?;
        entry.resolve(checked, schema).under(name.as_str())
    };
    entries.0.into_iter().map(resolve).collect()
}

/// With no list, an experiment measures the registered strategies that need no naming.
fn strategy_grids(
    entries: Option<Vec<TextOr<StrategyEntry>>>,
    schema: &Schema,
) -> Result<Vec<StrategyGrid>, Fault> {
    let Some(entries) = entries else {
        let usual = schema.strategies.iter().filter(|name| !schema.only_when_named.contains(name));
        return Ok(usual.map(|&name| StrategySpec::registered(name).into()).collect());
    };
    distinct(entries, |entry| StrategyGrid::from_entry(entry, schema), StrategyGrid::name)
}

fn variants(grids: &[StrategyGrid], schema: &Schema) -> Result<Vec<StrategySpec>, Fault> {
    check_total_variants(grids)?;
    let (mut variants, mut names) = (Vec::new(), HashSet::new());
    for (position, grid) in grids.iter().enumerate() {
        for variant in grid.expand(schema).under(position)? {
            if !names.insert(variant.name.clone()) {
                let message = format!("two strategies are named `{}`; rename one", variant.name);
                return Err(message).under(position);
            }
            variants.push(variant);
        }
    }
    Ok(variants)
}

fn defaults(
    entries: Option<Ordered<TextOr<Vec<String>>>>,
    schema: &Schema,
) -> Result<Settings, Fault> {
    let usual = schema.parameters.iter().map(|p| (p.name.to_owned(), p.default.to_owned()));
    let mut settings = Settings(usual.collect());
    let mut seen = HashSet::new();
    for (key, value) in entries.map_or(Vec::new(), |entries| entries.0) {
        let known = schema.parameters.iter().find(|p| p.name.eq_ignore_ascii_case(&key));
        let names = schema.parameters.iter().map(|parameter| parameter.name);
        let parameter = known.ok_or_else(|| unknown_name("key", &key, names)).under(&*key)?;
        if !seen.insert(parameter.name) {
            return Err(format!("the key `{}` occurs twice; keep one", parameter.name))
                .under(&*key);
        }
        let TextOr::Text(text) = value else {
            return Err("a default is one value; put a list of values under `sweeps`").under(&*key);
        };
        settings.0.insert(parameter.name.to_owned(), parameter.canonical(&text).under(&*key)?);
    }
    Ok(settings)
}
