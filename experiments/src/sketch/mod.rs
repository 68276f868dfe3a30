//! Queries drawn by hand: a short YAML file that says how some objects move.

mod file;
mod positions;
mod relations;
#[cfg(test)]
mod tests;
mod timeline;

use std::path::Path;

use serde::de::Error;
use serde::{Deserialize, Deserializer};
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
    /// Where the objects are if distances are shares of the diagonal.
    pattern: Pattern,
    by_relations: bool,
}

impl Sketch {
    /// Reads a sketch file. Every fault is reported with its line and column.
    pub fn read(path: &Path) -> Result<Self, YamlError> {
        Self::of_document(&Document::read(path)?)
    }

    /// Parses the text of a sketch. Errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, YamlError> {
        Self::of_document(&Document::parse(name, text)?)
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
        if !self.by_relations {
            return Ok(self.pattern.clone());
        }
        let size = self.pattern.size();
        let scale = unit.length(size) / size.diagonal();
        let frames = relations::centred(self.pattern.frames(), scale, size);
        Pattern::new(size, self.pattern.labels().to_vec(), frames)
    }

    /// The query for the best `k` windows under `grid`.
    pub fn to_query(&self, grid: &Grid, k: usize) -> Result<Query, QueryError> {
        self.to_pattern(grid.distance_unit)?.to_query(grid, k)
    }

    fn of_document(document: &Document) -> Result<Self, YamlError> {
        // A later version may have other keys, so its number is looked at before them.
        document.value::<Versioned>()?;
        Self::of_file(document.value()?).map_err(|fault| document.locate(fault))
    }

    fn of_file(file: SketchFile) -> Result<Self, Fault> {
        let count = file.objects.len();
        if !(2..=Query::MAX_OBJECTS).contains(&count) {
            return Err(QueryError::ObjectCount { count }.to_string()).under("objects");
        }
        let by_relations = !file.relations.is_empty();
        let size = file.frame_size()?.unwrap_or(DEFAULT_SIZE);
        let frames = match by_relations {
            true => relations::lay_out(&file, size.diagonal())?,
            false => positions::lay_out(&file)?,
        };
        let labels = file.objects.iter().map(|(_, object)| object.labels.0.clone()).collect();
        let pattern = Pattern::new(size, labels, frames).map_err(|error| error.to_string());
        Ok(Self {
            pattern: pattern.under("objects")?,
            description: file.description.as_deref().unwrap_or_default().trim().to_owned(),
            names: file.objects.iter().map(|(name, _)| name.clone()).collect(),
            by_relations,
        })
    }
}

impl<'de> Deserialize<'de> for Sketch {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::of_file(SketchFile::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}
