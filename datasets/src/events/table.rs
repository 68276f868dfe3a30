//! Events as rows of `video,first,last,label,objects`.

use std::collections::BTreeMap;
use std::path::Path;

use csv::StringRecord;

use super::error::frame_number;
use super::{Event, EventError, EventProblem};
use crate::text::canonical;
use crate::{Dataset, SourceFile, list_files};

const COLUMNS: [&str; 5] = ["video", "first", "last", "label", "objects"];
const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// Reads the table of events at `path`, and checks each event against the tracks in `data`.
///
/// The header names the columns `video`, `first`, `last`, `label` and `objects`, in any order and
/// letter case. `objects` lists track ids, with spaces, commas, semicolons or `|` between them.
pub fn read_table(path: &Path, data: &Dataset) -> Result<Vec<Event>, EventError> {
    let mut events = Vec::new();
    for file in list_files(path)? {
        events.extend(read(&file, &file.text()?, data)?);
    }
    match events.is_empty() {
        true => Err(EventError::NoEvents { path: path.display().to_string() }),
        false => Ok(events),
    }
}

fn header_line(text: &str) -> &str {
    text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default()
}

/// Whether `text` starts with the header of a table of events.
pub(super) fn has_header(text: &str) -> bool {
    let header = header_line(text).to_lowercase();
    let names = || header.split(SEPARATORS).map(|name| name.trim().trim_matches('"'));
    COLUMNS.iter().all(|column| names().any(|name| name == *column))
}

pub(super) fn read(
    file: &SourceFile,
    text: &str,
    data: &Dataset,
) -> Result<Vec<Event>, EventError> {
    // With one kind of line end, the reader's line numbers are those that an editor shows.
    let text = text.replace("\r\n", "\n");
    let separator = header_line(&text).chars().find(|c| SEPARATORS.contains(c)).unwrap_or(',');
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator as u8).has_headers(false).flexible(true).trim(csv::Trim::All);
    let mut header = None;
    let mut lines_by_event = BTreeMap::new();
    let mut events = Vec::new();
    for row in reader.from_reader(text.as_bytes()).into_records() {
        let row = row.map_err(|error| {
            let line = error.position().map_or(1, csv::Position::line);
            EventProblem::Malformed(error.to_string()).at(file, line)
        })?;
        if row.iter().all(str::is_empty) {
            continue;
        }
        // A row's position is that of the blank lines before it, if there are any.
        let (line, start) = row.position().map_or((1, 0), |at| (at.line(), at.byte() as usize));
        let line = line + text.bytes().skip(start).take_while(|&byte| byte == b'\n').count() as u64;
        let at_line = |problem: EventProblem| problem.at(file, line);
        let Some(header) = &header else {
            header = Some(Header::of(&row).map_err(at_line)?);
            continue;
        };
        let mut event = header.event(&row, data).map_err(at_line)?;
        let mut position = event.locate(data).map_err(at_line)?;
        data.videos()[position.video].name().clone_into(&mut event.video);
        position.objects.sort_unstable();
        let key = (position.video, event.first, event.last, event.label.clone(), position.objects);
        if let Some(earlier) = lines_by_event.insert(key, line) {
            return Err(at_line(EventProblem::Repeated(earlier)));
        }
        events.push(event);
    }
    Ok(events)
}

struct Header {
    /// The position of each of [`COLUMNS`].
    positions: [usize; 5],
    width: usize,
}

impl Header {
    fn of(row: &StringRecord) -> Result<Self, EventProblem> {
        let mut positions = [0; 5];
        for (position, column) in positions.iter_mut().zip(COLUMNS) {
            let found = row.iter().position(|name| name.eq_ignore_ascii_case(column));
            *position = found.ok_or(EventProblem::MissingColumn(column))?;
        }
        Ok(Self { positions, width: row.len() })
    }

    fn event(&self, row: &StringRecord, data: &Dataset) -> Result<Event, EventProblem> {
        let cells = self.positions.map(|position| row.get(position).unwrap_or_default());
        if let Some(empty) = cells.iter().position(|cell| cell.is_empty()) {
            return Err(EventProblem::Empty(COLUMNS[empty]));
        }
        let [video, first, last, label, objects] = cells;
        // Ids with unquoted commas run on into further cells. That is clear in the last column.
        let surplus: Vec<&str> = row.iter().skip(self.width).filter(|c| !c.is_empty()).collect();
        if !surplus.is_empty() && self.positions[4] + 1 != self.width {
            return Err(EventProblem::TooManyCells);
        }
        let tracks = data.find_video(video).map(|at| &data.videos()[at]);
        let is_id = |text: &str| tracks.is_some_and(|video| video.find_object(text).is_some());
        Ok(Event {
            video: video.to_owned(),
            first: frame_number("first", first)?,
            last: frame_number("last", last)?,
            label: label.to_owned(),
            objects: [objects]
                .into_iter()
                .chain(surplus)
                .flat_map(|cell| ids(cell, &is_id))
                .collect(),
        })
    }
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
        false => str::split_whitespace(part).collect(),
    };
    let spelt = |id: &str| if is_id(id) { id.to_owned() } else { canonical(id).into_owned() };
    parts.flat_map(words).map(spelt).collect()
}
