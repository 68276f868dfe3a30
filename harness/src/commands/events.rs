//! `starbench events`: one query on a user's own video graphs or tracks.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Map, Value, json};
use starbench_algorithms::Probe;
use starbench_algorithms::events::{Answer, Node, Timed, VideoGraph};
use starbench_datasets::decode_text;

use crate::commands::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::limits::{LimitArgs, Monitor};
use crate::output::{inform, print, print_json, table};
use crate::registry::Registry;
use crate::suite::Suite;
use crate::suites::events::columns::Inference;
use crate::suites::events::{EventsSuite, statement, with_inference};
use crate::suites::videos;

/// Ask when events happened and what they were about, in the VideoGraph language
///
/// DATA holds video graph files, or tracks, from which events are derived. A query is
/// `TIME <= PATH, START, CONDITION`, or the same with SEM. With no query, every object is listed
/// with its given or inferred time.
#[derive(clap::Args)]
pub(crate) struct Ask {
    #[command(flatten)]
    data: DataArgs,

    /// The query
    #[arg(default_value = "TIME <= o, video")]
    query: String,

    /// Read the query from this file
    #[arg(long, value_name = "FILE", conflicts_with = "query")]
    query_file: Option<PathBuf>,

    /// Ask only this video
    #[arg(long, value_name = "NAME")]
    video: Option<String>,

    /// How much to infer about times and relations
    #[arg(long, value_enum, default_value_t = Inference::Complete, value_name = "KIND", ignore_case = true)]
    inference: Inference,

    /// The strategy
    #[arg(long, default_value = "refined", value_name = "NAME")]
    strategy: String,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    limits: LimitArgs,
}

/// One instance of the query's path.
enum Found<'a> {
    Time(&'a VideoGraph, Timed),
    Sem(&'a VideoGraph, Node),
}

impl Verb for Ask {
    const NAME: &str = "events";
    const EXAMPLES: &str = "starbench events graph.yaml\n\
        starbench events graph.yaml 'TIME <= o, video, o ->* Name = \"Ada\"'\n\
        starbench events synthetic:drtest 'TIME <= o -> Phase(p), video, o -> Class = \"bus\" and p -> Action = \"stop\"'";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let entry = registry.strategy::<EventsSuite>(&self.strategy)?;
        let (text, origin) = self.text()?;
        let monitor = Monitor::start_reading(self.limits, &self.data.data)?;
        let loaded = EventsSuite::load(&self.data.spec("data")?, 0)?;
        monitor.step("forming video graphs", "choose one --video");
        // Every time of a track is known, so links between neighbours would add nothing.
        let derive = |video: &_| VideoGraph::from_tracks(video, 0);
        let graphs = videos::graphs(&loaded.dataset, self.video.as_deref(), derive)?;
        let cure = "--inference bounds accepts this graph, and infers less.";
        let graphs = Arc::new(with_inference(graphs, self.inference, cure)?);
        let queries = statement::queries_for(&graphs, &text, &origin)?;
        let cure = "choose one --video or narrow the query";
        monitor.step(format_args!("searching with {}", self.strategy), cure);
        let index = entry.build(&graphs, &())?;

        let mut found = Vec::new();
        for query in queries {
            let Some(graph) = graphs.iter().find(|g| g.name() == query.video) else { continue };
            match index.answer(&query, &mut Probe::default())? {
                Answer::Time(all) => found.extend(all.into_iter().map(|t| Found::Time(graph, t))),
                Answer::Sem(all) => found.extend(all.into_iter().map(|n| Found::Sem(graph, n))),
            }
        }
        drop(monitor);
        if self.json {
            print_json(&json!({"results": Value::from_iter(found.iter().map(Found::as_json))}))?;
        } else {
            print_table(&found)?;
        }
        Ok(Outcome::Success)
    }
}

impl Ask {
    /// The query, and what an error should call it.
    fn text(&self) -> Result<(String, String)> {
        let Some(path) = &self.query_file else {
            return Ok((self.query.clone(), "the query".to_owned()));
        };
        let origin = path.display().to_string();
        let bytes = std::fs::read(path).map_err(Error::io("read", path))?;
        let text = decode_text(&bytes).map_err(|e| Error::input(&origin, e))?;
        Ok((text, origin))
    }
}

fn print_table(found: &[Found<'_>]) -> Result<()> {
    let (mut times, mut nodes) = (Vec::new(), Vec::new());
    for found in found {
        match found {
            Found::Time(graph, timed @ Timed { object, time, .. }) => times.push([
                graph.name().to_owned(),
                object.clone(),
                time.to_string(),
                known(graph, timed).to_owned(),
                listed(graph.values(object)),
            ]),
            Found::Sem(graph, Node { object, label, value }) => {
                let own = label.as_deref().zip(value.as_ref());
                let values = own.map_or_else(|| listed(graph.values(object)), |v| listed([v]));
                nodes.push([graph.name().to_owned(), object.clone(), values]);
            }
        }
    }
    if !times.is_empty() {
        times.insert(0, ["video", "object", "time", "known", "values"].map(str::to_owned));
        print(table(&times))
    } else if !nodes.is_empty() {
        nodes.insert(0, ["video", "object", "values"].map(str::to_owned));
        print(table(&nodes))
    } else {
        inform("Nothing matches.");
        Ok(())
    }
}

/// How the time is known: it is `given` in the graph, it was `inferred` exactly, or the event is
/// somewhere `within` it.
fn known(graph: &VideoGraph, timed: &Timed) -> &'static str {
    match (timed.exact, graph.given_time(&timed.object) == Some(&timed.time)) {
        (true, true) => "given",
        (true, false) => "inferred",
        (false, _) => "within",
    }
}

fn listed<'a>(values: impl IntoIterator<Item = (&'a str, impl std::fmt::Display)>) -> String {
    let values = values.into_iter().map(|(label, value)| format!("{label}={value}"));
    values.collect::<Vec<_>>().join(", ")
}

impl Found<'_> {
    fn as_json(&self) -> Value {
        match self {
            Self::Time(graph, timed @ Timed { object, time, .. }) => {
                let extent = time.extent().into_iter();
                let segments = extent.map(|segment| json!([segment.start, segment.finite_end()]));
                json!({
                    "video": graph.name(),
                    "object": object,
                    "time": time,
                    "segments": Value::from_iter(segments),
                    "known": known(graph, timed),
                    "values": values_as_json(graph, object),
                })
            }
            Self::Sem(graph, Node { object, label: Some(label), value }) => {
                json!({"video": graph.name(), "object": object, "values": {label: [value]}})
            }
            Self::Sem(graph, Node { object, .. }) => {
                json!({"video": graph.name(), "object": object, "values": values_as_json(graph, object)})
            }
        }
    }
}

/// A list for each label, since a label may have several values.
fn values_as_json(graph: &VideoGraph, object: &str) -> Map<String, Value> {
    let mut values = Map::new();
    for (label, value) in graph.values(object) {
        if let Value::Array(list) = values.entry(label).or_insert(json!([])) {
            list.push(json!(value));
        }
    }
    values
}
