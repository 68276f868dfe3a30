//! Finds the events that lie among a dataset's own files.

use std::io::Read;
use std::path::Path;

use serde::Serialize;

use super::{Event, EventError, caviar, kitti, table};
use crate::{Dataset, SourceFile, decode_text, list_files};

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
}

/// The events in the file, folder or zip at `path`, from which `data` was read.
///
/// A table of events comes first, and if `path` is one file, so does an `events.csv` beside it.
/// Without one, the events are CAVIAR's groups, or else those derived from KITTI's 3D labels.
pub fn find_events(path: &Path, data: &Dataset) -> Result<(Vec<Event>, EventOrigin), EventError> {
    let files = list_files(path)?;
    let having = |extensions: &'static [&str]| {
        files.iter().filter(move |file| extensions.contains(&file.extension().as_str()))
    };
    let mut events = Vec::new();
    for file in having(&["csv", "tsv"]).filter(|file| starts_as_table(file)) {
        events.extend(table::read(file, &file.text()?, data)?);
    }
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

/// Looks only at the start, since the file may be a large table of tracks.
fn starts_as_table(file: &SourceFile) -> bool {
    let mut head = Vec::new();
    let is_read = file.stream(|source| source.take(1024).read_to_end(&mut head)).is_ok();
    // The cut may fall inside a character.
    let text = decode_text(&head).unwrap_or_else(|_| String::from_utf8_lossy(&head).into_owned());
    is_read && table::has_header(text.trim_start_matches('\u{feff}'))
}
