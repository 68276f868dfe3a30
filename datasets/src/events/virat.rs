//! The events of VIRAT's release 2.0, as that project labelled them.
//!
//! `NAME.viratdata.mapping.txt` has a row for each event: its id, its type, its length, its first
//! and last frame, how many objects take part, and then 0 or 1 for each object's id. The `events`
//! file beside it only adds a box for each frame.

use super::error::frame_number;
use super::{Event, EventError, EventProblem};
use crate::text::whole;
use crate::{Dataset, SourceFile};

const SUFFIX: &str = ".viratdata.mapping";

/// The types of event, from 1.
const LABELS: [&str; 12] = [
    "loading a vehicle",
    "unloading a vehicle",
    "opening a trunk",
    "closing a trunk",
    "getting into a vehicle",
    "getting out of a vehicle",
    "gesturing",
    "digging",
    "carrying",
    "running",
    "entering a facility",
    "exiting a facility",
];

/// The mapping file that lies beside this file of tracks, if that is VIRAT's.
pub(super) fn mapping_beside(tracks: &SourceFile) -> Option<SourceFile> {
    let video = tracks.stem().strip_suffix(".viratdata.objects")?;
    let path = tracks.disk_path()?.with_file_name(format!("{video}{SUFFIX}.txt"));
    Some(SourceFile::on_disk(&path, path.metadata().ok().filter(|it| it.is_file())?.len()))
}

/// The events in `file`. There are none unless it is the mapping file of a video in `data`.
pub(super) fn read(file: &SourceFile, data: &Dataset) -> Result<Vec<Event>, EventError> {
    let video = file.stem().strip_suffix(SUFFIX).and_then(|name| data.find_video(name));
    let Some(video) = video.map(|at| data.videos()[at].name()) else { return Ok(Vec::new()) };
    let text = file.text()?;
    let read_from = |first_id| -> Result<Vec<Event>, EventError> {
        let lines = text.lines().map(str::trim).zip(1..);
        let rows = lines.filter(|(row, _)| !row.is_empty() && !row.starts_with('#'));
        let located = |row| {
            let event = event(row, video, first_id)?;
            event.locate(data).map(|_| event)
        };
        rows.map(|(row, line)| located(row).map_err(|it: EventProblem| it.at(file, line))).collect()
    };
    // Kitware's own reader gives the first flag to the id 0. Where the tracks contradict that,
    // the ids start at 1.
    let mut events = read_from(0).or_else(|error| read_from(1).map_err(|_| error))?;
    events.sort();
    events.dedup();
    Ok(events)
}

fn event(row: &str, video: &str, first_id: u64) -> Result<Event, EventProblem> {
    let cells: Vec<_> = row.split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty()).collect();
    let malformed = |reason: &str| EventProblem::Malformed(reason.to_owned());
    let [_, kind, _, first, last, _, ref flags @ ..] = cells[..] else {
        return Err(malformed("the row has fewer than the six columns before the objects"));
    };
    let label =
        whole(kind).and_then(|kind| LABELS.get(usize::try_from(kind).ok()?.checked_sub(1)?));
    let mut objects = Vec::new();
    for (flag, id) in flags.iter().zip(first_id..) {
        match whole(flag) {
            Some(0) => {}
            Some(1) => objects.push(id.to_string()),
            _ => return Err(malformed("an object's column holds neither 0 nor 1")),
        }
    }
    Ok(Event {
        video: video.to_owned(),
        first: frame_number("the start frame", first)?,
        last: frame_number("the end frame", last)?,
        label: (*label.ok_or_else(|| malformed("the event's type is not from 1 to 12"))?).into(),
        objects,
    })
}
