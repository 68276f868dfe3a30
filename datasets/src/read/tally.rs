//! Sorts the outcomes of many files into videos, errors, warnings and counts.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::triage::{Verdict, kin};
use crate::formats::{Draft, Drafts};
use crate::{Problem, ReadError, SourceFile};

pub(super) const OTHER_FILES: &str = "files that are not annotations";
pub(super) const DETECTION_FILES: &str = "det/det.txt files";

/// How many warnings are given in full.
const WARNINGS: usize = 10;

pub(super) type Outcome = Result<Drafts, (Verdict, ReadError)>;

#[derive(Default)]
pub(super) struct Tally<'a> {
    pub(super) videos: Vec<(&'a SourceFile, Draft)>,
    pub(super) left_out: BTreeMap<String, u64>,
    pub(super) warnings: Vec<String>,
    unread: Vec<(&'a SourceFile, Verdict, ReadError)>,
}

impl<'a> Tally<'a> {
    pub(super) fn leave_out(&mut self, rule: &str, count: u64) {
        if count > 0 {
            *self.left_out.entry(rule.to_owned()).or_default() += count;
        }
    }

    pub(super) fn add(&mut self, file: &'a SourceFile, outcome: Outcome) -> Result<(), ReadError> {
        match outcome {
            Ok(Drafts { videos, left_out, warnings, .. }) => {
                left_out.into_iter().for_each(|(rule, count)| self.leave_out(rule, count));
                self.warnings.extend(warnings.iter().map(|w| format!("{}: {w}", file.path())));
                self.videos.extend(videos.into_iter().map(|draft| (file, draft)));
            }
            Err((Verdict::Damaged, error)) => return Err(error),
            Err((verdict, error)) => self.unread.push((file, verdict, error)),
        }
        Ok(())
    }

    /// Judges the files that gave no video, now that it is known which others did.
    pub(super) fn settle(&mut self, root: impl Fn(Problem) -> ReadError) -> Result<(), ReadError> {
        if self.videos.is_empty() {
            return Err(self.explain_emptiness(root));
        }
        let annotations: FxHashSet<_> = self.videos.iter().map(|(file, _)| kin(file)).collect();
        for (file, verdict, error) in std::mem::take(&mut self.unread) {
            let has_kin = annotations.contains(&kin(file));
            match verdict {
                Verdict::Doubtful if has_kin && !file.extension().is_empty() => return Err(error),
                Verdict::Detections => self.leave_out(DETECTION_FILES, 1),
                Verdict::Unrelated if !has_kin => self.leave_out(OTHER_FILES, 1),
                _ => {
                    self.leave_out(OTHER_FILES, 1);
                    self.warnings.push(format!("passed over {error}"));
                }
            }
        }
        if self.warnings.len() > WARNINGS {
            let more = self.warnings.drain(WARNINGS..).count();
            self.warnings.push(format!("and {more} more like these"));
        }
        Ok(())
    }

    fn explain_emptiness(&mut self, root: impl Fn(Problem) -> ReadError) -> ReadError {
        let mut take = |wanted| {
            let at = self.unread.iter().position(|&(_, verdict, _)| verdict == wanted)?;
            Some(self.unread.swap_remove(at).2)
        };
        take(Verdict::Detections)
            .unwrap_or_else(|| root(Problem::NoAnnotations { nearest: take(Verdict::Doubtful) }))
    }
}
