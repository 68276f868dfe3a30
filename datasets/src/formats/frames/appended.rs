//! Ultralytics' rows for a whole video in one file.
//!
//! A program that tracks frame by frame makes `save_txt` append each frame to `image0.txt`. Nothing
//! marks where a frame ends. But a frame lists its older tracks first, so the next one nearly
//! always starts where an id recurs.

use rustc_hash::FxHashMap;

use super::row::{FrameBox, rows};
use super::ultralytics::{self, LabelLayout};
use crate::Format;
use crate::error::Fault;
use crate::formats::input::Input;
use crate::formats::naming;
use crate::formats::tracks::{BoxRecord, FileTracks, is_untracked};
use crate::rules::Unit;
use crate::text::{TextReader, number, whole};
use crate::warning::Warning;

/// How far an object may move between two frames, in shares of the frame.
const STEP: f64 = 0.1;

/// Whether many rows of `head` end in the id of an earlier row, and lie near it.
pub(super) fn fits(head: &str) -> bool {
    let mut places = FxHashMap::default();
    let mut continues_track = |row: &str| {
        let words: Vec<_> = row.split_whitespace().collect();
        let [_, x, y, _, _, .., id] = words[..] else { return None };
        let (x, y) = (number(x)?, number(y)?);
        let (old_x, old_y) = places.insert(whole(id)?, (x, y))?;
        ((x - old_x).hypot(y - old_y) < STEP).then_some(())
    };
    ultralytics::fits(head) && {
        let continued = rows(head).filter_map(|(row, _)| continues_track(row)).count();
        continued >= 2 && continued * 3 >= rows(head).count()
    }
}

pub(super) fn read(
    input: Input,
    format: Format,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let head = text.window().split_inclusive('\n');
    let head = head.filter(|line| line.ends_with('\n') || text.is_exhausted());
    let layout = LabelLayout::detect(head.map(str::to_owned), format, tracks)?;
    tracks.set_format(format, "Ultralytics' rows, with ids that recur in one file");
    let video = naming::add_below(tracks, input.file.stem(), &naming::folders(input.file))?;
    tracks.videos[video].unit = Some(Unit::Shares);

    let (mut frame, mut last_frames, mut line) = (1, FxHashMap::default(), String::new());
    loop {
        let line_number = text.line();
        line.clear();
        if !text.append_line(&mut line)? {
            break;
        }
        let Some((row, _)) = rows(&line).next() else { continue };
        let added = layout.parse(row).and_then(|FrameBox { ref id, ref class, rect }| {
            if !is_untracked(id) {
                let last = last_frames.entry(id.clone()).or_insert(0);
                frame += u32::from(*last == frame);
                *last = frame;
            }
            tracks.add(video, BoxRecord { frame, id, class, rect })
        });
        added.map_err(|problem| problem.on_line(line_number))?;
    }
    tracks.warnings.push(Warning::new(
        "all frames were appended to this one file, so a new frame was begun wherever an id \
         recurs; frames without tracks are lost and a track may start a frame early, so for exact \
         frames save a file for each, as in result.save_txt(f\"labels/video_{frame}.txt\")",
    ));
    Ok(())
}
