//! A reader for each format, and the choice among them.
//!
//! Every reader takes an [`Input`] and fills a [`FileTracks`]. `rows`, `json` and `parquet` hand
//! files with named columns on to `table`, which knows none of them.

mod extent;
mod frames;
mod input;
mod json;
mod naming;
#[cfg(feature = "parquet")]
mod parquet;
mod rows;
pub(crate) mod sidecars;
mod spacing;
mod table;
mod tracks;
mod unread;
mod xml;

use crate::error::Fault;
use crate::text::TextReader;
use crate::warning::Warning;
use crate::{Format, Problem, ReadError, SourceFile};
pub(crate) use frames::{FrameFiles, group_frame_files};
pub(crate) use input::Input;
#[cfg(feature = "parquet")]
pub use parquet::is_catching_panics;
pub(crate) use rows::NamedColumns;
pub(crate) use table::converted;
pub(crate) use tracks::{FileTracks, VideoDraft};

/// Reads one file. [`Problem::UnknownFormat`] means that it does not look like annotations.
pub(crate) fn read_file(input: Input<'_>, tracks: &mut FileTracks) -> Result<(), ReadError> {
    let read = read_content(input, tracks).and_then(|()| Ok(finish(input, tracks)?));
    read.map_err(|fault| input.file.error(fault))
}

/// Reads the files that each hold a frame of one video. `input` names the first.
pub(crate) fn read_frames(
    input: Input<'_>,
    files: &FrameFiles<'_>,
    tracks: &mut FileTracks,
) -> Result<(), ReadError> {
    frames::read(input, files, tracks)?;
    finish(input, tracks).map_err(|problem| input.file.error(problem))
}

fn finish(input: Input<'_>, tracks: &mut FileTracks) -> Result<(), Problem> {
    tracks.check()?;
    for video in &mut tracks.videos {
        video.size = input.options.frame_size.or(video.size);
        video.unit = input.rules.unit.or(video.unit);
    }
    tracks.add_warnings();
    Ok(())
}

fn read_content(input: Input<'_>, tracks: &mut FileTracks) -> Result<(), Fault> {
    let magic = input.file.magic()?;
    refuse_containers(input.file, &magic)?;
    if magic.starts_with(b"PAR1") || input.forced_format() == Some(Format::Parquet) {
        input.admit(Format::Parquet)?;
        tracks.is_recognised = true;
        return parquet::read(input, tracks);
    }
    input.with_text(|text| read_text(input, text, tracks))
}

fn read_text(input: Input, text: &mut TextReader, tracks: &mut FileTracks) -> Result<(), Fault> {
    let head = text.window().trim_start();
    if head.is_empty() {
        return Err(Problem::Empty.into());
    }
    if head.starts_with("version https://git-lfs") {
        let what = "a Git LFS pointer instead of the file itself";
        return Err(Problem::Unsupported { what, cure: "run `git lfs pull`" }.into());
    }
    let is_json = || json::is_json(head).then_some(Format::Scalabel);
    match input.forced_format().or_else(|| xml::format_of(head)).or_else(is_json) {
        Some(Format::Detrac) => xml::read_detrac(input, text, tracks)?,
        Some(Format::Caviar) => xml::read_caviar(input, text, tracks)?,
        Some(Format::Cvat) => xml::read_cvat(input, text, tracks)?,
        Some(Format::Scalabel | Format::CocoVideo | Format::Supervision | Format::Vidvrd) => {
            json::read(input, text, tracks)
                .map_err(|fault| against_encoding(input, text, fault))?;
        }
        _ => rows::read(input, text, tracks).map_err(|fault| against_name(input, fault))?,
    }
    tracks.warnings.extend(text.guessed_code_page().then(|| Warning::guessed_encoding("")));
    Ok(())
}

/// In Shift-JIS and GBK the second byte of a character can be that of a backslash, which breaks
/// JSON that is read in another encoding.
fn against_encoding(input: Input<'_>, text: &TextReader, fault: Fault) -> Fault {
    let may_be_the_cause = match *fault.problem {
        Problem::UnknownFormat => input.is_named,
        ref other => matches!(other, Problem::Malformed { .. }),
    };
    if !may_be_the_cause || !text.guessed_code_page() {
        return fault;
    }
    let (what, cure) = ("not valid JSON in UTF-8", "if it has another encoding, pass --encoding");
    Fault { problem: Box::new(Problem::Unsupported { what, cure }), ..fault }
}

/// A file that is in no known format, though its name promises one, may have lost its start.
fn against_name(input: Input<'_>, fault: Fault) -> Fault {
    let format = match (&*fault.problem, &*input.file.extension()) {
        (Problem::UnknownFormat, "xml") => Format::Detrac,
        (Problem::UnknownFormat | Problem::RepeatedColumn { .. }, "json") => Format::Scalabel,
        (Problem::UnknownFormat, "parquet") => Format::Parquet,
        _ => return fault,
    };
    Problem::malformed(format, "it does not start as such a file does").on_line(1)
}

fn refuse_containers(file: &SourceFile, magic: &[u8]) -> Result<(), Problem> {
    let (what, cure) = match magic {
        _ if file.is_other_archive() => ("an archive other than a zip", "unpack it first"),
        b"\x89starben" => {
            let (what, cure) = ("a saved index", "if it is in a zip, unpack it first");
            return Err(Problem::UnreadFormat { what, cure, has_tracks: false });
        }
        [0x1f, 0x8b, ..] => ("packed with gzip", "unpack it first"),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            ("a spreadsheet or another packed document", "save it as CSV")
        }
        _ => return Ok(()),
    };
    Err(Problem::Unsupported { what, cure })
}

#[cfg(not(feature = "parquet"))]
mod parquet {
    use super::{Fault, FileTracks, Input, Problem};

    pub(super) fn read(_: Input<'_>, _: &mut FileTracks) -> Result<(), Fault> {
        let cure = "save it as CSV, or build starbench with the `parquet` feature";
        Err(Problem::Unsupported { what: "Parquet, which this build cannot read", cure }.into())
    }
}
