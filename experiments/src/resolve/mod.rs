//! Checks an experiment file against its suite's schema and fills in the defaults.

mod claim;
mod sweep;

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::time::Duration;

use starbench_datasets::ReadOptions;

use crate::file::{DatasetEntry, ExperimentFile, Ordered, StrategyEntry, TextOr};
use crate::schema::find_name;
use crate::units::parse_bytes;
use crate::yaml::{Fault, Under};
use crate::{
    DataSource, DatasetSpec, Experiment, Schema, Settings, StrategySpec, parse_duration,
    unknown_name,
};

const FILE_VERSION: u32 = 1;
const REPEATS: RangeInclusive<u32> = 1..=10_000;
const SYNTHETIC_FRAMES: RangeInclusive<usize> = 1..=20_000_000;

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
    let mut experiment = Experiment {
        title: file.title.unwrap_or_else(|| name.clone()),
        name,
        suite: schema.suite.to_owned(),
        seed: file.seed.unwrap_or(0),
        datasets: datasets(file.datasets, schema).under("datasets")?,
        paper_data: file.paper_data.unwrap_or(false),
        strategies: strategies(file.strategies, schema).under("strategies")?,
        defaults: defaults(file.defaults, schema).under("defaults")?,
        sweeps: Vec::new(),
        claims: Vec::new(),
        workload: file.workload,
        warmup: within(file.warmup.unwrap_or(1), 0..=100).under("warmup")?,
        timeout,
        build_timeout: time(file.build_timeout, "build_timeout")?
            .unwrap_or((timeout * 10).max(Duration::from_secs(60))),
        repeat_budget: time(file.repeat_budget, "repeat_budget")?.map(|t| t.as_secs_f64()),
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
    Ok(experiment)
}

fn schema<'a>(suite: Option<&str>, schemas: &'a [Schema]) -> Result<&'a Schema, String> {
    let wanted = |schema: &&Schema| suite.is_none_or(|s| s.eq_ignore_ascii_case(schema.suite));
    let names = schemas.iter().map(|schema| schema.suite);
    schemas.iter().find(wanted).ok_or_else(|| unknown_name("suite", suite.unwrap_or(""), names))
}

fn within<T: PartialOrd + ToString>(value: T, range: RangeInclusive<T>) -> Result<T, String> {
    if range.contains(&value) {
        return Ok(value);
    }
    let [value, low, high] = [&value, range.start(), range.end()].map(T::to_string);
    Err(format!("{value} is out of range; write a whole number from {low} to {high}"))
}

fn plain_name(name: String) -> Result<String, String> {
    if name.trim().is_empty() || name.chars().count() > 200 || name.contains(char::is_control) {
        return Err("a name takes 1 to 200 characters on one line; rename it".into());
    }
    Ok(name)
}

/// Checks each item, and refuses an empty list and one that has the same name twice.
fn distinct<I, T>(
    items: Vec<I>,
    check: impl Fn(I) -> Result<T, Fault>,
    name: impl Fn(&T) -> &str,
) -> Result<Vec<T>, Fault> {
    if items.is_empty() {
        return Err("the list is empty; give at least one".into());
    }
    let mut seen = HashSet::new();
    let check_one = |(position, item)| {
        let item = check(item).under(position)?;
        if !seen.insert(name(&item).to_owned()) {
            return Err(format!("`{}` is listed twice; keep one", name(&item))).under(position);
        }
        Ok(item)
    };
    items.into_iter().enumerate().map(check_one).collect()
}

fn datasets(entries: Ordered<DatasetEntry>, schema: &Schema) -> Result<Vec<DatasetSpec>, Fault> {
    if entries.0.is_empty() {
        return Err("there is none; add one such as `mine: { path: tracks/ }`".into());
    }
    let resolve = |(name, entry): (String, DatasetEntry)| {
        let source = source(entry, schema).under(name.as_str())?;
        Ok(DatasetSpec { name: plain_name(name.clone()).under(name.as_str())?, source })
    };
    entries.0.into_iter().map(resolve).collect()
}

fn source(entry: DatasetEntry, schema: &Schema) -> Result<DataSource, Fault> {
    fn parsed<T: std::str::FromStr<Err: ToString>>(
        text: Option<String>,
    ) -> Result<Option<T>, String> {
        text.map(|text| text.parse().map_err(|error: T::Err| error.to_string())).transpose()
    }
    match entry {
        DatasetEntry { path: Some(path), synthetic: None, frames: None, format, frame_size } => {
            let (format, size) =
                (parsed(format).under("format")?, parsed(frame_size).under("frame_size")?);
            Ok(DataSource::Files { path, options: ReadOptions::new(format, size) })
        }
        DatasetEntry {
            path: None,
            synthetic: Some(name),
            format: None,
            frame_size: None,
            frames,
        } => {
            let known = schema.synthetic.iter().map(String::as_str);
            Ok(DataSource::Synthetic {
                name: find_name("synthetic dataset", &name, known).under("synthetic")?,
                frames: frames.map(|n| within(n, SYNTHETIC_FRAMES)).transpose().under("frames")?,
            })
        }
        _ => Err("give either `path` (with optional `format` and `frame_size`) \
                  or `synthetic` (with optional `frames`)"
            .into()),
    }
}

fn strategies(
    entries: Option<Vec<TextOr<StrategyEntry>>>,
    schema: &Schema,
) -> Result<Vec<StrategySpec>, Fault> {
    let registered = schema.strategies.iter().copied();
    let Some(entries) = entries else {
        return Ok(registered.map(StrategySpec::registered).collect());
    };
    let resolve = |entry| match entry {
        TextOr::Text(name) | TextOr::Full(StrategyEntry { name, command: None }) => {
            Ok(StrategySpec::registered(find_name("strategy", &name, registered.clone())?))
        }
        TextOr::Full(StrategyEntry { name, command: Some(command) }) => {
            let name = plain_name(name).under("name")?;
            if schema.strategies.contains(&name.as_str()) {
                return Err(format!("`{name}` is a registered strategy; rename yours"))
                    .under("name");
            }
            let strategy = match command {
                TextOr::Text(line) => StrategySpec::outside(name, &line),
                TextOr::Full(words) if words.is_empty() => None,
                TextOr::Full(words) => {
                    Some(StrategySpec { command: Some(words), ..StrategySpec::registered(name) })
                }
            };
            strategy
                .ok_or("write a program and its arguments, such as [python3, mine.py]")
                .under("command")
        }
    };
    distinct(entries, resolve, |strategy| &strategy.name)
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
