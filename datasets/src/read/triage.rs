//! Tells the files of a folder that are no annotations from annotations that are damaged.

use rustc_hash::FxHashSet;

use crate::{Problem, SourceFile};

/// The extensions of files that are never opened.
const FOREIGN: &str = "jpg jpeg png gif bmp tif tiff webp svg ppm pgm ico mp4 avi mov mkv webm mpg \
    mpeg m4v bin pcd ply npy npz pkl pickle pt pth onnx h5 mat db pdf doc docx ppt pptx md rst tex \
    bib html htm css js py pyc ipynb rs c h cpp m sh bat exe dll so ini cfg toml yaml yml lock log \
    md5 sha256 bak swp";

/// The extensions that annotations usually have.
const USUAL: [&str; 6] = ["xml", "json", "txt", "csv", "tsv", "parquet"];

const DOCUMENTS: [&str; 6] = ["readme", "license", "licence", "copying", "notice", "changelog"];

/// Whether its name alone shows that `file` holds no annotations.
pub(super) fn is_foreign(file: &SourceFile) -> bool {
    let (stem, extension) = (file.stem().to_ascii_lowercase(), file.extension());
    let is_document = DOCUMENTS.contains(&&*stem) && matches!(&*extension, "" | "txt");
    let is_lock_or_backup = stem.starts_with("~$") || file.name().ends_with('~');
    is_document || is_lock_or_backup || FOREIGN.split(' ').any(|foreign| foreign == extension)
}

/// The sequence's folder, if `file` is its `gt/gt.txt` or `det/det.txt`, as `kind` says.
fn sequence_of<'a>(file: &'a SourceFile, kind: &str) -> Option<&'a str> {
    let (sequence, folder) = file.folder().rsplit_once('/').unwrap_or(("", file.folder()));
    let is_it = [folder, file.stem()].iter().all(|name| name.eq_ignore_ascii_case(kind));
    (is_it && file.extension() == "txt").then_some(sequence)
}

/// A test for `det/det.txt` beside a `gt/gt.txt` among `files`.
pub(super) fn beside_ground_truth(files: &[SourceFile]) -> impl Fn(&SourceFile) -> bool {
    let sequences: FxHashSet<_> = files.iter().filter_map(|file| sequence_of(file, "gt")).collect();
    move |file| sequence_of(file, "det").is_some_and(|sequence| sequences.contains(sequence))
}

/// What the files of one collection share: their extension, and how deep they lie.
pub(super) fn kin(file: &SourceFile) -> (String, usize) {
    (file.extension(), file.path().matches('/').count())
}

/// What a failure to read one of many files means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    /// The file holds annotations, or held them.
    Damaged,
    /// Too little is legible, so the file counts as damaged only if its [`kin`] are annotations.
    Doubtful,
    /// The file is about something else.
    Unrelated,
    /// The file holds a sequence's detections, in their usual place.
    Detections,
}

impl Verdict {
    /// `is_recognised` says whether the file had shown its format when `problem` arose.
    pub(super) fn of(file: &SourceFile, problem: &Problem, is_recognised: bool) -> Self {
        let is_usual = USUAL.contains(&&*file.extension());
        match problem {
            Problem::Detections if sequence_of(file, "det").is_some() => Self::Detections,
            Problem::UnknownFormat => Self::Unrelated,
            _ if is_recognised || file.name().eq_ignore_ascii_case("gt.txt") => Self::Damaged,
            Problem::Zip { .. } => Self::Damaged,
            Problem::Empty | Problem::Columns { .. } | Problem::Malformed { .. } => Self::Doubtful,
            _ if is_usual => Self::Damaged,
            _ => Self::Doubtful,
        }
    }
}
