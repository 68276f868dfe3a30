//! From a path to a [`Dataset`].

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{excerpt, within};
use crate::formats::{Draft, Drafts, Input, SequenceFiles, read_file};
use crate::source::Listing;
use crate::triage::{self, Verdict};
use crate::{Dataset, Problem, ReadError, ReadOptions, SourceFile, limits};

/// How many warnings are given in full.
const WARNINGS: usize = 10;

/// Reads the annotations in a file, a folder or a zip.
///
/// Each file's format is detected from its content. In a folder or zip, files that are plainly no
/// annotations are passed over and counted in [`Dataset::left_out`]. Files are read in parallel,
/// and neither the dataset nor the error depends on the number of threads.
///
/// ```no_run
/// use starbench_datasets::{ReadOptions, Stats, read};
///
/// let dataset = read("MOT17/train".as_ref(), &ReadOptions::default())?;
/// println!("{} boxes", Stats::of(&dataset).boxes);
/// # Ok::<(), starbench_datasets::ReadError>(())
/// ```
pub fn read(path: &Path, options: &ReadOptions) -> Result<Dataset, ReadError> {
    let listing = Listing::of(path)?;
    let reading = Reading { root: path, options, is_named: listing.is_single_file };
    let mut dataset = reading.read(&listing.files)?;
    leave_out(&mut dataset, "hidden and system files", listing.hidden);
    Ok(dataset)
}

pub(crate) struct Reading<'a> {
    pub(crate) root: &'a Path,
    pub(crate) options: &'a ReadOptions,
    /// Whether every file must hold annotations.
    pub(crate) is_named: bool,
}

type Outcome = Result<Drafts, (Verdict, ReadError)>;

impl Reading<'_> {
    pub(crate) fn read(&self, files: &[SourceFile]) -> Result<Dataset, ReadError> {
        let mut dataset = Dataset::default();
        let candidates = self.candidates(files, &mut dataset)?;
        let outcomes = self.read_each(&candidates, &SequenceFiles::among(files));
        let drafts = self.gather(&candidates, outcomes, &mut dataset)?;
        self.check_together(&drafts)?;
        let videos: Vec<_> = (drafts.into_par_iter())
            .map(|(file, draft)| draft.finish().map_err(|problem| file.error(problem)))
            .collect();
        dataset.videos = videos.into_iter().collect::<Result<_, _>>()?;
        dataset.videos.sort_by(|a, b| a.name.cmp(&b.name));
        if dataset.warnings.len() > WARNINGS {
            let more = dataset.warnings.drain(WARNINGS..).count();
            dataset.warnings.push(format!("and {more} more warnings"));
        }
        Ok(dataset)
    }

    /// The files that are worth opening.
    fn candidates<'a>(
        &self,
        files: &'a [SourceFile],
        dataset: &mut Dataset,
    ) -> Result<Vec<&'a SourceFile>, ReadError> {
        let is_beside_truth = triage::beside_ground_truth(files);
        let (mut candidates, mut bytes) = (Vec::new(), 0u64);
        for file in files.iter().filter(|file| !SequenceFiles::includes(file)) {
            if !self.is_named && triage::is_foreign(file) {
                leave_out(dataset, OTHER_FILES, 1);
            } else if is_beside_truth(file) {
                leave_out(dataset, DETECTION_FILES, 1);
            } else {
                bytes = bytes.saturating_add(file.size());
                within(bytes, limits::UNPACKED_BYTES, "unpacked bytes")
                    .map_err(|p| self.error(p))?;
                candidates.push(file);
            }
        }
        Ok(candidates)
    }

    /// Reads in parallel. Files after a damaged one may go unread, since its error comes first.
    fn read_each(&self, files: &[&SourceFile], sequences: &SequenceFiles) -> Vec<Option<Outcome>> {
        let first_damaged = AtomicUsize::new(usize::MAX);
        let read_one = |(position, &file): (usize, &&SourceFile)| {
            (position < first_damaged.load(Ordering::Relaxed)).then(|| {
                let input =
                    Input { file, options: self.options, sequences, is_named: self.is_named };
                let mut drafts = Drafts::default();
                let Err(fault) = read_file(input, &mut drafts) else { return Ok(drafts) };
                let verdict = match self.is_named {
                    true => Verdict::Damaged,
                    false => Verdict::of(file, &fault.problem, !drafts.videos.is_empty()),
                };
                if verdict == Verdict::Damaged {
                    first_damaged.fetch_min(position, Ordering::Relaxed);
                }
                Err((verdict, file.error(fault)))
            })
        };
        files.par_iter().with_max_len(1).enumerate().map(read_one).collect()
    }

    fn gather<'a>(
        &self,
        files: &[&'a SourceFile],
        outcomes: Vec<Option<Outcome>>,
        dataset: &mut Dataset,
    ) -> Result<Vec<(&'a SourceFile, Draft)>, ReadError> {
        let (mut videos, mut passed_over) = (Vec::new(), Vec::new());
        for (&file, outcome) in files.iter().zip(outcomes.into_iter().map_while(|outcome| outcome))
        {
            match outcome {
                Ok(drafts) => {
                    drafts
                        .left_out
                        .iter()
                        .for_each(|(rule, &count)| leave_out(dataset, rule, count));
                    dataset
                        .warnings
                        .extend(drafts.warnings.iter().map(|w| format!("{} {w}", file.path())));
                    videos.extend(drafts.videos.into_iter().map(|draft| (file, draft)));
                }
                Err((Verdict::Damaged, error)) => return Err(error),
                Err((verdict, error)) => passed_over.push((file, verdict, error)),
            }
        }
        let kind = |file: &'a SourceFile| (file.folder(), file.extension());
        let company: FxHashSet<_> = videos.iter().map(|&(file, _)| kind(file)).collect();
        for (file, verdict, error) in passed_over {
            match verdict {
                Verdict::Illegible if videos.is_empty() || company.contains(&kind(file)) => {
                    return Err(error);
                }
                Verdict::Detections if videos.is_empty() => return Err(error),
                Verdict::Detections => leave_out(dataset, DETECTION_FILES, 1),
                _ => pass_over(file, &error, company.contains(&kind(file)), dataset),
            }
        }
        if videos.is_empty() { Err(self.error(Problem::NoAnnotations)) } else { Ok(videos) }
    }

    fn check_together(&self, drafts: &[(&SourceFile, Draft)]) -> Result<(), ReadError> {
        let mut homes = FxHashMap::default();
        for (file, draft) in drafts {
            if let Some(other) = homes.insert(&draft.name, file.path()) {
                let (name, other) = (excerpt(&draft.name), other.to_owned());
                return Err(file.error(Problem::RepeatedVideo { name, other }));
            }
        }
        let frames = drafts.iter().map(|(_, draft)| draft.frame_count()).sum();
        within(frames, limits::DATASET_FRAMES, "frames in all videos").map_err(|p| self.error(p))
    }

    fn error(&self, problem: Problem) -> ReadError {
        ReadError::new(self.root.display(), problem)
    }
}

const OTHER_FILES: &str = "files that are not annotations";
const DETECTION_FILES: &str = "det/det.txt files";

/// Counts a file that was opened in vain, and names it if the user may have meant it to be read.
fn pass_over(
    file: &SourceFile,
    error: &ReadError,
    is_among_annotations: bool,
    dataset: &mut Dataset,
) {
    leave_out(dataset, OTHER_FILES, 1);
    let is_data = matches!(&*file.extension(), "xml" | "json" | "txt" | "csv" | "tsv");
    if is_among_annotations
        || (is_data && !matches!(error.problem(), Problem::UnknownFormat))
        || matches!(error.problem(), Problem::Unsupported { .. })
    {
        dataset.warnings.push(format!("passed over {error}"));
    }
}

fn leave_out(dataset: &mut Dataset, rule: &str, count: u64) {
    if count > 0 {
        *dataset.left_out.entry(rule.to_owned()).or_default() += count;
    }
}
