//! A reader for each format, and the choice among them.

mod detrac;
mod draft;
mod kitti;
mod mot;
mod rows;
mod scalabel;
mod scale;
mod seqinfo;
mod table;

use crate::error::Fault;
use crate::text::TextReader;
use crate::{Format, Problem, ReadOptions, SourceFile};
pub(crate) use draft::{Draft, Drafts};
pub(crate) use seqinfo::SequenceFiles;
#[cfg(feature = "parquet")]
use table::parquet::read as read_parquet;

const GUESSED_CODE_PAGE: &str =
    "text that is not UTF-8 was read as Windows-1252; if names look wrong, save it as UTF-8";

/// A file to read, and what is known about it from outside.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) file: &'a SourceFile,
    pub(crate) options: &'a ReadOptions,
    pub(crate) sequences: &'a SequenceFiles<'a>,
    /// Whether the user named this very file, so that it must be in the format they gave.
    pub(crate) is_named: bool,
}

impl Input<'_> {
    /// The format that the file must be read as, whatever it looks like.
    fn forced_format(&self) -> Option<Format> {
        self.options.format.filter(|_| self.is_named)
    }

    /// Refuses a file in a folder when the user asked for another format.
    fn admit(&self, format: Format) -> Result<(), Problem> {
        match self.options.format {
            Some(wanted) if wanted != format => Err(Problem::UnknownFormat),
            _ => Ok(()),
        }
    }
}

/// Reads one file. [`Problem::UnknownFormat`] means that it does not look like annotations.
pub(crate) fn read_file(input: Input<'_>, drafts: &mut Drafts) -> Result<(), Fault> {
    let magic = input.file.magic()?;
    refuse_containers(input.file, &magic)?;
    if magic.starts_with(b"PAR1") || input.forced_format() == Some(Format::Parquet) {
        input.admit(Format::Parquet)?;
        drafts.is_recognised = true;
        read_parquet(input, drafts)?;
    } else {
        input.file.open(|source| read_text(input, &mut TextReader::new(source)?, drafts))?;
    }
    drafts.check()?;
    if let Some(size) = input.options.frame_size {
        drafts.videos.iter_mut().for_each(|video| video.size = Some(size));
    }
    drafts.warn_of_surprises();
    Ok(())
}

fn read_text(input: Input<'_>, text: &mut TextReader, drafts: &mut Drafts) -> Result<(), Fault> {
    text.fill_head()?;
    let head = text.window().trim_start();
    if head.is_empty() {
        return Err(Problem::Empty.into());
    }
    if head.starts_with("version https://git-lfs") {
        let what = "a Git LFS pointer instead of the file itself";
        return Err(Problem::Unsupported { what, cure: "run `git lfs pull`" }.into());
    }
    let detected = || match (detrac::is_xml(head), scalabel::is_json(head)) {
        (true, _) => Some(Format::Detrac),
        (_, true) => Some(Format::Scalabel),
        _ => None,
    };
    match input.forced_format().or_else(detected) {
        Some(Format::Detrac) => detrac::read(input, text, drafts)?,
        Some(Format::Scalabel) => scalabel::read(input, text, drafts)?,
        _ => rows::read(input, text, drafts).map_err(|fault| against_name(input, fault))?,
    }
    drafts.warnings.extend(text.guessed_code_page().then(|| GUESSED_CODE_PAGE.to_owned()));
    Ok(())
}

/// A file that is in no known format, though its name promises one, may have lost its start.
fn against_name(input: Input<'_>, fault: Fault) -> Fault {
    let format = match (&*fault.problem, &*input.file.extension()) {
        (Problem::UnknownFormat, "xml") => Format::Detrac,
        (Problem::UnknownFormat, "json") => Format::Scalabel,
        (Problem::UnknownFormat, "parquet") => Format::Parquet,
        _ => return fault,
    };
    Problem::malformed(format, "it does not start as such a file does").on_line(1)
}

fn refuse_containers(file: &SourceFile, magic: &[u8]) -> Result<(), Problem> {
    let (what, cure) = match magic {
        _ if file.is_other_archive() => ("an archive other than a zip", "unpack it first"),
        [0x1f, 0x8b, ..] => ("packed with gzip", "unpack it first"),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            ("a spreadsheet or another packed document", "save it as CSV")
        }
        _ => return Ok(()),
    };
    Err(Problem::Unsupported { what, cure })
}

#[cfg(not(feature = "parquet"))]
fn read_parquet(_: Input<'_>, _: &mut Drafts) -> Result<(), Fault> {
    let cure = "save it as CSV, or build starbench with the `parquet` feature";
    Err(Problem::Unsupported { what: "Parquet, which this build cannot read", cure }.into())
}
