//! What `starbench mine` prints.

use serde::Serialize;
use serde_json::{Value, json};
use starbench_algorithms::mining::{
    Answer, FrameArea, Frequency, Occurrence, PatternEdge, PlaneVideo, TrackingScore, Trail,
    TrailPosition,
};

use crate::error::Result;
use crate::output::{inform, print, print_json, table};
use crate::suites::mining::ranking::VideoPattern;
use crate::suites::mining::trails;

/// The table of a followed area shows about this many frames, evenly spread.
const FOLLOWED_ROWS: usize = 12;

#[derive(Default)]
pub(super) struct Mined<'a> {
    /// The videos that were mined to the end.
    pub(super) videos: Vec<VideoSummary<'a>>,
    pub(super) stopped: Vec<StoppedVideo<'a>>,
    /// The patterns to list.
    pub(super) top: Vec<VideoPattern<'a>>,
    /// With `--area`, where its trails lead.
    pub(super) followed: Option<(&'a PlaneVideo, Vec<TrailPosition>)>,
}

#[derive(Serialize)]
pub(super) struct VideoSummary<'a> {
    video: &'a str,
    patterns: usize,
    trails: usize,
    tracking: Option<TrackingScore>,
}

impl<'a> VideoSummary<'a> {
    pub(super) fn of(video: &'a PlaneVideo, answer: &Answer) -> Self {
        Self {
            video: video.name(),
            patterns: answer.patterns.len(),
            trails: trails(answer).count(),
            tracking: TrackingScore::of(answer, video)
                .filter(|_| answer.measure != Frequency::Subgraph),
        }
    }
}

/// A video at which mining passed a limit.
#[derive(Serialize)]
pub(super) struct StoppedVideo<'a> {
    pub(super) video: &'a str,
    pub(super) limit: String,
}

impl Mined<'_> {
    pub(super) fn print_json(&self) -> Result<()> {
        // A program may rely on each plane pattern under `patterns` having a trail.
        let lacks_trail =
            |found: &&VideoPattern<'_>| found.faces() > 0 && found.longest().is_none();
        let (without_trails, patterns): (Vec<_>, Vec<_>) = self.top.iter().partition(lacks_trail);
        let mut all = json!({
            "videos": self.videos,
            "stopped": self.stopped,
            "patterns": Value::from_iter(patterns.into_iter().map(pattern_as_json)),
            "patterns_without_trails": Value::from_iter(without_trails.into_iter().map(pattern_as_json)),
        });
        if let Some((video, positions)) = &self.followed {
            all["followed"] = Value::from_iter(positions.iter().map(|position| {
                let mut entry = json!(position);
                entry["objects"] = json!(objects_at(video, position));
                entry
            }));
        }
        print_json(&all)
    }

    pub(super) fn print_tables(&self) -> Result<()> {
        let patterns: usize = self.videos.iter().map(|summary| summary.patterns).sum();
        let trails: usize = self.videos.iter().map(|summary| summary.trails).sum();
        let left_out = match self.stopped.len() {
            0 => String::new(),
            count => format!(", and {count} left out at a limit"),
        };
        let videos = self.videos.len();
        inform(format_args!(
            "Videos: {videos}{left_out}. Frequent patterns: {patterns}. Trails: {trails}."
        ));
        match (self.top.first(), &self.followed) {
            (Some(first), _) if first.faces() == 0 => print(subgraph_table(&self.top))?,
            (Some(_), _) => print(pattern_table(&self.top))?,
            (None, None) => {
                inform("Nothing to list; lower --min-support or --min-faces, or raise --time-gap.")
            }
            (None, Some(_)) => {}
        }
        match &self.followed {
            Some((_, positions)) if positions.is_empty() => inform(
                "No trail has an occurrence inside the area; widen it to hold three or more nodes, \
                 or lower --min-support.",
            ),
            Some((video, positions)) => print(followed_table(video, positions))?,
            None => {}
        }
        Ok(())
    }
}

fn table_of<const N: usize>(heading: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    table(&Vec::from_iter([heading.map(str::to_owned)].into_iter().chain(rows)))
}

fn pattern_table(top: &[VideoPattern<'_>]) -> String {
    let rows = top.iter().map(|found| {
        let longest = found.longest();
        [
            found.video.name().to_owned(),
            found.faces().to_string(),
            found.pattern.labels.join(","),
            found.pattern.frequency.to_string(),
            found.pattern.trails.len().to_string(),
            longest.map(|trail| trail.frequency().to_string()).unwrap_or_default(),
            longest
                .map(frame_range)
                .map(|(first, last)| format!("{first}-{last}"))
                .unwrap_or_default(),
            longest.and_then(|trail| trail.example(found.video)).unwrap_or_default(),
        ]
    });
    table_of(
        ["video", "faces", "labels", "frequency", "trails", "longest", "frames", "example"],
        rows,
    )
}

fn subgraph_table(top: &[VideoPattern<'_>]) -> String {
    let edge = |PatternEdge { from, to, label }: &PatternEdge| match label.as_str() {
        "" => format!("{from}-{to}"),
        label => format!("{from}-{to}:{label}"),
    };
    let rows = top.iter().map(|VideoPattern { video, pattern }| {
        let edges = Vec::from_iter(pattern.edges.iter().map(edge)).join(",");
        [video.name().to_owned(), pattern.labels.join(","), edges, pattern.frequency.to_string()]
    });
    table_of(["video", "labels", "edges", "frequency"], rows)
}

/// `positions` is not empty.
fn followed_table(video: &PlaneVideo, positions: &[TrailPosition]) -> String {
    let (count, step) = (positions.len(), positions.len().div_ceil(FOLLOWED_ROWS));
    let shown = positions.iter().enumerate().filter(|&(at, _)| at % step == 0 || at + 1 == count);
    let rows = shown.map(|(_, position)| {
        let FrameArea { frame, left, top, width, height } = position.area;
        let area = format!("{left:.0},{top:.0},{width:.0},{height:.0}");
        [frame.to_string(), area, objects_at(video, position).join(",")]
    });
    let more = if step > 1 { " --json lists them all." } else { "" };
    let rows = table_of(["frame", "area", "objects"], rows);
    format!("\nThe area is followed through {count} frames.{more}\n{rows}")
}

/// The distinct true objects at the position's nodes.
fn objects_at<'a>(video: &'a PlaneVideo, position: &TrailPosition) -> Vec<&'a str> {
    let objects = position.nodes.iter().filter_map(|&node| video.object(position.area.frame, node));
    let mut objects: Vec<_> = objects.collect();
    objects.sort_unstable();
    objects.dedup();
    objects
}

fn frame_range(trail: &Trail) -> (u32, u32) {
    let frames = trail.occurrences.iter().map(|occurrence| occurrence.frame);
    (frames.clone().min().unwrap_or(0), frames.max().unwrap_or(0))
}

fn pattern_as_json(VideoPattern { video, pattern }: &VideoPattern<'_>) -> Value {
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
