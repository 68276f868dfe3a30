//! Checks one entry of `sweeps`.

use crate::checks::{REPEATS, distinct, within};
use crate::schema::find_name;
use crate::strategy::choosable_names;
use crate::yaml::{Fault, Ordered, TextOr, Under};
use crate::{Experiment, Scale, Schema, Scope, Sweep, unknown_name};

const OPTIONS: [&str; 8] =
    ["name", "title", "datasets", "strategies", "measure", "plot", "scale", "repeats"];
const MAX_SWEEPS: usize = 1_000;

type Value = TextOr<Vec<String>>;

pub(super) fn resolve(
    entry: Ordered<Value>,
    repeats: u32,
    experiment: &Experiment,
    schema: &Schema,
) -> Result<Sweep, Fault> {
    if experiment.sweeps.len() == MAX_SWEEPS {
        return Err(format!("the limit is {MAX_SWEEPS} sweeps; split the experiment").into());
    }
    let mut sweep = Sweep {
        name: String::new(),
        title: String::new(),
        grid: Vec::new(),
        pooled: Vec::new(),
        datasets: experiment.datasets.iter().map(|spec| spec.name.clone()).collect(),
        strategies: experiment.strategies.iter().map(|spec| spec.name.clone()).collect(),
        plot: Vec::new(),
        scale: None,
        builds_only: false,
        repeats,
    };
    for (key, value) in entry.0 {
        apply(&mut sweep, &key, value, experiment, schema).under(key.as_str())?;
    }
    let of_queries =
        |name: &&str| schema.parameters.iter().any(|p| p.name == *name && p.scope != Scope::Index);
    if let Some(name) = sweep.varies().find(of_queries).filter(|_| sweep.builds_only) {
        return Err(format!("{name} does not change a build; drop it or `measure`")).under(name);
    }
    let is_of_query = |column: &&String| !schema.build_metrics.contains(column);
    if let Some(column) = sweep.plot.iter().find(is_of_query).filter(|_| sweep.builds_only) {
        let cure = schema.build_metrics.join(", ");
        return Err(format!("no build measures {column}; choose from: {cure}")).under("plot");
    }
    fill_in(&mut sweep, experiment, schema);
    Ok(sweep)
}

fn apply(
    sweep: &mut Sweep,
    key: &str,
    value: Value,
    experiment: &Experiment,
    schema: &Schema,
) -> Result<(), Fault> {
    match key.to_lowercase().as_str() {
        "name" => sweep.name = file_name(single(value)?, experiment)?,
        "title" => sweep.title = single(value)?,
        "datasets" => sweep.datasets = choose("dataset", value, &sweep.datasets)?,
        "strategies" => sweep.strategies = choose_strategies(value, experiment)?,
        "plot" => sweep.plot = choose("column", value, &schema.metrics)?,
        "scale" => {
            let scale = find_name("scale", &single(value)?, ["linear", "log"].into_iter())?;
            sweep.scale = Some(if scale == "log" { Scale::Log } else { Scale::Linear });
        }
        "measure" => {
            let measure = find_name("value", &single(value)?, ["queries", "builds"].into_iter())?;
            sweep.builds_only = measure == "builds";
        }
        "repeats" => {
            let repeats = single(value)?.parse().map_err(|_| "write a whole number")?;
            sweep.repeats = within(repeats, REPEATS)?;
        }
        lower => {
            let Some(parameter) = schema.parameters.iter().find(|p| p.name == lower) else {
                let names = schema.parameters.iter().map(|parameter| parameter.name);
                return Err(unknown_name("key", key, names.chain(OPTIONS)).into());
            };
            if sweep.grid.iter().any(|(name, _)| name == lower) {
                return Err(format!("the key `{lower}` occurs twice; keep one").into());
            }
            let check = |text: String| Ok(parameter.canonical(&text)?);
            let values = distinct(value.into_list(), check, String::as_str)?;
            sweep.pooled.extend(parameter.is_pooled.then(|| parameter.name.to_owned()));
            sweep.grid.push((parameter.name.to_owned(), values));
        }
    }
    Ok(())
}

fn single(value: Value) -> Result<String, Fault> {
    match value {
        TextOr::Text(text) => Ok(text),
        TextOr::Full(_) => Err("found a list; write one value".into()),
    }
}

fn choose(kind: &str, value: Value, valid: &[String]) -> Result<Vec<String>, Fault> {
    let check = |name: String| Ok(find_name(kind, &name, valid.iter().map(String::as_str))?);
    distinct(value.into_list(), check, String::as_str)
}

/// A strategy's own name stands for all of its variants.
fn choose_strategies(value: Value, experiment: &Experiment) -> Result<Vec<String>, Fault> {
    let variants = &experiment.strategies;
    let mut chosen = Vec::new();
    for name in choose("strategy", value, &choosable_names(variants))? {
        for variant in variants.iter().filter(|spec| spec.name == name || spec.family == name) {
            if !chosen.contains(&variant.name) {
                chosen.push(variant.name.clone());
            }
        }
    }
    Ok(chosen)
}

fn is_taken(name: &str, experiment: &Experiment) -> bool {
    experiment.sweeps.iter().any(|sweep| sweep.name.eq_ignore_ascii_case(name))
}

fn file_name(name: String, experiment: &Experiment) -> Result<String, String> {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if !(1..=80).contains(&name.len()) || !name.chars().all(is_safe) {
        return Err("this names files; use up to 80 letters, digits, `-` and `_`".into());
    }
    if is_taken(&name, experiment) {
        return Err(format!("another sweep is named `{name}`; rename one"));
    }
    Ok(name)
}

fn fill_in(sweep: &mut Sweep, experiment: &Experiment, schema: &Schema) {
    let varied = |name| schema.parameters.iter().find(|parameter| parameter.name == name);
    let (names, labels): (Vec<_>, Vec<_>) =
        sweep.varies().filter_map(varied).map(|p| (p.name, p.label)).unzip();
    if sweep.name.is_empty() {
        let stem = if names.is_empty() { "defaults".to_owned() } else { names.join("-") };
        sweep.name = stem.clone();
        for copy in 2.. {
            if !is_taken(&sweep.name, experiment) {
                break;
            }
            sweep.name = format!("{stem}-{copy}");
        }
    }
    if sweep.title.is_empty() {
        sweep.title = match labels.as_slice() {
            [] => "The default setting".to_owned(),
            labels => format!("Sweep: {}", labels.join(" and ")),
        };
    }
    if sweep.plot.is_empty() {
        let usual: &[&str] =
            if sweep.builds_only { &["build_seconds", "index_bytes"] } else { &["seconds"] };
        sweep.plot = usual.iter().map(|&name| name.to_owned()).collect();
    }
}
