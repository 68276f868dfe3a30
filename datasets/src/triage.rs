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

/// How the names of documents begin.
const DOCUMENTS: [&str; 8] =
    ["readme", "license", "licence", "copying", "notice", "changelog", "citation", "~$"];

/// Whether its name alone shows that `file` holds no annotations.
pub(crate) fn is_foreign(file: &SourceFile) -> bool {
    let (stem, extension) = (file.stem().to_ascii_lowercase(), file.extension());
    let is_document = |start: &&str| match stem.strip_prefix(start) {
        Some(rest) => {
            *start == "~$"
                || (matches!(&*extension, "" | "txt")
                    && (rest.is_empty() || stem.starts_with("readme")))
        }
        None => false,
    };
    FOREIGN.split(' ').any(|foreign| foreign == extension) || DOCUMENTS.iter().any(is_document)
}

/// The sequence folder that holds `file` as `FOLDER/FOLDER.txt`, as in `det/det.txt`.
fn sequence_of<'a>(file: &'a SourceFile, folder: &str) -> Option<&'a str> {
    let path = file.path();
    let start = path.len().checked_sub(2 * folder.len() + "/.txt".len())?;
    path.get(start..)?
        .eq_ignore_ascii_case(&format!("{folder}/{folder}.txt"))
        .then(|| &path[..start])
}

/// Whether `file` is where MOTChallenge keeps a sequence's detections.
pub(crate) fn is_detections(file: &SourceFile) -> bool {
    sequence_of(file, "det").is_some()
}

/// A test for `det/det.txt` beside a `gt/gt.txt` among `files`.
pub(crate) fn beside_ground_truth(files: &[SourceFile]) -> impl Fn(&SourceFile) -> bool {
    let sequences: FxHashSet<_> = files.iter().filter_map(|file| sequence_of(file, "gt")).collect();
    move |file| sequence_of(file, "det").is_some_and(|sequence| sequences.contains(sequence))
}

/// What a failure to read one of many files means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The file holds annotations, or cannot be shown not to.
    Damaged,
    /// Nothing legible is left, so only the file's company can tell what it was.
    Illegible,
    /// The file is legible and about something else.
    Unrelated,
    /// The file holds a sequence's detections, in their usual place.
    Detections,
}

impl Verdict {
    pub(crate) fn of(file: &SourceFile, problem: &Problem, is_recognised: bool) -> Self {
        let extension = file.extension();
        match problem {
            Problem::Detections if is_detections(file) => Self::Detections,
            _ if file.name().eq_ignore_ascii_case("gt.txt")
                && !matches!(problem, Problem::UnknownFormat) =>
            {
                Self::Damaged
            }
            Problem::UnknownFormat => Self::Unrelated,
            Problem::Empty | Problem::Text(_) | Problem::Unsupported { .. } if !is_recognised => {
                match &*extension {
                    "parquet" => Self::Damaged,
                    other if USUAL.contains(&other) => Self::Illegible,
                    _ => Self::Unrelated,
                }
            }
            _ => Self::Damaged,
        }
    }
}
