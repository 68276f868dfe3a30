//! Queries drawn by hand: a short YAML file that says how some objects move.

mod file;
mod motion;
mod positions;
mod relations;
#[cfg(test)]
mod tests;
mod timeline;

use std::path::Path;

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use starbench_algorithms::relevance;
use starbench_algorithms::star::{DistanceUnit, Grid, Pattern, Point, Query, QueryError};
use starbench_datasets::FrameSize;

use crate::yaml::{Document, Fault, Under, YamlError};
use file::{SketchFile, Versioned};

/// For each frame, the centre of each object that is present.
type Frames = Vec<Vec<Option<Point>>>;

/// Relations alone need no frame, so they are laid out in one of this size.
const DEFAULT_SIZE: FrameSize = FrameSize::new(1280, 720);

/// The name and YAML text of each example sketch that ships inside the binary, in name order.
pub fn builtin_sketches() -> &'static [(&'static str, &'static str)] {
    &[
        ("crossing", include_str!("../../sketches/crossing.yaml")),
        ("overtaking", include_str!("../../sketches/overtaking.yaml")),
        ("queue", include_str!("../../sketches/queue.yaml")),
    ]
}

/// A checked sketch: named objects, by their positions or by the relations between them.
///
/// ```
/// use starbench_algorithms::star::Grid;
/// use starbench_experiments::Sketch;
///
/// let text = "
/// frame_size: 1280x720
/// objects:
///   parked: { labels: [car], at: [400, 400] }
///   walker: { labels: any, path: { 0: [500, 420], 9: [900, 420] } }
/// ";
/// let query = Sketch::parse("walking away", text)?.to_query(&Grid::default(), 100)?;
/// assert_eq!(query.frames().len(), 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    description: String,
    names: Vec<String>,
    size: FrameSize,
    labels: Vec<Vec<String>>,
    /// Where the objects are if distances are shares of the diagonal.
    frames: Frames,
    /// The width and height of each object in each frame.
    extents: Vec<Vec<[f64; 2]>>,
    by_relations: bool,
}

/// The ranking whose limits a sketch is held to.
#[derive(Clone, Copy)]
enum Ranking {
    Star,
    Motion,
}

impl Sketch {
    /// Reads a sketch file. Every fault is reported with its line and column.
    pub fn read(path: &Path) -> Result<Self, YamlError> {
        Self::of_document(&Document::read(path)?, Ranking::Star)
    }

    /// Parses the text of a sketch. Errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, YamlError> {
        Self::of_document(&Document::parse(name, text)?, Ranking::Star)
    }

    /// Like [`read`](Self::read), for the `motion` ranking, which takes 1 to 8 objects.
    pub fn read_for_motion(path: &Path) -> Result<Self, YamlError> {
        Self::of_document(&Document::read(path)?, Ranking::Motion)
    }

    /// The labels that each object asks for, as they are written.
    pub fn labels(&self) -> &[Vec<String>] {
        &self.labels
    }

    /// What the sketch shows, in its author's words. It may be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The name of each object, in the order of the file and of a hit's assignment.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Where the objects are in each frame, given what a relation's distance is a share of.
    pub fn to_pattern(&self, unit: DistanceUnit) -> Result<Pattern, QueryError> {
        Pattern::new(self.size, self.labels.clone(), self.centres(unit))
    }

    fn centres(&self, unit: DistanceUnit) -> Frames {
        let scale = unit.length(self.size) / self.size.diagonal();
        match self.by_relations {
            true => relations::centred(&self.frames, scale, self.size),
            false => self.frames.clone(),
        }
    }

    /// The query for the best `k` windows under `grid`.
    pub fn to_query(&self, grid: &Grid, k: usize) -> Result<Query, QueryError> {
        self.to_pattern(grid.distance_unit)?.to_query(grid, k)
    }

    fn of_document(document: &Document, ranking: Ranking) -> Result<Self, YamlError> {
        // A later version may have other keys, so its number is looked at before them.
        document.value::<Versioned>()?;
        Self::of_file(document.value()?, ranking).map_err(|fault| document.locate(fault))
    }

    fn of_file(file: SketchFile, ranking: Ranking) -> Result<Self, Fault> {
        let count = file.objects.len();
        let wrong_count = match ranking {
            Ranking::Star => (!(2..=Query::MAX_OBJECTS).contains(&count))
                .then(|| QueryError::ObjectCount { count }.to_string()),
            Ranking::Motion => (!(1..=relevance::Query::MAX_OBJECTS).contains(&count))
                .then(|| relevance::QueryError::ObjectCount(count).to_string()),
        };
        wrong_count.map_or(Ok(()), Err).under("objects")?;
        let by_relations = !file.relations.is_empty();
        let size = file.frame_size()?.unwrap_or(DEFAULT_SIZE);
        let frames = match by_relations {
            true => relations::lay_out(&file, size.diagonal())?,
            false => positions::lay_out(&file)?,
        };
        let labels: Vec<_> =
            file.objects.iter().map(|(_, object)| object.labels.0.clone()).collect();
        if matches!(ranking, Ranking::Star) {
            let pattern = Pattern::new(size, labels.clone(), frames.clone());
            pattern.map_err(|error| error.to_string()).under("objects")?;
        }
        let extents = file.objects.iter().map(|(name, object)| {
            motion::extents(object, frames.len()).under(name.as_str()).under("objects")
        });
        Ok(Self {
            extents: extents.collect::<Result<_, _>>()?,
            description: file.description.as_deref().unwrap_or_default().trim().to_owned(),
            names: file.objects.iter().map(|(name, _)| name.clone()).collect(),
            size,
            labels,
            frames,
            by_relations,
        })
    }
}

impl<'de> Deserialize<'de> for Sketch {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::of_file(SketchFile::deserialize(deserializer)?, Ranking::Star)
            .map_err(D::Error::custom)
    }
}
