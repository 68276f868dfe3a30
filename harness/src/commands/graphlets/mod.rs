//! `starbench graphlets`: one template search on a user's own tracks.

mod rows;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;
use starbench_algorithms::Probe;
use starbench_algorithms::graphlets::{Config, Matches, Query, Template, Tolerances};
use starbench_datasets::{Dataset, Video};
use starbench_experiments::unknown_name;

use crate::commands::{DataArgs, Verb, number_up_to};
use crate::error::{Error, Outcome, Result};
use crate::limits::{LimitArgs, Monitor};
use crate::output::{inform, print_json, warn};
use crate::registry::Registry;
use crate::suite::is_generated;
use crate::suites::graphlets::{GraphletsSuite, count_graphlets, form, template_at};

/// The matches that a table lists unless `--limit` says otherwise.
const TABLE_ROWS: usize = 20;

/// Find the groups of related objects that fit a template, frame by frame
#[derive(clap::Args)]
pub(crate) struct Find {
    #[command(flatten)]
    data: DataArgs,

    /// What to look for, as YAML: `objects: [{name: a, class: bus}, {name: b, class: car}]` and
    /// `links: [{from: a, relation: near, to: b}]`, with ranges and forbidden parts if wanted
    #[arg(long, value_name = "FILE")]
    template: PathBuf,

    /// Search only this video
    #[arg(long, value_name = "NAME")]
    video: Option<String>,

    /// Find every match in a graphlet, not just the first
    #[arg(long)]
    all: bool,

    /// The most matches to list [default: 20 in a table, all in JSON]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// How to search. For one query, building an index takes longer than a scan
    #[arg(long, value_name = "NAME", default_value = "scan")]
    strategy: String,

    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    limits: LimitArgs,

    #[command(flatten)]
    tolerances: ToleranceArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Tolerances (gaps are shares of the frame's diagonal)")]
struct ToleranceArgs {
    /// The widest gap between boxes that ties them into one graphlet
    #[arg(long, value_name = "GAP", default_value_t = Tolerances::default().reach, value_parser = number_up_to(1.0))]
    reach: f64,

    /// The widest gap between connected boxes
    #[arg(long, value_name = "GAP", default_value_t = Tolerances::default().connected, value_parser = number_up_to(1.0))]
    connected: f64,

    /// The widest gap between near boxes
    #[arg(long, value_name = "GAP", default_value_t = Tolerances::default().near, value_parser = number_up_to(1.0))]
    near: f64,

    /// The widest angle between parallel lines of motion
    #[arg(long, value_name = "DEGREES", default_value_t = Tolerances::default().parallel, value_parser = number_up_to(90.0))]
    parallel: f64,

    /// The widest angle between a line of motion and the line through both centres
    #[arg(long, value_name = "DEGREES", default_value_t = Tolerances::default().linear, value_parser = number_up_to(90.0))]
    linear: f64,

    /// The widest angle between a heading and the way from the follower to the leader
    #[arg(long, value_name = "DEGREES", default_value_t = Tolerances::default().sequential, value_parser = number_up_to(90.0))]
    sequential: f64,

    /// How far a contained box may stick out of the one that contains it
    #[arg(long, value_name = "GAP", default_value_t = Tolerances::default().contains, value_parser = number_up_to(1.0))]
    contains: f64,
}

impl ToleranceArgs {
    fn tolerances(&self) -> Tolerances {
        let mut t = Tolerances::default();
        (t.reach, t.connected, t.near) = (self.reach, self.connected, self.near);
        (t.parallel, t.linear, t.sequential) = (self.parallel, self.linear, self.sequential);
        t.contains = self.contains;
        t
    }
}

impl Verb for Find {
    const NAME: &str = "graphlets";
    const EXAMPLES: &str = "starbench graphlets synthetic:drtest --template bus.yaml\n\
                            starbench graphlets tracks/ --template bus.yaml --near 0.01 --all --json";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let entry = registry.strategy::<GraphletsSuite>(&self.strategy)?;
        let matches = if self.all { Matches::All } else { Matches::First };
        let query = Query { template: template_at(&self.template)?, matches };
        let monitor = Monitor::start_reading(self.limits, &self.data.data)?;
        let dataset = self.data.load()?;
        let synthetic = is_generated(&dataset);
        warn_of_absent_labels(&query.template, &dataset);
        let dataset = match &self.video {
            Some(name) => only_video(&dataset, name)?,
            None => dataset,
        };
        monitor.step("forming graphlets", "choose one --video or lower --reach");
        let data = Arc::new(form(&dataset, &self.tolerances.tolerances())?);

        let cure = "choose one --video, narrow the template or leave out --all";
        monitor.step(format_args!("searching with {}", self.strategy), cure);
        let index = entry.build(&data, &Config::default())?;
        let found = index.answer(&query, &mut Probe::default())?.matches;
        let limit = self.limit.unwrap_or(if self.json { usize::MAX } else { TABLE_ROWS });
        let rows = rows::of(&found[..limit.min(found.len())], &query.template, &data);
        let rows = rows.ok_or(Error::ImpossibleAnswer("an unknown object"))?;
        drop(monitor);
        let total = found.len();
        if self.json {
            print_json(&json!({"matches": rows, "total": total, "synthetic": synthetic}))?;
            return Ok(Outcome::Success);
        }
        inform(format_args!(
            "Matches: {total}, in {} of {} {}graphlets.{}",
            count_graphlets(&found),
            data.len(),
            if synthetic { "synthetic " } else { "" },
            if rows.len() < total { " --limit lists more." } else { "" },
        ));
        rows::print_table(&rows, &query.template).map(|()| Outcome::Success)
    }
}

fn only_video(dataset: &Dataset, name: &str) -> Result<Dataset> {
    let unknown = || Error::unknown("video", name, dataset.videos().iter().map(Video::name));
    let video = &dataset.videos()[dataset.find_video(name).ok_or_else(unknown)?];
    Dataset::new(vec![video.clone()]).map_err(Error::internal)
}

/// A misspelt class or label would otherwise just match nothing, or forbid nothing.
fn warn_of_absent_labels(template: &Template, dataset: &Dataset) {
    let objects = || dataset.videos().iter().flat_map(|video| video.objects());
    let classes: BTreeSet<&str> = objects().map(|object| object.class.as_str()).collect();
    let labels: BTreeSet<&str> = objects().flat_map(|object| object.labels()).collect();
    let wanted = template.classes().map(|class| ("class", class, &classes));
    for (kind, text, known) in
        wanted.chain(template.labels().map(|label| ("label", label, &labels)))
    {
        let text = text.to_lowercase();
        if known.iter().all(|other| other.to_lowercase() != text) {
            warn(format_args!("the template names an {}", unknown_name(kind, &text, known)));
        }
    }
}

#[cfg(test)]
mod tests {
    use starbench_algorithms::Entry;
    use starbench_algorithms::graphlets::{Graphlets, Scan};
    use starbench_datasets::synthetic::generate;

    use super::*;
    use crate::registry::Plugins;

    #[test]
    fn a_strategy_for_plain_graphlets_still_plugs_in() {
        let mut plugins = Plugins::default();
        plugins.add(Entry::<Graphlets>::new::<Scan>("plain", ""));
        let registry = Registry::new(plugins).unwrap();
        let tracks = generate("drtest".parse().unwrap(), 1, Some(20));
        let data = Arc::new(form(&tracks, &Tolerances::default()).unwrap());
        let template = serde_json::from_value(json!({"objects": [{"name": "a", "class": "car"}]}));
        let query = Query { template: template.unwrap(), matches: Matches::All };
        let [plain, built_in] = ["plain", "scan"].map(|name| {
            let entry = registry.strategy::<GraphletsSuite>(name).unwrap();
            entry.build(&data, &Config::default()).unwrap().answer(&query, &mut Probe::default())
        });
        assert_eq!(plain, built_in);
        assert!(!plain.unwrap().matches.is_empty());
    }
}
