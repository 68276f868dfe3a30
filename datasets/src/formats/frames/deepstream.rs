//! DeepStream's tracker output: `label id 0.0 0 0.0 left top right bottom`, and eight or more
//! further numbers.

use super::row::{FrameBox, finite};
use crate::{Problem, Rect};

/// How many numbers follow the label at least. The detector's output has no id, and so one less.
const NUMBERS: usize = 16;

/// The id of a box that belongs to no track.
const UNTRACKED: u64 = u64::MAX;

/// The words of a row, and how many of them make up the label.
fn words(row: &str) -> (Vec<&str>, usize) {
    let words: Vec<_> = row.split_whitespace().collect();
    let label = words.iter().take_while(|word| word.parse::<f64>().is_err()).count();
    (words, label)
}

pub(super) fn fits(row: &str) -> bool {
    let (words, label) = words(row);
    let numbers = &words[label..];
    label > 0
        && numbers.len() >= NUMBERS
        && numbers[0].parse::<u64>().is_ok()
        && numbers[1..4].iter().all(|word| word.parse() == Ok(0.0))
}

pub(super) fn parse(row: &str) -> Result<FrameBox, Problem> {
    let (words, label) = words(row);
    let numbers = &words[label..];
    if numbers.len() < NUMBERS {
        let expected = format!("DeepStream's {} or more", NUMBERS + 1);
        return Err(Problem::Columns { found: words.len(), expected });
    }
    let id: u64 =
        numbers[0].parse().map_err(|_| Problem::value("the id", numbers[0], "a whole number"))?;
    let [x1, y1, x2, y2] = [4, 5, 6, 7].map(|at| finite(numbers[at]));
    Ok(FrameBox {
        id: if id == UNTRACKED { String::new() } else { id.to_string() },
        class: words[..label].join(" "),
        rect: Rect::from_corners(x1?, y1?, x2?, y2?),
    })
}
