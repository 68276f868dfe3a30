//! The rows of Ultralytics' `save_txt`: a class, a shape in shares of the frame, the confidence
//! if it was asked for, and the id if the box has one.
//!
//! The shape is `cx cy w h`, the same followed by key points, or the corners of an outline.
//! Nothing marks where it ends, so the rows of many frames are compared to find that.

use super::row::{FrameBox, finite, rows};
use crate::formats::tracks::FileTracks;
use crate::warning::Warning;
use crate::{Format, Problem, Rect, limits};

/// How many rows the layout is told by.
const SAMPLE_ROWS: usize = 2000;

/// The numbers in a box with COCO's 17 key points, each with or without its confidence.
const COCO_POSES: [usize; 2] = [4 + 17 * 3, 4 + 17 * 2];

pub(super) enum LabelLayout {
    /// A row starts with a box, and has this many numbers after its class if it has an id.
    Boxes { tracked_length: usize },
    /// A row has any number of corners.
    Outlines { has_confidence: bool },
}

fn numbers(row: &str) -> Result<Vec<f64>, Problem> {
    let numbers: Vec<_> = row.split_whitespace().map(finite).collect::<Result<_, _>>()?;
    crate::error::within(numbers.len() as u64, limits::COLUMNS, "columns")?;
    Ok(numbers)
}

/// Whether the text starts with rows of a class and a shape. In MOTChallenge's rows the second
/// number is whole, and here it is a share of the frame.
pub(super) fn fits(text: &str) -> bool {
    let starts: Vec<Vec<_>> = (rows(text).take(20))
        .map(|(row, _)| row.split_whitespace().take(5).map_while(|w| finite(w).ok()).collect())
        .collect();
    let is_row = |start: &Vec<f64>| {
        start.len() == 5
            && is_whole(start[0])
            && start[1..].iter().all(|n| (-0.5..=1.5).contains(n))
    };
    starts.first().is_some_and(is_row) && starts.iter().any(|s| is_row(s) && !is_whole(s[1]))
}

fn is_whole(number: f64) -> bool {
    number >= 0.0 && number.fract() == 0.0
}

impl LabelLayout {
    /// Tells the layout from the `texts` of some frames, and notes the evidence in `tracks`.
    pub(super) fn detect(
        texts: impl Iterator<Item = String>,
        format: Format,
        tracks: &mut FileTracks,
    ) -> Result<Self, Problem> {
        // Each frame gives a few rows only, so that the sample spans the video.
        let parse = |text: String| -> Vec<_> {
            rows(&text)
                .filter_map(|(row, _)| Some(numbers(row).ok()?.split_off(1)))
                .take(20)
                .collect()
        };
        let sample: Vec<_> =
            texts.flat_map(parse).filter(|r| r.len() > 4).take(SAMPLE_ROWS).collect();
        // A last number of 1 may also be a confidence, or a corner on the frame's edge.
        let ending_from = |lowest: f64| -> Vec<_> {
            sample
                .iter()
                .filter(|row| row.last().is_some_and(|&n| is_whole(n) && n >= lowest))
                .collect()
        };
        let tracked = [2.0, 1.0, 0.0].map(ending_from).into_iter().find(|rows| !rows.is_empty());
        let has_ids =
            |tracked: &Vec<_>| tracked.len() * 4 >= sample.len() || !ending_from(2.0).is_empty();
        let tracked = tracked.filter(has_ids).ok_or(Problem::image_labels("YOLO labels"))?;
        let length = tracked.iter().map(|row| row.len()).max().unwrap_or(0);
        let is_even = tracked.iter().all(|row| row.len() == length);
        let is_coco_pose =
            COCO_POSES.iter().any(|&pose| matches!(length.checked_sub(pose), Some(1 | 2)));
        let (is_outline, evidence) = match format {
            Format::UltralyticsPose => (false, "named by --format"),
            Format::UltralyticsMasks => (true, "named by --format"),
            _ if length <= 6 => (false, "a file for each frame, with a class, a box and an id"),
            _ if !is_even => (true, "a file for each frame, with outlines of varying length"),
            _ if is_coco_pose => (false, "a file for each frame, with a box and 17 key points"),
            _ => {
                let is_outline = tracked.iter().all(|row| is_like_outline(&row[..length - 1]));
                tracks.warnings.push(Warning::new(format!(
                    "its rows were read as {}, but their length allows poses and outlines alike; \
                     settle it with --format ultralytics-pose or --format ultralytics-masks",
                    if is_outline { "outlines" } else { "a box with key points" }
                )));
                (is_outline, "a file for each frame, with long rows of one length")
            }
        };
        tracks.set_format(format, evidence);
        Ok(match is_outline {
            // Corners come in pairs, so with the id they make an odd count, and with both an even one.
            true => {
                let even = tracked.iter().filter(|row| row.len() % 2 == 0).count();
                Self::Outlines { has_confidence: even * 2 > tracked.len() }
            }
            false => Self::Boxes { tracked_length: length },
        })
    }

    pub(super) fn parse(&self, row: &str) -> Result<FrameBox, Problem> {
        let all = numbers(row)?;
        let (class, numbers) = (all[0], &all[1..]);
        if !is_whole(class) {
            return Err(Problem::value("the class", &class.to_string(), "a whole number"));
        }
        let wrong_width = |expected| Err(Problem::Columns { found: all.len(), expected });
        let (rect, has_id) = match *self {
            Self::Boxes { tracked_length } => {
                if numbers.len() != tracked_length && numbers.len() + 1 != tracked_length {
                    return wrong_width(format!("the {} of other rows", tracked_length + 1));
                }
                let (width, height) = (numbers[2].abs(), numbers[3].abs());
                (
                    Rect { x: numbers[0], y: numbers[1], width, height },
                    numbers.len() == tracked_length,
                )
            }
            Self::Outlines { has_confidence } => {
                let without_confidence = numbers.len().saturating_sub(usize::from(has_confidence));
                let corners = numbers[..without_confidence].as_chunks().0;
                let Some(rect) = bounds(corners.iter().copied()) else {
                    // Ultralytics writes a mask that has no outline as a row without corners.
                    let rect = Rect::from_origin(0.0, 0.0, 0.0, 0.0);
                    return Ok(FrameBox { id: String::new(), class: String::new(), rect });
                };
                (rect, without_confidence % 2 == 1)
            }
        };
        let id = match numbers.last().filter(|_| has_id) {
            Some(&id) if is_whole(id) || id == -1.0 => id.to_string(),
            Some(id) => return Err(Problem::value("the id", &id.to_string(), "a whole number")),
            None => String::new(),
        };
        Ok(FrameBox { id, class: class.to_string(), rect })
    }
}

/// The smallest box around `points`.
fn bounds(points: impl Iterator<Item = [f64; 2]>) -> Option<Rect> {
    let sides = points.map(|[x, y]| [x, y, x, y]);
    let union =
        |a: [f64; 4], b: [f64; 4]| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
    sides.reduce(union).map(|[x1, y1, x2, y2]| Rect::from_corners(x1, y1, x2, y2))
}

/// In an outline the second pair of numbers is a corner, and lies near the others. In a pose it
/// is the box's size, and the key points after it, each with its confidence, lie in that box.
fn is_like_outline(numbers: &[f64]) -> bool {
    let &[x, y, width, height, ref rest @ ..] = numbers else { return false };
    let others = bounds(rest.as_chunks().0.iter().copied().chain([[x, y]]));
    let is_near = others.is_some_and(|others| {
        let reach = others.width.max(others.height) * 1.5;
        (width - others.x).abs() <= reach && (height - others.y).abs() <= reach
    });
    let key_points = rest.as_chunks::<3>().0;
    let is_inside =
        |&&[a, b, _]: &&[f64; 3]| (a - x).abs() <= width / 2.0 && (b - y).abs() <= height / 2.0;
    is_near
        && (key_points.len() < 2 || key_points.iter().filter(is_inside).count() < key_points.len())
}
