//! `starbench mine`: the recurring arrangements in a user's own files.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::PossibleValuesParser;
use clap::value_parser;
use serde::Serialize;
use serde_json::{Value, json};
use starbench_algorithms::Probe;
use starbench_algorithms::mining::{Occurrence, PlaneVideo, Query, TrackingScore, Trail};
use starbench_experiments::DatasetSpec;

use crate::commands::{DataArgs, Verb, number_up_to};
use crate::error::{Error, Outcome, Result};
use crate::output::{check_destination, inform, print, print_json, table};
use crate::registry::Registry;
use crate::suite::Suite;
use crate::suites::mining::ranking::{self, Found};
use crate::suites::mining::{
    DEFAULT_STRATEGY, MiningSuite, columns, drawing, plane_videos, trails,
};

/// Find the arrangements of objects that recur in each video
///
/// DATA holds tracks, whose frames are triangulated, or plane graph files. The patterns with the
/// longest trails are listed, each with a clip that `query --example` takes.
#[derive(clap::Args)]
pub(crate) struct Mine {
    #[command(flatten)]
    data: DataArgs,

    /// The fewest frames of a pattern, and of a trail
    #[arg(long, value_name = "FRAMES", value_parser = value_parser!(u32).range(1..))]
    min_support: u32,

    /// Mine only this video
    #[arg(long, value_name = "NAME")]
    video: Option<String>,

    /// Label each track's box by its tenth of the video's boxes by area, or by its class
    #[arg(long, default_value = "area", value_parser = PossibleValuesParser::new(columns::LABELLINGS))]
    labels: String,

    /// How far a trail may move in one step
    #[arg(long, default_value_t = 20.0, value_name = "PIXELS", value_parser = number_up_to(1e9))]
    distance: f64,

    /// How many frames one step of a trail may take
    #[arg(long, default_value_t = 1, value_name = "FRAMES")]
    time_gap: u32,

    /// List no pattern with fewer faces
    #[arg(long, default_value_t = 1, value_name = "N")]
    min_faces: usize,

    /// Mine no pattern with more faces
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_faces: Option<u32>,

    /// Stop with an error at more frequent patterns than this in one video
    #[arg(long, default_value_t = 100_000, value_name = "N")]
    max_patterns: u32,

    /// How many patterns to list
    #[arg(long, default_value_t = 12, value_name = "N")]
    top: usize,

    /// The miner
    #[arg(long, default_value = DEFAULT_STRATEGY, value_name = "NAME")]
    strategy: String,

    /// Draw the listed patterns into this SVG file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Print JSON, with every occurrence of the listed patterns
    #[arg(long)]
    json: bool,
}

/// What mining one video gave.
#[derive(Serialize)]
struct Summary<'a> {
    video: &'a str,
    patterns: usize,
    trails: usize,
    tracking: Option<TrackingScore>,
}

impl Verb for Mine {
    const NAME: &str = "mine";
    const EXAMPLES: &str = "starbench mine synthetic:bdd100kA --min-support 60 --max-faces 4\n\
                            starbench mine tracks/ --video MVI_39051 --min-support 25 --svg top.svg\n\
                            starbench mine regions.yaml --min-support 3 --json";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let entry = registry.strategy::<MiningSuite>(&self.strategy)?;
        if let Some(path) = &self.svg {
            check_destination(path, &["svg"], &drawing::svg(&[]))?;
        }
        let loaded = MiningSuite::load(&DatasetSpec::new("data", self.data.source()), 0)?;
        let videos = Arc::new(plane_videos(&loaded.dataset, self.video.as_deref(), &self.labels)?);
        let miner = entry.build(&videos, &())?;

        let (mut summaries, mut top) = (Vec::new(), Vec::new());
        for video in videos.iter() {
            let answer = miner.answer(&self.query(video), &mut Probe::default());
            let answer = answer.map_err(|refusal| {
                Error::Usage(format!("{refusal} (--min-support, --max-faces, --max-patterns)"))
            })?;
            summaries.push(Summary {
                video: video.name(),
                patterns: answer.patterns.len(),
                trails: trails(&answer).count(),
                tracking: TrackingScore::of(&answer, video),
            });
            top.extend(ranking::with_trails(video, answer).filter(|f| f.faces() >= self.min_faces));
            ranking::keep_best(&mut top, self.top);
        }
        if let Some(path) = &self.svg {
            fs::write(path, drawing::svg(&top)).map_err(Error::io("write", path))?;
        }
        if self.json {
            print_json(
                &json!({"videos": summaries, "patterns": Value::from_iter(top.iter().map(as_json))}),
            )?;
        } else {
            print_table(&summaries, &top)?;
        }
        Ok(Outcome::Success)
    }
}

impl Mine {
    fn query(&self, video: &PlaneVideo) -> Query {
        let mut query = Query::new(video.name(), self.min_support);
        query.distance = self.distance;
        query.time_gap = self.time_gap;
        query.max_faces = self.max_faces;
        query.max_patterns = self.max_patterns;
        query
    }
}

fn print_table(summaries: &[Summary<'_>], top: &[Found<'_>]) -> Result<()> {
    let patterns: usize = summaries.iter().map(|summary| summary.patterns).sum();
    let trails: usize = summaries.iter().map(|summary| summary.trails).sum();
    inform(format_args!(
        "Videos: {}. Frequent patterns: {patterns}. Trails: {trails}.",
        summaries.len()
    ));
    if top.is_empty() {
        inform(
            "Nothing to list; lower --min-support or --min-faces, or raise --distance or --time-gap.",
        );
        return Ok(());
    }
    let heading = ["video", "faces", "labels", "trails", "longest", "frames", "example"];
    let rows = top.iter().map(|found| {
        let (first, last) = frame_range(found.longest());
        [
            found.video.name().to_owned(),
            found.faces().to_string(),
            found.pattern.labels.join(","),
            found.pattern.trails.len().to_string(),
            found.longest().frequency().to_string(),
            format!("{first}-{last}"),
            found.longest().example(found.video).unwrap_or_default(),
        ]
    });
    print(table(&Vec::from_iter([heading.map(str::to_owned)].into_iter().chain(rows))))
}

fn frame_range(trail: &Trail) -> (u32, u32) {
    let frames = trail.occurrences.iter().map(|occurrence| occurrence.frame);
    (frames.clone().min().unwrap_or(0), frames.max().unwrap_or(0))
}

fn as_json(Found { video, pattern }: &Found<'_>) -> Value {
    let occurrence = |Occurrence { frame, nodes }: &Occurrence| {
        let objects: Vec<_> = nodes.iter().map(|&node| video.object(*frame, node)).collect();
        json!({"frame": frame, "nodes": nodes, "objects": objects})
    };
    let trail = |trail: &Trail| {
        let (first, last) = frame_range(trail);
        json!({
            "first": first,
            "last": last,
            "frequency": trail.frequency(),
            "example": trail.example(video),
            "occurrences": Value::from_iter(trail.occurrences.iter().map(occurrence)),
        })
    };
    json!({
        "video": video.name(),
        "labels": pattern.labels,
        "edges": pattern.edges,
        "faces": pattern.faces,
        "frequency": pattern.frequency,
        "trails": Value::from_iter(pattern.trails.iter().map(trail)),
    })
}
