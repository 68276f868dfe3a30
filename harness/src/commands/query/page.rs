//! A page that plays the query beside each hit. It is one file and needs no network.

use std::io;
use std::path::Path;

use serde::Serialize;
use starbench_algorithms::relevance::{self, QueryObject};
use starbench_algorithms::star::{DistanceUnit, Pattern, Point};
use starbench_datasets::{FrameSize, Rect};

use super::answer::{Answer, Found, Row};
use super::question::{Question, Source};
use crate::commands::example::Clip;
use crate::error::{Error, Result};
use crate::files::{self, Guard};
use crate::output::warn;

const TEMPLATE: &str = include_str!("page.html");
const GUARD: Guard = Guard { flag: "--html", kind: "a page of hits", is_ours };
/// Limits that keep the page quick to open.
const MOST_HITS: usize = 500;
const MOST_BOXES: usize = 500_000;

/// A centre and an extent, in pixels. A sketch's objects may have no extent.
type Outline = [f32; 4];

#[derive(Serialize)]
struct Page<'a> {
    title: &'a str,
    settings: &'a str,
    synthetic: bool,
    names: &'a [String],
    labels: &'a [Vec<String>],
    /// For each frame that holds a relation, the object that its edges start at. It is empty
    /// under the motion ranking, which does not match frame by frame.
    anchors: Vec<Option<usize>>,
    query: Scene<'a>,
    hits: Vec<Entry<'a>>,
    found: usize,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    row: Row<'a>,
    scene: Scene<'a>,
}

#[derive(Serialize)]
struct Scene<'a> {
    size: FrameSize,
    /// The number of each frame. A sketch has none.
    numbers: &'a [u32],
    /// For each query object, its outline in each frame that it is in.
    tracks: Vec<Vec<Option<Outline>>>,
    /// For each frame, the outlines of all other objects.
    others: Vec<Vec<Outline>>,
}

fn outline(rect: Rect) -> Outline {
    [rect.x, rect.y, rect.width, rect.height].map(|value| ((value * 10.0).round() / 10.0) as f32)
}

impl<'a> Scene<'a> {
    fn of_clip(clip: &Clip<'a>, objects: &[Option<u32>]) -> Self {
        let Clip { video, frames } = clip;
        let track = |object: &Option<u32>| {
            frames
                .clone()
                .map(|position| video.rect_of(position, (*object)?).map(outline))
                .collect()
        };
        let others = |position| {
            let boxes = video.frame(position).iter();
            let others = boxes.filter(|tracked| !objects.contains(&Some(tracked.object)));
            others.map(|tracked| outline(tracked.rect)).collect()
        };
        Self {
            size: video.size(),
            numbers: &video.frame_numbers()[frames.clone()],
            tracks: objects.iter().map(track).collect(),
            others: frames.clone().map(others).collect(),
        }
    }

    fn of_pattern(pattern: &Pattern) -> Self {
        let dot = |Point { x, y }| outline(Rect { x, y, width: 0.0, height: 0.0 });
        let track = |object: usize| pattern.frames().iter().map(|at| at[object].map(dot)).collect();
        let tracks = (0..pattern.labels().len()).map(track).collect();
        Self { size: pattern.size(), numbers: &[], tracks, others: Vec::new() }
    }

    fn of_motion_query(query: &relevance::Query) -> Self {
        let track =
            |object: &QueryObject| object.boxes.iter().map(|rect| rect.map(outline)).collect();
        let tracks = query.objects.iter().map(track).collect();
        Self { size: query.size, numbers: &[], tracks, others: Vec::new() }
    }

    fn of_question(
        question: &Question<'a>,
        answer: &Answer<'_>,
        unit: DistanceUnit,
    ) -> Result<Self> {
        Ok(match &question.source {
            Source::Example { clip, objects } => {
                Self::of_clip(clip, &objects.iter().copied().map(Some).collect::<Vec<_>>())
            }
            Source::Sketch(sketch) if answer.query.is_none() => {
                Self::of_motion_query(&sketch.to_motion_query(1).map_err(Error::usage)?)
            }
            Source::Sketch(_) => Self::of_pattern(&question.pattern(unit)?),
        })
    }
}

pub(super) fn check_destination(path: &Path) -> Result<()> {
    GUARD.check(path)
}

fn is_ours(path: &Path) -> io::Result<bool> {
    Ok(files::start_of(path)?.contains("<title>starbench query</title>"))
}

pub(super) fn write(
    path: &Path,
    question: &Question<'_>,
    answer: &Answer<'_>,
    unit: DistanceUnit,
    settings: &str,
) -> Result<()> {
    let hits = entries(&answer.hits);
    if hits.len() < answer.hits.len() {
        warn(format_args!("the page has room for the first {} hits only", hits.len()));
    }
    let graphs = answer.query.iter().flat_map(|query| query.frames());
    let page = Page {
        title: &question.title,
        settings,
        synthetic: answer.synthetic,
        names: &question.names,
        labels: &question.labels,
        anchors: graphs.map(|graph| Some(graph.as_ref()?.anchor)).collect(),
        query: Scene::of_question(question, answer, unit)?,
        hits,
        found: answer.hits.len(),
    };
    // With no `<` in the data, no name can end the script element that holds it.
    let data = serde_json::to_string(&page).map_err(Error::internal)?.replace('<', r"\u003c");
    let html = TEMPLATE
        .replace("{{style}}", include_str!("page.css"))
        .replace("{{script}}", include_str!("page.js"))
        .replace("{{data}}", &data);
    GUARD.write(path, html.as_bytes())
}

fn entries<'a>(hits: &[Found<'a>]) -> Vec<Entry<'a>> {
    let mut boxes = 0;
    let has_room = |found: &&Found<'_>| {
        let had_room = boxes < MOST_BOXES;
        let Clip { video, frames } = &found.clip;
        boxes +=
            frames.clone().map(|at| video.frame(at).len().max(found.objects.len())).sum::<usize>();
        had_room
    };
    let entry = |found: &Found<'a>| Entry {
        row: found.row(),
        scene: Scene::of_clip(&found.clip, &found.objects),
    };
    hits.iter().take(MOST_HITS).take_while(has_room).map(entry).collect()
}
