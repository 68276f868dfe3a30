//! The user's rules about classes and labels, for finished videos.

use std::collections::BTreeSet;

use super::outcomes::Findings;
use crate::error::shorten;
use crate::{Problem, ReadRules, Video};

/// The classes and attributes that the videos have before any rule is applied.
#[derive(Default)]
pub(super) struct Labels {
    classes: BTreeSet<String>,
    attributes: BTreeSet<String>,
}

impl Labels {
    pub(super) fn add(&mut self, videos: &[Video]) {
        let objects = || videos.iter().flat_map(Video::objects);
        let classes = BTreeSet::from_iter(objects().map(|object| &object.class));
        let attributes = BTreeSet::from_iter(objects().flat_map(|object| &object.attributes));
        self.classes.extend(classes.into_iter().cloned());
        self.attributes.extend(attributes.into_iter().cloned());
    }

    pub(super) fn has_objects(&self) -> bool {
        !self.classes.is_empty()
    }

    /// Refuses, or warns of, a rule that names what the data does not have.
    pub(super) fn check(&self, rules: &ReadRules, findings: &mut Findings) -> Result<(), Problem> {
        self.check_label_columns(rules)?;
        if !rules.class_names.is_empty() {
            findings.overall_warnings.extend(self.doubt_of_names(rules));
        }
        if !rules.keep_classes.is_empty() {
            findings.overall_warnings.extend(self.check_kept_classes(rules)?);
        }
        Ok(())
    }

    /// A label that no object got was most likely misspelt.
    fn check_label_columns(&self, rules: &ReadRules) -> Result<(), Problem> {
        for (key, column) in &rules.label_columns {
            let prefix = format!("{key}=");
            if !self.attributes.iter().any(|label| label.starts_with(&prefix)) {
                let reason =
                    format!("no box has a value in a column or attribute {column}; check its name");
                return Err(Problem::UnusableOption { option: "--label-columns", reason });
            }
        }
        Ok(())
    }

    fn doubt_of_names(&self, rules: &ReadRules) -> Option<String> {
        let is_named = |class: &String| rules.class_names.contains_key(class);
        if !self.classes.iter().any(is_named) {
            let classes = listed(&self.classes);
            return Some(format!("--class-names names none of the classes, which are {classes}"));
        }
        let lacks_name = |class: &&String| !is_named(class) && class.parse::<i64>().is_ok();
        let unnamed = Vec::from_iter(self.classes.iter().filter(lacks_name));
        (!unnamed.is_empty()).then(|| format!("--class-names has no name for {}", listed(unnamed)))
    }

    /// Returns a warning if only some of the classes to keep are there.
    fn check_kept_classes(&self, rules: &ReadRules) -> Result<Option<String>, Problem> {
        let renamed = |class| rules.class_names.get(class).unwrap_or(class);
        let found: BTreeSet<&String> = self.classes.iter().map(renamed).collect();
        let absent = Vec::from_iter(rules.keep_classes.iter().filter(|it| !found.contains(it)));
        if absent.len() == rules.keep_classes.len() && !found.is_empty() {
            let reason = format!(" after --keep-classes; choose among {}", listed(found));
            return Err(Problem::NoBoxes { reason });
        }
        Ok((!absent.is_empty()).then(|| {
            format!(
                "--keep-classes names {}, but the classes are {}",
                listed(absent),
                listed(found)
            )
        }))
    }
}

fn listed<'a>(classes: impl IntoIterator<Item = &'a String>) -> String {
    shorten(&Vec::from_iter(classes.into_iter().map(String::as_str)).join(", "), 300)
}

/// Renames the classes, and then drops the objects of those that are not to be kept.
pub(super) fn apply(rules: &ReadRules, videos: &mut [Video], findings: &mut Findings) {
    for object in videos.iter_mut().flat_map(|video| &mut video.objects) {
        if let Some(name) = rules.class_names.get(&object.class) {
            object.class.clone_from(name);
        }
    }
    if rules.keep_classes.is_empty() {
        return;
    }
    for video in videos {
        let is_kept: Vec<_> =
            video.objects.iter().map(|object| rules.keep_classes.contains(&object.class)).collect();
        let kept = video.subset(0..video.frame_count(), |object| is_kept[object as usize]);
        findings.leave_out(
            "boxes of classes that were not kept",
            (video.box_count() - kept.box_count()) as u64,
        );
        *video = kept;
    }
}
