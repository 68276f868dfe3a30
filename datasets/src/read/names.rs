//! Videos whose names clash, nearly clash, or mark them as copies.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::outcomes::Findings;
use crate::error::excerpt;
use crate::formats::VideoDraft;
use crate::{Problem, ReadError, SourceFile, Video};

/// MOT17 holds each video once for each of these detectors, with the same ground truth.
const DETECTORS: [&str; 3] = ["-DPM", "-FRCNN", "-SDP"];

/// How many groups of similar names are warned of.
const MOST_WARNINGS: usize = 10;

/// Gives videos that share a name their next longer one, until none do. Returns the name of a
/// video by each other name that it has.
pub(super) fn make_unique(
    drafts: &mut [(&SourceFile, VideoDraft)],
) -> Result<BTreeMap<String, String>, ReadError> {
    let first_names: Vec<_> = drafts.iter().map(|(_, draft)| draft.name.clone()).collect();
    loop {
        let mut holders = BTreeMap::<_, Vec<_>>::new();
        for (at, (_, draft)) in drafts.iter().enumerate() {
            holders.entry(draft.name.clone()).or_default().push(at);
        }
        holders.retain(|_, holders| holders.len() > 1);
        if holders.is_empty() {
            break;
        }
        for holders in holders.into_values() {
            // Files of one folder have the same longer names, so they end here too at last.
            if holders.iter().any(|&at| drafts[at].1.longer_names.is_empty()) {
                let [first, second] = [0, 1].map(|nth| drafts[holders[nth]].0);
                let name = excerpt(&first_names[holders[0]]);
                let other = first.path().to_owned();
                return Err(second.error(Problem::RepeatedVideo { name, other }));
            }
            for at in holders {
                let draft = &mut drafts[at].1;
                draft.name = draft.longer_names.remove(0);
                draft.other_names.clear();
            }
        }
    }
    let drafts = drafts.iter().map(|(_, draft)| draft);
    let others = drafts.flat_map(|d| d.other_names.iter().map(|o| (o.clone(), d.name.clone())));
    Ok(others.collect())
}

/// The name without its detector, if `video` may be one of MOT17's copies.
pub(super) fn without_detector(video: &Video) -> Option<&str> {
    DETECTORS.iter().find_map(|end| video.name.strip_suffix(end))
}

/// Of identical videos whose names differ only in the detector, keeps the first.
pub(super) fn drop_copies(videos: &mut Vec<Video>, findings: &mut Findings) {
    let mut originals = FxHashMap::<&str, Vec<&Video>>::default();
    let mut copies = BTreeMap::new();
    for video in videos.iter() {
        let Some(base) = without_detector(video) else { continue };
        let known = originals.entry(base).or_default();
        match known.iter().find(|original| original.has_same_tracks(video)) {
            Some(original) => {
                copies.insert(video.name.clone(), original.name.clone());
                findings.other_names.insert(base.to_owned(), original.name.clone());
            }
            None => known.push(video),
        }
    }
    if let Some((copy, original)) = copies.first_key_value() {
        findings.leave_out("identical copies of a video", copies.len() as u64);
        findings.overall_warnings.push(format!(
            "{} identical copies of videos were read only once, such as {copy}, which repeats \
             {original}; the names of the copies still work",
            copies.len()
        ));
    }
    videos.retain(|video| !copies.contains_key(&video.name));
    findings.other_names.extend(copies);
}

/// Warns of names that may be one video's, written in two ways, and of videos that are the same.
pub(super) fn warn_of_lookalikes(videos: &[Video], findings: &mut Findings) {
    let mut first_by_name = FxHashMap::default();
    let similar = videos.iter().filter_map(|video| {
        let plain = video.name.nfkc().collect::<String>().trim_end_matches(['.', ' ']).to_lowercase();
        let first = *first_by_name.entry(plain).or_insert(&video.name);
        (*first != video.name).then(|| {
            format!(
                "the video names `{}` and `{}` differ only in letter case or width or a trailing dot, \
                 and were read as two videos; if they are one, spell them alike",
                excerpt(first),
                excerpt(&video.name)
            )
        })
    });
    findings.overall_warnings.extend(similar.take(MOST_WARNINGS));

    // Only videos that agree in their counts and their last box are compared in full.
    let mut first_by_summary = FxHashMap::default();
    let (mut repeated, mut example) = (0, None);
    for video in videos {
        let Some(last) = video.boxes.last() else { continue };
        let summary =
            (video.frame_count(), video.box_count(), last.rect.x.to_bits(), last.rect.y.to_bits());
        let first = *first_by_summary.entry(summary).or_insert(video);
        if first.name != video.name && first.has_same_tracks(video) {
            repeated += 1;
            example.get_or_insert((excerpt(&first.name), excerpt(&video.name)));
        }
    }
    findings.overall_warnings.extend(example.map(|(first, second)| {
        format!(
            "`{second}` has the very same boxes as `{first}` (such repeats in all: {repeated}); \
             each was kept, so remove any that is a copy"
        )
    }));
}
