//! Trackers that write a file for each frame, named `VIDEO_FRAME.txt`.

mod deepstream;
mod row;
mod ultralytics;

use std::collections::BTreeMap;
use std::io::Read;

use rayon::prelude::*;

use super::input::Input;
use super::naming;
use super::tracks::{BoxRecord, FileTracks};
use crate::error::{Fault, within};
use crate::rules::Unit;
use crate::text::{decode, frame_number};
use crate::warning::Warning;
use crate::{Format, Problem, ReadError, ReadOptions, ReadRules, SourceFile, limits};
use row::{FrameBox, rows};

/// How many files of a video are looked at to tell how its rows are written.
const SAMPLE_FILES: usize = 200;

/// How much of a file is looked at to tell whether it holds a frame.
const HEAD_BYTES: u64 = 8 << 10;

/// How many files are parsed at once, which bounds the boxes that wait in memory.
const BATCH: usize = 512;

/// The files of one video.
pub(crate) struct FrameFiles<'a> {
    pub(crate) files: Vec<&'a SourceFile>,
    format: Format,
}

/// A file's name without its frame number, and that number.
fn split_stem(file: &SourceFile) -> (&str, &str) {
    let video = file.stem().trim_end_matches(|c: char| c.is_ascii_digit());
    (video, &file.stem()[video.len()..])
}

/// Parts `files` into the videos that have a file for each frame, and all other files.
pub(crate) fn group_frame_files<'a>(
    files: Vec<&'a SourceFile>,
    options: &ReadOptions,
    rules: &ReadRules,
) -> (Vec<FrameFiles<'a>>, Vec<&'a SourceFile>) {
    let (mut groups, mut others) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for file in files {
        match split_stem(file) {
            (video, frame) if !frame.is_empty() && file.extension() == "txt" => {
                groups.entry((file.folder(), video)).or_default().push(file);
            }
            _ => others.push(file),
        }
    }
    let detect = |files: Vec<_>| (format_of(&files, options, rules), files);
    let groups: Vec<_> = groups.into_par_iter().map(|(_, files)| detect(files)).collect();
    let mut videos = Vec::new();
    for (format, files) in groups {
        match format {
            Some(format) => videos.push(FrameFiles { files, format }),
            None => others.extend(files),
        }
    }
    (videos, others)
}

/// The format of the first file that is not empty. A file that cannot be read is left to the
/// other readers, which report it.
fn format_of(files: &[&SourceFile], options: &ReadOptions, rules: &ReadRules) -> Option<Format> {
    use Format::{Deepstream, Ultralytics, UltralyticsMasks, UltralyticsPose};
    let is_open = |f| matches!(f, Ultralytics | UltralyticsPose | UltralyticsMasks | Deepstream);
    if !options.format.is_none_or(is_open) || !rules.columns.is_empty() {
        return None;
    }
    let mut head = Vec::new();
    let file = files.iter().find(|file| file.size() > 2)?;
    file.stream(|source| source.take(HEAD_BYTES).read_to_end(&mut head)).ok()?;
    let (text, _) = decode(&head, None).ok()?;
    let found = match rows(&text).next()? {
        (row, _) if deepstream::fits(row) => Deepstream,
        _ if ultralytics::fits(&text) => Ultralytics,
        _ => return None,
    };
    let format = options.format.unwrap_or(found);
    ((format == Deepstream) == (found == Deepstream)).then_some(format)
}

/// The whole text of a frame's file, and whether its encoding had to be guessed.
fn text_of(file: &SourceFile, rules: &ReadRules) -> Result<(String, bool), Fault> {
    within(file.size(), limits::RECORD_BYTES, "bytes in a line or frame")?;
    Ok(decode(&file.load()?, rules.encoding)?)
}

pub(super) fn read(
    input: Input,
    video: &FrameFiles,
    tracks: &mut FileTracks,
) -> Result<(), ReadError> {
    let &FrameFiles { ref files, format } = video;
    let in_first = |problem: Problem| input.file.error(problem);
    let (layout, first_frame) = if format == Format::Deepstream {
        tracks
            .set_format(format, "a file for each frame, with a label and an id before KITTI's box");
        (None, 0)
    } else {
        let sample = files.iter().step_by(files.len().div_ceil(SAMPLE_FILES));
        let texts = sample.filter_map(|file| Some(text_of(file, input.rules).ok()?.0));
        (Some(ultralytics::LabelLayout::detect(texts, format, tracks).map_err(in_first)?), 1)
    };
    let parse_row =
        |row: &str| layout.as_ref().map_or_else(|| deepstream::parse(row), |l| l.parse(row));
    let parse = |file: &&SourceFile| -> Result<_, Fault> {
        let (text, is_guess) = text_of(file, input.rules)?;
        within(rows(&text).count() as u64, limits::FRAME_BOXES, "boxes in a frame")?;
        let boxes = rows(&text).map(|(row, line)| parse_row(row).map_err(|p| p.on_line(line)));
        let frame = frame_number("the frame in its name", split_stem(file).1)?;
        Ok((frame, boxes.collect::<Result<Vec<_>, _>>()?, is_guess))
    };

    let position = add_video(input.file, tracks).map_err(in_first)?;
    tracks.videos[position].unit = layout.is_some().then_some(Unit::Shares);
    let mut has_guessed = false;
    for batch in files.chunks(BATCH) {
        let parsed: Vec<_> = batch.par_iter().map(parse).collect();
        for (file, parsed) in batch.iter().zip(parsed) {
            let (frame, boxes, is_guess) = parsed.map_err(|fault| file.error(fault))?;
            has_guessed |= is_guess;
            let mut add = || {
                tracks.videos[position].declare(frame.min(first_frame), frame, true)?;
                boxes.iter().try_for_each(|&FrameBox { ref id, ref class, rect }| {
                    tracks.add(position, BoxRecord { frame, id, class, rect })
                })
            };
            add().map_err(|problem| file.error(problem))?;
        }
    }
    tracks.warnings.extend(has_guessed.then(|| Warning::guessed_encoding("")));
    if input.options.frame_size.is_none() {
        let sequence = input.sidecars.sequence(input.file, input.options, input.rules);
        let or = "put a seqinfo.ini with imWidth and imHeight beside the files";
        let size = sequence.and_then(|sequence| sequence.size.ok_or(Problem::NoFrameSize { or }));
        tracks.default_size(size.map_err(in_first)?);
    }
    Ok(())
}

/// Frames that were read from numbered pictures have no video in their names, but a folder.
fn add_video(file: &SourceFile, tracks: &mut FileTracks) -> Result<usize, Problem> {
    match split_stem(file).0.trim_end_matches(['_', '-', '.', ' ']) {
        "" | "frame" | "img" | "image" => naming::add_by_folder(tracks, file, 1),
        name => naming::add_below(tracks, name, &naming::folders(file)),
    }
}
