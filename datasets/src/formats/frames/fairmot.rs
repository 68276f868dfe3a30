//! The `labels_with_ids` of JDE, FairMOT and PaddleDetection: `class id cx cy w h`, in shares of
//! the frame.

use rustc_hash::FxHashSet;

use super::row::{FrameBox, finite, rows};
use crate::text::{number, whole};
use crate::{Problem, Rect};

/// MOTChallenge's boxes reach far out of the frame, and so do their shares.
const LARGEST_SHARE: f64 = 4.0;

/// Whether the text starts with such rows.
pub(super) fn fits(text: &str) -> bool {
    let is_share = |word: &str| number(word).is_some_and(|n| n.abs() < LARGEST_SHARE);
    let starts = || rows(text).take(20).map(|(row, _)| row);
    starts().all(|row| parse(row).is_ok() && row.split_whitespace().skip(2).all(is_share))
        && starts().flat_map(str::split_whitespace).any(|word| whole(word).is_none())
}

/// MOTChallenge's rows look the same if they are in shares, but there ids recur within a file.
pub(super) fn is_one_frame(text: &str) -> bool {
    let mut seen = FxHashSet::default();
    rows(text).all(|(row, _)| seen.insert(row.split_whitespace().nth(1)))
}

pub(super) fn parse(row: &str) -> Result<FrameBox, Problem> {
    let words: Vec<_> = row.split_whitespace().collect();
    let [class, id, x, y, width, height] = words[..] else {
        return Err(Problem::Columns { found: words.len(), expected: "FairMOT's 6".to_owned() });
    };
    let whole_text = |field, word| {
        let value = whole(word).ok_or_else(|| Problem::value(field, word, "a whole number"));
        value.map(|value| value.to_string())
    };
    let (width, height) = (finite(width)?.abs(), finite(height)?.abs());
    Ok(FrameBox {
        id: whole_text("the id", id)?,
        class: whole_text("the class", class)?,
        rect: Rect { x: finite(x)?, y: finite(y)?, width, height },
    })
}
