//! Trackers that write a file for each frame, named `VIDEO_FRAME.txt`.

mod appended;
mod deepstream;
mod fairmot;
mod row;
mod ultralytics;

use std::collections::BTreeMap;
use std::io::Read;

use rayon::prelude::*;

use super::input::Input;
use super::naming;
use super::sidecars::{FRAMES_FOLDER, LABELS_WITH_IDS};
use super::tracks::{BoxRecord, FileTracks};
use super::xml::imagenet;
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

type RowParser<'a> = dyn Fn(&str) -> Result<FrameBox, Problem> + Sync + 'a;

/// The files of one video.
pub(crate) struct FrameFiles<'a> {
    pub(crate) files: Vec<&'a SourceFile>,
    format: Format,
    /// Whether it is one file, to which every frame was appended.
    is_appended: bool,
}

/// What many repeats of a frame and an id mean in Ultralytics' files.
const APPENDED_TWICE: &str = "several frames or runs were appended to one file, as save_txt does \
    when the file exists; track again into a new folder, and save a file for each frame";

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
        let (video, frame) = split_stem(file);
        let is_xml_frame = file.extension() == "xml" && !frame.is_empty();
        if file.extension() == "txt" || is_xml_frame {
            let group = (file.folder(), video, frame.is_empty(), is_xml_frame);
            groups.entry(group).or_default().push(file);
        } else {
            others.push(file);
        }
    }
    let detect = |files: Vec<_>| (format_of(&files, options, rules), files);
    let groups: Vec<_> = groups.into_par_iter().map(|(_, files)| detect(files)).collect();
    let mut videos = Vec::new();
    for (format, files) in groups {
        match format {
            Some((format, is_appended)) => {
                let parts = files.chunks(if is_appended { 1 } else { files.len() });
                videos.extend(parts.map(|it| FrameFiles {
                    files: it.to_vec(),
                    format,
                    is_appended,
                }));
            }
            None => others.extend(files),
        }
    }
    (videos, others)
}

/// The format of the first file that is not empty, and whether each file holds a whole video. A
/// file that cannot be read is left to the other readers, which report it.
fn format_of(
    files: &[&SourceFile],
    options: &ReadOptions,
    rules: &ReadRules,
) -> Option<(Format, bool)> {
    use Format::{Deepstream, Fairmot, Ultralytics, UltralyticsMasks, UltralyticsPose};
    if files[0].extension() == "xml" {
        let is_open = options.format.is_none_or(|format| format == Format::ImagenetVid);
        return (is_open && imagenet::are_frames(files)).then_some((Format::ImagenetVid, false));
    }
    let family = |format| match format {
        Ultralytics | UltralyticsPose | UltralyticsMasks => Some(Ultralytics),
        Deepstream | Fairmot => Some(format),
        _ => None,
    };
    if options.format.is_some_and(|it| family(it).is_none()) || !rules.columns.is_empty() {
        return None;
    }
    let mut head = Vec::new();
    let file = files.iter().find(|file| file.size() > 2)?;
    file.stream(|source| source.take(HEAD_BYTES).read_to_end(&mut head)).ok()?;
    let (text, _) = decode(&head, None).ok()?;
    let (video, frame) = split_stem(file);
    // Ultralytics calls the pictures of a batch `image0`, `image1` and so on.
    let is_appended = (files.len() == 1 || video == "image") && appended::fits(&text);
    let is_fairmot = || {
        let is_called_so = options.format.is_some() || file.folder().contains(LABELS_WITH_IDS);
        let is_one_frame = || file.size() <= HEAD_BYTES && fairmot::is_one_frame(&text);
        fairmot::fits(&text) && (is_called_so || is_one_frame())
    };
    let found = match rows(&text).next()? {
        _ if is_appended => Ultralytics,
        _ if frame.is_empty() => return None,
        (row, _) if deepstream::fits(row) => Deepstream,
        _ if ultralytics::fits(&text) => Ultralytics,
        _ if is_fairmot() => Fairmot,
        _ => return None,
    };
    let format = options.format.unwrap_or(found);
    (family(format) == Some(found)).then_some((format, is_appended))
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
    if video.is_appended {
        let read = input.with_text(|text| appended::read(input, video.format, text, tracks));
        read.map_err(|fault| input.file.error(fault))?;
    } else if video.format == Format::ImagenetVid {
        read_xml(input, &video.files, tracks)?;
    } else {
        read_each(input, video, tracks)?;
    }
    if tracks.lacks_frame_size(input.options) {
        let sequence = input.sidecars.sequence(input.file, input.options, input.rules);
        let or = "put a seqinfo.ini with imWidth and imHeight beside the files";
        let size = sequence.and_then(|sequence| sequence.size.ok_or(Problem::NoFrameSize { or }));
        tracks.default_size(size.map_err(|problem| input.file.error(problem))?);
    }
    Ok(())
}

fn read_xml(input: Input, files: &[&SourceFile], tracks: &mut FileTracks) -> Result<(), ReadError> {
    tracks.set_format(Format::ImagenetVid, "a file for each frame, whose objects have a <trackid>");
    let video = add_video(input.file, Format::ImagenetVid, tracks);
    let video = video.map_err(|problem| input.file.error(problem))?;
    files.iter().try_for_each(|&file| {
        let frame = frame_number("the frame in its name", split_stem(file).1).map_err(Fault::from);
        let read = |frame| imagenet::read_frame(Input { file, ..input }, (video, frame), tracks);
        frame.and_then(read).map_err(|fault| file.error(fault))
    })
}

fn read_each(input: Input, video: &FrameFiles, tracks: &mut FileTracks) -> Result<(), ReadError> {
    let &FrameFiles { ref files, format, .. } = video;
    let in_first = |problem: Problem| input.file.error(problem);
    let layout;
    let (parse_row, unit, first_frame): (&RowParser, _, _) = match format {
        Format::Deepstream => {
            let evidence = "a file for each frame, with a label and an id before KITTI's box";
            tracks.set_format(format, evidence);
            (&deepstream::parse, None, 0)
        }
        Format::Fairmot => {
            tracks.set_format(format, "a file for each frame, with a class and an id before a box");
            (&fairmot::parse, Some(Unit::Shares), 1)
        }
        _ => {
            let sample = files.iter().step_by(files.len().div_ceil(SAMPLE_FILES));
            let texts = sample.filter_map(|file| Some(text_of(file, input.rules).ok()?.0));
            layout = ultralytics::LabelLayout::detect(texts, format, tracks).map_err(in_first)?;
            (&|row| layout.parse(row), Some(Unit::Shares), 1)
        }
    };
    let parse = |file: &&SourceFile| -> Result<_, Fault> {
        let (text, is_guess) = text_of(file, input.rules)?;
        within(rows(&text).count() as u64, limits::FRAME_BOXES, "boxes in a frame")?;
        let boxes = rows(&text).map(|(row, line)| parse_row(row).map_err(|p| p.on_line(line)));
        let frame = frame_number("the frame in its name", split_stem(file).1)?;
        Ok((frame, boxes.collect::<Result<Vec<_>, _>>()?, is_guess))
    };

    let position = add_video(input.file, format, tracks).map_err(in_first)?;
    tracks.videos[position].unit = unit;
    if !matches!(format, Format::Deepstream | Format::Fairmot) {
        tracks.explain_repeats(APPENDED_TWICE);
    }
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
    Ok(())
}

/// Frames that were read from numbered pictures have no video in their names, but a folder.
fn add_video(file: &SourceFile, format: Format, tracks: &mut FileTracks) -> Result<usize, Problem> {
    let mut folders = naming::folders(file);
    if format == Format::Fairmot {
        folders.retain(|folder| folder != FRAMES_FOLDER);
    }
    match split_stem(file).0.trim_end_matches(['_', '-', '.', ' ']) {
        "" | "frame" | "img" | "image" => naming::add_by_nearest(tracks, file, &folders, 1),
        name => naming::add_below(tracks, name, &folders),
    }
}
