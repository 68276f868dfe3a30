//! Reads more files than fit in memory, with the result of reading them all at once.
//!
//! A video's name, and whether a file or a rule is at fault, depend on all the other files. So a
//! first pass reads every file and keeps none of the boxes, and a second gives the videos.

use rustc_hash::FxHashMap;

use super::classes::{self, Labels};
use super::outcomes::Findings;
use super::{Job, Reading, names};
use crate::formats::sidecars::Sidecars;
use crate::{Dataset, Notes, ReadError, SourceFile};

/// What the first pass found.
struct Survey<'a> {
    notes: Notes,
    /// The name of each video by its file and its name there, or none for a copy that is left out.
    names: FxHashMap<(&'a str, String), Option<String>>,
}

impl Reading<'_> {
    pub(super) fn read_in_batches<E: From<ReadError>>(
        &self,
        files: &[SourceFile],
        hidden: u64,
        batch_bytes: u64,
        mut take: impl FnMut(Dataset) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut findings = Findings::default();
        let jobs = self.jobs(files, hidden, &mut findings);
        let batches = split(&jobs, batch_bytes);
        if batches.len() < 2 {
            return take(self.read(files, hidden)?);
        }
        let sidecars = Sidecars::among(files);
        let survey = self.survey(&batches, &sidecars, findings)?;
        for (number, batch) in batches.into_iter().enumerate() {
            let mut data = self.read_batch(batch, &sidecars, &survey)?;
            data.synthetic = survey.notes.is_synthetic();
            if number == 0 {
                let mut notes = survey.notes.clone();
                notes.merge(&data.notes());
                data = data.with_notes(notes);
            }
            take(data)?;
        }
        Ok(())
    }

    fn survey<'a>(
        &self,
        batches: &[&[Job<'a>]],
        sidecars: &Sidecars,
        mut findings: Findings<'a>,
    ) -> Result<Survey<'a>, ReadError> {
        let (mut labels, mut possible_copies) = (Labels::default(), Vec::new());
        for batch in batches {
            let first = findings.videos.len();
            self.read_into(batch, sidecars, &mut findings)?;
            let drafts = findings.videos[first..].iter_mut();
            let drafts = drafts.map(|(file, draft)| (*file, draft.take_tracks()));
            let videos = self.finish_videos(drafts.collect())?;
            labels.add(&videos);
            let may_be_copy = |(_, video): &_| names::without_detector(video).is_some();
            possible_copies.extend((first..).zip(videos).filter(may_be_copy));
        }
        findings.judge_unread(|problem| self.error(problem))?;

        let mut drafts = std::mem::take(&mut findings.videos);
        let keys = Vec::from_iter(drafts.iter().map(|(file, it)| (file.path(), it.name.clone())));
        findings.other_names = names::make_unique(&mut drafts)?;
        let unique = Vec::from_iter(drafts.into_iter().map(|(_, draft)| draft.name));

        possible_copies.iter_mut().for_each(|(at, video)| video.name.clone_from(&unique[*at]));
        let (positions, mut originals): (Vec<usize>, Vec<_>) = possible_copies.into_iter().unzip();
        originals.sort_by(|a, b| a.name.cmp(&b.name));
        names::drop_copies(&mut originals, &mut findings);
        let is_copy = |at: usize, name: &String| {
            positions.binary_search(&at).is_ok() && !originals.iter().any(|it| it.name == *name)
        };
        let kept = unique.into_iter().enumerate().map(|(at, it)| (!is_copy(at, &it)).then_some(it));

        self.check(&labels, &mut findings)?;
        let names = keys.into_iter().zip(kept).collect();
        Ok(Survey { notes: findings.into_dataset(Vec::new()).notes(), names })
    }

    /// The videos of one batch. Their notes hold only what the survey's do not.
    fn read_batch<'a>(
        &self,
        batch: &[Job<'a>],
        sidecars: &Sidecars,
        survey: &Survey<'a>,
    ) -> Result<Dataset, ReadError> {
        let mut known = Findings::default();
        self.read_into(batch, sidecars, &mut known)?;
        let mut drafts = known.videos;
        drafts.retain_mut(|(file, draft)| {
            match survey.names.get(&(file.path(), draft.name.clone())) {
                Some(Some(name)) => draft.name.clone_from(name),
                Some(None) => return false,
                // The file has gained a video since the first pass.
                None => {}
            }
            true
        });
        let mut videos = self.finish_videos(drafts)?;
        videos.sort_by(|a, b| a.name.cmp(&b.name));
        let mut findings = Findings::default();
        names::warn_of_lookalikes(&videos, &mut findings);
        classes::apply(self.rules, &mut videos, &mut findings);
        Ok(findings.into_dataset(videos))
    }
}

/// Runs of jobs with at most `most_bytes` each. A larger job is alone in its run.
fn split<'j, 'a>(jobs: &'j [Job<'a>], most_bytes: u64) -> Vec<&'j [Job<'a>]> {
    let (mut batches, mut start, mut bytes) = (Vec::new(), 0, 0_u64);
    for (at, job) in jobs.iter().enumerate() {
        bytes = bytes.saturating_add(job.bytes());
        if bytes > most_bytes && at > start {
            batches.push(&jobs[start..at]);
            (start, bytes) = (at, job.bytes());
        }
    }
    batches.push(&jobs[start..]);
    batches
}
