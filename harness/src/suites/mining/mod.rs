//! PLAGRAM and DyPLAGRAM as a suite. A query is one video to mine.

pub(crate) mod columns;
pub(crate) mod drawing;
pub(crate) mod ranking;

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::sync::Arc;

use rand::RngExt;
use serde::Serialize;
use starbench_algorithms::mining::{
    self, Answer, Frequency, Labelling, Mining, PlaneVideo, PlaneVideoFile, Query, Reference,
    TrackingScore, Trail,
};
use starbench_algorithms::{Entry, Probe};
use starbench_experiments::{DatasetSpec, Parameter, Settings, seeded_rng, unknown_name};
use starbench_reports::manifest::{Illustration, Metric};

use super::tracks;
use super::videos::{self, Graph, Videos};
use crate::error::{Error, Result};
use crate::suite::{Draw, Loaded, Measures, Reply, Suite, WorkloadQuery};

pub(crate) const DEFAULT_STRATEGY: &str = "dyplagram";
/// The report draws patterns of up to this many faces, one of each size.
const DRAWN_FACES: u32 = 8;
/// It looks for them in this many videos.
const DRAWN_VIDEOS: usize = 10;

pub(crate) struct MiningSuite {
    videos: Arc<Vec<PlaneVideo>>,
}

impl Graph for PlaneVideo {
    type File = PlaneVideoFile;
    const UNIT: &str = "Frames";

    fn name(&self) -> &str {
        self.name()
    }

    fn size(&self) -> usize {
        self.frame_count()
    }
}

pub(crate) fn plane_videos(
    videos: &Videos<PlaneVideo>,
    only: Option<&str>,
    labels: &str,
) -> Result<Vec<PlaneVideo>> {
    let labelling = if labels == "class" { Labelling::Class } else { Labelling::Area };
    videos::graphs(videos, only, |video| PlaneVideo::triangulate(video, labelling))
}

impl MiningSuite {
    fn video(&self, query: &Query) -> Result<&PlaneVideo, String> {
        let unknown = || unknown_name("video", &query.video, self.videos.iter().map(|v| v.name()));
        self.videos.iter().find(|video| video.name() == query.video).ok_or_else(unknown)
    }
}

impl Suite for MiningSuite {
    type Task = Mining;
    type Dataset = Videos<PlaneVideo>;
    type Source = ();
    /// Filled as answers come: each names its measure, and where every strategy stops at a limit
    /// the slower oracle need not run into it too.
    type Expected = RefCell<HashMap<Frequency, Reference>>;

    const NAME: &str = "mining";
    const SUMMARY: &str = "The arrangements that recur in a video (PLAGRAM and DyPLAGRAM)";

    fn strategies() -> Vec<Entry<Mining>> {
        mining::strategies()
    }

    fn parameters() -> Vec<Parameter> {
        columns::parameters()
    }

    fn metrics() -> Vec<Metric> {
        columns::metrics()
    }

    fn synthetic_datasets() -> Vec<String> {
        tracks::scenes()
    }

    fn load(spec: &DatasetSpec, seed: u64) -> Result<Loaded<Self::Dataset>> {
        videos::load(spec, seed)
    }

    fn prepare(dataset: &Arc<Self::Dataset>, settings: &Settings, _seed: u64) -> Result<Self> {
        let mut videos = plane_videos(dataset, None, &columns::LABELS.of(settings)?)?;
        if let frames @ 1.. = columns::VIDEO_FRAMES.of(settings)? {
            videos.iter_mut().for_each(|video| video.truncate(frames));
        }
        Ok(Self { videos: Arc::new(videos) })
    }

    fn data(&self) -> &Vec<PlaneVideo> {
        &self.videos
    }

    fn config(&self) -> &() {
        &()
    }

    fn draw(&self, &Draw { seed, settings, .. }: &Draw<'_>) -> Result<Vec<WorkloadQuery<Self>>> {
        let mut names: Vec<&str> = self.videos.iter().map(PlaneVideo::name).collect();
        names.sort_by_cached_key(|name| seeded_rng(seed, name).random::<u64>());
        names.truncate(columns::VIDEOS.of(settings)?);
        let to_query = |name: &str| {
            let mut query = Query::new(name, columns::MIN_SUPPORT.of(settings)?);
            query.distance = columns::DISTANCE.of(settings)?;
            query.time_gap = columns::TIME_GAP.of(settings)?;
            query.max_faces = Some(columns::MAX_FACES.of(settings)?).filter(|&faces| faces > 0);
            query.max_patterns = columns::MAX_PATTERNS.of(settings)?;
            Ok(WorkloadQuery { id: name.to_owned(), query, source: () })
        };
        names.into_iter().map(to_query).collect()
    }

    fn expect(&self, _: &WorkloadQuery<Self>) -> Result<(Self::Expected, Measures)> {
        Ok((RefCell::default(), Vec::new()))
    }

    fn check(
        &self,
        WorkloadQuery { query, .. }: &WorkloadQuery<Self>,
        expected: &Self::Expected,
        Reply { answer, .. }: Reply<'_, Self>,
    ) -> Result<Measures, String> {
        let video = self.video(query)?;
        let mut references = expected.borrow_mut();
        let reference = match references.entry(answer.measure) {
            Occupied(known) => known.into_mut(),
            Vacant(slot) => slot
                .insert(Reference::new(video, query, answer.measure).map_err(|limit| {
                    format!("there are {limit}, so the right reply is a limit")
                })?),
        };
        reference.check(video, answer).map_err(|mismatch| mismatch.to_string())?;

        let (patterns, trails) = (answer.patterns.len() as f64, trails(answer).count() as f64);
        let mut measures = vec![("patterns", patterns), ("trails", trails)];
        if let Some(score) = TrackingScore::of(answer, video) {
            measures.extend(score.precision.map(|precision| ("precision", precision)));
            measures.extend(score.recall.map(|recall| ("recall", recall)));
            measures.push(("coverage", score.coverage));
        }
        Ok(measures)
    }

    /// The nodes under each trail, which depend on neither the measure nor the numbering.
    fn canonical_answer<'a>(_: &Query, answer: &'a Answer) -> impl Serialize + 'a {
        let places = |trail: &Trail| {
            sorted(trail.occurrences.iter().map(|o| (o.frame, sorted(o.nodes.iter().copied()))))
        };
        sorted(trails(answer).map(places))
    }

    fn illustrate(&self, dataset: &str, queries: &[WorkloadQuery<Self>]) -> Vec<Illustration> {
        let svg = self.draw_top_patterns(queries).ok().flatten();
        Vec::from_iter(svg.map(|svg| Illustration {
            name: format!("patterns-{dataset}"),
            caption: format!(
                "The top patterns of {dataset}: for each number of faces, the one with the longest \
                 trail in {} of the videos. Above, the pattern and its labels. Below, its first \
                 occurrence and the path of its centre, and the trail as an --example for query.",
                queries.len().min(DRAWN_VIDEOS)
            ),
            svg,
        }))
    }
}

impl MiningSuite {
    fn draw_top_patterns(&self, queries: &[WorkloadQuery<Self>]) -> Result<Option<String>> {
        let strategies = mining::strategies();
        let entry = strategies.iter().find(|entry| entry.name() == DEFAULT_STRATEGY);
        let Some(entry) = entry else { return Ok(None) };
        let miner = entry.build(&self.videos, &())?;
        let mut top = Vec::new();
        for WorkloadQuery { query, .. } in queries.iter().take(DRAWN_VIDEOS) {
            let mut query = query.clone();
            query.max_faces = Some(query.max_faces.unwrap_or(u32::MAX).min(DRAWN_FACES));
            // A video that passes a limit has its row in the report, and no patterns to draw.
            let Ok(answer) = miner.answer(&query, &mut Probe::default()) else { continue };
            top.extend(ranking::with_trails(
                self.video(&query).map_err(Error::Unsuitable)?,
                answer,
            ));
            ranking::keep_best_of_each_size(&mut top);
        }
        Ok((!top.is_empty()).then(|| drawing::svg(&top)))
    }
}

pub(crate) fn trails(answer: &Answer) -> impl Iterator<Item = &Trail> {
    answer.patterns.iter().flat_map(|pattern| &pattern.trails)
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items
}
