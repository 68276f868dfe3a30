//! JSON with a record for each box, in a list or one to a line. supervision's `JSONSink` and
//! pandas write it. The keys are read like the columns of a table.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::schema::{Record, cell};
use super::stream::{JsonStream, first_value, parse_leniently};
use crate::column::Column;
use crate::error::Fault;
use crate::formats::input::Input;
use crate::formats::table::{Columns, Table};
use crate::formats::tracks::FileTracks;
use crate::text::TextReader;
use crate::{Format, Problem, limits};

pub(super) const FORMAT: Format = Format::Supervision;

/// The keys of the records at the start of the file, in the order in which they first occur.
fn keys(head: &str) -> Vec<String> {
    let mut rest = head.trim_start().trim_start_matches('[');
    let mut keys: Vec<String> = Vec::new();
    let mut add = |text: &str| {
        let (Record(entries), end) = first_value(text)?;
        for (key, _) in entries {
            if (keys.len() as u64) < limits::COLUMNS && !keys.iter().any(|known| *known == key) {
                keys.push(key.into_owned());
            }
        }
        Ok(((), end))
    };
    while let Ok(((), end)) = parse_leniently(rest.trim_start(), &mut add) {
        rest = rest.trim_start()[end..].trim_start().trim_start_matches(',');
    }
    keys
}

/// Whether the file starts with records that each give a box, and a frame or a track.
pub(super) fn are_boxes(head: &str, input: Input) -> bool {
    let keys = keys(head);
    let has = |wanted: &str| keys.iter().any(|key| key == wanted);
    let has_frame = keys.iter().any(|key| Column::named(key) == Some(Column::Frame));
    let is_from_tracker = has("tracker_id") || (has("box") && has("confidence"));
    Columns::find(&keys, input.rules).is_ok()
        || (Columns::give_a_box(&keys)
            && !has("labels")
            && (is_from_tracker || (has_frame && input.is_named)))
}

pub(super) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    tracks.is_recognised = true;
    let mut names = keys(text.window());
    // Ultralytics leaves the key out until it has a track, which may be far into the file.
    let is_id_mapped = input.rules.columns.iter().any(|(column, _)| *column == Column::Id);
    if !is_id_mapped && !names.iter().any(|name| Column::named(name) == Some(Column::Id)) {
        names.push("track_id".to_owned());
    }
    let positions: FxHashMap<_, _> = names.iter().cloned().zip(0..).collect();
    let mut table = Table::new(input, FORMAT, names)?;
    let mut add = |json: &mut JsonStream| {
        let place = json.place();
        json.value(|text| {
            let (Record(entries), end) = first_value(text)?;
            let mut cells = vec![Cow::Borrowed(""); positions.len()];
            for (key, value) in entries {
                if let Some(&at) = positions.get(&*key) {
                    cells[at] = cell(value);
                }
            }
            // Acting on a record is safe here, as a whole object is never parsed a second time.
            Ok((table.push(|at: usize| &cells[at], place, tracks), end))
        })?
    };
    let json = &mut JsonStream { text, format: FORMAT };
    if json.peek()? == Some(b'[') {
        json.each(*b"[]", add)?;
        json.expect_end()?;
    } else {
        while json.peek()?.is_some() {
            add(json)?;
        }
    }
    finish(table, tracks)
}

/// Finishes a table whose columns are keys.
pub(super) fn finish(table: Table, tracks: &mut FileTracks) -> Result<(), Fault> {
    table.finish(tracks).map_err(|fault| match *fault.problem {
        Problem::NoFrameSize { .. } => {
            Problem::NoFrameSize { or: "add the keys frame_width and frame_height" }.into()
        }
        _ => fault,
    })
}
