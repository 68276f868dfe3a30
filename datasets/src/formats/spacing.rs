//! Notices frame numbers that do not count frames, which would stretch every query's length.

use rustc_hash::FxHashSet;

use crate::TrackedBox;
use crate::error::excerpt;
use crate::warning::Warning;

/// With boxes in fewer frames than this, the gaps between them may be chance.
const FEW_FRAMES: usize = 4;

/// Seconds since 1970 have been above this since 2001. A video would take a year to get there.
const UNIX_TIME: u32 = 1_000_000_000;

pub(super) fn warning(video: &str, boxes: &[(u32, TrackedBox)]) -> Option<Warning> {
    let first = boxes.first()?.0;
    let sign = if first >= UNIX_TIME {
        format!("has frame numbers such as {first}, which look like timestamps")
    } else {
        let gaps = gaps(boxes)?;
        let usual = gaps[gaps.len() / 2];
        let regular = gaps.iter().filter(|&gap| gap % usual == 0).count();
        if regular * 5 >= gaps.len() * 4 {
            format!("has boxes only every {usual} frames, as timestamps or every nth frame give")
        } else {
            format!("has frame numbers about {usual} apart, which look like timestamps")
        }
    };
    Some(Warning::new(format!(
        "video {} {sign}; each number up to the last counts as a frame, with or without boxes, so \
         number the frames one by one unless that is meant",
        excerpt(video)
    )))
}

/// The sorted gaps between the frames that have boxes, unless many of those are neighbours.
fn gaps(boxes: &[(u32, TrackedBox)]) -> Option<Vec<u32>> {
    let (mut frames, mut neighbours) = (FxHashSet::default(), 0);
    for &(frame, _) in boxes {
        if frames.insert(frame) {
            let beside = [frame.wrapping_sub(1), frame.wrapping_add(1)];
            neighbours += beside.iter().filter(|other| frames.contains(other)).count();
            // Sound data ends the search within its first frames.
            if neighbours > 10 + frames.len() / 10 {
                return None;
            }
        }
    }
    if frames.len() < FEW_FRAMES || neighbours * 10 > frames.len() {
        return None;
    }
    let mut frames = Vec::from_iter(frames);
    frames.sort_unstable();
    let mut gaps = Vec::from_iter(frames.windows(2).map(|pair| pair[1] - pair[0]));
    gaps.sort_unstable();
    Some(gaps)
}
