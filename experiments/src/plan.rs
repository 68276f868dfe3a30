//! Expands an experiment's sweeps into the indexes to build and the settings to measure.

use std::collections::{BTreeMap, HashMap};

use crate::hash::short_id;
use crate::{Experiment, Nesting, Schema, Scope, Settings, Sweep};

const MAX_POINTS: u64 = 100_000;
const MAX_QUERIES: u64 = 1_000_000;
const MAX_ROWS: u64 = 50_000_000;

/// Everything that a run measures. A setting that several sweeps share is in it once.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The indexes, in the order of first use.
    pub stages: Vec<Stage>,
    /// For each of the experiment's sweeps, the ids of its points.
    pub sweeps: Vec<Vec<String>>,
}

/// One dataset at one setting of the index, and all that is measured on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// The same for the same dataset name and settings, in any experiment.
    pub id: String,
    /// The dataset's name.
    pub dataset: String,
    /// The parameters that shape the index.
    pub settings: Settings,
    /// How many builds to time for each strategy.
    pub builds: BTreeMap<String, u32>,
    /// The settings that use this index.
    pub points: Vec<Point>,
}

/// One dataset at one setting of every parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The same for the same dataset name, settings and draw, in any experiment.
    pub id: String,
    /// The value of every parameter.
    pub settings: Settings,
    /// The settings at which to draw the queries, which differ in a sweep that nests.
    pub drawn_at: Settings,
    /// How many calls of each query to time for each strategy; empty if only builds count.
    pub repeats: BTreeMap<String, u32>,
}

/// A plan beyond the stated limits.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "with the sweep `{sweep}` the plan passes the limit of {limit} {what}; \
     sweep fewer values or split the experiment"
)]
pub struct PlanTooLarge {
    sweep: String,
    what: &'static str,
    limit: u64,
}

impl Plan {
    /// The plan of `experiment`, which was checked against `schema`.
    pub fn of(experiment: &Experiment, schema: &Schema) -> Result<Self, PlanTooLarge> {
        check_size(experiment, schema)?;
        let mut builder = Builder::default();
        let mut sweeps = Vec::new();
        for sweep in &experiment.sweeps {
            let grid = expand(&experiment.defaults, sweep);
            let cells = sweep.datasets.iter().flat_map(|d| grid.iter().map(move |s| (d, s)));
            sweeps.push(cells.map(|(dataset, s)| builder.add(dataset, s, sweep, schema)).collect());
        }
        Ok(Self { stages: builder.stages, sweeps })
    }
}

#[derive(Default)]
struct Builder {
    stages: Vec<Stage>,
    /// Where each stage is in `stages`, and each point in its stage, by id.
    positions: HashMap<String, usize>,
}

impl Builder {
    fn add(
        &mut self,
        dataset: &str,
        settings: &Settings,
        sweep: &Sweep,
        schema: &Schema,
    ) -> String {
        let mut of_index = settings.clone();
        of_index.0.retain(|name, _| {
            schema.parameters.iter().any(|p| p.name == name && p.scope == Scope::Index)
        });
        let id = short_id(&format!("index\n{dataset}\n{}", changed(&of_index, schema)));
        let at = *self.positions.entry(id.clone()).or_insert(self.stages.len());
        if at == self.stages.len() {
            let (dataset, builds, points) = (dataset.to_owned(), BTreeMap::new(), Vec::new());
            self.stages.push(Stage { id, dataset, settings: of_index, builds, points });
        }
        let stage = &mut self.stages[at];

        let drawn_at = drawn_at(settings, sweep, schema);
        let (own, drawn) = (changed(settings, schema), changed(&drawn_at, schema));
        let id = short_id(&format!("point\n{dataset}\n{own}\n{drawn}\n{}", sweep.builds_only));
        let at = *self.positions.entry(id.clone()).or_insert(stage.points.len());
        if at == stage.points.len() {
            let (settings, repeats) = (settings.clone(), BTreeMap::new());
            stage.points.push(Point { id: id.clone(), settings, drawn_at, repeats });
        }
        for strategy in &sweep.strategies {
            if sweep.builds_only {
                raise(&mut stage.builds, strategy, sweep.repeats);
            } else {
                raise(&mut stage.builds, strategy, 1);
                raise(&mut stage.points[at].repeats, strategy, sweep.repeats);
            }
        }
        id
    }
}

fn raise(counts: &mut BTreeMap<String, u32>, strategy: &str, at_least: u32) {
    let count = counts.entry(strategy.to_owned()).or_default();
    *count = at_least.max(*count);
}

/// The settings that are not the suite's own defaults, so that a new parameter changes no id.
fn changed(settings: &Settings, schema: &Schema) -> Settings {
    let mut changed = settings.clone();
    changed.0.retain(|name, value| {
        !schema.parameters.iter().any(|p| p.name == name && p.default == value)
    });
    changed
}

fn expand(defaults: &Settings, sweep: &Sweep) -> Vec<Settings> {
    sweep.grid.iter().fold(vec![defaults.clone()], |grid, (name, values)| {
        let with = |settings: &Settings, value: &String| {
            let mut settings = settings.clone();
            settings.0.insert(name.clone(), value.clone());
            settings
        };
        grid.iter().flat_map(|settings| values.iter().map(|value| with(settings, value))).collect()
    })
}

fn by_number(a: &&String, b: &&String) -> std::cmp::Ordering {
    let number = |text: &str| text.parse().unwrap_or(0.0f64);
    number(a).total_cmp(&number(b))
}

fn drawn_at(settings: &Settings, sweep: &Sweep, schema: &Schema) -> Settings {
    let mut drawn_at = settings.clone();
    for (name, values) in &sweep.grid {
        let end = match schema.parameters.iter().find(|p| p.name == name).and_then(|p| p.nesting) {
            Some(Nesting::Largest) => values.iter().max_by(by_number),
            Some(Nesting::Smallest) => values.iter().min_by(by_number),
            None => None,
        };
        drawn_at.0.extend(end.map(|value| (name.clone(), value.clone())));
    }
    drawn_at
}

/// Sizes the plan by arithmetic, so that a huge one is refused before any of it is made.
fn check_size(experiment: &Experiment, schema: &Schema) -> Result<(), PlanTooLarge> {
    let count = schema.parameters.iter().find(|parameter| parameter.scope == Scope::Count);
    let mut totals =
        [("settings", MAX_POINTS, 0.0), ("queries", MAX_QUERIES, 0.0), ("rows", MAX_ROWS, 0.0)];
    for sweep in &experiment.sweeps {
        let cells: f64 = sweep.grid.iter().map(|(_, values)| values.len() as f64).product();
        let points = cells * sweep.datasets.len() as f64;
        let each = count.filter(|_| !sweep.builds_only).map_or(1.0, |count| {
            let swept = sweep.grid.iter().find(|(name, _)| name == count.name);
            let most = swept.and_then(|(_, values)| values.iter().max_by(by_number));
            let text = most.or(experiment.defaults.0.get(count.name));
            text.and_then(|text| text.parse().ok()).unwrap_or(1.0)
        });
        let calls = sweep.strategies.len() as f64 * f64::from(sweep.repeats);
        let amounts = [points, points * each, points * each * calls];
        for ((what, limit, total), amount) in totals.iter_mut().zip(amounts) {
            *total += amount;
            if *total > *limit as f64 {
                return Err(PlanTooLarge { sweep: sweep.name.clone(), what, limit: *limit });
            }
        }
    }
    Ok(())
}
