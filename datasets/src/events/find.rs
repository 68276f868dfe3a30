//! Finds the events that lie among a dataset's own files.

use std::path::Path;

use serde::Serialize;

use super::{Event, EventError, caviar, kitti, table, virat};
use crate::{Dataset, list_files};

/// Who or what gave events their labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum EventOrigin {
    /// A table that the user provided.
    Table,
    /// The CAVIAR project.
    Caviar,
    /// The rules of this module, applied to positions and headings on the ground.
    Rules,
    /// The VIRAT project.
    Virat,
}

/// The events in the file, folder or zip at `path`, from which `data` was read.
///
/// A table of events comes first, and if `path` is one file, so does an `events.csv` beside it.
/// Without one, the events are CAVIAR's groups, VIRAT's, or else those derived from KITTI's 3D
/// labels.
pub fn find_events(path: &Path, data: &Dataset) -> Result<(Vec<Event>, EventOrigin), EventError> {
    let files = list_files(path)?;
    let having = |extensions: &'static [&str]| {
        files.iter().filter(move |file| extensions.contains(&file.extension().as_str()))
    };
    let tables = having(&["csv", "tsv"]).filter(|file| table::has_header(file));
    let mut events = table::read_all(tables, data)?;
    let beside = path.with_file_name("events.csv");
    if events.is_empty() && path.is_file() && beside.is_file() {
        events = table::read_table(&beside, data)?;
    }
    if !events.is_empty() {
        return Ok((events, EventOrigin::Table));
    }
    for file in having(&["xml"]) {
        let text = file.text()?;
        if caviar::fits(&text) {
            events.extend(caviar::read(file, &text, data)?);
        }
    }
    if !events.is_empty() {
        return Ok((events, EventOrigin::Caviar));
    }
    let beside = files.first().filter(|_| path.is_file()).and_then(virat::mapping_beside);
    for file in having(&["txt"]).chain(&beside) {
        events.extend(virat::read(file, data)?);
    }
    if !events.is_empty() {
        return Ok((events, EventOrigin::Virat));
    }
    for file in having(&["txt"]) {
        if let Some(video) = data.find_video(file.stem()) {
            events.extend(kitti::derive_events(&data.videos()[video], &file.text()?));
        }
    }
    match events.is_empty() {
        true => Err(EventError::NoEvents { path: path.display().to_string() }),
        false => Ok((events, EventOrigin::Rules)),
    }
}
