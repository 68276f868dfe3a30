//! Finds the STAR paper's four datasets among a user's downloads.

mod splits;

use std::cmp::{Ordering, Reverse};
use std::path::{Path, PathBuf};

use crate::formats::sidecars::SEQINFO;
use crate::read::Reading;
use crate::source::Listing;
use crate::{Dataset, ReadError, ReadOptions, ReadRules, SourceFile};
use splits::{Copies, Split, copies};

const PAPER_SETS: [&str; 4] = ["drtest", "drtrain", "bdd100kA", "bdd100kB"];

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
        let (options, rules) = (&ReadOptions::default(), &ReadRules::default());
        Reading { root: &self.root, options, rules, is_named: true }.read(&self.files, 0)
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
    let finder = SetFinder { copies: copies(&listing.files), files: &listing.files, root: &root };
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

struct SetFinder<'a> {
    root: &'a Path,
    files: &'a [SourceFile],
    copies: Copies<'a>,
}

impl SetFinder<'_> {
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
        // The fullest copy wins. On a tie plain XML comes before version 3, whose classes differ
        // from the test split's, and then an unpacked copy before a zip, which reads more slowly.
        let copies = self.copies.iter().filter(|((of, ..), _)| *of == split);
        let (&(_, folder, is_v3), videos) = copies.min_by_key(|((.., is_v3), files)| {
            (Reverse(files.len()), *is_v3, files[0].disk_path().is_none())
        })?;
        let mut files: Vec<_> = videos.iter().copied().cloned().collect();
        if matches!(split, Split::DetracTestTracks | Split::DetracTrainTracks) {
            files.extend(self.sequence_files(folder)?);
        }
        let ((what, whole), found) = (split.facts(), videos.len());
        let version = if is_v3 { " (version 3)" } else { "" };
        let share = match found.cmp(&whole) {
            Ordering::Less => format!("only {found} of {whole} sequences"),
            Ordering::Equal => format!("all {whole} sequences"),
            Ordering::Greater => format!("{found} sequences, where {whole} are expected"),
        };
        let description = format!("{what}{version}: {share}, from {}", self.relative(folder));
        Some(PaperSet { name, description, root: folder.into(), files })
    }

    /// The `seqinfo.ini` of each sequence in `folder`. If there is none, the tracks would lack
    /// their names and sizes, and so do not count as a set.
    fn sequence_files(&self, folder: &str) -> Option<Vec<SourceFile>> {
        let is_there = |file: &&SourceFile| {
            let above = file.folder().rsplit_once('/').map(|(above, _)| above);
            file.is_called(SEQINFO) && above == Some(folder)
        };
        let files: Vec<_> = self.files.iter().filter(is_there).cloned().collect();
        (!files.is_empty()).then_some(files)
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
