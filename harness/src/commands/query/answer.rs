//! Hits in the data's own terms, as JSON and as a table.

use serde::Serialize;
use starbench_algorithms::star::{Grid, Hit, Query};
use starbench_datasets::Dataset;

use crate::commands::example::Clip;
use crate::error::{Error, Result};
use crate::output::table;
use crate::suite::is_generated;

/// The most runs of matched frames that a row of the table spells out.
const MOST_RUNS: usize = 4;

pub(super) struct Answer<'a> {
    pub(super) synthetic: bool,
    /// What STAR's ranking was asked. Another ranking has none.
    pub(super) query: Option<Query>,
    pub(super) hits: Vec<Found<'a>>,
}

/// In JSON it is a plain number.
#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub(super) enum Score {
    /// How many of the query's frames match.
    Frames(u32),
    /// Higher is more alike.
    Graded(f64),
}

pub(super) struct Found<'a> {
    pub(super) clip: Clip<'a>,
    pub(super) score: Score,
    pub(super) objects: Vec<Option<u32>>,
    /// The frames that match, as positions in the video.
    pub(super) matched: Vec<usize>,
}

#[derive(Serialize)]
pub(super) struct Listing<'a> {
    hits: Vec<Row<'a>>,
}

#[derive(Serialize)]
pub(super) struct Row<'a> {
    video: &'a str,
    start: u32,
    end: u32,
    score: Score,
    objects: Vec<Option<&'a str>>,
    frames: Vec<u32>,
}

impl<'a> Answer<'a> {
    pub(super) fn of_star(
        data: &'a Dataset,
        grid: &Grid,
        query: Query,
        hits: Vec<Hit>,
    ) -> Result<Self> {
        let found = |hit: Hit| {
            let video = data.videos().get(hit.video)?;
            let frames = hit.start..hit.start.checked_add(query.frames().len())?;
            let is_known = |&object: &u32| (object as usize) < video.objects().len();
            let is_inside =
                frames.end <= video.frame_count() && hit.objects.iter().flatten().all(is_known);
            is_inside.then(|| Found {
                matched: hit.matched_frames(data, grid, &query),
                clip: Clip { video, frames },
                score: Score::Frames(hit.score),
                objects: hit.objects.to_vec(),
            })
        };
        // A user's own strategy may be wrong.
        let outside = "a hit outside the data; test it with `starbench check`";
        let hits = hits.into_iter().map(found).collect::<Option<_>>();
        let hits = hits.ok_or(Error::ImpossibleAnswer(outside))?;
        Ok(Self { synthetic: is_generated(data), query: Some(query), hits })
    }

    pub(super) fn listing(&self) -> Listing<'a> {
        Listing { hits: self.hits.iter().map(Found::row).collect() }
    }

    pub(super) fn table(&self, names: &[String]) -> String {
        let best = self.query.as_ref().map_or(0, |query| query.graphs().count());
        let objects = format!("objects ({})", names.join(", "));
        let heading = ["rank", "score", "video", "frames", &objects, "matched frames"];
        let line = |(rank, found): (usize, &Found<'_>)| {
            let Row { video, start, end, score, objects, .. } = found.row();
            let objects: Vec<&str> = objects.into_iter().map(|id| id.unwrap_or("-")).collect();
            let score = match score {
                Score::Frames(frames) => format!("{frames}/{best}"),
                Score::Graded(score) => format!("{score:.3}"),
            };
            let frames = format!("{start}-{end}");
            [rank.to_string(), score, video.to_owned(), frames, objects.join(", "), found.runs()]
        };
        let lines = (1..).zip(&self.hits).map(line);
        table(&std::iter::once(heading.map(str::to_owned)).chain(lines).collect::<Vec<_>>())
    }
}

impl<'a> Found<'a> {
    fn number(&self, position: usize) -> u32 {
        self.clip.video.frame_numbers()[position]
    }

    pub(super) fn row(&self) -> Row<'a> {
        let (start, end) = self.clip.numbers();
        Row {
            video: self.clip.video.name(),
            start,
            end,
            score: self.score,
            objects: self.objects.iter().map(|object| object.map(|it| self.clip.id(it))).collect(),
            frames: self.matched.iter().map(|&position| self.number(position)).collect(),
        }
    }

    /// The matched frames, as in `12-15, 18`.
    fn runs(&self) -> String {
        let runs = self.matched.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{}-{}", self.number(*first), self.number(*last)),
            _ => self.number(run[0]).to_string(),
        });
        let mut runs: Vec<String> = runs.take(MOST_RUNS + 1).collect();
        if let Some(further) = runs.get_mut(MOST_RUNS) {
            "...".clone_into(further);
        }
        runs.join(", ")
    }
}
