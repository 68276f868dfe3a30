//! MOTChallenge's `seqinfo.ini`, which gives a sequence its name, length and frame size.

use rustc_hash::FxHashMap;

use super::GUESSED_CODE_PAGE;
use crate::error::within;
use crate::text::{decode, frame_number, frame_size};
use crate::{FrameSize, Problem, ReadError, ReadOptions, SourceFile, limits};

const NAME: &str = "seqinfo.ini";

#[derive(Default)]
pub(super) struct Sequence {
    pub(super) name: Option<String>,
    pub(super) length: Option<u32>,
    pub(super) size: Option<FrameSize>,
    pub(super) warning: Option<String>,
}

/// The `seqinfo.ini` files of a listing, by folder.
pub(crate) struct SequenceFiles<'a>(FxHashMap<&'a str, &'a SourceFile>);

impl<'a> SequenceFiles<'a> {
    pub(crate) fn includes(file: &SourceFile) -> bool {
        file.name().eq_ignore_ascii_case(NAME)
    }

    pub(crate) fn among(files: &'a [SourceFile]) -> Self {
        let found = files.iter().filter(|file| Self::includes(file));
        Self(found.map(|file| (file.folder(), file)).collect())
    }

    /// Whether `file` lies where MOTChallenge keeps its text.
    pub(super) fn holds(&self, file: &SourceFile) -> bool {
        file.name().eq_ignore_ascii_case("gt.txt") || self.find(file).is_some()
    }

    pub(super) fn of(&self, file: &SourceFile, options: &ReadOptions) -> Result<Sequence, Problem> {
        let sequence = self.find(file).map(|ini| parse(&ini, options)).transpose();
        Ok(sequence.map_err(Problem::Sequence)?.unwrap_or_default())
    }

    /// The one beside `file`, or beside its `gt` or `det` folder.
    fn find(&self, file: &SourceFile) -> Option<SourceFile> {
        let (above, folder) = file.folder().rsplit_once('/').unwrap_or(("", file.folder()));
        let listed = self.0.get(file.folder()).or(self.0.get(above).filter(|_| is_inner(folder)));
        listed.map(|&ini| ini.clone()).or_else(|| find_on_disk(file))
    }
}

fn is_inner(folder: &str) -> bool {
    folder.eq_ignore_ascii_case("gt") || folder.eq_ignore_ascii_case("det")
}

/// Looks outside the listing, for when the user named `gt.txt` or its folder.
fn find_on_disk(file: &SourceFile) -> Option<SourceFile> {
    let folder = std::path::absolute(file.disk_path()?).ok()?.parent()?.canonicalize().ok()?;
    let depth = 1 + usize::from(folder.file_name().is_some_and(|f| is_inner(&f.to_string_lossy())));
    folder.ancestors().take(depth).find_map(|folder| {
        let path = folder.join(NAME);
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        Some(SourceFile::on_disk(&path, metadata.len()))
    })
}

fn parse(ini: &SourceFile, options: &ReadOptions) -> Result<Sequence, ReadError> {
    within(ini.size(), limits::RECORD_BYTES, "bytes").map_err(|problem| ini.error(problem))?;
    let (text, is_guess) = decode(&ini.bytes()?).map_err(|error| ini.error(error))?;
    let setting = |key: &str| {
        text.lines().zip(1..).find_map(|(line, number)| {
            let (name, value) = line.split_once(['=', ':'])?;
            name.trim().eq_ignore_ascii_case(key).then(|| (bare(value), number))
        })
    };
    let on = |line| move |problem: Problem| ini.error(problem.on_line(line));
    let length = setting("seqLength").map(|(value, line)| sequence_length(value).map_err(on(line)));
    let size = match (setting("imWidth"), setting("imHeight")) {
        (Some((width, line)), Some((height, _))) if options.frame_size.is_none() => {
            Some(frame_size([("imWidth", width), ("imHeight", height)]).map_err(on(line))?)
        }
        _ => None,
    };
    let name = setting("name").map(|(name, _)| name.to_owned()).filter(|name| !name.is_empty());
    let warning = is_guess.then(|| format!("in its {NAME}, {GUESSED_CODE_PAGE}"));
    Ok(Sequence { name, length: length.transpose()?, size, warning })
}

fn sequence_length(text: &str) -> Result<u32, Problem> {
    let length = frame_number("seqLength", text)?;
    within(length.into(), limits::VIDEO_FRAMES, "frames in a video").map(|()| length)
}

/// A value without its quotes, or a comment after it.
fn bare(value: &str) -> &str {
    let end = [" ;", " #", "\t;", "\t#"].iter().filter_map(|mark| value.find(mark)).min();
    value[..end.unwrap_or(value.len())].trim().trim_matches(['"', '\''])
}
