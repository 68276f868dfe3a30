//! `starbench graphlets`: one template search on a user's own tracks.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;
use serde_json::json;
use starbench_algorithms::Probe;
use starbench_algorithms::graphlets::{
    Config, Graphlet, Match, Matches, Query, Template, Tolerances,
};
use starbench_datasets::Dataset;
use starbench_experiments::{read_template, unknown_name};

use crate::commands::{DataArgs, Verb, number_up_to};
use crate::error::{Error, Outcome, Result};
use crate::output::{inform, print, print_json, table, warn};
use crate::registry::Registry;
use crate::suites::graphlets::{GraphletsSuite, count_graphlets, form};

/// A table is for reading, so it stops here unless it is told otherwise.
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
}

impl ToleranceArgs {
    fn tolerances(&self) -> Tolerances {
        let mut t = Tolerances::default();
        (t.reach, t.connected, t.near) = (self.reach, self.connected, self.near);
        (t.parallel, t.linear, t.sequential) = (self.parallel, self.linear, self.sequential);
        t
    }
}

#[derive(Serialize)]
struct Row<'a> {
    video: &'a str,
    frame: u32,
    /// The track id for each object of the template.
    objects: Vec<&'a str>,
    /// The track ids of the whole graphlet.
    graphlet: Vec<&'a str>,
}

impl Verb for Find {
    const NAME: &str = "graphlets";
    const EXAMPLES: &str = "starbench graphlets synthetic:drtest --template bus.yaml\n\
                            starbench graphlets tracks/ --template bus.yaml --near 0.01 --all --json";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let entry = registry.strategy::<GraphletsSuite>(&self.strategy)?;
        let matches = if self.all { Matches::All } else { Matches::First };
        let query = Query { template: read_template(&self.template)?, matches };
        let dataset = self.data.load()?;
        warn_of_absent_classes(&query.template, &dataset);
        let data = Arc::new(form(&dataset, &self.tolerances.tolerances())?);

        let index = entry.build(&data, &Config::default())?;
        let found = index.answer(&query, &mut Probe::default())?.matches;
        let limit = self.limit.unwrap_or(if self.json { usize::MAX } else { TABLE_ROWS });
        let rows: Option<Vec<_>> = found.iter().take(limit).map(|one| row(one, &data)).collect();
        let rows = rows.ok_or(Error::ImpossibleAnswer("an unknown object"))?;
        let (total, synthetic) = (found.len(), dataset.is_synthetic());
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
        print_table(&rows, &query.template).map(|()| Outcome::Success)
    }
}

/// A misspelt class would otherwise just match nothing, or forbid nothing.
fn warn_of_absent_classes(template: &Template, dataset: &Dataset) {
    let objects = dataset.videos().iter().flat_map(|video| video.objects());
    let known: BTreeSet<&str> = objects.map(|object| object.class.as_str()).collect();
    let wanted: BTreeSet<String> = template.classes().map(str::to_lowercase).collect();
    for class in wanted.iter().filter(|class| !known.contains(class.as_str())) {
        warn(format_args!("the template names an {}", unknown_name("class", class, &known)));
    }
}

fn row<'a>(found: &Match, data: &'a [Graphlet]) -> Option<Row<'a>> {
    let Graphlet { video, frame, objects, .. } = data.get(found.graphlet as usize)?;
    let graphlet: Vec<&str> = objects.iter().map(|member| &*member.id).collect();
    let ids = found.objects.iter().map(|&object| graphlet.get(object as usize).copied());
    Some(Row { video, frame: *frame, objects: ids.collect::<Option<_>>()?, graphlet })
}

fn print_table(rows: &[Row<'_>], template: &Template) -> Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let cells = |row: &Row| {
        let named = template.objects.iter().zip(&row.objects);
        let named: Vec<_> = named.map(|(object, id)| format!("{}={id}", object.name)).collect();
        [row.video.into(), row.frame.to_string(), named.join(" "), row.graphlet.join(",")]
    };
    let heading = ["video", "frame", "objects", "graphlet"].map(str::to_owned);
    print(table(&Vec::from_iter([heading].into_iter().chain(rows.iter().map(cells)))))
}
