//! How a report presents a run: the keys `baseline` and `report`. Neither changes what is measured.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use crate::checks::{distinct, plain_name};
use crate::schema::find_name;
use crate::strategy::choosable_names;
use crate::yaml::{Fault, Under};
use crate::{Experiment, StrategySpec, parse_width};

/// The key `report` of an experiment file, in the form that the file has.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReportOptions {
    /// What to call each strategy or variant, by its name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    /// The strategies or variants to show, in order. Without a list, all are shown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strategies: Option<Vec<String>>,
    /// The width of a paper's column, for [`parse_width`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column_width: Option<String>,
    /// The width of its text across all columns.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page_width: Option<String>,
    /// The statistics that a paper gives for each dataset, by their headings.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub published: BTreeMap<String, BTreeMap<String, f64>>,
}

impl ReportOptions {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// The one variant that `name` stands for must exist, since a ratio has one denominator.
pub(crate) fn resolve_baseline(name: &str, strategies: &[StrategySpec]) -> Result<String, String> {
    let name = find_strategy(name, strategies)?;
    let mut variants = strategies.iter().filter(|spec| spec.family == name);
    match (variants.next(), variants.next()) {
        (Some(first), Some(_)) => {
            Err(format!("`{name}` has several variants; name one, such as \"{}\"", first.name))
        }
        _ => Ok(name),
    }
}

pub(crate) fn resolve_options(
    written: ReportOptions,
    experiment: &Experiment,
) -> Result<ReportOptions, Fault> {
    let widths = [("column_width", &written.column_width), ("page_width", &written.page_width)];
    for (key, width) in widths {
        width.as_deref().map(parse_width).transpose().under(key)?;
    }
    let strategy = |name: String| Ok(find_strategy(&name, &experiment.strategies)?);
    let chosen = written.strategies.map(|names| distinct(names, strategy, String::as_str));
    Ok(ReportOptions {
        labels: labels(written.labels, &experiment.strategies).under("labels")?,
        strategies: chosen.transpose().under("strategies")?,
        published: published(written.published, experiment).under("published")?,
        ..written
    })
}

/// The strategy or variant that `name` spells.
fn find_strategy(name: &str, strategies: &[StrategySpec]) -> Result<String, String> {
    find_name("strategy", name, choosable_names(strategies).iter().map(String::as_str))
}

fn labels(
    written: BTreeMap<String, String>,
    strategies: &[StrategySpec],
) -> Result<BTreeMap<String, String>, Fault> {
    let mut labels = BTreeMap::new();
    for (key, label) in written {
        let name = find_strategy(&key, strategies).under(key.as_str())?;
        labels.insert(name, plain_name(label).under(key.as_str())?);
    }
    let mut owners = HashMap::new();
    for spec in strategies {
        let of_family = || {
            let label = labels.get(&spec.family)?;
            Some(spec.name.replacen(&spec.family, label, 1))
        };
        let label = labels.get(&spec.name).cloned().or_else(of_family);
        let label = label.unwrap_or_else(|| spec.name.clone());
        if let Some(other) = owners.insert(label.clone(), &spec.name) {
            let name = &spec.name;
            return Err(format!("{other} and {name} would both read `{label}`; change one").into());
        }
    }
    Ok(labels)
}

fn published(
    written: BTreeMap<String, BTreeMap<String, f64>>,
    experiment: &Experiment,
) -> Result<BTreeMap<String, BTreeMap<String, f64>>, Fault> {
    let datasets = experiment.datasets.iter().map(|spec| spec.name.as_str());
    let mut published = BTreeMap::new();
    for (key, statistics) in written {
        let name = find_name("dataset", &key, datasets.clone()).under(key.as_str())?;
        if !statistics.values().all(|value| value.is_finite()) {
            return Err("a statistic is not finite; write a number").under(key.as_str());
        }
        published.insert(name, statistics);
    }
    Ok(published)
}
