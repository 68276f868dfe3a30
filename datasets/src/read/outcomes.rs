//! Sorts the outcomes of many files into videos, errors, warnings and counts.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::triage::{DETECTION_FILES, FailureKind, OTHER_FILES, collection};
use crate::dataset::Unhashed;
use crate::formats::{FileTracks, VideoDraft};
use crate::warning::Warning;
use crate::{Dataset, Format, FormatChoice, Problem, ReadError, ReadRules, SourceFile, Video};

/// How many warnings are given in full.
const WARNINGS: usize = 10;

pub(super) type FileOutcome = Result<FileTracks, (FailureKind, ReadError)>;

/// What has been found in the files so far.
#[derive(Default)]
pub(super) struct Findings<'a> {
    pub(super) videos: Vec<(&'a SourceFile, VideoDraft)>,
    pub(super) other_names: BTreeMap<String, String>,
    /// Warnings about the data as a whole. They come first, so that the cap never hides them.
    pub(super) overall_warnings: Vec<String>,
    left_out: BTreeMap<String, u64>,
    /// The rules that left out boxes, and not whole files or titles.
    box_rules: BTreeMap<&'static str, u64>,
    warnings: Vec<Warning>,
    formats: Vec<FormatChoice>,
    is_synthetic: bool,
    unread: Vec<Unread<'a>>,
}

/// A file that gave no video, or the first of a group of them.
struct Unread<'a> {
    file: &'a SourceFile,
    count: u64,
    kind: FailureKind,
    error: ReadError,
}

impl<'a> Findings<'a> {
    pub(super) fn leave_out(&mut self, rule: &str, count: u64) {
        if count > 0 {
            *self.left_out.entry(rule.to_owned()).or_default() += count;
        }
    }

    pub(super) fn add(
        &mut self,
        files: &[&'a SourceFile],
        outcome: FileOutcome,
    ) -> Result<(), ReadError> {
        let (file, count) = (files[0], files.len() as u64);
        match outcome {
            Ok(FileTracks { videos, left_out, warnings, format, is_synthetic, .. }) => {
                for (rule, count) in left_out {
                    self.leave_out(rule, count);
                    *self.box_rules.entry(rule).or_default() += count;
                }
                self.warnings
                    .extend(warnings.into_iter().map(|warning| warning.about(file.path())));
                self.videos.extend(videos.into_iter().map(|draft| (file, draft)));
                self.is_synthetic |= is_synthetic;
                if let Some((format, evidence)) = format {
                    FormatChoice { format, evidence, files: count }.add_to(&mut self.formats);
                }
            }
            Err((FailureKind::Damaged, error)) => return Err(error),
            Err((kind, error)) => self.unread.push(Unread { file, count, kind, error }),
        }
        Ok(())
    }

    /// Judges the files that gave no video, now that it is known which others did.
    pub(super) fn judge_unread(
        &mut self,
        root: impl Fn(Problem) -> ReadError,
    ) -> Result<(), ReadError> {
        if self.videos.is_empty() {
            return Err(self.explain_emptiness(root));
        }
        let collections: FxHashSet<_> =
            self.videos.iter().map(|(file, _)| collection(file)).collect();
        for Unread { file, count, kind, error } in std::mem::take(&mut self.unread) {
            let is_among_annotations = collections.contains(&collection(file));
            if kind == FailureKind::Doubtful && is_among_annotations && !file.extension().is_empty()
            {
                return Err(error);
            }
            if kind == FailureKind::Detections {
                self.leave_out(DETECTION_FILES, count);
                continue;
            }
            self.leave_out(OTHER_FILES, count);
            let is_notable = is_among_annotations || kind == FailureKind::Doubtful;
            let is_shown = match error.problem() {
                Problem::UnreadFormat { has_tracks, .. } => *has_tracks,
                _ => is_notable,
            };
            self.warnings.push(Warning {
                hashed: is_notable.then(|| format!("passed over {}", error.hashed_text())),
                shown: is_shown.then(|| format!("passed over {error}")),
            });
        }
        Ok(())
    }

    fn explain_emptiness(&mut self, root: impl Fn(Problem) -> ReadError) -> ReadError {
        let mut take = |wanted| {
            let at = self.unread.iter().position(|unread| unread.kind == wanted)?;
            Some(self.unread.swap_remove(at).error)
        };
        take(FailureKind::Detections).unwrap_or_else(|| {
            let nearest = take(FailureKind::UnreadFormat).or_else(|| take(FailureKind::Doubtful));
            root(Problem::NoAnnotations { nearest })
        })
    }

    /// Refuses data that has no box, or that no `--columns` can apply to.
    pub(super) fn check(&self, has_boxes: bool, rules: &ReadRules) -> Result<(), Problem> {
        let is_table = |choice: &FormatChoice| {
            matches!(choice.format, Format::Csv | Format::Parquet | Format::Supervision)
        };
        if !rules.columns.is_empty() && !self.formats.iter().any(is_table) {
            let reason = format!("it is {}, whose layout is fixed", self.formats[0].format.title());
            return Err(Problem::UnusableOption { option: "--columns", reason });
        }
        if has_boxes { Ok(()) } else { Err(Problem::NoBoxes { reason: self.why_no_boxes() }) }
    }

    pub(super) fn into_dataset(self, videos: Vec<Video>) -> Dataset {
        let hashed = capped(self.warnings.iter().filter_map(|warning| warning.hashed.clone()));
        let mut shown = self.overall_warnings;
        shown.extend(capped(self.warnings.into_iter().filter_map(|warning| warning.shown)));
        let (formats, other_names) = (self.formats, self.other_names);
        let unhashed = Unhashed { warnings: Some(shown), formats, other_names };
        let (left_out, synthetic) = (self.left_out, self.is_synthetic);
        Dataset { videos, left_out, warnings: hashed, synthetic, unhashed }
    }

    fn why_no_boxes(&self) -> String {
        let format = self.formats.first().map_or(Format::Csv, |choice| choice.format);
        let counts: Vec<_> = self.box_rules.iter().map(|(rule, n)| format!("{n} {rule}")).collect();
        let left_out = match counts.is_empty() {
            true => "it has only empty frames".to_owned(),
            false => format!("{} were left out", counts.join(" and ")),
        };
        let cure = match format {
            Format::MotGt | Format::Mot15 | Format::CvatMot => {
                "--format mot-tracker keeps every row"
            }
            _ => "if that is the wrong format, name the right one with --format",
        };
        format!(": read as {}, {left_out}; {cure}", format.title())
    }
}

fn capped(warnings: impl Iterator<Item = String>) -> Vec<String> {
    let mut warnings: Vec<_> = warnings.collect();
    if warnings.len() > WARNINGS {
        let more = warnings.drain(WARNINGS..).count();
        warnings.push(format!("and {more} more like these"));
    }
    warnings
}
