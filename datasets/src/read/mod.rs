//! From a path to a [`Dataset`].

mod tally;
mod triage;

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::error::{excerpt, within};
use crate::formats::{Draft, Drafts, Input, SequenceFiles, read_file};
use crate::source::Listing;
use crate::{Dataset, Problem, ReadError, ReadOptions, SourceFile, limits};
use tally::{DETECTION_FILES, OTHER_FILES, Outcome, Tally};
use triage::Verdict;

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
    reading.read(&listing.files, listing.hidden)
}

pub(crate) struct Reading<'a> {
    pub(crate) root: &'a Path,
    pub(crate) options: &'a ReadOptions,
    /// Whether every file must hold annotations.
    pub(crate) is_named: bool,
}

impl Reading<'_> {
    /// Reads `files`, beside which `hidden` others were not even listed.
    pub(crate) fn read(&self, files: &[SourceFile], hidden: u64) -> Result<Dataset, ReadError> {
        let mut tally = Tally::default();
        tally.leave_out("hidden and system files", hidden);
        let candidates = self.candidates(files, &mut tally)?;
        let outcomes = self.read_each(&candidates, &SequenceFiles::among(files));
        for (file, outcome) in candidates.into_iter().zip(outcomes) {
            tally.add(file, outcome)?;
        }
        tally.settle(|problem| self.error(problem))?;
        self.check_together(&tally.videos)?;
        let finished: Vec<_> = (tally.videos.into_par_iter())
            .map(|(file, draft)| draft.finish().map_err(|problem| file.error(problem)))
            .collect();
        let mut videos = finished.into_iter().collect::<Result<Vec<_>, _>>()?;
        videos.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Dataset {
            videos,
            left_out: tally.left_out,
            warnings: tally.warnings,
            ..Dataset::default()
        })
    }

    /// The files that are worth opening.
    fn candidates<'a>(
        &self,
        files: &'a [SourceFile],
        tally: &mut Tally,
    ) -> Result<Vec<&'a SourceFile>, ReadError> {
        let is_beside_truth = triage::beside_ground_truth(files);
        let mut candidates = Vec::new();
        for file in files.iter().filter(|file| !SequenceFiles::includes(file)) {
            if !self.is_named && triage::is_foreign(file) {
                tally.leave_out(OTHER_FILES, 1);
            } else if is_beside_truth(file) {
                tally.leave_out(DETECTION_FILES, 1);
            } else {
                candidates.push(file);
            }
        }
        let sizes = candidates.iter().filter(|file| !file.is_other_archive());
        let bytes = sizes.map(|file| file.size()).fold(0, u64::saturating_add);
        within(bytes, limits::UNPACKED_BYTES, "unpacked bytes").map_err(|p| self.error(p))?;
        Ok(candidates)
    }

    /// Reads in parallel, up to the first damaged file at least. Only its error is reported.
    fn read_each(&self, files: &[&SourceFile], sequences: &SequenceFiles) -> Vec<Outcome> {
        let first_damaged = AtomicUsize::new(usize::MAX);
        let read_if_needed = |(position, file): (usize, &&SourceFile)| {
            let is_needed = position < first_damaged.load(Ordering::Relaxed);
            let outcome = is_needed.then(|| self.read_one(file, sequences))?;
            if matches!(outcome, Err((Verdict::Damaged, _))) {
                first_damaged.fetch_min(position, Ordering::Relaxed);
            }
            Some(outcome)
        };
        let files = files.par_iter().with_max_len(1).enumerate();
        let outcomes: Vec<_> = files.map(read_if_needed).collect();
        outcomes.into_iter().map_while(|outcome| outcome).collect()
    }

    fn read_one(&self, file: &SourceFile, sequences: &SequenceFiles) -> Outcome {
        let input = Input { file, options: self.options, sequences, is_named: self.is_named };
        let mut drafts = Drafts::default();
        match read_file(input, &mut drafts) {
            Ok(()) => Ok(drafts),
            Err(fault) if self.is_named => Err((Verdict::Damaged, file.error(fault))),
            Err(fault) => {
                Err((Verdict::of(file, &fault.problem, drafts.is_recognised), file.error(fault)))
            }
        }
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
