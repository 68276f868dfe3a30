//! Tells the files of a folder that are no annotations from annotations that are damaged.

use rustc_hash::FxHashSet;

use crate::formats::sidecars::{GAMEINFO, LABELS, SEQINFO, TRACKS_META};
use crate::{Problem, SourceFile};

pub(super) const OTHER_FILES: &str = "files that are not annotations";
pub(super) const DETECTION_FILES: &str = "det/det.txt files";
const BASELINE_FILES: &str = "files of detections or baseline tracks that come with ground truth";
const PARTIAL_FILES: &str = "files that repeat a part of the ground truth beside them";
const REGION_FILES: &str = "files of ignored regions";
const EVENT_FILES: &str = "files of events";

/// The extensions of files that are never opened.
const FOREIGN: &str = "jpg jpeg png gif bmp tif tiff webp svg ppm pgm ico mp4 avi mov mkv webm mpg \
    mpeg m4v bin pcd ply npy npz pkl pickle pt pth onnx h5 mat db pdf doc docx ppt pptx md rst tex \
    bib html htm css js py pyc ipynb rs c h cpp m sh bat exe dll so ini cfg toml yaml yml lock log \
    md5 sha256 bak swp sbi";

/// The extensions that annotations usually have.
const USUAL: [&str; 6] = ["xml", "json", "txt", "csv", "tsv", "parquet"];

const DOCUMENTS: [&str; 6] = ["readme", "license", "licence", "copying", "notice", "changelog"];

/// Whether its name alone shows that `file` holds no annotations.
fn is_foreign(file: &SourceFile) -> bool {
    let (stem, extension) = (file.stem().to_ascii_lowercase(), file.extension());
    let is_document = DOCUMENTS.contains(&&*stem) && matches!(&*extension, "" | "txt");
    let is_lock_or_backup = stem.starts_with("~$") || file.name().ends_with('~');
    let is_meta = [TRACKS_META, "_recordingMeta.csv"].iter().any(|it| file.name().ends_with(it));
    // JAAD has the like of `annotations_traffic/video_0001_traffic.xml` beside its tracks.
    let topic = file.folder_name().strip_prefix("annotations_").filter(|_| extension == "xml");
    let is_jaad_note = matches!(topic, Some(topic @ ("appearance" | "attributes" | "traffic" | "vehicle"))
        if stem.starts_with("video_") && stem.ends_with(topic));
    is_document
        || is_jaad_note
        || is_lock_or_backup
        || is_meta
        || FOREIGN.split(' ').any(|foreign| foreign == extension)
}

/// The folder above the one that `file` lies in.
fn sequence(file: &SourceFile) -> &str {
    file.folder().rsplit_once('/').unwrap_or_default().0
}

/// Whether `file` is text in a folder of this name.
fn is_in(file: &SourceFile, folder: &str) -> bool {
    file.folder_name().eq_ignore_ascii_case(folder) && file.extension() == "txt"
}

/// Knows the files that downloads hold beside their annotations, by their paths alone.
pub(super) struct Triage<'a> {
    /// The folders that hold a `gt.txt`.
    truth_folders: FxHashSet<&'a str>,
    /// The folders that hold a `gt/gt.txt`.
    sequences: FxHashSet<&'a str>,
    /// The paths of UAVDT's full ground truth, each up to `_whole.txt`.
    uavdt_videos: FxHashSet<&'a str>,
}

impl<'a> Triage<'a> {
    pub(super) fn of(files: &'a [SourceFile]) -> Self {
        let truths = || files.iter().filter(|file| file.is_called("gt.txt"));
        Self {
            truth_folders: truths().map(SourceFile::folder).collect(),
            sequences: truths().filter(|file| is_in(file, "gt")).map(sequence).collect(),
            uavdt_videos: files
                .iter()
                .filter_map(|f| f.path().strip_suffix("_whole.txt"))
                .filter(|path| path.ends_with("_gt"))
                .collect(),
        }
    }

    /// Whether `file` is read along with the annotations that it describes.
    pub(super) fn is_sidecar(&self, file: &SourceFile) -> bool {
        file.is_called(SEQINFO)
            || (file.is_called(LABELS) && self.truth_folders.contains(file.folder()))
            || (file.is_called(GAMEINFO) && self.sequences.contains(file.folder()))
    }

    /// The rule under which `file` is passed over unopened, if there is one.
    pub(super) fn reason_to_pass_over(&self, file: &SourceFile) -> Option<&'static str> {
        if is_foreign(file) {
            return Some(OTHER_FILES);
        }
        let stem = file.stem().to_ascii_lowercase();
        let is_split =
            stem.starts_with("gt") && ["half", "train", "val"].iter().any(|w| stem.contains(w));
        // AI City's test cameras have these folders too, and no ground truth of their own.
        let is_baseline =
            |kind: &str| is_in(file, kind) && stem.starts_with(kind) && !self.sequences.is_empty();
        if is_in(file, "det") && self.sequences.contains(sequence(file)) {
            Some(if stem == "det" { DETECTION_FILES } else { BASELINE_FILES })
        } else if is_baseline("mtsc") || is_baseline("segm") {
            Some(BASELINE_FILES)
        } else if stem.ends_with("_gt_ignore") {
            Some(REGION_FILES)
        } else if stem.ends_with(".viratdata.events") || stem.ends_with(".viratdata.mapping") {
            Some(EVENT_FILES)
        } else if (is_split && self.truth_folders.contains(file.folder()))
            || file.path().strip_suffix(".txt").is_some_and(|path| self.uavdt_videos.contains(path))
        {
            Some(PARTIAL_FILES)
        } else {
            None
        }
    }
}

/// What the files of one collection share: their extension, and how deep they lie.
pub(super) fn collection(file: &SourceFile) -> (String, usize) {
    (file.extension(), file.path().matches('/').count())
}

/// What a failure to read one of many files means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FailureKind {
    /// The file holds annotations, or held them.
    Damaged,
    /// Too little of it can be read to tell. It counts as damaged only if other files of its
    /// [`collection`] are annotations.
    Doubtful,
    /// The file is about something else.
    Unrelated,
    /// The file is in a format that is known and not read.
    UnreadFormat,
    /// The file holds a sequence's detections, in their usual place.
    Detections,
}

impl FailureKind {
    /// `is_recognised` says whether the file had shown its format when `problem` arose.
    pub(super) fn of(file: &SourceFile, problem: &Problem, is_recognised: bool) -> Self {
        let is_usual = USUAL.contains(&&*file.extension());
        match problem {
            Problem::Detections if is_in(file, "det") => Self::Detections,
            Problem::UnreadFormat { .. } => Self::UnreadFormat,
            Problem::UnknownFormat => Self::Unrelated,
            _ if is_recognised || file.is_called("gt.txt") => Self::Damaged,
            Problem::Zip { .. } => Self::Damaged,
            Problem::Empty | Problem::Columns { .. } | Problem::Malformed { .. } => Self::Doubtful,
            _ if is_usual => Self::Damaged,
            _ => Self::Doubtful,
        }
    }
}
