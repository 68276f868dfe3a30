//! A plan in words, for `--dry-run`.

use std::collections::HashMap;

use starbench_experiments::{DataSource, Experiment, Plan, Point, Schema, Scope, Stage};
use starbench_reports::manifest::Shard;

use crate::output::table;

pub(super) fn describe_source(source: &DataSource) -> String {
    match source {
        DataSource::Files { path, .. } => path.display().to_string(),
        DataSource::Synthetic { name, frames: None } => format!("synthetic {name}"),
        DataSource::Synthetic { name, frames: Some(n) } => format!("synthetic {name}, {n} frames"),
        DataSource::Paper { description, .. } => description.clone(),
    }
}

pub(crate) fn describe_plan(
    experiment: &Experiment,
    plan: &Plan,
    schema: &Schema,
    shard: Shard,
) -> String {
    let datasets = experiment.datasets.iter();
    let datasets: Vec<_> =
        datasets.map(|d| [format!("  {}", d.name), describe_source(&d.source)]).collect();

    let mut sweeps =
        vec![["  name", "measures", "settings", "values", "strategies"].map(str::to_owned)];
    for (sweep, points) in experiment.sweeps.iter().zip(&plan.sweeps) {
        let grid = sweep.grid.iter().map(|(name, values)| format!("{name}: {}", values.join(" ")));
        sweeps.push([
            format!("  {}", sweep.name),
            if sweep.builds_only { "builds" } else { "queries" }.to_owned(),
            points.len().to_string(),
            grid.reduce(|a, b| format!("{a}; {b}")).unwrap_or_else(|| "the defaults".to_owned()),
            sweep.strategies.join(" "),
        ]);
    }

    let points = || plan.stages.iter().flat_map(|stage| &stage.points);
    let builds_of = |stage: &Stage| {
        // Variants that differ only in their `search` parameters share their builds.
        let mut most: HashMap<&str, u32> = HashMap::new();
        for strategy in &experiment.strategies {
            let count = most.entry(&strategy.built_as).or_default();
            *count = stage.builds.get(&strategy.name).map_or(*count, |&n| n.max(*count));
        }
        most.into_values().sum::<u32>()
    };
    let builds: u32 = plan.stages.iter().map(builds_of).sum();
    let count = schema.parameters.iter().find(|parameter| parameter.scope == Scope::Count);
    let calls = |point: &Point| u64::from(point.repeats.values().sum::<u32>());
    let size = match count.filter(|_| experiment.workload.is_none()) {
        Some(count) => {
            let queries = |point: &Point| point.settings.values().get(count.name)?.parse().ok();
            let rows = points().map(|point| calls(point) * queries(point).unwrap_or(0u64));
            format!("up to {} timed queries", rows.sum::<u64>())
        }
        None => {
            format!("up to {} times the queries of one setting", points().map(calls).sum::<u64>())
        }
    };
    let share = match shard {
        Shard { count: 1, .. } => String::new(),
        Shard { index, count } => format!(" Shard {index}/{count} takes its share of that."),
    };
    format!(
        "{}\n\nDatasets\n{}\nSweeps\n{}\n{} distinct settings, {builds} index builds, {size}.{share}",
        experiment.title,
        table(&datasets),
        table(&sweeps),
        points().count(),
    )
}
