//! Applies the user's rules about classes and labels to finished videos.

use std::collections::BTreeSet;

use super::outcomes::Findings;
use crate::error::shorten;
use crate::{Problem, ReadRules, Video};

pub(super) fn apply(
    rules: &ReadRules,
    videos: &mut [Video],
    findings: &mut Findings,
) -> Result<(), Problem> {
    check_labels(rules, videos)?;
    if !rules.class_names.is_empty() {
        rename(rules, videos, findings);
    }
    if !rules.keep_classes.is_empty() {
        keep(&rules.keep_classes, videos, findings)?;
    }
    Ok(())
}

fn classes(videos: &[Video]) -> BTreeSet<&str> {
    videos.iter().flat_map(Video::objects).map(|object| object.class.as_str()).collect()
}

fn listed<'a>(classes: impl IntoIterator<Item = &'a str>) -> String {
    shorten(&classes.into_iter().collect::<Vec<_>>().join(", "), 300)
}

/// A label that no object got was most likely misspelt.
fn check_labels(rules: &ReadRules, videos: &[Video]) -> Result<(), Problem> {
    for (key, column) in &rules.label_columns {
        let prefix = format!("{key}=");
        let mut labels = videos.iter().flat_map(Video::objects).flat_map(|o| &o.attributes);
        if !labels.any(|label| label.starts_with(&prefix)) {
            let reason =
                format!("no box has a value in a column or attribute {column}; check its name");
            return Err(Problem::UnusableOption { option: "--label-columns", reason });
        }
    }
    Ok(())
}

fn rename(rules: &ReadRules, videos: &mut [Video], findings: &mut Findings) {
    let found = classes(videos);
    let is_named = |class: &&str| rules.class_names.contains_key(*class);
    let unnamed: Vec<_> = found
        .iter()
        .copied()
        .filter(|class| !is_named(class) && class.parse::<i64>().is_ok())
        .collect();
    if !found.iter().any(is_named) {
        let classes = listed(found);
        findings
            .overall_warnings
            .push(format!("--class-names names none of the classes, which are {classes}"));
    } else if !unnamed.is_empty() {
        findings
            .overall_warnings
            .push(format!("--class-names has no name for {}", listed(unnamed)));
    }
    for object in videos.iter_mut().flat_map(|video| &mut video.objects) {
        if let Some(name) = rules.class_names.get(&object.class) {
            object.class.clone_from(name);
        }
    }
}

fn keep(wanted: &[String], videos: &mut [Video], findings: &mut Findings) -> Result<(), Problem> {
    let found = classes(videos);
    let absent: Vec<_> = wanted.iter().map(String::as_str).filter(|c| !found.contains(c)).collect();
    if absent.len() == wanted.len() && !found.is_empty() {
        let reason = format!(" after --keep-classes; choose among {}", listed(found));
        return Err(Problem::NoBoxes { reason });
    }
    if !absent.is_empty() {
        let (absent, found) = (listed(absent), listed(found));
        findings
            .overall_warnings
            .push(format!("--keep-classes names {absent}, but the classes are {found}"));
    }
    for video in videos {
        let is_kept: Vec<_> =
            video.objects.iter().map(|object| wanted.contains(&object.class)).collect();
        let kept = video.subset(0..video.frame_count(), |object| is_kept[object as usize]);
        findings.leave_out(
            "boxes of classes that were not kept",
            (video.box_count() - kept.box_count()) as u64,
        );
        *video = kept;
    }
    Ok(())
}
