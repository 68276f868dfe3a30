//! From a path to a [`Dataset`].

mod batches;
mod classes;
mod names;
mod outcomes;
mod triage;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::error::within;
use crate::formats::sidecars::Sidecars;
use crate::formats::{
    FileTracks, FrameFiles, Input, VideoDraft, group_frame_files, read_file, read_frames,
};
use crate::source::Listing;
use crate::{Dataset, Problem, ReadError, ReadOptions, ReadRules, SourceFile, Video, limits};
use classes::Labels;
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
    FileSet::list(path)?.read(options, rules)
}

/// The files at a path, listed once so that they can be looked through and then read.
#[derive(Debug)]
pub struct FileSet {
    root: PathBuf,
    listing: Listing,
}

impl FileSet {
    /// Lists the files as [`list_files`](crate::list_files) does.
    pub fn list(path: &Path) -> Result<Self, ReadError> {
        Ok(Self { root: path.to_owned(), listing: Listing::of(path)? })
    }

    /// The files, in the order of their paths.
    pub fn files(&self) -> &[SourceFile] {
        &self.listing.files
    }

    /// Reads the annotations among the files, as [`read_with`] does.
    pub fn read(&self, options: &ReadOptions, rules: &ReadRules) -> Result<Dataset, ReadError> {
        self.reading(options, rules).read(self.files(), self.listing.hidden)
    }

    /// Gives `take` the videos of [`read`](Self::read) in batches, each from about `batch_bytes`
    /// of files. The limits on all files together then hold for each batch. No file is divided.
    ///
    /// Every file is checked before the first batch is given, so with several batches each is
    /// read twice. The batches' [`Notes`](crate::Notes), merged, describe the whole.
    pub fn read_in_batches<E: From<ReadError>>(
        &self,
        options: &ReadOptions,
        rules: &ReadRules,
        batch_bytes: u64,
        take: impl FnMut(Dataset) -> Result<(), E>,
    ) -> Result<(), E> {
        let reading = self.reading(options, rules);
        reading.read_in_batches(self.files(), self.listing.hidden, batch_bytes, take)
    }

    fn reading<'a>(&'a self, options: &'a ReadOptions, rules: &'a ReadRules) -> Reading<'a> {
        Reading { root: &self.root, options, rules, is_named: self.listing.is_single_file }
    }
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

    /// The size of its files once unpacked. An archive that cannot be opened counts for nothing.
    fn bytes(&self) -> u64 {
        let files = self.files().iter().filter(|file| !file.is_other_archive());
        files.map(|file| file.size()).fold(0, u64::saturating_add)
    }
}

impl Reading<'_> {
    /// Reads `files`, beside which `hidden` others were not even listed.
    pub(crate) fn read(&self, files: &[SourceFile], hidden: u64) -> Result<Dataset, ReadError> {
        let mut findings = Findings::default();
        let jobs = self.jobs(files, hidden, &mut findings);
        self.read_into(&jobs, &Sidecars::among(files), &mut findings)?;
        findings.judge_unread(|problem| self.error(problem))?;
        let mut drafts = std::mem::take(&mut findings.videos);
        findings.other_names = names::make_unique(&mut drafts)?;
        let mut videos = self.finish_videos(drafts)?;
        videos.sort_by(|a, b| a.name.cmp(&b.name));
        names::drop_copies(&mut videos, &mut findings);
        names::warn_of_lookalikes(&videos, &mut findings);
        let mut labels = Labels::default();
        labels.add(&videos);
        self.check(&labels, &mut findings)?;
        classes::apply(self.rules, &mut videos, &mut findings);
        Ok(findings.into_dataset(videos))
    }

    /// The checks that need all the files.
    fn check(&self, labels: &Labels, findings: &mut Findings) -> Result<(), ReadError> {
        labels.check(self.rules, findings).map_err(|problem| self.error(problem))?;
        findings.check(labels.has_objects(), self.rules).map_err(|problem| self.error(problem))
    }

    fn read_into<'a>(
        &self,
        jobs: &[Job<'a>],
        sidecars: &Sidecars,
        findings: &mut Findings<'a>,
    ) -> Result<(), ReadError> {
        let bytes = jobs.iter().map(Job::bytes).fold(0, u64::saturating_add);
        within(bytes, limits::UNPACKED_BYTES, "unpacked bytes").map_err(|p| self.error(p))?;
        let mut outcomes = jobs.iter().zip(self.read_each(jobs, sidecars));
        outcomes.try_for_each(|(job, outcome)| findings.add(job.files(), outcome))
    }

    /// The files that are worth opening, in the order of their paths.
    fn jobs<'a>(
        &self,
        files: &'a [SourceFile],
        hidden: u64,
        findings: &mut Findings,
    ) -> Vec<Job<'a>> {
        findings.leave_out("hidden and system files", hidden);
        let triage = Triage::of(files);
        let mut candidates = Vec::new();
        for file in files.iter().filter(|file| !triage.is_sidecar(file)) {
            match triage.reason_to_pass_over(file).filter(|_| !self.is_named) {
                Some(rule) => findings.leave_out(rule, 1),
                None => candidates.push(file),
            }
        }
        let (frames, others) = group_frame_files(candidates, self.options, self.rules);
        let mut jobs: Vec<_> =
            frames.into_iter().map(Job::Frames).chain(others.into_iter().map(Job::File)).collect();
        jobs.sort_by(|a, b| a.files()[0].path().cmp(b.files()[0].path()));
        jobs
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
    fn finish_videos(
        &self,
        drafts: Vec<(&SourceFile, VideoDraft)>,
    ) -> Result<Vec<Video>, ReadError> {
        let frames = drafts.iter().map(|(_, draft)| draft.frame_count()).sum();
        within(frames, limits::DATASET_FRAMES, "frames in all videos")
            .map_err(|p| self.error(p))?;
        let finished: Vec<_> = (drafts.into_par_iter())
            .map(|(file, draft)| draft.finish().map_err(|problem| file.error(problem)))
            .collect();
        finished.into_iter().collect()
    }

    fn error(&self, problem: Problem) -> ReadError {
        ReadError::new(self.root.display(), problem)
    }
}
