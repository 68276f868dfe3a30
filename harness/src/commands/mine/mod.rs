//! `starbench mine`: the recurring arrangements in a user's own files.

mod output;

use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use starbench_algorithms::mining::{Answer, FrameArea, Frequency, Labelling, PlaneVideo, Query};
use starbench_algorithms::{Probe, Refusal};

use self::output::{Mined, StoppedVideo, VideoSummary};
use crate::commands::{DataArgs, Verb, number_up_to};
use crate::error::{Error, Outcome, Result};
use crate::files::{self, Guard};
use crate::limits::{LimitArgs, Monitor};
use crate::output::warn;
use crate::registry::Registry;
use crate::suite::Suite;
use crate::suites::mining::{MiningSuite, drawing, plane_videos, ranking};

const DRAWING: Guard = Guard {
    flag: "--svg",
    kind: "a drawing of patterns",
    is_ours: |path| Ok(drawing::ends_a_drawing(&files::end_of(path)?)),
};
const MINING_CURE: &str = "raise --min-support or lower --max-faces";

/// Find the arrangements of objects that recur in each video
///
/// DATA holds tracks, whose frames are triangulated, or plane graph files. The patterns with the
/// longest trails are listed, each with a clip that `query --example` takes. Frequent
/// patterns that have no trail come after them.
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
    #[arg(long, default_value = "area", value_parser = labelling_parser())]
    labels: Labelling,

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

    /// With gspan, mine no subgraph with more edges [default: as many as --max-faces allows]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_edges: Option<u32>,

    /// Follow what lies in this rectangle of --frame: keep the trails that pass through it
    #[arg(long, value_name = "LEFT,TOP,WIDTH,HEIGHT", requires = "frame", allow_hyphen_values = true, value_parser = parse_rectangle)]
    area: Option<[f64; 4]>,

    /// The frame in which --area lies, by its number in the file
    #[arg(long, value_name = "NUMBER", requires = "area")]
    frame: Option<u32>,

    /// Leave out a video that has more frequent patterns than this
    #[arg(long, default_value_t = 100_000, value_name = "N")]
    max_patterns: u32,

    /// How many patterns to list
    #[arg(long, default_value_t = 12, value_name = "N")]
    top: usize,

    /// The miner: dyplagram, plagram, or gspan, which finds every connected subgraph
    #[arg(long, default_value = "dyplagram", value_name = "NAME")]
    strategy: String,

    /// Draw the listed patterns into this SVG file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Print JSON, with every occurrence of the listed patterns
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    limits: LimitArgs,
}

impl Verb for Mine {
    const NAME: &str = "mine";
    const EXAMPLES: &str = "starbench mine synthetic:bdd100kA --min-support 60 --max-faces 4\n\
                            starbench mine tracks/ --video MVI_39051 --min-support 25 --svg top.svg\n\
                            starbench mine regions.yaml --min-support 3 --frame 1 --area 70,30,60,50\n\
                            starbench mine regions.yaml --min-support 3 --json";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let entry = registry.strategy::<MiningSuite>(&self.strategy)?;
        if let Some(most) = self.max_faces.filter(|&most| self.min_faces > most as usize) {
            return Err(Error::Usage(format!(
                "--min-faces {} is above --max-faces {most}, so nothing could be listed; change one",
                self.min_faces
            )));
        }
        if let Some(path) = &self.svg {
            DRAWING.check(path)?;
        }
        let monitor = Monitor::start_reading(self.limits, &self.data.data)?;
        let loaded = MiningSuite::load(&self.data.spec("data")?, 0)?;
        monitor.step("forming plane graphs", "choose one --video");
        let videos = Arc::new(plane_videos(&loaded.dataset, self.video.as_deref(), self.labels)?);
        let area = self.area(&videos)?;
        let miner = entry.build(&videos, &())?;

        monitor.step(format_args!("mining with {}", self.strategy), MINING_CURE);
        let mut mined = Mined::default();
        for video in videos.iter() {
            match miner.answer(&self.query(video), &mut Probe::default()) {
                Ok(answer) => self.add(&mut mined, video, answer, area.as_ref())?,
                Err(Refusal::Limit(limit)) => {
                    let limit = format!("{limit} (--min-support, --max-faces, --max-patterns)");
                    if videos.len() == 1 {
                        return Err(Error::Unsuitable(limit));
                    }
                    warn(format_args!("{} is left out: {limit}", video.name()));
                    mined.stopped.push(StoppedVideo { video: video.name(), limit });
                }
                Err(refusal) => return Err(refusal.into()),
            }
        }
        drop(monitor);
        if mined.videos.is_empty() && !mined.stopped.is_empty() {
            return Err(Error::unsuitable("every video passed a limit; see the warnings above"));
        }
        if let Some(path) = &self.svg {
            DRAWING.write(path, drawing::svg(&mined.top).as_bytes())?;
        }
        if self.json { mined.print_json() } else { mined.print_tables() }?;
        Ok(Outcome::Success)
    }
}

impl Mine {
    fn query(&self, video: &PlaneVideo) -> Query {
        let mut query = Query::new(video.name(), self.min_support);
        query.distance = self.distance;
        query.time_gap = self.time_gap;
        query.max_faces = self.max_faces;
        query.max_edges = self.max_edges;
        query.max_patterns = self.max_patterns;
        query
    }

    /// The area to follow, if one was given. It must lie in a frame of the only video.
    fn area(&self, videos: &[PlaneVideo]) -> Result<Option<FrameArea>> {
        let Some(([left, top, width, height], frame)) = self.area.zip(self.frame) else {
            return Ok(None);
        };
        let [video] = videos else {
            return Err(Error::usage("--area lies in one video; name it with --video"));
        };
        match video.frame_range() {
            Some((first, last)) if !(first..=last).contains(&frame) => Err(Error::Usage(format!(
                "{} has no frame {frame}; give --frame from {first} to {last}",
                video.name()
            ))),
            _ => Ok(Some(FrameArea { frame, left, top, width, height })),
        }
    }

    /// Adds one video's answer to what will be printed.
    fn add<'a>(
        &self,
        mined: &mut Mined<'a>,
        video: &'a PlaneVideo,
        mut answer: Answer,
        area: Option<&FrameArea>,
    ) -> Result<()> {
        let has_faces = answer.measure != Frequency::Subgraph;
        if !has_faces && (area.is_some() || self.svg.is_some() || self.min_faces > 1) {
            return Err(Error::Usage(format!(
                "the patterns of {} have no faces and no trails, which --area, --svg and \
                 --min-faces need; use dyplagram",
                self.strategy
            )));
        }
        if has_faces && self.max_edges.is_some() {
            return Err(Error::usage("--max-edges is for --strategy gspan; use --max-faces"));
        }
        mined.videos.push(VideoSummary::of(video, &answer));
        answer.patterns.retain(|pattern| !has_faces || pattern.faces.len() >= self.min_faces);
        if let Some(area) = area {
            answer.select(video, area);
            mined.followed = Some((video, answer.positions(video)));
        }
        mined.top.extend(ranking::patterns_of(video, answer));
        ranking::keep_best(&mut mined.top, self.top);
        Ok(())
    }
}

fn labelling_parser() -> impl TypedValueParser<Value = Labelling> {
    let labelling = |name: String| if name == "class" { Labelling::Class } else { Labelling::Area };
    PossibleValuesParser::new(["area", "class"]).map(labelling)
}

fn parse_rectangle(text: &str) -> Result<[f64; 4], &'static str> {
    let numbers =
        text.split(',').map(|part| part.trim().parse().ok().filter(|n: &f64| n.is_finite()));
    match numbers.collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[left, top, width, height]) if width > 0.0 && height > 0.0 => {
            Ok([left, top, width, height])
        }
        _ => Err(
            "write four numbers of pixels, such as 300,150,400,250, with a width and a height above 0",
        ),
    }
}
