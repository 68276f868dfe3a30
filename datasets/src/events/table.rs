//! Events as rows of `video,first,last,label,objects`.

use std::collections::BTreeMap;
use std::path::Path;

use super::error::frame_number;
use super::{Event, EventError, EventProblem};
use crate::error::{Fault, within};
use crate::formats::NamedColumns;
use crate::text::{TextReader, canonical};
use crate::{Dataset, Problem, SourceFile, limits, list_files};

const COLUMNS: [&str; 5] = ["video", "first", "last", "label", "objects"];

/// How many ids are taken from a row. One past the limit is enough to refuse it.
const MOST_IDS: usize = limits::EVENT_OBJECTS as usize + 1;

/// Reads the table of events at `path`, and checks each event against the tracks in `data`.
///
/// The header names the columns `video`, `first`, `last`, `label` and `objects`, in any order and
/// letter case. `objects` lists track ids, with spaces, commas, semicolons or `|` between them.
/// The table may have titles and comments, as one of tracks may.
pub fn read_table(path: &Path, data: &Dataset) -> Result<Vec<Event>, EventError> {
    let events = read_all(&list_files(path)?, data)?;
    match events.is_empty() {
        true => Err(EventError::NoEvents { path: path.display().to_string() }),
        false => Ok(events),
    }
}

/// Whether `file` starts as a table of events.
pub(super) fn has_header(file: &SourceFile) -> bool {
    let is_whole = |header: NamedColumns<5>| header.positions.iter().all(Option::is_some);
    with_text(file, |text| Ok(NamedColumns::find(text, COLUMNS)?)).is_ok_and(is_whole)
}

pub(super) fn read_all<'a>(
    files: impl IntoIterator<Item = &'a SourceFile>,
    data: &Dataset,
) -> Result<Vec<Event>, EventError> {
    let mut events = Vec::new();
    for file in files {
        let outcome = with_text(file, |text| read(file, text, data, &mut events));
        outcome.map_err(|fault| file.error(fault))??;
    }
    merge_spellings(&mut events);
    Ok(events)
}

fn with_text<T>(
    file: &SourceFile,
    read: impl FnOnce(&mut TextReader) -> Result<T, Fault>,
) -> Result<T, Fault> {
    file.open(|source| {
        let mut text = TextReader::new(source, None)?;
        text.fill_head()?;
        read(&mut text)
    })
}

/// The outer error is about the text, and the inner one about an event.
fn read(
    file: &SourceFile,
    text: &mut TextReader,
    data: &Dataset,
    events: &mut Vec<Event>,
) -> Result<Result<(), EventError>, Fault> {
    if text.window().trim().is_empty() {
        return Ok(Ok(()));
    }
    let header = NamedColumns::find(text, COLUMNS)?;
    if let Some(missing) = header.positions.iter().position(Option::is_none) {
        return Ok(Err(EventProblem::MissingColumn(COLUMNS[missing]).at(file, header.line())));
    }
    let mut lines_by_event = BTreeMap::new();
    header.each_row(text, |row, line| {
        let at_line = |problem: EventProblem| problem.at(file, line);
        let mut event = event(&header, row, data).map_err(at_line)?;
        check_limits(&event, events.len()).map_err(|problem| file.error(problem.on_line(line)))?;
        let mut position = event.locate(data).map_err(at_line)?;
        data.videos()[position.video].name().clone_into(&mut event.video);
        position.objects.sort_unstable();
        let label = event.label.to_lowercase();
        let key = (position.video, event.first, event.last, label, position.objects);
        if let Some(earlier) = lines_by_event.insert(key, line) {
            return Err(at_line(EventProblem::Repeated(earlier)));
        }
        events.push(event);
        Ok(())
    })
}

fn check_limits(event: &Event, earlier: usize) -> Result<(), Problem> {
    within(earlier as u64 + 1, limits::EVENTS, "events")?;
    within(event.objects.len() as u64, limits::EVENT_OBJECTS, "objects in an event")?;
    let longest = event.objects.iter().chain([&event.video, &event.label]).map(String::len).max();
    within(longest.unwrap_or(0) as u64, limits::NAME_BYTES, "bytes in an id, label or name")
}

/// Puts a label in lower case if it is spelt in several ways. Others stay as they are, since they
/// enter the hash by which a stored run knows its events.
fn merge_spellings(events: &mut [Event]) {
    let mut spellings = BTreeMap::new();
    for Event { label, .. } in events.iter() {
        let spelling = spellings.entry(label.to_lowercase()).or_insert_with(|| label.clone());
        if spelling != label {
            *spelling = label.to_lowercase();
        }
    }
    events.iter_mut().for_each(|it| it.label.clone_from(&spellings[&it.label.to_lowercase()]));
}

fn event(header: &NamedColumns<5>, row: &[&str], data: &Dataset) -> Result<Event, EventProblem> {
    let cells = header.positions.map(|at| at.and_then(|at| row.get(at).copied()).unwrap_or(""));
    if let Some(empty) = cells.iter().position(|cell| cell.is_empty()) {
        return Err(EventProblem::Empty(COLUMNS[empty]));
    }
    let [video, first, last, label, objects] = cells;
    // Ids with unquoted commas run on into further cells. That is clear in the last column.
    let surplus = || row.iter().copied().skip(header.width()).filter(|cell| !cell.is_empty());
    if surplus().next().is_some() && header.positions[4] != Some(header.width() - 1) {
        return Err(EventProblem::TooManyCells);
    }
    let tracks = data.find_video(video).map(|at| &data.videos()[at]);
    let is_id = |text: &str| tracks.is_some_and(|video| video.find_object(text).is_some());
    let objects = [objects].into_iter().chain(surplus()).flat_map(|cell| ids(cell, &is_id));
    Ok(Event {
        video: video.to_owned(),
        first: frame_number("first", first)?,
        last: frame_number("last", last)?,
        label: label.to_owned(),
        objects: objects.take(MOST_IDS).collect(),
    })
}

/// Splits a cell into ids, except where the text is itself an id of the video, such as `car 3`.
fn ids(cell: &str, is_id: &impl Fn(&str) -> bool) -> Vec<String> {
    if is_id(cell) {
        return vec![cell.to_owned()];
    }
    // pandas writes a list as `['3', '7']`.
    let cell = cell.trim_matches(['[', ']', '(', ')']);
    let parts = cell.split([',', ';', '|']).map(|part| part.trim().trim_matches(['\'', '"']));
    let words = |part| match is_id(part) {
        true => vec![part],
        false => str::split_whitespace(part).take(MOST_IDS).collect(),
    };
    let spelt = |id: &str| if is_id(id) { id.to_owned() } else { canonical(id).into_owned() };
    parts.flat_map(words).take(MOST_IDS).map(spelt).collect()
}
