//! Small files that describe the annotations beside them, such as `seqinfo.ini`.

use std::io::Read;

use rustc_hash::FxHashMap;

use crate::error::within;
use crate::text::{decode, frame_number, frame_size};
use crate::warning::Warning;
use crate::{FrameSize, Problem, ReadError, ReadOptions, ReadRules, SourceFile, limits};

pub(crate) const SEQINFO: &str = "seqinfo.ini";
pub(crate) const GAMEINFO: &str = "gameinfo.ini";
pub(crate) const LABELS: &str = "labels.txt";

/// How the name of a drone recording's list of tracks ends, after the recording's number.
pub(crate) const TRACKS_META: &str = "_tracksMeta.csv";

/// FairMOT's folder of labels, and the folder in it that holds one sequence's frames.
pub(super) const LABELS_WITH_IDS: &str = "labels_with_ids";
pub(super) const FRAMES_FOLDER: &str = "img1";

/// Pictures that have the size of the frames: Stanford Drone's, AI City's and VisDrone's.
const PICTURES: [&str; 3] = ["reference.jpg", "roi.jpg", "0000001.jpg"];

/// How much of a picture is searched for its size.
const PICTURE_HEAD: u64 = 1 << 20;

/// The sidecars of a listing, by folder and name. [`TRACKS_META`] goes by the rest of its path.
pub(crate) struct Sidecars<'a>(FxHashMap<(&'a str, &'static str), &'a SourceFile>);

/// What `seqinfo.ini` says.
#[derive(Default)]
pub(super) struct Sequence {
    pub(super) name: Option<String>,
    pub(super) length: Option<u32>,
    pub(super) size: Option<FrameSize>,
    pub(super) warning: Option<Warning>,
}

impl<'a> Sidecars<'a> {
    pub(crate) fn among(files: &'a [SourceFile]) -> Self {
        let entry = |file: &'a SourceFile| {
            if let Some(recording) = file.path().strip_suffix(TRACKS_META) {
                return Some(((recording, TRACKS_META), file));
            }
            let mut names = [SEQINFO, GAMEINFO, LABELS].into_iter().chain(PICTURES);
            Some(((file.folder(), names.find(|name| file.is_called(name))?), file))
        };
        Self(files.iter().filter_map(entry).collect())
    }

    /// The sidecar called `name` beside `file`, or beside its `gt` or `det` folder.
    pub(super) fn find(&self, file: &SourceFile, name: &'static str) -> Option<SourceFile> {
        let (above, folder) = file.folder().rsplit_once('/').unwrap_or(("", file.folder()));
        let listed = self.0.get(&(file.folder(), name));
        let listed = listed.or(self.0.get(&(above, name)).filter(|_| is_inner(folder)));
        listed.map(|&found| found.clone()).or_else(|| {
            // The listing lacks it when the user named `gt.txt` or its folder.
            let folder = file.real_folder()?;
            let (above, own) = folder.rsplit_once('/')?;
            on_disk(&folder, name).or_else(|| on_disk(above, name).filter(|_| is_inner(own)))
        })
    }

    /// The `NN_tracksMeta.csv` that highD, inD, rounD and exiD put beside `NN_tracks.csv`.
    pub(super) fn tracks_meta(&self, file: &SourceFile) -> Option<SourceFile> {
        let [recording, number] =
            [file.path(), file.name()].map(|it| it.strip_suffix("_tracks.csv"));
        let listed = self.0.get(&(recording?, TRACKS_META)).map(|&found| found.clone());
        listed.or_else(|| on_disk(&file.real_folder()?, &format!("{}{TRACKS_META}", number?)))
    }

    /// FairMOT keeps `seqinfo.ini` with the pictures, in a tree beside that of the labels.
    fn seqinfo_among_images(&self, file: &SourceFile) -> Option<SourceFile> {
        let mirrored = |folder: &str| {
            let (root, below) = folder.rsplit_once(LABELS_WITH_IDS)?;
            let sequence = below.trim_end_matches(FRAMES_FOLDER).trim_end_matches('/');
            Some(format!("{root}images{sequence}"))
        };
        let listed = self.0.get(&(&*mirrored(file.folder())?, SEQINFO)).map(|&it| it.clone());
        listed.or_else(|| on_disk(&mirrored(&file.real_folder()?)?, SEQINFO))
    }

    /// The frame size of a picture that came with `file` in its dataset's download.
    pub(super) fn picture_size(&self, file: &SourceFile) -> Option<FrameSize> {
        let [reference, roi, first_frame] = PICTURES;
        let frames = |folder: &str| {
            let (above, _) = folder.rsplit_once('/')?;
            Some(format!("{above}/sequences/{}", file.stem()))
        };
        let picture = (self.find(file, reference).or_else(|| self.find(file, roi)))
            .or_else(|| self.0.get(&(&*frames(file.folder())?, first_frame)).map(|&f| f.clone()))
            .or_else(|| on_disk(&frames(&file.real_folder()?)?, first_frame))?;
        let mut head = Vec::new();
        picture.stream(|source| source.take(PICTURE_HEAD).read_to_end(&mut head)).ok()?;
        let size = imagesize::blob_size(&head).ok()?;
        format!("{}x{}", size.width, size.height).parse().ok()
    }

    /// What the `seqinfo.ini` of `file` says, which is nothing if there is none.
    pub(super) fn sequence(
        &self,
        file: &SourceFile,
        options: &ReadOptions,
        rules: &ReadRules,
    ) -> Result<Sequence, Problem> {
        let ini = self.find(file, SEQINFO).or_else(|| self.seqinfo_among_images(file));
        let sequence = ini.map(|ini| sequence(&ini, options, rules));
        Ok(sequence.transpose().map_err(Problem::Sequence)?.unwrap_or_default())
    }
}

fn is_inner(folder: &str) -> bool {
    folder.eq_ignore_ascii_case("gt") || folder.eq_ignore_ascii_case("det")
}

fn on_disk(folder: &str, name: &str) -> Option<SourceFile> {
    let path = std::path::PathBuf::from(format!("{folder}/{name}"));
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    Some(SourceFile::on_disk(&path, metadata.len()))
}

/// The text of a sidecar, with a warning if its encoding had to be guessed.
pub(super) fn text_of(
    file: &SourceFile,
    rules: &ReadRules,
) -> Result<(String, Option<Warning>), ReadError> {
    within(file.size(), limits::RECORD_BYTES, "bytes").map_err(|problem| file.error(problem))?;
    let (text, is_guess) = decode(&file.bytes()?, rules.encoding).map_err(|e| file.error(e))?;
    let lead = format!("in its {}, ", file.name().to_ascii_lowercase());
    Ok((text, is_guess.then(|| Warning::guessed_encoding(&lead))))
}

/// The keys and values of an INI file, each with its line.
pub(super) fn settings(text: &str) -> impl Iterator<Item = (&str, &str, u64)> {
    text.lines().zip(1..).filter_map(|(line, number)| {
        let (key, value) = line.split_once(['=', ':'])?;
        Some((key.trim(), bare(value), number))
    })
}

fn sequence(
    ini: &SourceFile,
    options: &ReadOptions,
    rules: &ReadRules,
) -> Result<Sequence, ReadError> {
    let (text, warning) = text_of(ini, rules)?;
    let setting = |wanted: &str| {
        let found = settings(&text).find(|(key, ..)| key.eq_ignore_ascii_case(wanted));
        found.map(|(_, value, line)| (value, line))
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
