//! Finds the STAR paper's four datasets among a user's downloads.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::read::Reading;
use crate::source::Listing;
use crate::{Dataset, ReadError, ReadOptions, SourceFile};

const PAPER_SETS: [&str; 4] = ["drtest", "drtrain", "bdd100kA", "bdd100kB"];

/// The numbers of UA-DETRAC's test sequences. The training sequences lie around and between them.
const DETRAC_TEST: [RangeInclusive<u32>; 5] =
    [39031..=39511, 40701..=40714, 40742..=40743, 40761..=40864, 40891..=40905];

/// What [`find_paper_sets`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct PaperData {
    /// The sets that can be loaded, in the paper's order. There may be none.
    pub sets: Vec<PaperSet>,
    /// Those of `drtest`, `drtrain`, `bdd100kA` and `bdd100kB` that are not among `sets`.
    pub missing: Vec<&'static str>,
    /// The zips and folders that could not be searched.
    pub warnings: Vec<String>,
}

/// One of the paper's datasets, or the nearest real data to one under a name of its own.
#[derive(Clone, Debug)]
pub struct PaperSet {
    name: &'static str,
    description: String,
    root: PathBuf,
    files: Vec<SourceFile>,
}

impl PaperSet {
    /// `drtest`, `drtrain`, `bdd100kA` or `bdd100kB`; or else `drtest-tracked`,
    /// `drtrain-tracked` or `bdd100k-val`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the set is made of, how complete it is and where it lies in the folder searched.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The files that [`load`](Self::load) reads.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// Reads the set. Each of its annotation files must be sound.
    pub fn load(&self) -> Result<Dataset, ReadError> {
        let options = &ReadOptions::default();
        Reading { root: &self.root, options, is_named: true }.read(&self.files)
    }
}

/// Finds the UA-DETRAC and BDD100K annotations under `dir`, zipped or not, and forms the paper's
/// sets from them. It opens no image. Of several copies of a split it takes the most complete.
pub fn find_paper_sets(dir: &Path) -> Result<PaperData, ReadError> {
    let root = std::path::absolute(dir).map_err(|error| ReadError::new(dir.display(), error))?;
    let listing = Listing::of_readable(&root, may_matter)?;
    let mut warnings = Vec::new();
    for failure in listing.failures {
        if is_annotation_download(failure.file()) {
            return Err(failure);
        }
        warnings.push(format!("passed over {failure}"));
    }
    let finder = Finder { copies: copies(&listing.files), files: &listing.files, root: &root };
    let sets = finder.sets();
    let is_missing = |name: &&str| !sets.iter().any(|set| set.name == *name);
    Ok(PaperData { missing: PAPER_SETS.into_iter().filter(is_missing).collect(), sets, warnings })
}

fn may_matter(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    [".xml", ".json", ".zip", "gt.txt", "seqinfo.ini"].iter().any(|end| name.ends_with(end))
}

fn is_annotation_download(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or_default().to_ascii_lowercase();
    name.contains("box_track") || (name.contains("detrac") && name.contains("xml"))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Split {
    DetracTest,
    DetracTestTracks,
    DetracTrain,
    DetracTrainTracks,
    BddTrain,
    BddVal,
}

impl Split {
    /// The split that a file's path suggests, and the folder that holds that copy of it.
    fn of(file: &SourceFile) -> Option<(Self, &str)> {
        let (stem, folder) = (file.stem().to_ascii_lowercase(), file.folder());
        let split = match file.extension().as_str() {
            "xml" if is_detrac_test(stem.trim_end_matches("_v3"))? => Self::DetracTest,
            "xml" => Self::DetracTrain,
            "json" if folder.ends_with("/train") && is_bdd_video(&stem) => Self::BddTrain,
            "json" if folder.ends_with("/val") && is_bdd_video(&stem) => Self::BddVal,
            _ => {
                let (folder, sequence) =
                    file.path().strip_suffix("/gt/gt.txt")?.rsplit_once('/')?;
                let is_test = is_detrac_test(&sequence.to_ascii_lowercase())?;
                let split = if is_test { Self::DetracTestTracks } else { Self::DetracTrainTracks };
                return Some((split, folder));
            }
        };
        Some((split, folder))
    }

    /// What the split is, and how many videos it has when whole.
    fn facts(self) -> (&'static str, usize) {
        match self {
            Self::DetracTest => ("UA-DETRAC test split, ground truth", 40),
            Self::DetracTestTracks => ("UA-DETRAC test videos, tracks in MOTChallenge layout", 40),
            Self::DetracTrain => ("UA-DETRAC training split, ground truth", 60),
            Self::DetracTrainTracks => {
                ("UA-DETRAC training videos, tracks in MOTChallenge layout", 60)
            }
            Self::BddTrain => ("BDD100K box_track_20 training split", 1400),
            Self::BddVal => {
                ("BDD100K box_track_20 validation split, which the paper did not use", 200)
            }
        }
    }

    /// Tells the split from files of the same names, such as BDD100K's image labels and masks.
    /// A copy in its official folder is taken on trust, so that damage to it gets reported.
    fn fits(self, folder: &str, files: &[&SourceFile]) -> bool {
        let folder = folder.to_ascii_lowercase();
        let mut heads = files.iter().take(3).map(|file| head(file));
        match self {
            Self::DetracTest | Self::DetracTrain => {
                folder.contains("annotations-xml") || heads.any(|head| head.contains("<sequence"))
            }
            Self::BddTrain | Self::BddVal => {
                let has_video =
                    |head: &str| head.contains("videoName") || head.contains("video_name");
                let has_tracks = |head: String| has_video(&head) && head.contains("box2d");
                folder.rsplit('/').nth(1) == Some("box_track_20")
                    || (!folder.contains("seg_track") && heads.any(has_tracks))
            }
            Self::DetracTestTracks | Self::DetracTrainTracks => true,
        }
    }
}

/// Whether a name such as `mvi_39031` is a test sequence's, or nothing if it is no sequence's.
fn is_detrac_test(name: &str) -> Option<bool> {
    let number = name.strip_prefix("mvi_").filter(|digits| digits.len() == 5)?.parse().ok()?;
    Some(DETRAC_TEST.iter().any(|range| range.contains(&number)))
}

/// BDD100K names a video with two groups of eight hexadecimal digits.
fn is_bdd_video(name: &str) -> bool {
    let is_group = |group: &str| group.len() == 8 && group.bytes().all(|b| b.is_ascii_hexdigit());
    name.split_once('-').is_some_and(|(first, second)| is_group(first) && is_group(second))
}

/// The start of a file, legible in UTF-16 too, or nothing if it cannot be read.
fn head(file: &SourceFile) -> String {
    let mut bytes = Vec::new();
    let read = file.stream(|source| source.take(64 << 10).read_to_end(&mut bytes));
    read.map(|_| String::from_utf8_lossy(&bytes).replace('\0', "")).unwrap_or_default()
}

/// The files of each copy of each split, in name order.
type Copies<'a> = BTreeMap<(Split, &'a str), Vec<&'a SourceFile>>;

fn copies(files: &[SourceFile]) -> Copies<'_> {
    let mut copies = Copies::new();
    for file in files {
        if let Some(copy) = Split::of(file) {
            copies.entry(copy).or_default().push(file);
        }
    }
    copies.retain(|(split, folder), files| split.fits(folder, files));
    copies
}

struct Finder<'a> {
    root: &'a Path,
    files: &'a [SourceFile],
    copies: Copies<'a>,
}

impl Finder<'_> {
    fn sets(&self) -> Vec<PaperSet> {
        let detrac = [
            ("drtest", Split::DetracTest),
            ("drtest-tracked", Split::DetracTestTracks),
            ("drtrain", Split::DetracTrain),
            ("drtrain-tracked", Split::DetracTrainTracks),
        ];
        let mut sets: Vec<_> =
            detrac.into_iter().filter_map(|(name, split)| self.set(name, split)).collect();
        match self.set("bdd100kA", Split::BddTrain) {
            Some(train) => sets.extend(halves(&train)),
            None => sets.extend(self.set("bdd100k-val", Split::BddVal)),
        }
        sets
    }

    fn set(&self, name: &'static str, split: Split) -> Option<PaperSet> {
        // Version 3 has other classes than the test split, and an unpacked copy reads faster.
        let is_v3 = |files: &[&SourceFile]| files[0].stem().ends_with("_v3");
        let copies = self.copies.iter().filter(|((of, _), _)| *of == split);
        let (&(_, folder), videos) = copies.min_by_key(|(_, files)| {
            (Reverse(files.len()), is_v3(files), files[0].disk_path().is_none())
        })?;
        let ((what, whole), found) = (split.facts(), videos.len());
        let version = if is_v3(videos) { " (version 3)" } else { "" };
        let share = match found.cmp(&whole) {
            std::cmp::Ordering::Less => format!("only {found} of {whole} sequences"),
            std::cmp::Ordering::Equal => format!("all {whole} sequences"),
            std::cmp::Ordering::Greater => format!("{found} sequences, where {whole} are expected"),
        };
        let description = format!("{what}{version}: {share}, from {}", self.relative(folder));
        let is_ini = |file: &&SourceFile| {
            file.name() == "seqinfo.ini"
                && file.folder().rsplit_once('/').is_some_and(|(above, _)| above == folder)
        };
        let has_inis = matches!(split, Split::DetracTestTracks | Split::DetracTrainTracks);
        let inis = self.files.iter().filter(is_ini).filter(|_| has_inis);
        let files = videos.iter().copied().chain(inis).cloned().collect();
        Some(PaperSet { name, description, root: folder.into(), files })
    }

    /// A folder's path from the one searched, so that a report shows no one's home folder.
    fn relative(&self, folder: &str) -> String {
        let inside = Path::new(folder).strip_prefix(self.root).ok();
        let inside = inside.map(Path::as_os_str).filter(|inside| !inside.is_empty());
        inside.or(self.root.file_name()).unwrap_or_default().to_string_lossy().into_owned()
    }
}

fn halves(train: &PaperSet) -> impl Iterator<Item = PaperSet> {
    let parts = train.files.chunks(train.files.len().div_ceil(2));
    parts.zip([("bdd100kA", "First"), ("bdd100kB", "Second")]).map(|(files, (name, which))| {
        let description = format!("{which} half in name order of the {}", train.description);
        PaperSet { name, description, root: train.root.clone(), files: files.to_vec() }
    })
}
