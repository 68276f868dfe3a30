//! From a path to a [`Dataset`].

mod classes;
mod names;
mod outcomes;
mod triage;

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::error::within;
use crate::formats::sidecars::Sidecars;
use crate::formats::{FileTracks, FrameFiles, Input, group_frame_files, read_file, read_frames};
use crate::source::Listing;
use crate::{Dataset, Problem, ReadError, ReadOptions, ReadRules, SourceFile, Video, limits};
use outcomes::{FileOutcome, Findings};
use triage::{FailureKind, Triage};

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
    read_with(path, options, &ReadRules::default())
}

/// Reads like [`read`], following `rules` too.
pub fn read_with(
    path: &Path,
    options: &ReadOptions,
    rules: &ReadRules,
) -> Result<Dataset, ReadError> {
    let listing = Listing::of(path)?;
    let reading = Reading { root: path, options, rules, is_named: listing.is_single_file };
    reading.read(&listing.files, listing.hidden)
}

pub(crate) struct Reading<'a> {
    pub(crate) root: &'a Path,
    pub(crate) options: &'a ReadOptions,
    pub(crate) rules: &'a ReadRules,
    /// Whether every file must hold annotations.
    pub(crate) is_named: bool,
}

/// What one thread reads at a time.
enum Job<'a> {
    File(&'a SourceFile),
    Frames(FrameFiles<'a>),
}

impl<'a> Job<'a> {
    fn files(&self) -> &[&'a SourceFile] {
        match self {
            Self::File(file) => std::slice::from_ref(file),
            Self::Frames(frames) => &frames.files,
        }
    }
}

impl Reading<'_> {
    /// Reads `files`, beside which `hidden` others were not even listed.
    pub(crate) fn read(&self, files: &[SourceFile], hidden: u64) -> Result<Dataset, ReadError> {
        let mut findings = Findings::default();
        findings.leave_out("hidden and system files", hidden);
        let jobs = self.jobs(files, &mut findings)?;
        for (job, outcome) in jobs.iter().zip(self.read_each(&jobs, &Sidecars::among(files))) {
            findings.add(job.files(), outcome)?;
        }
        findings.judge_unread(|problem| self.error(problem))?;
        let mut videos = self.finish_videos(&mut findings)?;
        names::drop_copies(&mut videos, &mut findings);
        names::warn_of_lookalikes(&videos, &mut findings);
        classes::apply(self.rules, &mut videos, &mut findings).map_err(|p| self.error(p))?;
        findings.into_dataset(videos, self.rules).map_err(|problem| self.error(problem))
    }

    /// The files that are worth opening, in the order of their paths.
    fn jobs<'a>(
        &self,
        files: &'a [SourceFile],
        findings: &mut Findings,
    ) -> Result<Vec<Job<'a>>, ReadError> {
        let triage = Triage::of(files);
        let mut candidates = Vec::new();
        for file in files.iter().filter(|file| !triage.is_sidecar(file)) {
            match triage.reason_to_pass_over(file).filter(|_| !self.is_named) {
                Some(rule) => findings.leave_out(rule, 1),
                None => candidates.push(file),
            }
        }
        let sizes = candidates.iter().filter(|file| !file.is_other_archive());
        let bytes = sizes.map(|file| file.size()).fold(0, u64::saturating_add);
        within(bytes, limits::UNPACKED_BYTES, "unpacked bytes").map_err(|p| self.error(p))?;
        let (frames, others) = group_frame_files(candidates, self.options, self.rules);
        let mut jobs: Vec<_> =
            frames.into_iter().map(Job::Frames).chain(others.into_iter().map(Job::File)).collect();
        jobs.sort_by(|a, b| a.files()[0].path().cmp(b.files()[0].path()));
        Ok(jobs)
    }

    /// Reads in parallel. Only the first damaged file is reported, so files after a damaged one
    /// are skipped, while those before it must still be read in case they are damaged too.
    fn read_each(&self, jobs: &[Job], sidecars: &Sidecars) -> Vec<FileOutcome> {
        let first_damaged = AtomicUsize::new(usize::MAX);
        let read_if_needed = |(position, job): (usize, &Job)| {
            let is_needed = position < first_damaged.load(Ordering::Relaxed);
            let outcome = is_needed.then(|| self.read_one(job, sidecars))?;
            if matches!(outcome, Err((FailureKind::Damaged, _))) {
                first_damaged.fetch_min(position, Ordering::Relaxed);
            }
            Some(outcome)
        };
        let jobs = jobs.par_iter().with_max_len(1).enumerate();
        let outcomes: Vec<_> = jobs.map(read_if_needed).collect();
        outcomes.into_iter().map_while(|outcome| outcome).collect()
    }

    fn read_one(&self, job: &Job, sidecars: &Sidecars) -> FileOutcome {
        let Self { options, rules, is_named, .. } = *self;
        let input = Input { file: job.files()[0], options, rules, sidecars, is_named };
        let mut tracks = FileTracks::default();
        let read = match job {
            Job::File(_) => read_file(input, &mut tracks),
            Job::Frames(frames) => read_frames(input, frames, &mut tracks),
        };
        match read {
            Ok(()) => Ok(tracks),
            Err(error) if is_named => Err((FailureKind::Damaged, error)),
            Err(error) => {
                Err((FailureKind::of(input.file, error.problem(), tracks.is_recognised), error))
            }
        }
    }

    /// Lays out the frames of every video, once the limit on all of them is known to hold.
    fn finish_videos(&self, findings: &mut Findings) -> Result<Vec<Video>, ReadError> {
        let mut drafts = std::mem::take(&mut findings.videos);
        findings.other_names = names::make_unique(&mut drafts)?;
        let frames = drafts.iter().map(|(_, draft)| draft.frame_count()).sum();
        within(frames, limits::DATASET_FRAMES, "frames in all videos")
            .map_err(|p| self.error(p))?;
        let finished: Vec<_> = (drafts.into_par_iter())
            .map(|(file, draft)| draft.finish().map_err(|problem| file.error(problem)))
            .collect();
        let mut videos = finished.into_iter().collect::<Result<Vec<_>, _>>()?;
        videos.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(videos)
    }

    fn error(&self, problem: Problem) -> ReadError {
        ReadError::new(self.root.display(), problem)
    }
}
